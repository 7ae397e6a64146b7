"""Hurrying a worker with a message."""

import logging
from typing import Any

from django.db import transaction

logger = logging.getLogger(__name__)


def call_after_commit(task: Any, *ids: int) -> None:
    """Queue a task once the transaction commits. The message may be lost or repeated: a sweep follows."""

    def publish() -> None:
        try:
            task.delay(*ids)
        except Exception as error:
            logger.warning(
                "The broker did not take %s%s; the schedule will: %s", task.name, list(ids) or "", error
            )

    transaction.on_commit(publish)
