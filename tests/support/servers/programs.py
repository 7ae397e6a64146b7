"""Other programs that tests run."""

import os
import shutil

import pytest


def program(*names):
    """The first that is installed. Without any, the test is skipped, but CI fails."""
    if found := next(filter(None, map(shutil.which, names)), None):
        return found
    give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
    give_up(f"This test needs {' or '.join(names)}.")
