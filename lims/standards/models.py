import re
from collections.abc import Collection
from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from lims.core.forms.rows import read_entries
from lims.core.live import read_once
from lims.core.models import Registered, limit
from lims.core.text import Text
from lims.core.text.language import local
from lims.core.text.numbers import Measure, span, within
from lims.files.models import StoredFile
from lims.standards.figures import in_words, read_corrections, read_terms
from lims.standards.kinds import KINDS, StandardKind
from lims.standards.pieces import read_pieces


def kind_choices() -> list[tuple[str, str]]:
    """Django keeps a function out of migrations, so a new kind needs none."""
    return [(key, local(kind.title)) for key, kind in KINDS.items()]


def _require(filled: Registered, *names: str) -> None:
    if empty := [name for name in names if not getattr(filled, name)]:
        raise ValidationError(dict.fromkeys(empty, _("This field is required.")))


class AddedKind(Registered):
    """A kind of standard that a manager has added, such as weights. Definitions name it by its key."""

    key = models.CharField(
        pgettext_lazy("kind of standard", "key"),
        max_length=30,
        unique=True,
        error_messages={"unique": _("Another kind has this key.")},
    )
    name = models.CharField(_("name"), max_length=60)
    name_en = models.CharField(_("name in English"), max_length=60, blank=True)
    unit = models.CharField(_("Unit"), max_length=20, blank=True)
    is_set = models.BooleanField(_("Its standards are sets of pieces"), default=False)

    codes = ("key",)

    class Meta:
        ordering = ["key"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return f"{reverse('standard_kinds')}#kind-{self.key}"

    def clean(self) -> None:
        # The register reads "0.5 mg" and "20 ℃" only under the usual spelling of their unit.
        self.unit = {"1": "", "℃": "°C", "ml": "mL", "克": "g"}.get(self.unit, self.unit)
        others = KINDS.own | {each.key: each.as_kind() for each in AddedKind.objects.exclude(pk=self.pk)}
        errors = {}
        if self.key and not re.fullmatch(r"[^\W\d_]\w*", self.key):
            errors["key"] = _("Use a letter, and then letters, digits and _.")
        elif self.key.casefold() in map(str.casefold, others):
            errors["key"] = _("Another kind has this key.")
        # An import finds a kind by its name.
        taken = {
            word.casefold() for key, kind in others.items() for word in (key, kind.title.en, kind.title.zh)
        }
        for name in ("name", "name_en"):
            if getattr(self, name).casefold() in taken:
                errors[name] = _("Another kind has this name.")
        if errors:
            raise ValidationError(errors)

    def as_kind(self) -> StandardKind:
        return StandardKind(
            Text(self.name_en or self.name, self.name), Measure(self.unit), is_set=self.is_set
        )


@read_once
def _added_kinds() -> dict[str, StandardKind]:
    return {added.key: added.as_kind() for added in AddedKind.objects.all()}


KINDS.further = [_added_kinds]


class KindField(models.CharField):
    """Its choices are in the database, which may not exist yet when Django checks the models."""

    def _check_choices(self) -> list[Any]:
        return []


class Standard(Registered):
    """One of the laboratory's measurement standards, or equipment that enters a budget."""

    kind = KindField(_("kind"), max_length=30, choices=kind_choices)
    number = models.CharField(
        _("number"),
        max_length=50,
        unique=True,
        error_messages={"unique": _("Another standard has this number.")},
    )
    name = models.CharField(_("name"), max_length=100)
    name_en = models.CharField(_("name in English"), max_length=100, blank=True)
    model = models.CharField(_("model"), max_length=100, blank=True)
    maker = models.CharField(_("maker"), max_length=100, blank=True)
    range_low = models.CharField(_("range from"), max_length=60, blank=True)
    range_high = models.CharField(_("range to"), max_length=60, blank=True)
    characteristics = models.JSONField(default=dict, blank=True)
    in_service = models.BooleanField(_("in service"), default=True)
    notes = models.TextField(_("notes"), max_length=2000, blank=True)

    codes = ("number",)

    class Meta:
        ordering = ["number"]

    def __str__(self) -> str:
        return f"{self.name} {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("standard", args=[self.pk])

    def clean(self) -> None:
        if self.kind in KINDS:
            self.read_range(self.unit, "range_low", "range_high")
            self._read_characteristics()
        if not self.is_material:
            _require(self, "range_low", "range_high")

    def _read_characteristics(self) -> None:
        values, errors = read_entries(KINDS[self.kind].characteristics, self.characteristics)
        if errors:
            raise ValidationError({f"{self.kind}.{key}": error for key, error in errors.items()})
        self.characteristics = values

    @property
    def kind_title(self) -> Text:
        return KINDS[self.kind].title

    @property
    def particulars(self) -> list[tuple[str, str]]:
        """Its characteristics as label and value, in the reader's language."""
        known = (entry for entry in KINDS[self.kind].characteristics if entry.key in self.characteristics)
        return [(local(entry.label), local(entry.show(self.characteristics[entry.key]))) for entry in known]

    @property
    def is_material(self) -> bool:
        """A reference material has a certified value, on its certificate, where others have a range."""
        return self.kind in KINDS and KINDS[self.kind].is_material

    @property
    def is_set(self) -> bool:
        return self.kind in KINDS and KINDS[self.kind].is_set

    @property
    def unit(self) -> str:
        return KINDS[self.kind].measure.unit

    @property
    def range(self) -> str:
        return span(limit(self.range_low), limit(self.range_high), self.unit)

    def covers(self, value: Decimal) -> bool:
        return within(value, limit(self.range_low), limit(self.range_high))

    def certificate_on(self, day: date) -> "StandardCertificate | None":
        """The certificate that holds on a day. Where two overlap, the later one does."""
        return next(
            (certificate for certificate in self.certificates.all() if certificate.holds_on(day)), None
        )

    @property
    def present_certificate(self) -> "StandardCertificate | None":
        return self.certificate_on(timezone.localdate())


class StandardCertificate(Registered):
    """What another institute certified of a standard, and for how long."""

    standard = models.ForeignKey(Standard, models.PROTECT, related_name="certificates")
    issuer = models.CharField(_("issued by"), max_length=100)
    number = models.CharField(_("certificate number"), max_length=100)
    valid_from = models.DateField(_("valid from"))
    valid_until = models.DateField(_("valid until"))
    accuracy = models.CharField(_("uncertainty, class or maximum permissible error"), max_length=100)
    lot = models.CharField(_("lot"), max_length=50, blank=True)
    certified_value = models.CharField(_("certified value at 20 °C"), max_length=60, blank=True)
    temperature_coefficient = models.CharField(
        _("temperature coefficient, per °C"), max_length=60, blank=True
    )
    terms = models.JSONField(default=list, blank=True)
    corrections = models.JSONField(default=list, blank=True)
    pieces = models.JSONField(default=list, blank=True)
    scan = models.ForeignKey(StoredFile, models.PROTECT, null=True, blank=True, related_name="+")
    is_void = models.BooleanField(_("Void: entered by mistake, or withdrawn by its issuer"), default=False)

    codes = ("number", "lot")

    class Meta:
        ordering = ["-valid_from", "-id"]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return f"{self.standard.get_absolute_url()}#certificate-{self.pk}"

    def clean_fields(self, exclude: Collection[str] | None = None) -> None:
        super().clean_fields([*(exclude or ()), *(["accuracy"] if self.standard.is_material else [])])

    def clean(self) -> None:
        errors: dict[str, Any] = {}
        if self.valid_from and self.valid_until and self.valid_until < self.valid_from:
            errors["valid_until"] = ValidationError(_("This is before the first day of validity."))
        if self.standard.is_set:
            if not self.pieces:
                errors["pieces"] = ValidationError(_("Enter at least one piece."))
            if self.corrections:
                errors["corrections"] = ValidationError(_("A set has its corrections piece by piece."))
        elif self.pieces:
            errors["pieces"] = ValidationError(_("Only a set has pieces."))
        elif not self.terms:
            errors["terms"] = ValidationError(_("Enter at least one uncertainty or limit of error."))
        for name, read in (("terms", read_terms), ("corrections", read_corrections), ("pieces", read_pieces)):
            try:
                setattr(self, name, read(getattr(self, name), self.standard.unit))
            except ValidationError as error:
                errors[name] = error
        if self.standard.is_material:
            try:
                self._read_material()
            except ValidationError as error:
                error.update_error_dict(errors)
            if not errors:
                # Typed a second time, it could contradict the figure that budgets use.
                self.accuracy = in_words(self.terms, self.standard.unit)[:100]
        # The lots of a reference material often share one certificate number.
        twins = self.standard.certificates.filter(number=self.number, lot=self.lot, is_void=False)
        if not self.is_void and twins.exclude(pk=self.pk).exists():
            errors["number"] = ValidationError(_("This standard already has a certificate of this number."))
        if errors:
            raise ValidationError(errors)

    def _read_material(self) -> None:
        _require(self, "lot", "certified_value", "temperature_coefficient")
        self.read_figures(KINDS[self.standard.kind].measure, "certified_value")
        self.read_figures(Measure(minimum="-0.1", maximum="0.1"), "temperature_coefficient")

    @property
    def certifies(self) -> str:
        """The standard's range, or a material's value."""
        return (
            f"{self.certified_value} {self.standard.unit}".strip()
            if self.certified_value
            else self.standard.range
        )

    def holds_on(self, day: date) -> bool:
        return not self.is_void and self.valid_from <= day <= self.valid_until


class IntermediateCheck(Registered):
    """The laboratory's own check of a standard between its calibrations. It is voided, never edited."""

    standard = models.ForeignKey(Standard, models.PROTECT, related_name="checks")
    checked_on = models.DateField(_("date of the check"))
    point = models.CharField(_("checked at"), max_length=60)
    error = models.CharField(_("error found"), max_length=60)
    limit = models.CharField(_("permitted error"), max_length=60)
    notes = models.CharField(_("method or notes"), max_length=200, blank=True)
    checked_by = models.ForeignKey("accounts.User", models.PROTECT, related_name="+")
    is_void = models.BooleanField(default=False)

    class Meta:
        ordering = ["-checked_on", "-id"]

    def __str__(self) -> str:
        return f"{self.standard.number} {self.checked_on}"

    def get_absolute_url(self) -> str:
        return f"{self.standard.get_absolute_url()}#checks"

    def clean(self) -> None:
        self.read_figures(Measure(self.standard.unit), "point", "error")
        self.read_figures(Measure(self.standard.unit, positive=True, plus_minus=True), "limit")
        if self.checked_on and self.checked_on > timezone.localdate():
            raise ValidationError({"checked_on": _("This date is in the future.")})

    @property
    def passes(self) -> bool:
        return abs(Decimal(self.error)) <= Decimal(self.limit)
