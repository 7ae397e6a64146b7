"""What a laboratory enters before it may verify: each procedure's regulation, and its own authorisation."""

import json
import re
from collections.abc import Callable
from functools import partial
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import models
from django.db.models import Exists, OuterRef
from django.urls import reverse
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from calibration.legal_metrology.tables import Tables, dependencies, point_unit
from calibration.procedures import procedure_at
from calibration.procedures.procedure import Procedure
from calibration.proposals.supposing import supposed
from lims.accounts.models import User
from lims.core.models import Registered
from lims.core.printing.unprintable import name_characters, unprintable
from lims.core.text import Text, narrow, tidy
from lims.files.models import StoredFile

MAX_MONTHS = 120
MAX_CLASSES = 10
_CLASS_NAME = re.compile(r"[\w.() +-]{1,12}")


class Institute(Registered):
    """The laboratory as a body that is authorised to verify. There is one."""

    ONLY_ID = 1

    authorisation_number = models.CharField(_("number of the authorisation"), max_length=60, blank=True)
    # The profile's seal may read 校准专用章.
    seal = models.ForeignKey(
        StoredFile,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("verification seal"),
    )

    def __str__(self) -> str:
        return self.authorisation_number

    def get_absolute_url(self) -> str:
        return reverse("legal_metrology")

    @classmethod
    def current(cls) -> "Institute":
        return cls.objects.filter(pk=cls.ONLY_ID).select_related("seal").first() or cls(pk=cls.ONLY_ID)


class RegulationQuerySet(models.QuerySet["Regulation"]):
    def present(self) -> "RegulationQuerySet":
        """Each procedure's latest version."""
        later = Regulation.objects.filter(procedure=OuterRef("procedure"), version__gt=OuterRef("version"))
        return self.exclude(Exists(later))


