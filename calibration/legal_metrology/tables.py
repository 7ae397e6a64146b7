"""A regulation's tables: the columns that they have for a procedure, and how their rows are read.

A row holds for the items that meet all its cells under `item.KEY`. An empty cell is met by any item.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial

from django.utils.translation import gettext as _

from calibration.legal_metrology.spans import read_limit, read_spans
from calibration.procedures.document import MAX_POINTS
from calibration.procedures.procedure import Procedure, Quantity
from lims.core.forms.rows import Row, read_rows
from lims.core.text import InputError, Text
from lims.core.text.entries import Entry
from lims.core.text.language import local
from lims.core.text.numbers import Measure, read_number

OF_ITEM, OF_CLASS = "item.", "class."
# In `depends_on`, beside the keys of the item's data, which have no dots.
BY_POINT = "point.nominal"
_ANY = Text("Any", "不限")
_COUNTED = re.compile(r"(?<=\d) *(个?[月点]|个|months?|points?)$")
_WHOLE = Text("Give a whole number from {low} to {high}.", "应为 {low}～{high} 的整数。")


def read_whole(typed: str, low: int, high: int) -> int:
    number = read_number(_COUNTED.sub("", typed))
    if number != number.to_integral_value() or not low <= number <= high:
        raise InputError(_WHOLE.format(low=low, high=high))
    return int(number)


def class_title(name: str) -> Text:
    """“A” is printed as A 级. A name that has its own word, such as 二等, keeps it."""
    if name.endswith(("级", "等")):
        return Text(f"Class {name.removesuffix('级').removesuffix('等').strip()}", name)
    return Text(f"Class {name}", f"{name} 级")


def check_key(name: str) -> str:
    """Where a sheet keeps a check's outcome. It goes by the name, so that it outlasts a new version."""
    return "checks." + re.sub(r"\W+", "_", name)


def point_unit(quantity: Quantity) -> str:
    return quantity.unit if quantity.point_unit is None else quantity.point_unit


def dependencies(procedure: Procedure) -> dict[str, Text]:
    """What its limits may depend on, by key."""
    return {entry.key: entry.label for entry in procedure.item_entries} | {
        BY_POINT: Text("The point", "检定点")
    }


def _cell(key: str, label: Text, unit: str = "") -> Entry:
    return Entry(key, label, "line", Measure(unit), required=False)


def _condition(entry: Entry) -> Entry:
    key = OF_ITEM + entry.key
    if entry.choices:
        return Entry(key, entry.label, "choice", choices=(("", _ANY), *entry.choices), required=False)
    return _cell(key, entry.label, entry.measure.unit)


def is_limit(key: str) -> bool:
    return key == "limit" or key.startswith(OF_CLASS)


def holds_for(row: Row, procedure: Procedure, item: Mapping[str, str]) -> bool:
    """An item that does not state what a cell asks about does not meet it."""

    def is_met(entry: Entry, cell: str) -> bool:
        stated = item.get(entry.key, "")
        if entry.choices or not stated:
            return stated == cell
        return any(span.holds(Decimal(stated)) for span in read_spans(cell))

    cells = ((entry, row.get(OF_ITEM + entry.key)) for entry in procedure.item_entries)
    return all(is_met(entry, cell) for entry, cell in cells if cell)


def _spans(typed: str, unit: str) -> str:
    return "; ".join(map(str, read_spans(typed, unit)))


def _limit(typed: str, quantity: Quantity) -> str:
    return str(read_limit(typed, quantity.unit, bare_is_tolerance=bool(quantity.sources)))


def _clean(row: Row, readers: Mapping[str, Callable[[str], object]]) -> dict[str, str]:
    """Put a row's cells into their clean form. Gives the errors of those that have none."""
    errors = {}
    for key in (key for key in readers if key in row):
        try:
            row[key] = str(readers[key](row[key]))
        except InputError as error:
            errors[key] = local(error.text)
    return errors


@dataclass(frozen=True)
class Tables:
    """The columns of a regulation's tables.

    `depends_on` are the `dependencies` that have a column. `classes` have the best first.
    """

    procedure: Procedure
    depends_on: Sequence[str]
    classes: Sequence[str]

    @property
    def conditions(self) -> list[Entry]:
        return [_condition(entry) for entry in self.procedure.item_entries if entry.key in self.depends_on]

    def limit_columns(self, quantity: Quantity) -> tuple[Entry, ...]:
        return tuple(self._limit_columns(quantity))

    def _limit_columns(self, quantity: Quantity) -> Iterator[Entry]:
        yield from self.conditions
        if BY_POINT in self.depends_on and not quantity.is_single:
            yield _cell("at", Text("At the points", "检定点范围"), point_unit(quantity))
        for name in self.classes:
            yield _cell(OF_CLASS + name, class_title(name), quantity.unit)
        label = Text("Any class", "不分等级") if self.classes else Text("Limit", "限值")
        yield _cell("limit", label, quantity.unit)
        if not quantity.is_single:
            yield _cell("points", Text("Points needed", "最少检定点数"))

    @property
    def check_columns(self) -> tuple[Entry, ...]:
        return (
            Entry("name", Text("Check", "检查项目"), "line"),
            _cell("requirement", Text("Requirement", "技术要求")),
            _cell("name_en", Text("Check, in English", "检查项目（英文）")),
            _cell("requirement_en", Text("Requirement, in English", "技术要求（英文）")),
            *self.conditions,
        )

    def _span_readers(self, columns: Sequence[Entry]) -> dict[str, Callable[[str], object]]:
        spanned = (c for c in columns if c.kind == "line" and (c.key == "at" or c.key.startswith(OF_ITEM)))
        return {column.key: partial(_spans, unit=column.measure.unit) for column in spanned}

    def read_limits(self, quantity: Quantity, rows: Sequence[Row]) -> list[Row]:
        columns = self.limit_columns(quantity)
        readers = self._span_readers(columns)
        readers |= {c.key: partial(_limit, quantity=quantity) for c in columns if is_limit(c.key)}
        readers["points"] = partial(read_whole, low=1, high=MAX_POINTS)
        seen: list[object] = []

        def check(row: Row) -> dict[str, str]:
            if errors := _clean(row, readers):
                return errors
            limits = [key for key in row if is_limit(key)]
            if not limits:
                return {"limit": _("Give a limit.")}
            if "limit" in row and len(limits) > 1:
                return {"limit": _("Give a limit for each class, or one for any class, but not both.")}
            cells = {key: cell for key, cell in row.items() if key not in {*limits, "points"}}
            where = {key: read_spans(cell) if key in readers else cell for key, cell in cells.items()}
            if where in seen:
                return {columns[0].key: _("An earlier row is for the same items and points.")}
            seen.append(where)
            return {}

        return read_rows(columns, rows, check)

    def read_checks(self, rows: Sequence[Row]) -> list[Row]:
        readers, names = self._span_readers(self.check_columns), dict[str, str]()

        def check(row: Row) -> dict[str, str]:
            if len(row["name"]) > 40:
                return {"name": _("Use at most %(limit)d characters.") % {"limit": 40}}
            if names.setdefault(check_key(row["name"]), row["name"]) != row["name"]:
                return {"name": _("This differs from an earlier name only in its punctuation.")}
            return _clean(row, readers)

        return read_rows(self.check_columns, rows, check)
