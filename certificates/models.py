import secrets
from collections.abc import Iterable
from datetime import date, timedelta
from typing import Self

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from calibration.frozen.content import Content
from calibration.models import Run, Submission
from lims.accounts.models import User
from lims.core.lists.keys import SortKey
from lims.core.lists.word_index import WordIndex
from lims.core.owed_work.claims import OwedQuerySet, OwedWork
from lims.core.verdicts import Verdict, verdict_words
from lims.customers.models import Customer, CustomerData
from lims.files.models import StoredFile
from lims.instruments.models import Instrument
from lims.mail.models import Notice
from lims.numbering.drawing import Count
from lims.numbering.models import Series
from lims.numbering.numbered import Numbered
from lims.numbering.patterns import Pattern
from lims.standards.checks import Doubt
from lims.standards.models import IntermediateCheck, Standard, StandardCertificate


class CertificateQuerySet(CustomerData["Certificate"], OwedQuerySet["Certificate"]):  # type: ignore[override]
    def shown_to_customer(self, customer_id: int) -> Self:
        return self.filter(customer=customer_id, issued_at__isnull=False)

    def unissued(self) -> Self:
        return self.unfinished()

    def notices(self) -> Self:
        return self.filter(kind=Certificate.Kind.NOTICE)

    def without_notices(self) -> Self:
        return self.exclude(kind=Certificate.Kind.NOTICE)


class SealingCertificate(models.Model):
    """The public half of a key that seals or has sealed. It outlives the key, so that old seals verify."""

    # SHA-256 of the certificate's DER form, in hexadecimal.
    fingerprint = models.CharField(max_length=64, unique=True)
    # The certificate, then any of the authorities above it that came with the key.
    pem = models.TextField()
    name = models.TextField()
    # Empty for one that is self-signed.
    issuer = models.TextField(blank=True)
    valid_from = models.DateTimeField()
    valid_until = models.DateTimeField()
    recorded_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.name} {self.fingerprint[:16]}"

    def get_absolute_url(self) -> str:
        return f"{reverse('seals')}#seal-{self.fingerprint}"

    @property
    def shown_fingerprint(self) -> str:
        return " ".join(self.fingerprint[at : at + 4] for at in range(0, 64, 4)).upper()


def _new_code() -> str:
    return secrets.token_urlsafe(16)


