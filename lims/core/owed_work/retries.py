"""When failed work is tried again, when it is given up, and the words for that."""

from datetime import datetime, timedelta

from django.utils import timezone

from lims.core.text import Text

# After this long, news is stale, and it is given up.
PATIENCE = timedelta(days=7)
FIRST_RETRY, LONGEST_RETRY = timedelta(minutes=1), timedelta(hours=1)
UNEXPECTED = Text(
    "An unexpected error; the worker's log has more: {detail}", "意外错误，详见后台任务日志：{detail}"
)
_STALE = Text("It waited too long, and was given up. {cause}", "等待过久，已放弃发送。{cause}")


class CannotBeDone(Exception):
    """A failure whose cause is known, in words for the page."""

    def __init__(self, text: Text) -> None:
        super().__init__(text.en)
        self.text = text


def unexpected(error: Exception) -> Text:
    return UNEXPECTED.format(detail=f"{type(error).__name__}: {error}"[:300])


def back_off(attempts: int, first: timedelta = FIRST_RETRY, longest: timedelta = LONGEST_RETRY) -> timedelta:
    """How long to wait once that many attempts have failed."""
    return min(first * (1 << min(attempts - 1, 10)), longest)


def given_up(give_up_at: datetime, last_failure: Text) -> Text | None:
    """Why something is no longer sent, once its time has passed."""
    return _STALE.format(cause=last_failure) if give_up_at <= timezone.now() else None
