"""The columns of a file of readings, derived from each procedure's sheet."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import chain, product

from calibration.procedures import built_in, procedure_at, procedures
from calibration.procedures.procedure import Grid, Procedure, Role
from calibration.sheets.layout import AFTER_READINGS, BEFORE_READINGS, Layout, role_key
from lims.core.text import Text
from lims.core.text.entries import Entry
from lims.instruments.models import Instrument
from lims.site.imports.columns import Column, Headings, merged, of_entry, of_field
from lims.site.imports.kinds import register_rows
from lims.site.imports.own_columns import OwnColumns, Worded, told_apart

CELL = "cell."
# The columns that say which instrument a row is about.
NAMING = {"label", "customer", "serial_number", "model"}
_BY_NUMBER = Text("The standard's number.", "填写标准器编号。")
_STANDARD = Text("Standard used", "所用标准器")
_CONDITIONS = Text("Conditions", "校准条件")
_LABEL = Column(
    "label",
    (Text("Label", "标签号"),),
    ("标签", "标签编号", "条码", "样品编号"),
    hint=Text(
        "Such as L000123. It stands in for the customer and the serial number.",
        "如 L000123，可代替客户和出厂编号。",
    ),
)
_PART = Column(
    "part",
    (Text("Quantity", "测量项目"),),
    ("项目", "校准项目", "参数"),
    hint=Text("Needed only where the filled cells do not tell.", "仅在无法由所填单元格判断时需要。"),
)


def layouts(layout: Layout) -> list[Layout]:
    """The sheet under every choice of options, the nearest to its present ones first."""
    options = layout.procedure.options
    choices = product(*([key for key, _name in entry.choices] for entry in options))
    every = [dict(zip((entry.key for entry in options), chosen, strict=True)) for chosen in choices]
    every.sort(key=lambda chosen: len(chosen.items() - layout.options.items()))
    return [Layout(layout.procedure, layout.item, chosen) for chosen in every]


def _grids(procedure: Procedure, *, usual: bool) -> Iterator[Grid]:
    """The grids of any item. The usual ones leave out longer series, which would make a template too wide."""
    # Which cells a grid has depends on the item's choices, and never on its figures.
    item = {
        e.key: e.choices[0][0] if e.choices else str(10 * n) for n, e in enumerate(procedure.item_entries, 1)
    }
    plain = Layout(procedure, item, {})
    counts = [entry.key for entry in procedure.options if entry.choices[0][0].isdecimal()]
    for layout in layouts(plain):
        if not usual or all(layout.options[key] == plain.options[key] for key in counts):
            yield from layout.shown
    for entry in procedure.item_entries:
        for choice, _name in entry.choices:
            yield from procedure.grids(item | {entry.key: choice}, plain.options)


def _around(columns: Iterable[Column]) -> list[Column]:
    """A procedure's columns, between those that every sheet has."""
    every = [
        _LABEL,
        of_field(Instrument, "customer", register_rows.CUSTOMER_SYNONYMS),
        of_field(Instrument, "serial_number", register_rows.SERIAL_SYNONYMS),
        replace(
            of_field(Instrument, "model", register_rows.MODEL_SYNONYMS),
            hint=Text("Needed only where a serial number is shared.", "仅在出厂编号重复时需要。"),
        ),
        *map(of_entry, BEFORE_READINGS),
        *columns,
        *map(of_entry, AFTER_READINGS),
    ]
    # A draft may be incomplete.
    return [replace(c, required=c.key in {"customer", "serial_number"}) for c in merged(every)]


def _of_role(role: Role) -> Column:
    return Column(role_key(role), (role.label,), hint=_BY_NUMBER)


def sheet_columns(key: str, *, usual: bool = True) -> list[Column]:
    procedure = procedure_at(key)
    if procedure.own_tables:
        return _around(own_columns(procedure).columns)
    grids = list(_grids(procedure, usual=usual))
    titles = tuple(dict.fromkeys(grid.quantity.title for grid in grids))
    cells = (
        replace(of_entry(entry, CELL), hint=_BY_NUMBER if entry.key in grid.picks else entry.hint)
        for grid in grids
        for entry in grid.entries
    )
    return _around(
        [
            *map(of_entry, (*procedure.options, *procedure.entries)),
            *(_of_role(role) for grid in grids for role in grid.roles),
            *([replace(_PART, choices=titles)] if len(titles) > 1 else []),
            *cells,
        ]
    )


def prefix_of(grid: Grid) -> str:
    """What the keys of a grid's columns begin with. The tables of a definition may share a cell's key."""
    return CELL if grid.quantity.figures is None else f"{CELL}{grid.quantity.key}:"


def _of_cell(grid: Grid, entry: Entry) -> Worded:
    # A list's readings count from 1, as their labels do.
    key, _dot, place = entry.key.partition(".")
    name = f"{key} {int(place) + 1}" if place.isdecimal() else entry.key
    column = replace(of_entry(entry, prefix_of(grid)), synonyms=(f"{grid.quantity.key}.{name}", name))
    return Worded(column, grid.quantity.title)


def _usual_columns() -> list[Column]:
    return merged(column for key in built_in() for column in sheet_columns(key, usual=False))


# Each version of a definition is a procedure of its own, so none is given another's columns.
@lru_cache(maxsize=256)
def own_columns(procedure: Procedure) -> OwnColumns:
    layout, usual = Layout(procedure, {}, {}), Headings(_usual_columns())
    common = {column.key for column in _around([])}
    further = (entry for entry in layout.details.values() if entry.key not in common)
    worded = [
        *(Worded(replace(of_entry(entry), synonyms=()), _CONDITIONS) for entry in further),
        *(Worded(replace(_of_role(role), synonyms=(role.key,)), _STANDARD) for role in layout.roles.values()),
        *(_of_cell(grid, entry) for grid in layout.shown for entry in grid.entries),
    ]
    return OwnColumns(told_apart(worded, usual, lambda key: key not in common), usual)


def every_column() -> list[Column]:
    own = (own_columns(procedure).columns for procedure in procedures().values() if procedure.own_tables)
    return [*_usual_columns(), *chain.from_iterable(own)]