class Certificate(OwedWork, Numbered):
    """A signed run's number and documents. What they print is in the submission."""

    class State(models.TextChoices):
        RENDERING = "rendering", _("Rendering")
        FAILED = "failed", _("Failed")
        ISSUED = "issued", _("Issued")
        SUPERSEDED = "superseded", _("Superseded")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    class Kind(models.TextChoices):
        CALIBRATION = "calibration", _("Calibration certificate")
        VERIFICATION = "verification", _("Verification certificate")
        NOTICE = "notice", _("Notice of verification results")

    UNFINISHED = (State.RENDERING, State.FAILED)

    run = models.OneToOneField(Run, models.PROTECT, related_name="certificate")
    submission = models.OneToOneField(Submission, models.PROTECT, related_name="certificate")
    # The customer that it was made out to, whoever owns the instrument later.
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="certificates")
    kind = models.CharField(max_length=20, choices=Kind, default=Kind.CALIBRATION)
    # Only a verification certificate has a last day.
    valid_until = models.DateField(null=True)
    # Its submission's, so that a list of certificates is filtered with no join.
    verdict = models.CharField(max_length=10, choices=Verdict, blank=True, default="")
    number = models.CharField(max_length=40, unique=True)
    number_order = SortKey("number", is_fixed=True)
    year = models.PositiveSmallIntegerField()
    sequence = models.PositiveIntegerField()
    # An amendment keeps the counter, year and sequence of what it replaces, unless it is of another kind.
    revision = models.PositiveSmallIntegerField(default=0)
    replaces = models.OneToOneField("self", models.PROTECT, null=True, related_name="replacement")
    verification_code = models.CharField(max_length=40, unique=True, default=_new_code)
    signed_at = models.DateTimeField()

    state = models.CharField(max_length=20, choices=State, default=State.RENDERING, db_index=True)

    pdf = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    record = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    # The Digital Calibration Certificate: the same bytes as are attached to the PDF.
    dcc = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    sealed_with = models.ForeignKey(SealingCertificate, models.PROTECT, null=True, related_name="+")
    issued_at = models.DateTimeField(null=True)
    # When it was superseded or withdrawn, and the reason that its customer was given.
    ended_at = models.DateTimeField(null=True)
    end_reason = models.TextField(blank=True)

    objects = CertificateQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        indexes = [
            models.Index(fields=["customer", "id"], name="certificates_of_customer"),
            models.Index(fields=["kind", "id"], name="certificates_of_kind"),
            models.Index(fields=["verdict", "id"], name="certificates_by_verdict"),
            models.Index(fields=["signed_at"], name="certificates_by_signing"),
            models.Index(fields=["issued_at"], name="certificates_by_issue"),
            models.Index(fields=["ended_at"], name="certificates_by_ending"),
            models.Index(fields=["number_order", "id"], name="certificates_by_number"),
            WordIndex(fields=["number"], name="certificate_words"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["year", "sequence", "revision"],
                condition=models.Q(counter=None),
                name="each_number_once",
            ),
            models.UniqueConstraint(
                fields=["counter", "sequence", "revision"], name="each_counted_number_once"
            ),
            models.CheckConstraint(
                condition=models.Q(state__in=["rendering", "failed"])
                | models.Q(pdf__isnull=False, record__isnull=False),
                name="issued_with_both_documents",
            ),
        ]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("run", args=[self.run_id])

    @classmethod
    def count_of(cls, pattern: Pattern, day: date) -> Count:
        if pattern.stem == Series.usual(cls.Kind.CALIBRATION).parsed.stem:
            return YearCounter.objects.filter(year=day.year).first() or YearCounter(year=day.year)
        return super().count_of(pattern, day)

    @property
    def content(self) -> Content:
        return self.submission.content

    @property
    def is_notice(self) -> bool:
        return self.kind == self.Kind.NOTICE

    @property
    def is_of_verification(self) -> bool:
        """Whether it gives a verification's verdict, be that a pass or a fail."""
        return self.kind != self.Kind.CALIBRATION

    @property
    def verdict_words(self) -> str:
        return verdict_words(self.verdict, is_verification=self.is_of_verification)

    @property
    def has_expired(self) -> bool:
        return bool(self.valid_until and self.valid_until < timezone.localdate())

    @property
    def replaced_by(self) -> "Certificate | None":
        """The amendment, once that is issued."""
        replacement = getattr(self, "replacement", None) if self.ended_at else None
        return replacement if replacement and replacement.issued_at else None

    @property
    def own_replacement(self) -> "Certificate | None":
        """The same, unless it was made out to another customer."""
        replacement = self.replaced_by
        return replacement if replacement and replacement.customer_id == self.customer_id else None

    @property
    def recall(self) -> "RecallDecision | None":
        """The gravest decision that stands against it, while it is otherwise valid."""
        return None if self.ended_at else gravest(self.submission.recall_decisions.all())

    @property
    def is_late(self) -> bool:
        return not self.issued_at and timezone.now() - self.signed_at > timedelta(minutes=2)


class LastCalibration(models.Model):
    """The date on an instrument's latest valid certificate for one owner: an index, which `due.py` keeps."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="last_calibrations")
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="+")
    # None once they have all been withdrawn.
    calibrated_on = models.DateField(null=True, db_index=True)
    # The due date, where that document fixes one. Otherwise the owner's interval decides.
    valid_until = models.DateField(null=True)
    # The day of a failed verification that no later document has made good.
    failed_on = models.DateField(null=True, db_index=True)
    # Whether `calibrated_on` is the day of a verification.
    is_verified = models.BooleanField(default=False)
    # That of the latest document, be it a certificate or a notice.
    verdict = models.CharField(max_length=10, choices=Verdict, blank=True, default="")
    # For programs that sync instruments. None until it first changes.
    changed_at = models.DateTimeField(null=True, db_index=True)

    class Meta:
        indexes = [models.Index(fields=["verdict", "instrument"], name="instruments_by_verdict")]
        constraints = [
            models.UniqueConstraint(fields=["instrument", "customer"], name="one_last_calibration")
        ]

    def __str__(self) -> str:
        return str(self.calibrated_on)


class YearCounter(models.Model):
    """A year's count of the usual calibration certificates. A database sequence would leave gaps."""

    year = models.PositiveSmallIntegerField(primary_key=True)
    last = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return f"{self.year}: {self.last}"


