"""Trying a version that is not stored. Nothing is written, so a trial holds no lock and leaves no trace."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Version = TypeVar("Version")
_supposed: ContextVar[tuple[str, object] | None] = ContextVar("supposed", default=None)


@contextmanager
def supposing(key: str, version: object) -> Iterator[None]:
    token = _supposed.set((key, version))
    try:
        yield
    finally:
        _supposed.reset(token)


def supposed(model: type[Version], key: str = "") -> Version | None:
    """The version that is being tried. A model's `current` gives it in place of the stored one."""
    tried_key, version = _supposed.get() or ("", None)
    return version if tried_key == key and isinstance(version, model) else None
