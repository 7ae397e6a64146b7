from datetime import date

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from calibration.procedures import procedures
from lims.core.models import Registered
from lims.core.text.dates import covered_until
from lims.core.text.language import local
from lims.files.models import StoredFile
from lims.standards.models import Standard


class AssessedStandard(Registered):
    """A 计量标准: main standards and their auxiliary equipment, assessed together for some procedures."""

    name = models.CharField(
        _("name"),
        max_length=100,
        unique=True,
        error_messages={"unique": _("Another assessed standard has this name.")},
    )
    name_en = models.CharField(_("name in English"), max_length=200, blank=True)
    range = models.CharField(pgettext_lazy("assessed standard", "range"), max_length=200)
    uncertainty = models.CharField(_("uncertainty, class or maximum permissible error"), max_length=200)
    procedures = models.JSONField(_("Procedures that it serves"), default=list)
    standards = models.ManyToManyField(Standard, related_name="main_in", verbose_name=_("Main standards"))
    auxiliaries = models.ManyToManyField(
        Standard, related_name="auxiliary_in", verbose_name=_("Auxiliary equipment"), blank=True
    )
    # A day, not a switch: what was verified before it stands, and can still be amended.
    out_of_use_from = models.DateField(_("out of use from"), null=True, blank=True)
    notes = models.TextField(_("notes"), max_length=2000, blank=True)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("assessed_standard", args=[self.pk])

    def clean(self) -> None:
        if not set(self.procedures) <= procedures().keys():
            raise ValidationError({"procedures": _("There is no such procedure.")})
        self.procedures = sorted(set(self.procedures))

    @property
    def served(self) -> list[tuple[str, str]]:
        """Its procedures as key and title, in the reader's language."""
        return [(key, local(each.title)) for key, each in procedures().items() if key in self.procedures]

    def is_in_use_on(self, day: date) -> bool:
        return not self.out_of_use_from or day < self.out_of_use_from

    def certificate_on(self, day: date) -> "AssessmentCertificate | None":
        """The certificate that holds on a day. Where two overlap, the later one does."""
        return next((each for each in self.certificates.all() if each.holds_on(day)), None)

    @property
    def present_certificate(self) -> "AssessmentCertificate | None":
        return self.certificate_on(timezone.localdate())

    @property
    def is_in_use(self) -> bool:
        return self.is_in_use_on(timezone.localdate())

    @property
    def last_valid_day(self) -> date | None:
        """The end of its present cover, with any renewal that follows on; or else of its last."""
        periods = (
            (each.valid_from, each.valid_until) for each in self.certificates.all() if not each.is_void
        )
        return covered_until(periods, timezone.localdate())


class AssessmentCertificate(Registered):
    """A 计量标准考核证书. A renewal is a further one, and may keep the number."""

    assessed_standard = models.ForeignKey(AssessedStandard, models.PROTECT, related_name="certificates")
    number = models.CharField(_("certificate number"), max_length=100)
    issuer = models.CharField(pgettext_lazy("assessed standard", "issued by"), max_length=100, blank=True)
    valid_from = models.DateField(pgettext_lazy("assessed standard", "valid from"))
    valid_until = models.DateField(_("valid until"))
    scan = models.ForeignKey(StoredFile, models.PROTECT, null=True, blank=True, related_name="+")
    is_void = models.BooleanField(default=False)
    void_reason = models.TextField(_("reason for voiding"), blank=True)

    codes = ("number",)

    class Meta:
        ordering = ["-valid_from", "-id"]
        constraints = [
            # Frozen content knows a certificate by these two.
            models.UniqueConstraint(
                fields=["assessed_standard", "number", "valid_until"],
                condition=models.Q(is_void=False),
                name="each_assessment_once",
            )
        ]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return f"{reverse('assessed_standard', args=[self.assessed_standard_id])}#certificate-{self.pk}"

    def clean(self) -> None:
        if not (self.valid_from and self.valid_until) or self.is_void:
            return
        if self.valid_until < self.valid_from:
            raise ValidationError({"valid_until": _("This is before the first day of validity.")})
        others = self.assessed_standard.certificates.filter(number=self.number, is_void=False)
        same_period = models.Q(valid_from=self.valid_from) | models.Q(valid_until=self.valid_until)
        if others.filter(same_period).exclude(pk=self.pk).exists():
            raise ValidationError({"number": _("This certificate is already entered.")})

    def holds_on(self, day: date) -> bool:
        return not self.is_void and self.valid_from <= day <= self.valid_until
