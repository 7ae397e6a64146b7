"""How a worker takes a piece of owed work: a certificate, a Monte Carlo check, a letter or a webhook's call.

A row is owed while it is unfinished and its `due_at` has come. Claiming it moves `due_at` on by a lease, in
one UPDATE, so one worker gets it. If that worker dies, the lease runs out and the row is owed again.
"""

from datetime import timedelta
from typing import Any, ClassVar, Self, TypeVar

from django.db import models
from django.utils import timezone

from lims.core.text import Text, tidy


class OwedWork(models.Model):
    """A row that says that something is to be done. Its model adds a `state` field, and UNFINISHED."""

    # The states in which there is still work to do. The first is that of a row which a worker has claimed.
    UNFINISHED: ClassVar[tuple[str, ...]]

    due_at = models.DateTimeField(default=timezone.now)
    attempts = models.PositiveIntegerField(default=0)
    # The cause of the last failure: "message" and "message_zh".
    failure = models.JSONField(default=dict)

    class Meta:
        abstract = True

    @property
    def last_failure(self) -> Text:
        return Text(self.failure.get("message", ""), self.failure.get("message_zh", ""))

    def note_failure(
        self, cause: Text, state: str, wait: timedelta | None = None, **more: Any
    ) -> Text | None:
        """Store why the claimed attempt failed, and when to try again. This object stays as it was claimed.

        Returns the cause as it was stored; or None if another worker has since claimed or finished the work.
        """
        # A library's message may hold a NUL or a stray byte, which the database would refuse.
        cause = Text(tidy(cause.en), tidy(cause.zh))
        if wait is not None:
            more["due_at"] = timezone.now() + wait
        as_claimed = {"pk": self.pk, "attempts": self.attempts, "state": self.UNFINISHED[0]}
        this_attempt = type(self)._default_manager.filter(**as_claimed)
        return cause if this_attempt.update(state=state, failure=cause.as_json("message"), **more) else None  # type: ignore[misc]


Work = TypeVar("Work", bound=OwedWork)


class OwedQuerySet(models.QuerySet[Work]):
    def unfinished(self) -> Self:
        return self.filter(state__in=self.model.UNFINISHED)

    def owed(self) -> Self:
        """The unfinished rows that no worker holds, and that are not waiting to be tried again."""
        return self.unfinished().filter(due_at__lte=timezone.now())

    def next_owed(self, limit: int) -> list[int]:
        """The ids of those that have waited longest."""
        return list(self.owed().order_by("due_at", "pk").values_list("pk", flat=True)[:limit])

    def claim(self, pk: int, lease: timedelta) -> Work | None:
        """Take a row for this worker alone, for as long as the lease. None if it is not owed."""
        held = {"state": self.model.UNFINISHED[0], "due_at": timezone.now() + lease}
        is_won = self.owed().filter(pk=pk).update(attempts=models.F("attempts") + 1, **held)
        return self.get(pk=pk) if is_won else None
