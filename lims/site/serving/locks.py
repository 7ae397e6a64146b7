"""Keeping a second process away from a data folder that one is serving or restoring."""

import fcntl
from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings
from django.core.management import CommandError


@contextmanager
def data_folder_lock() -> Iterator[None]:
    with (settings.DATA_DIR / "serving.lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise CommandError(
                f"Meniscus is already running on {settings.DATA_DIR}. Stop it first."
            ) from None
        yield
