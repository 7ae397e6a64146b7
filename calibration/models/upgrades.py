from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from calibration.models.runs import Run
from lims.customers.models import CustomerData


class Moved(models.TextChoices):
    """What a corrected rule would change, the gravest first."""

    VERDICT = "verdict", pgettext_lazy("would change", "Verdict")
    FIGURE = "figure", pgettext_lazy("would change", "Figure")
    DEPARTURE = "departure", pgettext_lazy("would change", "Departure")
    MARK = "mark", pgettext_lazy("would change", "Accreditation mark")
    NEXT_DATE = "next_date", pgettext_lazy("would change", "Next calibration")


class RuleCheck(models.Model):
    """One pass through the signed runs with one release's rules. It goes in portions, in the order of ids."""

    rules = models.CharField(max_length=64, unique=True)
    # A run that is signed after the check began has met these rules already.
    last_run = models.PositiveBigIntegerField()
    reached = models.PositiveBigIntegerField(default=0)
    total = models.PositiveIntegerField()
    checked = models.PositiveIntegerField(default=0)
    finished_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return str(_("Certificates and corrected rules"))

    def get_absolute_url(self) -> str:
        return reverse("rule_changes")


class RuleChangeQuerySet(CustomerData["RuleChange"]):
    """For staff alone."""


class RuleChange(models.Model):
    """What a check found for one run. `kinds` has each `Moved`, and `differences` old beside new."""

    rule_check = models.ForeignKey(RuleCheck, models.PROTECT, related_name="changes")
    run = models.ForeignKey(Run, models.PROTECT, related_name="+")
    kinds = models.CharField(max_length=100)
    differences = models.JSONField()
    created_at = models.DateTimeField(auto_now_add=True)

    objects = RuleChangeQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        constraints = [models.UniqueConstraint(fields=["rule_check", "run"], name="each_run_checked_once")]

    def __str__(self) -> str:
        return f"{self.run_id} {self.kinds}"

    @property
    def moved(self) -> list[Moved]:
        return [Moved(kind) for kind in self.kinds.split()]
