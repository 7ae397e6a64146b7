import pytest


@pytest.fixture(autouse=True)
def _blank(printer):
    """Nothing here reads a PDF."""
