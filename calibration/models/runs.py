from functools import cached_property
from typing import Any

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from calibration.frozen.content import Content, read_content
from calibration.models.verdicts import verdict_in
from calibration.procedures import built_in, frozen_procedure, procedure_at
from calibration.procedures.procedure import Procedure
from lims.accounts.models import User
from lims.core.lists.keys import SortKey
from lims.core.lists.word_index import WordIndex
from lims.core.verdicts import Verdict, verdict_words
from lims.customers.models import CustomerData
from lims.files.models import StoredFile
from lims.instruments.models import Instrument
from lims.numbering.numbered import NumberedWhenAdded
from lims.orders.models import OrderItem, Service
from lims.standards.models import StandardCertificate


class State(models.TextChoices):
    DRAFT = "draft", _("Draft")
    SUBMITTED = "submitted", _("Awaiting review")
    REVIEWED = "reviewed", _("Awaiting signature")
    SIGNED = "signed", _("Signed")
    ISSUED = "issued", _("Issued")
    CANCELLED = "cancelled", _("Cancelled")
    SUPERSEDED = "superseded", _("Superseded")
    WITHDRAWN = "withdrawn", _("Withdrawn")


# A run in one of these gives no result that anyone may rely on, and never will.
ENDED = (State.CANCELLED, State.SUPERSEDED, State.WITHDRAWN)


class Action(models.TextChoices):
    SUBMIT = "submit", pgettext_lazy("step", "Submitted")
    APPROVE = "approve", pgettext_lazy("step", "Reviewed")
    RETURN = "return", pgettext_lazy("step", "Returned")
    SIGN = "sign", pgettext_lazy("step", "Signed")
    ISSUE = "issue", pgettext_lazy("step", "Issued")
    CANCEL = "cancel", pgettext_lazy("step", "Cancelled")
    SUPERSEDE = "supersede", pgettext_lazy("step", "Superseded")
    WITHDRAW = "withdraw", pgettext_lazy("step", "Withdrawn")
    TAKE_UP = "take_up", pgettext_lazy("step", "Corrections taken up")
    END = "end_with_item", pgettext_lazy("step", "Cancelled, as its item ended")
    REOPEN = "reopen", pgettext_lazy("step", "Reopened")


class RunQuerySet(CustomerData["Run"]):
    """A customer sees no run: only the certificate that it ends in."""

    def for_lists(self) -> "RunQuerySet":
        joined = self.select_related("instrument__customer", "submission", "certificate").prefetch_related(
            "technicians"
        )
        returned = models.Exists(Step.objects.filter(run=models.OuterRef("pk"), action=Action.RETURN))
        return joined.defer("entries", "submission__text").annotate(was_returned=returned)


