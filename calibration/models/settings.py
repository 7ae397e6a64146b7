from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from calibration import settings_rows
from calibration.procedures import procedure_at
from calibration.procedures.procedure import Procedure
from calibration.proposals.supposing import supposed
from lims.accounts.models import User
from lims.core.forms.rows import read_entries


class ProcedureSettings(models.Model):
    """How the laboratory evaluates a procedure. A change is a new version, and runs use the latest."""

    COVERAGES = [
        ("", _("As the specification does")),
        *((rule, rule.replace("=", " = ")) for rule in ("k=2", "k=3", "p=0.95", "p=0.99")),
    ]
    FIGURES = ("coverage", "digits", "rounding", "terms", "scope", "covers_site", "constants")
    # What a procedure with rules of its own does not leave to the laboratory.
    RULES = ("coverage", "digits", "rounding", "terms")
    ROUNDINGS = [("up", _("Always up")), ("half_even", _("Half to even (GB/T 8170)"))]

    procedure = models.CharField(max_length=40)
    version = models.PositiveIntegerField(default=0)
    coverage = models.CharField(_("coverage"), max_length=10, choices=COVERAGES, blank=True)
    digits = models.PositiveSmallIntegerField(
        _("significant digits of U"), choices=[(2, "2"), (1, "1")], default=2
    )
    rounding = models.CharField(_("rounding of U"), max_length=10, choices=ROUNDINGS, default="up")
    # Each by quantity: rows as calibration/settings_rows.py reads them.
    terms = models.JSONField(default=dict, blank=True)
    scope = models.JSONField(default=dict, blank=True)
    covers_site = models.BooleanField(_("The scope covers work at the customer's site"), default=False)
    constants = models.JSONField(default=dict, blank=True)
    reason = models.CharField(_("reason for the change"), max_length=200)
    saved_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    saved_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-version"]
        constraints = [models.UniqueConstraint(fields=["procedure", "version"], name="each_version_once")]

    def __init__(self, *stored: Any, **given: Any) -> None:
        # Left unsaid, it is None until `save_settings` carries it over: older programs do not know of it.
        super().__init__(*stored, **(given if stored else {"covers_site": None} | given))

    def __str__(self) -> str:
        return f"{self.procedure} {self.version}"

    def get_absolute_url(self) -> str:
        return f"{reverse('procedure', args=[self.procedure])}?version={self.version}"

    @classmethod
    def current(cls, procedure: str) -> "ProcedureSettings":
        """Version 0, which is not stored, is the specification's own."""
        return (
            supposed(cls, procedure)
            or cls.objects.filter(procedure=procedure).first()
            or cls.as_of(procedure, 0)
        )

    @classmethod
    def as_of(cls, procedure: str, version: int) -> "ProcedureSettings":
        if version:
            return cls.objects.get(procedure=procedure, version=version)
        return cls(procedure=procedure, covers_site=False)

    @property
    def method(self) -> Procedure:
        return procedure_at(self.procedure)

    def clean(self) -> None:
        errors: dict[str, Any] = {}
        if self.method.has_own_rules:
            unset = ProcedureSettings()
            rules = (name for name in self.RULES if getattr(self, name) != getattr(unset, name))
            errors |= dict.fromkeys(rules, _("This procedure's definition settles this."))
        for name, read in (("terms", settings_rows.read_terms), ("scope", settings_rows.read_scope)):
            typed, clean = getattr(self, name), {}
            for quantity in self.method.budgeted:
                try:
                    clean[quantity.key] = read(quantity, typed.get(quantity.key, []))
                except ValidationError as error:
                    errors[f"{name}.{quantity.key}"] = error
            setattr(self, name, {key: rows for key, rows in clean.items() if rows})
        defaults = {entry.key: default for entry, default in self.method.constants}
        entries = [entry for entry, _default in self.method.constants]
        self.constants, wrong = read_entries(entries, defaults | self.constants)
        if errors := errors | {f"constants.{key}": error for key, error in wrong.items()}:
            raise ValidationError(errors)

    @property
    def reporting(self) -> dict[str, Any]:
        rules = {"digits": self.digits, "rounding": self.rounding}
        return rules | ({"coverage": self.coverage} if self.coverage else {})

    @property
    def own_rules(self) -> dict[str, Any]:
        """Those rules of reporting that the procedure states itself, in place of these."""
        stated = getattr(self.method.document, "usual_reporting", {})
        return {key: rule for key, rule in stated.items() if rule}

    def constant(self, key: str) -> str:
        return str(self.constants.get(key) or {entry.key: text for entry, text in self.method.constants}[key])

    def add_capabilities(self, point: dict[str, Any], quantities: Iterable[str], at: Decimal) -> None:
        """Give a point that has several results the CMC of each that is inside the scope."""
        found = {key: settings_rows.capability_at(self.scope.get(key, []), at) for key in quantities}
        if inside := {key: capability for key, capability in found.items() if capability}:
            point["cmc"] = inside

    def add_to(self, point: dict[str, Any], quantity: str, at: Decimal) -> None:
        """Give a point the laboratory's terms, beside those of its standards, and its CMC."""
        stated = point.setdefault("uncertainties", {})
        for source, term in settings_rows.terms_at(self.terms.get(quantity, []), at):
            stated.setdefault(source, []).append(term | {"ref": f"settings:{self.version}"})
        if capability := settings_rows.capability_at(self.scope.get(quantity, []), at):
            point["cmc"] = capability
