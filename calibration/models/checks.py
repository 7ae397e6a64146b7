import math
from datetime import timedelta
from typing import Self

from django.db import models
from django.urls import reverse
from django.utils import timezone

from calibration.models.runs import Run
from lims.accounts.models import User
from lims.core.owed_work.claims import OwedQuerySet, OwedWork


class CheckQuerySet(OwedQuerySet["MonteCarloCheck"]):
    def visible_to(self, user: User) -> Self:
        return self.filter(run__in=Run.objects.visible_to(user))


class MonteCarloCheck(OwedWork):
    """The check of one result of one measurement document. A draft that changes leaves its checks behind."""

    class State(models.TextChoices):
        WAITING = "waiting"
        FAILED = "failed"
        DONE = "done"

    # A failed check is tried again only when someone asks.
    UNFINISHED = (State.WAITING,)

    run = models.ForeignKey(Run, models.PROTECT, related_name="checks")
    sha256 = models.CharField(max_length=64)
    index = models.PositiveIntegerField()
    # A copy, as a draft may change before a worker comes to it. It is text for the reason a submission is.
    document = models.TextField()
    # The result as it was shown, which the worker must arrive at too.
    result = models.JSONField()
    requested_at = models.DateTimeField(default=timezone.now)

    state = models.CharField(max_length=20, choices=State, default=State.WAITING, db_index=True)
    outcome = models.JSONField(default=dict)
    finished_at = models.DateTimeField(null=True)

    objects = CheckQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["run", "sha256", "index"], name="each_check_once")]

    def __str__(self) -> str:
        return f"{self.run_id}: {self.sha256[:8]} {self.index}"

    def get_absolute_url(self) -> str:
        return f"{reverse('uncertainty', args=[self.run_id])}#result-{self.index}"

    @property
    def seed(self) -> int:
        """It follows from the document, so asking again cannot fish for a better verdict."""
        return int(self.sha256[:8], 16) + self.index

    @property
    def can_judge(self) -> bool:
        """It follows from the budget, so it holds for a check that an earlier release made too."""
        from calibration.metrology.monte_carlo import can_judge  # NumPy is slow to import.

        return can_judge((row["share"], row.get("dof") or math.inf) for row in self.result["budget"])

    @property
    def is_late(self) -> bool:
        return timezone.now() - self.requested_at > timedelta(minutes=2)
