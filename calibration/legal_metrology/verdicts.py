"""The verdict of a verification: each required item against its limit, and the class that was met.

It reads nothing from the database, and decides on unrounded figures. A figure on a limit is inside it.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import product
from typing import Literal

from calibration.frozen.content import Result, point_of
from calibration.legal_metrology.entries import OUTCOMES, checks_for, worded
from calibration.legal_metrology.models import Regulation
from calibration.legal_metrology.spans import Span, read_limit, read_spans, tightest
from calibration.legal_metrology.tables import OF_CLASS, class_title, holds_for
from calibration.metrology.rounding import as_decimal, last_place, to_place
from calibration.procedures.procedure import Procedure, Quantity
from lims.core.forms.rows import Row
from lims.core.text import NOTHING, InputError, Text
from lims.core.text.numbers import plain, read_number

_APPEARANCE = Text("Appearance", "外观")
_AS_REGULATED = Text("As the regulation requires", "符合规程要求")
_NOT_DONE = Text("Not done", "未检")
_NO_LIMIT = Text("No limit was entered", "未录入限值")
_ERROR = Text("Error {figure}", "误差 {figure}")
_OF_CLASS = Text("{limit} ({name})", "{limit}（{name}）")
_NOTED = Text("{outcome}: {note}", "{outcome}：{note}")
_POINTS_NEEDED = Text("At least {count} points", "不少于 {count} 个检定点")
_POINTS_DONE = Text("Done: {count}", "已检 {count} 点")


@dataclass(frozen=True)
class Item:
    """One item of a verification (检定项目). One that `lacks_limit` cannot be judged, and is left out."""

    label: Text
    point: str
    requirement: Text
    found: Text
    verdict: Literal["pass", "fail", "left_out"]
    lacks_limit: bool = False

    @property
    def name(self) -> Text:
        at = Text("{label} at {point}", "{label}（{point}）")
        return at.format(label=self.label, point=self.point) if self.point else self.label


@dataclass(frozen=True)
class Verdict:
    """How an item stands under a regulation.

    `judged_as` is the class whose limits the items were held to, and `marked_as` the item's own.

    Both are empty where the item's limits have no classes.
    """

    items: list[Item]
    judged_as: str = ""
    marked_as: str = ""

    @property
    def failed(self) -> list[Item]:
        return [item for item in self.items if item.verdict == "fail"]

    @property
    def left_out(self) -> list[Item]:
        return [item for item in self.items if item.verdict == "left_out"]

    @property
    def is_lower_than_marked(self) -> bool:
        return bool(self.marked_as) and self.judged_as != self.marked_as


@dataclass(frozen=True)
class _Measured:
    """A required quantity, with the rows that hold for the item, and its results."""

    quantity: Quantity
    rows: list[Row]
    results: list[Result]

    def limit(self, result: Result, name: str) -> Span | None:
        """Where several rows hold at a point, each must be met."""
        cells = (row.get(OF_CLASS + name) or row.get("limit") for row in self._rows_at(result))
        listed = list(cells)
        return tightest(read_limit(cell) for cell in listed if cell) if all(listed) else None

    def _rows_at(self, result: Result) -> Iterator[Row]:
        for row in self.rows:
            spans = read_spans(row["at"]) if "at" in row else (Span(),)
            if any(span.holds(Decimal(result["nominal"] or 0)) for span in spans):
                yield row

    def items(self, name: str) -> Iterator[Item]:
        title = self.quantity.title
        for result in self.results:
            point = "" if self.quantity.is_single else point_of(result).replace("-", "−")
            if not (limit := self.limit(result, name)):
                yield Item(title, point, _NO_LIMIT, _found(result, Span()), "left_out", lacks_limit=True)
                continue
            requirement = Text(*[limit.with_unit(result["unit"])] * 2)
            if any(OF_CLASS + name in row for row in self._rows_at(result)):
                requirement = _OF_CLASS.format(limit=requirement, name=class_title(name))
            verdict: Literal["pass", "fail"] = "pass" if limit.holds(_figure(result)) else "fail"
            yield Item(title, point, requirement, _found(result, limit), verdict)
        yield from self._shortfall()

    def _shortfall(self) -> Iterator[Item]:
        title, done = self.quantity.title, len({Decimal(each["nominal"] or 0) for each in self.results})
        needed = max((int(row.get("points", 1)) for row in self.rows), default=1)
        if not (self.rows or self.results):
            yield Item(title, "", _NO_LIMIT, _NOT_DONE, "left_out", lacks_limit=True)
        elif done < needed:
            requirement = _POINTS_NEEDED.format(count=needed) if needed > 1 else _AS_REGULATED
            found = _POINTS_DONE.format(count=done) if done else _NOT_DONE
            yield Item(title, "", requirement, found, "left_out")


def _figure(result: Result) -> Decimal:
    return as_decimal(result["error"] if "error" in result else result["value"])


def _found(result: Result, limit: Span) -> Text:
    """As it is reported, or with as many more digits as it takes to bear the verdict out."""
    exact, shown = _figure(result), Decimal(result["reported"]["error" if "error" in result else "value"])
    place = last_place(shown)
    while limit.holds(shown) != limit.holds(exact):
        place -= 1
        shown = to_place(exact, place)
    figure = f"{plain(shown).replace('-', '−')} {result['unit']}".strip()
    return _ERROR.format(figure=figure) if "error" in result else Text(figure, figure)


def _measurable(procedure: Procedure, item: Mapping[str, str]) -> set[str]:
    """What can be measured of this item, under any options. A flask has no outflow time."""
    keys = [entry.key for entry in procedure.options]
    every = product(*([key for key, _text in entry.choices] for entry in procedure.options))
    grids = (grid for chosen in every for grid in procedure.grids(item, dict(zip(keys, chosen, strict=True))))
    return {quantity.key for grid in grids for quantity in grid.quantity.reported}


def _spelt(name: str) -> object:
    """So that “A 级” is “a”, and “1.60” is “1.6”."""
    bare = name.casefold().removeprefix("class").removesuffix("级").strip()
    try:
        return read_number(bare)
    except InputError:
        return bare


def _marked(regulation: Regulation, procedure: Procedure, item: Mapping[str, str]) -> str:
    """An unmarked item is of the lowest class. One that the regulation does not name has no limits."""
    if not (stated := item.get(regulation.class_field, "")):
        return str(regulation.classes[-1])
    entry = next(entry for entry in procedure.item_entries if entry.key == regulation.class_field)
    shown = dict(entry.choices).get(stated, Text(stated, stated))
    names = set(map(_spelt, (stated, shown.en, shown.zh)))
    return next((name for name in regulation.classes if _spelt(name) in names), shown.zh)


def _open_classes(regulation: Regulation, marked: str, rows: Sequence[Row]) -> list[str]:
    """Those in which it may pass, the best first. It is never stated to be better than it is marked."""
    entered = [name for name in regulation.classes if any(OF_CLASS + name in row for row in rows)]
    if not marked:
        return entered or [""]
    if not (regulation.may_pass_lower and marked in regulation.classes):
        return [marked]
    return [
        marked,
        *(name for name in entered if name in regulation.classes[regulation.classes.index(marked) + 1 :]),
    ]


def _looked_at(label: Text, requirement: Text, outcome: str | None, note: str = "") -> Item:
    if outcome is None:
        return Item(label, "", requirement, _NOT_DONE, "left_out")
    found = dict(OUTCOMES)[outcome]
    if outcome == "good":
        return Item(label, "", requirement, found, "pass")
    return Item(label, "", requirement, _NOTED.format(outcome=found, note=note) if note else found, "fail")


def _checked(
    regulation: Regulation, procedure: Procedure, item: Mapping[str, str], values: Mapping[str, str]
) -> Iterator[Item]:
    yield _looked_at(_APPEARANCE, _AS_REGULATED, values.get("appearance"), values.get("appearance_note", ""))
    for key, row in checks_for(regulation, procedure, item).items():
        requirement = worded(row, "requirement") if "requirement" in row else _AS_REGULATED
        yield _looked_at(worded(row, "name"), requirement, values.get(key))


def judge(
    regulation: Regulation,
    procedure: Procedure,
    item: Mapping[str, str],
    values: Mapping[str, str],
    results: Sequence[Result],
) -> Verdict:
    """Hold an item to its regulation.

    `values` are the sheet's fields. The item is held to the best open class that no result fails.
    """
    measurable = _measurable(procedure, item)
    required = [
        _Measured(
            quantity,
            [row for row in regulation.limits[quantity.key] if holds_for(row, procedure, item)],
            [result for result in results if result["quantity"] == quantity.key],
        )
        for quantity in procedure.quantities
        if quantity.key in regulation.limits and quantity.key in measurable
    ]
    rows = [row for each in required for row in each.rows]
    has_classes = any(key.startswith(OF_CLASS) for row in rows for key in row)
    marked = _marked(regulation, procedure, item) if has_classes and regulation.class_field else ""
    for name in _open_classes(regulation, marked, rows):
        measured = [item for each in required for item in each.items(name)]
        if all(each.verdict != "fail" for each in measured):
            break
    # Its looks alone pass nothing.
    measured = measured or [Item(procedure.title, "", _NO_LIMIT, NOTHING, "left_out", lacks_limit=True)]
    return Verdict([*_checked(regulation, procedure, item, values), *measured], name, marked)
