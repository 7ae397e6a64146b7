from datetime import date, timedelta
from decimal import Decimal
from typing import Self

from dateutil.relativedelta import relativedelta
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models.functions import Upper
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from lims.core.forms.rows import read_entries
from lims.core.lists.keys import EnglishSortKey, SortKey
from lims.core.lists.word_index import WordIndex
from lims.core.models import Registered
from lims.core.text.language import local
from lims.customers.models import Customer, CustomerData, check_is_theirs
from lims.instruments.kinds import KINDS, NO_PROCEDURE, InstrumentKind, kind_at

LONGEST_INTERVAL = 240
# How many instruments are edited at once.
MAX_EDITED = 500


class InstrumentQuerySet(CustomerData["Instrument"]):
    def shown_to_customer(self, customer_id: int) -> Self:
        return self.filter(customer=customer_id)

    def in_use(self) -> Self:
        return self.filter(retired_on=None)


class Instrument(Registered):
    """A customer's item. `item` holds what its procedure's calculation needs to know of it."""

    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="instruments", verbose_name=_("customer")
    )
    procedure = models.CharField(_("procedure"), max_length=40)
    name = models.CharField(_("name"), max_length=200)
    name_en = models.CharField(_("name in English"), max_length=200, blank=True)
    model = models.CharField(_("model"), max_length=200, blank=True)
    serial_number = models.CharField(_("serial number"), max_length=200, db_index=True)
    maker = models.CharField(_("maker"), max_length=200, blank=True)
    asset_number = models.CharField(_("customer's own number"), max_length=200, blank=True)
    interval_months = models.PositiveSmallIntegerField(
        _("interval, in months"),
        default=12,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(LONGEST_INTERVAL)],
    )
    item = models.JSONField(default=dict, blank=True)
    notes = models.TextField(_("notes"), max_length=2000, blank=True)
    department = models.ForeignKey(
        "customers.Department",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="instruments",
        verbose_name=_("department"),
    )
    # Since when it is out of use, and so no longer falls due.
    retired_on = models.DateField(_("retired on"), null=True, blank=True)
    merged_into = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, editable=False, related_name="merged"
    )
    name_key = SortKey("name", "serial_number")
    name_en_key = EnglishSortKey("name", "serial_number")
    serial_key = SortKey("serial_number")
    model_key = SortKey("model")
    maker_key = SortKey("maker")

    objects = InstrumentQuerySet.as_manager()
    codes = ("serial_number", "asset_number")

    class Meta:
        ordering = ["-id"]
        indexes = [
            models.Index("customer", Upper("serial_number"), name="instrument_twins"),
            models.Index(fields=["customer", "id"], name="instruments_of_customer"),
            models.Index(fields=["interval_months"], name="instruments_by_interval"),
            models.Index(fields=["updated_at"], name="instruments_by_change"),
            models.Index(
                fields=["id"], condition=models.Q(retired_on__isnull=False), name="instruments_retired"
            ),
            models.Index(fields=["name_key", "id"], name="instruments_by_name"),
            models.Index(fields=["name_en_key", "id"], name="instruments_by_name_en"),
            models.Index(fields=["serial_key", "id"], name="instruments_by_serial"),
            models.Index(fields=["model_key", "id"], name="instruments_by_model"),
            models.Index(fields=["maker_key", "id"], name="instruments_by_maker"),
            WordIndex(
                fields=["name", "name_en", "serial_number", "asset_number", "model", "maker"],
                name="instrument_words",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.name} {self.serial_number}"

    def get_absolute_url(self) -> str:
        return reverse("instrument", args=[self.pk])

    def clean(self) -> None:
        if self.has_procedure and self.procedure not in KINDS:
            raise ValidationError(_("There is no such procedure."))
        check_is_theirs(self, "department")
        self.read_item()
        if not self.pk:
            self.kind.require_in_use()
            self._describe()
        if self._has_a_twin():
            raise ValidationError({"serial_number": _("This customer already has this instrument.")})

    def read_item(self) -> None:
        stored = self._stored_item() if self.kind.may_change and self.pk else None
        if stored == self.item:
            # What a new version asks for must not keep its owner from choosing an interval.
            return
        item, errors = read_entries(self.kind.entries, self.item)
        errors = errors or {key: local(text) for key, text in self.kind.faults(item).items()}
        if errors:
            raise ValidationError({f"item.{key}": error for key, error in errors.items()})
        # A run that is waiting under an earlier version still rests on the fields that were dropped since.
        keys = {entry.key for entry in self.kind.entries}
        self.item = item | {key: text for key, text in (stored or {}).items() if key not in keys}

    def _stored_item(self) -> dict[str, str] | None:
        """None where it is only now given its procedure."""
        same = Instrument.objects.filter(pk=self.pk, procedure=self.procedure)
        return same.values_list("item", flat=True).first()

    @property
    def lacking(self) -> list[str]:
        """The labels of the data that a new version of its procedure adds, or no longer takes as it is."""
        if not self.kind.may_change:
            return []
        _item, errors = read_entries(self.kind.entries, self.item)
        return [local(entry.label) for entry in self.kind.entries if entry.key in errors]

    def due_after(self, calibrated_on: date) -> date:
        """The last day of the interval that starts on a day.

        That is the day before the same day number, or the month's last day where it has no such number.
        """
        later = calibrated_on + relativedelta(months=self.interval_months)
        return later - timedelta(days=1) if later.day == calibrated_on.day else later

    def _describe(self) -> None:
        """Fill in what the item's data already says, where nobody has typed anything else."""
        self.model = self.model or self.kind.size_of(self.item)
        title, name = self.kind.title, self.kind.name_of(self.item)
        if name and self.name == title.zh:
            self.name, self.name_en = name.zh, name.en if self.name_en == title.en else self.name_en

    def follow_item(self, stored: "Instrument") -> None:
        """A model or a name that only repeated the item's data changes with them. The cover prints both."""
        if self.item == stored.item:
            return
        self.read_item()
        if self.model and self.model == stored.model == self.kind.size_of(stored.item):
            self.model = self.kind.size_of(self.item)
        was, now = self.kind.name_of(stored.item), self.kind.name_of(self.item)
        if was and now:
            self.name = now.zh if self.name == stored.name == was.zh else self.name
            self.name_en = now.en if self.name_en == stored.name_en == was.en else self.name_en

    def _has_a_twin(self) -> bool:
        # Glassware is often numbered 1, 2, 3 in each size, so a serial number alone is not enough.
        same = {name: getattr(self, name) for name in ("customer_id", "procedure", "model", "maker")}
        if not self.has_procedure:
            # Only their names tell a calliper from a micrometer.
            same["name"] = self.name
        # Not `iexact`, which on SQLite cannot use the index.
        numbered = Instrument.objects.unmerged().alias(serial=Upper("serial_number"))
        alike = numbered.filter(serial=Upper(models.Value(self.serial_number)), **same).exclude(pk=self.pk)
        return any(other.item_by_value() == self.item_by_value() for other in alike)

    def item_by_value(self) -> dict[str, Decimal | str]:
        """The item with its figures as numbers: 100 and 100.0 are one size."""
        figures = {entry.key for entry in self.kind.entries if entry.kind == "number"}
        asked = {entry.key: self.item[entry.key] for entry in self.kind.entries if entry.key in self.item}
        return {key: Decimal(text) if key in figures else text for key, text in asked.items()}

    @property
    def kind(self) -> InstrumentKind:
        return kind_at(self.procedure)

    @property
    def has_procedure(self) -> bool:
        """Without one it has no sheet and no run. Its orders follow it by hand."""
        return self.procedure != NO_PROCEDURE

    @property
    def particulars(self) -> list[tuple[str, str]]:
        """The item's data as label and value, in the reader's language."""
        return [
            (local(e.label), local(e.show(self.item[e.key]))) for e in self.kind.entries if e.key in self.item
        ]
