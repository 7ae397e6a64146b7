"""What an entry takes from its surroundings: the way that the change came in, and the reason given for it."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

from django.db import models
from django.http import HttpRequest, HttpResponse
from django.utils.translation import pgettext_lazy

from lims.core.middleware import Handler


class Channel(models.TextChoices):
    PAGE = "page", pgettext_lazy("channel", "Page")
    API = "api", pgettext_lazy("channel", "API")
    IMPORT = "import", pgettext_lazy("channel", "Import")
    TASK = "task", pgettext_lazy("channel", "Background task")
    COMMAND = "command", pgettext_lazy("channel", "Command line")


present_channel: ContextVar[str] = ContextVar("channel", default=Channel.COMMAND)
present_reason: ContextVar[str] = ContextVar("reason", default="")


@contextmanager
def _set(variable: ContextVar[str], value: str) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def through(channel: Channel) -> AbstractContextManager[None]:
    """Mark the entries that are written within as having come by a channel.

    An import runs `with through(Channel.IMPORT)`. Requests and tasks are marked for it.
    """
    return _set(present_channel, channel)


def because(reason: str) -> AbstractContextManager[None]:
    """Within this, an entry that has no reason of its own takes this one."""
    return _set(present_reason, reason)


def mark_channel(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        with through(Channel.API if request.path_info.startswith("/api/") else Channel.PAGE):
            return get_response(request)

    return middleware
