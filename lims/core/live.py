"""Tables that a laboratory adds to while its servers run, such as its own procedures.

They are read from the database once in each request or task, so a change reaches every process at once.
"""

from collections.abc import Callable
from contextvars import ContextVar
from functools import wraps
from typing import Any, TypeVar

from celery.signals import task_postrun, task_prerun
from django.apps import apps
from django.core.signals import request_finished, request_started

Value = TypeVar("Value")
# None outside a request or a task, where nothing says how long an answer holds.
_read: ContextVar[dict[object, Any] | None] = ContextVar("read", default=None)


def _begin(**_sent: object) -> None:
    _read.set({})


def _end(**_sent: object) -> None:
    _read.set(None)


for _signal in (request_started, task_prerun):
    _signal.connect(_begin)
for _signal in (request_finished, task_postrun):
    _signal.connect(_end)


def is_readable() -> bool:
    return apps.ready


def read_once(load: Callable[[], dict[str, Value]]) -> Callable[[], dict[str, Value]]:
    @wraps(load)
    def read() -> dict[str, Value]:
        if not is_readable():
            return {}
        if (known := _read.get()) is None:
            return load()
        if load not in known:
            known[load] = load()
        found: dict[str, Value] = known[load]
        return found

    return read


def read_again() -> None:
    """For the service that has just changed one of these tables."""
    if known := _read.get():
        known.clear()
