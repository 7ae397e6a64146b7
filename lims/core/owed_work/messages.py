"""What all work in the background shares. The database says what is owed; a worker does it."""

import logging
from datetime import timedelta
from typing import Any

from django.db import transaction

from lims.core.text import Text

logger = logging.getLogger(__name__)

# After this long, news is stale, and it is given up.
PATIENCE = timedelta(days=7)
FIRST_RETRY, LONGEST_RETRY = timedelta(minutes=1), timedelta(hours=1)
UNEXPECTED = Text(
    "An unexpected error; the worker's log has more: {detail}", "意外错误，详见后台任务日志：{detail}"
)


def back_off(attempts: int, first: timedelta = FIRST_RETRY, longest: timedelta = LONGEST_RETRY) -> timedelta:
    """How long to wait once that many attempts have failed."""
    return min(first * (1 << min(attempts - 1, 10)), longest)


def call_after_commit(task: Any, *ids: int) -> None:
    """The message only hurries a worker, so it may be lost or repeated."""

    def publish() -> None:
        try:
            task.delay(*ids)
        except Exception as error:
            logger.warning(
                "The broker did not take %s%s; the schedule will: %s", task.name, list(ids) or "", error
            )

    transaction.on_commit(publish)
