import re
from collections.abc import Collection, Mapping, Sequence
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from calibration.metrology.rounding import to_digits
from calibration.metrology.schema import MAX_READINGS
from calibration.metrology.stated import Stated
from calibration.models import like_items
from calibration.models.runs import Run
from calibration.procedures import built_in, procedure_at
from calibration.procedures.procedure import Procedure, Quantity
from lims.core.forms.rows import read_entries
from lims.core.models import Registered, limit
from lims.core.text import InputError, narrow
from lims.core.text.entries import Entry
from lims.core.text.language import local
from lims.core.text.numbers import Measure, per_unit, plain, span, within

# A space parts two readings unless it follows a sign, or the × of a power of ten.
_BETWEEN_WORDS = re.compile(r"(?<![-+×xX* ]) +(?=[-+0-9.])")
# Digits in groups of three, as 100.028 8 and 1,234.5 have them.
_GROUPED = re.compile(
    r"(?<![0-9.,])(?:[0-9]+\.[0-9]{3}(?: [0-9]{1,4})+|[1-9][0-9]{0,2}(?:[ ,][0-9]{3})+\.[0-9]*)(?![0-9.])"
)


def _split_cell(cell: str) -> list[str]:
    """A space or a comma parts two readings only where it cannot be inside one."""
    if grouped := _GROUPED.search(cell):
        if "," not in cell and not re.search("[0-9]", cell.replace(grouped[0], "", 1)):
            return [cell]
        message = _("“%(typed)s” could be one reading or several. Put each on its own line, with no commas.")
        raise ValidationError({"readings": message % {"typed": grouped[0]}})
    words = (word.strip(", ") for word in _BETWEEN_WORDS.split(cell))
    # With no point among them, the commas may be decimal commas: reading the word will ask.
    return [part for word in words for part in (word.split(",") if "." in word else [word]) if part]


def _is_numbering(cells: Sequence[str]) -> bool:
    return len(cells) > 1 and all(cell.rstrip(".") == str(number) for number, cell in enumerate(cells, 1))


def split_series(pasted: str) -> list[str]:
    """The readings of a row, a column or a block, each still as it was typed."""
    lines = (re.split("[;、]", line) for line in narrow(pasted).split("\n"))
    split = ([reading for cell in line for reading in _split_cell(cell.strip(", "))] for line in lines)
    rows = [row for row in split if row]
    is_block = len(rows) > 1 and all(len(row) > 1 for row in rows)
    if is_block and (_is_numbering(rows[0]) or _is_numbering([row[0] for row in rows])):
        raise ValidationError({"readings": _("Leave out the numbering 1, 2, 3: give only the readings.")})
    return [reading for row in rows for reading in row]


def studied_quantities() -> dict[str, tuple[str, Quantity]]:
    """Each quantity of each procedure, by "procedure.quantity", with its name.

    A procedure that the laboratory defines has its repeatability in its own terms, and so has no studies.
    """
    return {
        f"{procedure.key}.{quantity.key}": (f"{local(procedure.title)} · {local(quantity.title)}", quantity)
        for procedure in built_in().values()
        for quantity in procedure.budgeted
    }


def subject_choices() -> list[tuple[str, str]]:
    return [(key, title + per_unit(quantity.unit)) for key, (title, quantity) in studied_quantities().items()]