class Regulation(models.Model):
    """A verification regulation (检定规程), as a manager entered and confirmed it for one procedure.

    A change is a new version, and runs use the latest. `tables.py` says what its rows hold.
    """

    FIGURES = (
        *("is_in_force", "code", "title", "title_en", "longest_months"),
        *("classes", "class_field", "may_pass_lower", "depends_on", "limits", "checks", "units"),
    )

    procedure = models.CharField(max_length=40)
    version = models.PositiveIntegerField(default=0)
    is_in_force = models.BooleanField(_("The laboratory verifies under this regulation"), default=True)
    code = models.CharField(_("regulation's code"), max_length=60)
    title = models.CharField(_("regulation's title"), max_length=200)
    title_en = models.CharField(_("title in English"), max_length=200, blank=True)
    longest_months = models.PositiveSmallIntegerField(_("longest interval, in months"), null=True)
    classes = models.JSONField(_("classes, the best first"), default=list, blank=True)
    # The key of the item's data that says which class it is marked with.
    class_field = models.CharField(_("an item's marked class is its"), max_length=60, blank=True)
    may_pass_lower = models.BooleanField(
        _("An item that misses its marked class may pass in a lower one"), default=True
    )
    depends_on = models.JSONField(_("the limits depend on"), default=list, blank=True)
    # Rows by quantity. A quantity that has any is a required item.
    limits = models.JSONField(default=dict, blank=True)
    checks = models.JSONField(_("further checks"), default=list, blank=True)
    # The units in which its figures were meant. A definition's next version may have others.
    units = models.JSONField(default=dict, blank=True)
    reason = models.CharField(_("reason for the change"), max_length=200)
    saved_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    saved_at = models.DateTimeField(default=timezone.now)

    objects = RegulationQuerySet.as_manager()

    class Meta:
        ordering = ["-version"]
        constraints = [
            models.UniqueConstraint(fields=["procedure", "version"], name="each_regulation_version_once")
        ]

    def __str__(self) -> str:
        return f"{self.code} {self.version}"

    def get_absolute_url(self) -> str:
        return f"{reverse('regulation', args=[self.procedure])}?version={self.version}"

    @classmethod
    def current(cls, procedure: str) -> "Regulation":
        """Version 0, which is not stored, has no limits: Meniscus ships none."""
        tried = supposed(cls, procedure)
        return tried or cls.objects.filter(procedure=procedure).first() or cls(procedure=procedure)

    @classmethod
    def label(cls, name: str) -> Any:
        """A field's name, translated when it is shown."""
        return capfirst(cls._meta.get_field(name).verbose_name)  # type: ignore[union-attr]

    @property
    def method(self) -> Procedure:
        return procedure_at(self.procedure)

    @property
    def named(self) -> Text:
        return Text(self.title_en or self.title, self.title)

    @property
    def tables(self) -> Tables:
        return Tables(self.method, self.depends_on, self.classes)

    def _units_in(self, procedure: Procedure) -> dict[str, list[str]]:
        asked = (e for e in procedure.item_entries if e.key in {*self.depends_on, self.class_field})
        limited = (quantity for quantity in procedure.quantities if quantity.key in self.limits)
        return {f"item.{entry.key}": [entry.kind, entry.measure.unit] for entry in asked} | {
            quantity.key: [quantity.unit, point_unit(quantity)] for quantity in limited
        }

    def fits(self, procedure: Procedure) -> bool:
        """Whether this version of the procedure still has all that the tables name, in the same units."""
        return bool(self.units == self._units_in(procedure))

    def clean_fields(self, exclude: Any = None) -> None:
        self.code = tidy(narrow(self.code))
        self.title, self.title_en, self.reason = map(tidy, (self.title, self.title_en, self.reason))
        self.title = self.title.removeprefix("《").removesuffix("》")
        super().clean_fields(exclude)

    def clean(self) -> None:
        self.read_frame()
        errors: dict[str, Any] = {}
        tables, typed = self.tables, self.limits

        def read(name: str, reader: Callable[[], list[dict[str, str]]]) -> list[dict[str, str]]:
            try:
                return reader()
            except ValidationError as error:
                errors[name] = error
                return []

        limits = {
            q.key: read(f"limits.{q.key}", partial(tables.read_limits, q, typed.get(q.key, [])))
            for q in self.method.quantities
        }
        checks = read("checks", partial(tables.read_checks, self.checks))
        if not (errors or any(limits.values())):
            errors[f"limits.{next(iter(limits))}"] = _("Enter the limits of at least one quantity.")
        if self.longest_months is not None and not 1 <= self.longest_months <= MAX_MONTHS:
            errors["longest_months"] = _("Give 1 to %(limit)d months.") % {"limit": MAX_MONTHS}
        if characters := unprintable(
            json.dumps([self.code, self.title, self.title_en, self.classes, checks], ensure_ascii=False)
        ):
            message = _("No installed font can print: %(characters)s.")
            errors[NON_FIELD_ERRORS] = message % {"characters": name_characters(characters)}
        if errors:
            raise ValidationError(errors)
        self.limits, self.checks = {key: rows for key, rows in limits.items() if rows}, checks
        self.depends_on = [key for key in dependencies(self.method) if key in self.depends_on]
        self.units = self._units_in(self.method)

    def read_frame(self) -> None:
        """Clean, or refuse, what gives the tables their columns."""
        self.classes = [tidy(narrow(name)) for name in self.classes]
        errors: dict[str, Any] = {}
        keys = {entry.key for entry in self.method.item_entries}
        names = self.classes
        if len(set(names)) != len(names) or names[MAX_CLASSES:] or not all(map(_CLASS_NAME.fullmatch, names)):
            message = _("Give at most %(limit)d different names of up to 12 characters, such as A, B.")
            errors["classes"] = message % {"limit": MAX_CLASSES}
        if set(self.depends_on) - dependencies(self.method).keys():
            errors["depends_on"] = _("Choose one from the list.")
        if self.class_field and self.class_field not in keys:
            errors["class_field"] = _("Choose one from the list.")
        elif self.class_field and not names:
            errors["classes"] = _("Name the classes that an item may be marked with.")
        if errors:
            raise ValidationError(errors)