class InHouseSource(models.Model):
    """That a standard's certificate is one which the laboratory itself issued."""

    used_as = models.OneToOneField(StandardCertificate, models.PROTECT, related_name="in_house")
    certificate = models.ForeignKey(Certificate, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return str(self.certificate)


class FrozenFact(models.Model):
    """Something in the register as signed runs took it: an index of their frozen content and their steps.

    Runs that took the same thing alike share one, so comparing them all with the register reads no run.
    """

    class Kind(models.TextChoices):
        CERTIFICATE = "certificate"
        STUDY = "study"
        AUTHORISATION = "authorisation"
        ASSESSED_STANDARD = "assessed_standard"

    kind = models.CharField(max_length=20, choices=Kind)
    # The id of the standard, the study, the person or the assessed standard.
    subject = models.BigIntegerField()
    copy = models.JSONField()
    sha256 = models.CharField(max_length=64, unique=True)

    def __str__(self) -> str:
        return f"{self.kind} {self.subject}"

    def get_absolute_url(self) -> str:
        return reverse("correction", args=[self.pk])


class FactUse(models.Model):
    """That a signed run rests on a fact having been true on a day."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="fact_uses", db_index=False)
    fact = models.ForeignKey(FrozenFact, models.PROTECT, related_name="uses", db_index=False)
    day = models.DateField()

    class Meta:
        indexes = [models.Index(fields=["fact", "day", "run"], name="fact_uses_by_day")]
        constraints = [models.UniqueConstraint(fields=["run", "fact"], name="each_fact_once")]

    def __str__(self) -> str:
        return f"{self.run_id}: {self.fact_id}"


class RecallDecision(models.Model):
    """What a manager decided about a run that was in doubt. A later decision on the same matter replaces it.

    The matter is a standard, with the check that it failed if there is one, or else a corrected `fact`.
    """

    class Outcome(models.TextChoices):
        STANDS = "stands", _("The result stands")
        AMEND = "amend", _("Amend the certificate")
        RECALIBRATE = "recalibrate", _("Recall and recalibrate")

    standard = models.ForeignKey(Standard, models.PROTECT, null=True, related_name="+")
    failed_check = models.ForeignKey(IntermediateCheck, models.PROTECT, null=True, related_name="+")
    fact = models.ForeignKey(FrozenFact, models.PROTECT, null=True, related_name="decisions")
    # The hash of what the register then said in the fact's place. A further correction has another.
    corrected_to = models.CharField(max_length=64, blank=True, default="")
    # On one that left no run of its fact undecided: that correction's `extent`, which spares counting again.
    settles = models.CharField(max_length=64, blank=True, default="")
    run = models.ForeignKey(Run, models.PROTECT, related_name="+")
    # What the manager saw. A run that is submitted again needs a new decision.
    submission = models.ForeignKey(Submission, models.PROTECT, null=True, related_name="recall_decisions")
    outcome = models.CharField(max_length=20, choices=Outcome)
    reason = models.CharField(max_length=500)
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=timezone.now)
    # By which the customer was told of it.
    notice = models.ForeignKey(Notice, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["id"]
        # With an index on either column alone, SQLite may read all of a matter's decisions for each run.
        indexes = [
            models.Index(fields=["fact", "submission"], name="decisions_by_fact"),
            models.Index(fields=["failed_check", "submission"], name="decisions_by_check"),
        ]

    def __str__(self) -> str:
        return self.outcome

    def get_absolute_url(self) -> str:
        """The list on which it was made, and can be changed."""
        if self.fact_id:
            return reverse("correction", args=[self.fact_id])
        check = f"?check={self.failed_check_id}" if self.failed_check_id else ""
        return reverse("impact", args=[self.standard_id]) + check

    @property
    def matter(self) -> tuple[int | None, ...]:
        return self.standard_id, self.failed_check_id, self.fact_id

    @property
    def is_adverse(self) -> bool:
        return self.outcome != self.Outcome.STANDS

    def is_about(self, doubt: Doubt) -> bool:
        """A decision on one failure does not answer for the next."""
        return not self.fact_id and self.failed_check_id == (doubt.failed.pk if doubt.failed else None)


def standing(decisions: Iterable[RecallDecision]) -> list[RecallDecision]:
    """Those that no later one replaces."""
    in_order = sorted(decisions, key=lambda each: each.pk)
    return list({(each.submission_id, each.matter): each for each in in_order}.values())


def gravest(decisions: Iterable[RecallDecision]) -> RecallDecision | None:
    """Of one submission's decisions, the gravest that stands against its results."""
    adverse = (each for each in standing(decisions) if each.is_adverse)
    return max(adverse, key=lambda each: each.outcome == RecallDecision.Outcome.RECALIBRATE, default=None)
