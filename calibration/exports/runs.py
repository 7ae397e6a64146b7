"""A run as tables: what was frozen of it, or its sheet as far as that is filled."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from calibration.exports.results import budget_table, result_table
from calibration.frozen.content import (
    Addressed,
    InstrumentCopy,
    Result,
    ServedPoint,
    StandardCopy,
    points_read,
)
from calibration.frozen.differences import verified
from calibration.frozen.freezing import instrument_copy, standard_copies
from calibration.models import Run
from calibration.procedures import frozen_procedure
from calibration.procedures.procedure import Grid
from calibration.sheets.layout import Layout
from calibration.sheets.sheet import Row, Sheet
from lims.core.spreadsheets.tables import Cell, Table, figure
from lims.core.tags import named
from lims.core.text.entries import Entry
from lims.core.text.language import local
from lims.customers.models import Customer
from lims.instruments.exports import entry_cell

_NOT_READINGS = {"uncertainties", "cmc", "used_at"}


@dataclass(frozen=True)
class _Texts:
    """Clean values by key. What could not be read is in `mistyped`, as it was typed and with the cause."""

    values: dict[str, str]
    mistyped: dict[str, tuple[str, str]] = field(default_factory=dict)
    captured: Collection[str] = ()
    # Of a point in a table that has figures of its own, those that are worked out.
    working: Mapping[str, Any] = field(default_factory=dict)

    def line(self, entry: Entry) -> list[Cell] | None:
        if entry.key in self.mistyped:
            typed, cause = self.mistyped[entry.key]
            return [local(entry.label), typed, entry.measure.unit, cause]
        if value := self.values.get(entry.key):
            note = _("Captured from the balance") if entry.key in self.captured else None
            return [local(entry.label), entry_cell(entry, value), entry.measure.unit, note]
        return None


@dataclass(frozen=True)
class _Record:
    """What a draft and a frozen run have in common."""

    layout: Layout
    customer: Addressed | Customer
    instrument: InstrumentCopy
    details: _Texts
    standards: list[StandardCopy]
    points: list[tuple[Grid, _Texts]]
    results: list[Result]
    unused: list[tuple[str, str]] = field(default_factory=list)


def _flat(part: Any, path: str = "") -> dict[str, str]:
    """{"fills": [{"mass": m}]} as {"fills.0.mass": m}, which is how the sheet names it."""
    if not isinstance(part, dict | list):
        return {} if part is None else {path[:-1]: str(part)}
    inner = part.items() if isinstance(part, dict) else enumerate(part)
    nested = (_flat(value, f"{path}{key}.") for key, value in inner if key not in _NOT_READINGS)
    return {key: text for found in nested for key, text in found.items()}


def _frozen(run: Run) -> _Record:
    content = run.frozen.content
    document = content["document"]
    details = _flat({**document, "definition": None}) | _flat(content["details"])
    if "amends" in content:
        details["amendment.reason"] = content["amends"]["reason"]
    layout = Layout(frozen_procedure(content), document["item"], details, amends="amends" in content)
    grids = {grid.quantity.key: grid for grid in (*layout.grids.values(), *layout.shown)}
    points = []
    for quantity in layout.procedure.tables:
        captured = [each for each in content["captured"] if each["quantity"] == quantity.key]
        for place, point in enumerate(points_read(document, quantity.key)):
            cells = {each["cell"] for each in captured if each["point"] == place}
            working = content["working"][quantity.key][place] if "working" in content else {}
            points.append((grids[quantity.key], _Texts(_flat(point), captured=cells, working=working)))
    parts = (content["customer"], content["instrument"], _Texts(details), content["standards"])
    return _Record(layout, *parts, points, content["results"])


def _mistyped(sheet: Sheet, prefix: str = "") -> dict[str, tuple[str, str]]:
    return {
        key.removeprefix(prefix): (typed, local(error.text))
        for key, error in sheet.errors.items()
        if key.startswith(prefix) and (typed := sheet.run.entries.get(key))
    }


def _typed(sheet: Sheet, row: Row) -> _Texts:
    captured = {entry.key for entry in row.grid.entries if f"{row.key}.{entry.key}" in sheet.run.captured}
    return _Texts(_flat(row.point), _mistyped(sheet, f"{row.key}."), captured, row.working)


def _draft(run: Run) -> _Record:
    sheet, entries = Sheet(run), run.entries
    layout = sheet.layout
    return _Record(
        layout,
        run.instrument.customer,
        instrument_copy(run.instrument),
        _Texts(sheet.values, _mistyped(sheet)),
        standard_copies(sheet),
        [(row.grid, _typed(sheet, row)) for row in sheet.rows],
        sheet.results,
        [(local(layout.label(key, entries)), entries[key]) for key in layout.hidden_readings(entries)],
    )


def _served(record: _Record, points: list[ServedPoint]) -> str:
    titles = {table.key: local(table.title) for table in record.layout.procedure.tables}
    return "; ".join(
        titles[each["quantity"]] + (f" {each['nominal']} {each['unit']}".rstrip() if each["nominal"] else "")
        for each in points
    )


def _details(run: Run, record: _Record) -> Iterator[list[Cell]]:
    yield [_("Run"), run.number]
    yield [_("State"), run.get_state_display()]
    yield [_("Procedure"), local(record.layout.procedure.title)]
    yield [capfirst(_("customer")), named(record.customer)]
    yield [_("Instrument"), named(record.instrument)]
    yield [capfirst(_("serial number")), record.instrument["serial_number"]]
    yield [capfirst(_("model")), record.instrument["model"]]
    yield from filter(None, map(_Texts(dict(record.layout.item)).line, record.layout.procedure.item_entries))
    yield from filter(None, map(record.details.line, record.layout.details.values()))
    for used in record.standards:
        certificate = used["certificate"]
        traced = " ".join(filter(None, (certificate["issuer"], certificate["number"], certificate["lot"])))
        yield [local(used, "role_label"), f"{named(used)} {used['number']}", None, traced]
        if "points" in used:
            yield [_("%(number)s was used at") % used, _served(record, used["points"])]
    if run.submission and (verification := run.frozen.content.get("verification")):
        for _key, (label, text) in verified(verification):
            if text.zh:
                yield [local(label), local(text)]
    if run.submission:
        yield ["SHA-256", run.submission.sha256]


def _added(grid: Grid, key: str) -> tuple[str, str]:
    """The label and unit of a figure that nobody typed: the register or the item gave it to a point."""
    common = {
        "nominal": _("Nominal value"),
        "reference": _("Reference value"),
        "standard_correction": _("Correction of the standard"),
        "temperature_coefficient": capfirst(_("temperature coefficient, per °C")),
    }
    if role := next((role for role in grid.roles if key == f"corrections.{role.key}"), None):
        return _("Correction: %(name)s") % {"name": local(role.label)}, role.unit or ""
    if key in common:
        return common[key], grid.quantity.unit
    if entry := next((entry for entry in grid.entries if key == f"{entry.key}_correction"), None):
        return _("Correction: %(name)s") % {"name": local(entry.label)}, entry.measure.unit
    fill = key.removesuffix("mass_correction")
    if fill != key and (weighed := [e for e in grid.entries if e.key.startswith(fill) and e.is_weighing]):
        difference = " − ".join(local(entry.label) for entry in reversed(weighed))
        return _("Correction: %(name)s") % {"name": difference}, weighed[0].measure.unit
    if source := next((s for s in grid.quantity.sources if key == f"{s.key}.coefficient"), None):
        return _("Coefficient of the correction: %(name)s") % {"name": local(source.label)}, ""
    return key, ""


def _placed(record: _Record) -> Iterator[tuple[list[Cell], Grid, _Texts]]:
    """Each point after its table, its row and its nominal."""
    counts: Counter[str] = Counter()
    for grid, texts in record.points:
        quantity, values = grid.quantity, texts.values
        counts[quantity.key] += 1
        # In a definition's table, "reference" is a key like any other.
        reference = values.get("reference") if quantity.figures is None else None
        yield (
            [local(quantity.title), counts[quantity.key], figure(values.get("nominal", reference))],
            grid,
            texts,
        )


def _elements(value: Any, place: str = "") -> Iterator[tuple[str, str]]:
    """A number; or each number of a list, after its place there: " 2", or " 2.1" in a list of lists."""
    if not isinstance(value, list):
        yield place, value
    else:
        for n, inner in enumerate(value, 1):
            yield from _elements(inner, f"{place}.{n}" if place else f" {n}")


def _figures(record: _Record) -> Iterator[list[Cell]]:
    for where, grid, texts in _placed(record):
        for key, label, unit in grid.worked_out if texts.working else ():
            for place, value in _elements(texts.working[key]):
                yield [*where, local(label) + place, figure(value), unit]


def _readings(record: _Record) -> Iterator[list[Cell]]:
    for where, grid, texts in _placed(record):
        values = texts.values
        typed = (entry for entry in grid.entries if entry.key not in grid.picks)
        yield from ([*where, *line] for line in map(texts.line, typed) if line)
        for key in sorted(values.keys() - {entry.key for entry in grid.entries}):
            label, unit = _added(grid, key)
            yield [*where, label, figure(values[key]), unit, None]
    for label, text in record.unused:
        yield [None, None, None, label, text, None, _("Not used")]


def run_tables(run: Run) -> list[Table]:
    record = _frozen(run) if run.submission else _draft(run)
    described = [_("Value"), _("Unit"), _("Note")]
    titles = {quantity.key: local(quantity.title) for quantity in record.layout.procedure.quantities}
    has_tables = bool(record.layout.procedure.own_tables)
    where = [_("Table") if has_tables else _("Quantity"), _("Row"), _("Point")]
    figures = Table(_("Figures"), [*where, _("Figure"), *described[:2]], _figures(record))
    return [
        Table(_("Record"), [_("Particular"), *described], _details(run, record)),
        Table(_("Readings"), [*where, _("Reading"), *described], _readings(record)),
        *([figures] if has_tables else []),
        result_table(record.results, titles),
        budget_table(record.results, titles),
    ]
