from django.db import models
from django.urls import reverse

from calibration.models import Run, State
from calibration.procedures import procedure_at
from calibration.procedures.procedure import Procedure
from lims.accounts.models import User
from lims.customers.models import CustomerData

MAX_MEMBERS = 24
UNSIGNED = (State.DRAFT, State.SUBMITTED, State.REVIEWED)
SIGNED = (State.SIGNED, State.ISSUED)


class JointSheetQuerySet(CustomerData["JointSheet"]):
    """No customer sees one: it may hold several customers' items."""


class JointSheet(models.Model):
    """What several runs have in common, as it was last typed. Each run has its own copy too."""

    procedure = models.CharField(max_length=40)
    # Under the keys of a run's sheet. Its rows are called points, and have ids of their own.
    entries = models.JSONField(default=dict)
    # The keys of the points' standards that were proposed, and that nobody has chosen since.
    proposed = models.JSONField(default=list)
    # It rises with each save into any of its runs.
    version = models.PositiveIntegerField(default=0)
    started_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    # Those who typed something shared. They have worked on a run that joins later, too.
    technicians = models.ManyToManyField(User, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    updated_at = models.DateTimeField(auto_now=True)

    objects = JointSheetQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("joint_sheet", args=[self.pk])

    @property
    def number(self) -> str:
        return f"J{self.pk:06d}"

    @property
    def method(self) -> Procedure:
        return procedure_at(self.procedure)


class Member(models.Model):
    """A run's column on a joint sheet. An amendment is a member beside its original."""

    sheet = models.ForeignKey(JointSheet, models.PROTECT, related_name="members")
    run = models.OneToOneField(Run, models.PROTECT, related_name="member")
    position = models.PositiveSmallIntegerField()
    # The key of a point on the joint sheet → the key of the run's row for it.
    rows = models.JSONField(default=dict)
    # What was corrected while the run waits, frozen. It is written in once the run is a draft again.
    owed = models.JSONField(default=dict)
    # Whether something shared was corrected after it was signed, and no manager has let it stand.
    is_in_doubt = models.BooleanField(default=False)
    # The corrections in spite of which a manager let it stand: the run's key → the corrected text.
    stands_despite = models.JSONField(default=dict)

    class Meta:
        ordering = ["position", "id"]
        indexes = [
            models.Index(fields=["sheet"], condition=models.Q(is_in_doubt=True), name="members_in_doubt")
        ]

    def __str__(self) -> str:
        return f"{self.sheet} {self.run}"

    @property
    def points(self) -> dict[str, str]:
        """Its `rows`, less those that were removed from its sheet."""
        held = self.run.entries
        fixed = {row for row in self.rows.values() if row not in held}
        return {point: row for point, row in self.rows.items() if held.get(row) or row in fixed}