class RepeatabilityStudy(Registered):
    """How far single readings scatter under a procedure. It stands in for a run's own few readings.

    `item` is what an item must state for the study to hold for it. A pooled study has its `sources`.
    """

    # What a pooled study takes from its runs, and so nobody may type.
    POOLING = ("dof", "pooled_from", "pooled_until")

    subject = models.CharField(_("procedure and quantity"), max_length=80)
    performed_on = models.DateField(_("date of the study"))
    range_low = models.CharField(_("for points from"), max_length=60, blank=True)
    range_high = models.CharField(_("for points up to"), max_length=60, blank=True)
    readings = models.TextField(_("readings"), max_length=10000, blank=True)
    deviation = models.CharField(_("standard deviation s"), max_length=60, blank=True)
    count = models.PositiveIntegerField(
        _("number of readings n"),
        null=True,
        blank=True,
        validators=[MinValueValidator(2), MaxValueValidator(10000)],
    )
    notes = models.TextField(_("notes"), max_length=2000, blank=True)
    is_withdrawn = models.BooleanField(_("Withdrawn: no run is to use it"), default=False)
    item = models.JSONField(_("like items"), default=dict, blank=True)
    is_for_any_item = models.BooleanField(_("It holds for items of any kind and size"), default=False)
    dof = models.PositiveIntegerField(_("degrees of freedom"), null=True, blank=True)
    pooled_from = models.DateField(_("calibrated from"), null=True, blank=True)
    pooled_until = models.DateField(_("calibrated until"), null=True, blank=True)

    class Meta:
        ordering = ["-performed_on", "-id"]

    def __str__(self) -> str:
        return f"{self.title} {self.performed_on}"

    def get_absolute_url(self) -> str:
        return reverse("studies")

    def clean_fields(self, exclude: Collection[str] | None = None) -> None:
        # Tidying would make a space of a tab, and a space may be inside a reading.
        self.readings = self.readings.strip().replace("\t", ";")
        super().clean_fields(exclude)

    def read_reach(self) -> None:
        """Check and tidy what it is about: its subject, its items and its range."""
        if self.subject not in studied_quantities():
            raise ValidationError({"subject": _("This field is required.")})
        self.read_range(self.unit, "range_low", "range_high")
        item, errors = read_entries(self.item_entries, self.item)
        if errors:
            raise ValidationError({f"item.{key}": error for key, error in errors.items()})
        self.item = item
        if item and self.is_for_any_item:
            message = _("Say which items it holds for, or that it holds for any, but not both.")
            raise ValidationError({"is_for_any_item": message})

    def clean(self) -> None:
        self.read_reach()
        self.read_figures(Measure(self.unit, minimum="0"), "deviation")
        if self.readings and (self.deviation or self.count):
            raise ValidationError({"readings": _("Give the readings, or s and n, but not both.")})
        if not (self.readings or (self.deviation and self.count)):
            missing = "count" if self.deviation else "deviation" if self.count else "readings"
            raise ValidationError({missing: _("Give the readings, or both s and n.")})
        if self.readings:
            self.readings = "\n".join(self._read_series())

    def _read_series(self) -> list[str]:
        typed = split_series(self.readings)
        if not 2 <= len(typed) <= MAX_READINGS:
            raise ValidationError({"readings": _("Give 2 to %(limit)d readings.") % {"limit": MAX_READINGS}})
        series = []
        for number, reading in enumerate(typed, 1):
            try:
                series.append(plain(Measure(self.unit).read(reading)))
            except InputError as error:
                where = {"number": number, "error": local(error.text)}
                raise ValidationError({"readings": _("Reading %(number)d: %(error)s") % where}) from None
        return series

    @property
    def title(self) -> str:
        return studied_quantities()[self.subject][0]

    @property
    def unit(self) -> str:
        return self.quantity.unit

    @property
    def method(self) -> Procedure:
        return procedure_at(self.subject.partition(".")[0])

    @property
    def quantity(self) -> Quantity:
        return next(each for each in self.method.budgeted if each.key == self.subject.partition(".")[2])

    @property
    def item_entries(self) -> list[Entry]:
        return like_items.telling_entries(self.method, self.quantity)

    def suits(self, item: Mapping[str, str]) -> bool:
        return like_items.is_like(self.method.item_entries, self.item, item)

    @property
    def items_in_words(self) -> str:
        return like_items.in_words(self.item_entries, self.item)

    @property
    def lacks_items(self) -> bool:
        """Whether it reaches items that scatter differently, and nobody has said that it holds for them."""
        if self.item or self.is_for_any_item:
            return False
        is_of_one_size = bool(self.range_low) and limit(self.range_low) == limit(self.range_high)
        spans_sizes = like_items.is_the_size(self.method, self.quantity) and not is_of_one_size
        return spans_sizes or like_items.comes_in_kinds(self.method)

    @property
    def is_pooled(self) -> bool:
        return self.dof is not None

    @property
    def range(self) -> str:
        return span(limit(self.range_low), limit(self.range_high), self.unit) or str(_("All"))

    def covers(self, point: Decimal) -> bool:
        return within(point, limit(self.range_low), limit(self.range_high))

    def as_stated(self) -> dict[str, Any]:
        name = {"name": self.performed_on.isoformat(), "ref": f"study:{self.pk}"}
        if self.readings:
            return name | {"series": self.readings.split()}
        return name | {"standard": self.deviation, "dof": str(self.degrees_of_freedom)}

    @property
    def degrees_of_freedom(self) -> int:
        """Pooling spends one on each point's mean."""
        return self.dof or self.n - 1

    @property
    def n(self) -> int:
        return self.count or len(self.readings.split())

    @property
    def s(self) -> str:
        return self.deviation or plain(to_digits(Stated(**self.as_stated()).u, 3))


class StudySource(models.Model):
    """A run that a study was pooled from. `points` has each `point` that entered, with its `n` and `s`."""

    study = models.ForeignKey(RepeatabilityStudy, models.PROTECT, related_name="sources")
    run = models.ForeignKey(Run, models.PROTECT, related_name="+")
    points = models.JSONField()

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["study", "run"], name="each_run_pooled_once")]

    def __str__(self) -> str:
        return f"{self.study_id} {self.run_id}"