class Run(NumberedWhenAdded):
    """One calibration of one instrument, from the first reading to the certificate."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="runs")
    order_item = models.ForeignKey(OrderItem, models.PROTECT, null=True, related_name="runs")
    # The run whose certificate this one corrects.
    amends = models.ForeignKey("self", models.PROTECT, null=True, related_name="amendments")
    procedure = models.CharField(max_length=40)
    state = models.CharField(max_length=20, choices=State, default=State.DRAFT, db_index=True)
    # The sheet as it was typed, mistakes and all: a field's key → its text.
    entries = models.JSONField(default=dict)
    # For each weighing that still stands as a balance sent it: its key → the balance's line.
    captured = models.JSONField(default=dict)
    # What its order asked for when the sheet last took that up. None for a run that release 0.1.0 started.
    wishes = models.JSONField(null=True)
    version = models.PositiveIntegerField(default=0)
    # A copy of that entry, for lists to filter by.
    calibrated_on = models.DateField(null=True, db_index=True)
    # A copy of what its sheet says, likewise.
    service = models.CharField(max_length=20, choices=Service, default=Service.CALIBRATION)
    number_order = SortKey("own_number", is_fixed=True)
    started_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    technicians = models.ManyToManyField(User, related_name="entered_runs")
    submission = models.OneToOneField("Submission", models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    updated_at = models.DateTimeField(auto_now=True)

    objects = RunQuerySet.as_manager()
    document, letter = "record", "R"

    class Meta:
        ordering = ["-id"]
        indexes = [
            models.Index(fields=["updated_at"], name="runs_by_change"),
            models.Index(fields=["procedure", "id"], name="runs_of_procedure"),
            models.Index(fields=["number_order", "id"], name="runs_by_number"),
            WordIndex(fields=["own_number"], name="run_numbers"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["amends"], condition=~models.Q(state="cancelled"), name="amended_once"
            )
        ]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("run", args=[self.pk])

    @property
    def method(self) -> Procedure:
        """A definition that the run was frozen with is its own for good. Any other procedure is today's.

        An amendment keeps its original's definition with its settings, unless it asks for the present ones.
        """
        if self.procedure not in built_in():
            if self.submission:
                return frozen_procedure(self.submission.content)
            if self.amends and self.entries.get("amendment.settings") != "present":
                return self.amends.method
        return procedure_at(self.procedure)

    @property
    def item(self) -> dict[str, str]:
        """The instrument's data, less the fields that only other versions of its procedure have."""
        item: dict[str, str] = self.instrument.item
        if not self.instrument.kind.may_change:
            return item
        keys = {entry.key for entry in self.method.item_entries}
        return {key: text for key, text in item.items() if key in keys}

    @property
    def amendment(self) -> "Run | None":
        return self.amendments.exclude(state=State.CANCELLED).first()

    @property
    def has_ended(self) -> bool:
        return self.state in ENDED

    @property
    def verdict(self) -> str:
        """A draft has none yet. A list must have joined the submission, as `for_lists` does."""
        return self.submission.verdict if self.submission else ""

    @property
    def verdict_words(self) -> str:
        return verdict_words(self.verdict, is_verification=self.service == Service.VERIFICATION)

    @property
    def frozen(self) -> "Submission":
        assert self.submission, "Only a run that was submitted has frozen content."
        return self.submission


class Submission(models.Model):
    """A run as it was handed in, with all that its documents print. It is never changed."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="submissions")
    # JSON, kept as text: a database's own JSON type may rewrite numbers, which would break the hash.
    text = models.TextField()
    sha256 = models.CharField(max_length=64)
    finding_count = models.PositiveIntegerField()
    # What `verdict_in` gives for the content, for lists to show and filter by.
    verdict = models.CharField(max_length=10, choices=Verdict, blank=True, default="")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        indexes = [models.Index(fields=["verdict", "id"], name="submissions_by_verdict")]

    def __str__(self) -> str:
        return self.sha256

    def save(self, *args: Any, **options: Any) -> None:
        if self._state.adding:
            self.verdict = verdict_in(read_content(self.text))
        super().save(*args, **options)

    @cached_property
    def content(self) -> Content:
        return read_content(self.text)

    def step(self, action: Action) -> "Step | None":
        return self.steps.filter(action=action).first()


class Step(models.Model):
    """Who moved a run on, and when. With its submission's hash, it is that person's signature."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="steps")
    submission = models.ForeignKey(Submission, models.PROTECT, null=True, related_name="steps")
    sha256 = models.CharField(max_length=64, blank=True)
    action = models.CharField(max_length=20, choices=Action)
    actor = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    name = models.CharField(max_length=100, blank=True)
    post = models.CharField(max_length=100, blank=True)
    # The picture of the actor's signature as it was then, if they had one.
    picture = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    reason = models.TextField(blank=True)
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["id"]
        indexes = [models.Index(fields=["at"], name="steps_by_time")]
        constraints = [models.UniqueConstraint(fields=["submission", "action"], name="each_step_once")]

    def __str__(self) -> str:
        return f"{self.action} {self.name}"


class StandardUse(models.Model):
    """That a submission used a standard under one of its certificates: an index of the frozen content."""

    submission = models.ForeignKey(Submission, models.PROTECT, related_name="uses")
    certificate = models.ForeignKey(StandardCertificate, models.PROTECT, related_name="uses")
    # As the terms that it gave name it.
    ref = models.CharField(max_length=60)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["submission", "certificate"], name="each_use_once")]

    def __str__(self) -> str:
        return self.ref
