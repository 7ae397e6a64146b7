"""The columns of a file of readings, derived from each procedure's sheet."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from calibration.procedures import procedure_at, procedures
from calibration.procedures.procedure import Grid, Procedure
from calibration.sheets.layout import AFTER_READINGS, BEFORE_READINGS, Layout, role_key
from lims.core.text import Text
from lims.instruments.models import Instrument
from lims.site.imports.columns import Column, merged, of_entry, of_field
from lims.site.imports.kinds import register_rows

CELL = "cell."
# The columns that say which instrument a row is about.
NAMING = {"label", "customer", "serial_number", "model"}
_BY_NUMBER = Text("The standard's number.", "填写标准器编号。")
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


def sheet_columns(key: str, *, usual: bool = True) -> list[Column]:
    procedure = procedure_at(key)
    grids = list(_grids(procedure, usual=usual))
    titles = tuple(dict.fromkeys(grid.quantity.title for grid in grids))
    details = (*BEFORE_READINGS, *procedure.options, *procedure.entries)
    cells = (
        replace(of_entry(entry, CELL), hint=_BY_NUMBER if entry.key in grid.picks else entry.hint)
        for grid in grids
        for entry in grid.entries
    )
    columns = [
        _LABEL,
        of_field(Instrument, "customer", register_rows.CUSTOMER_SYNONYMS),
        of_field(Instrument, "serial_number", register_rows.SERIAL_SYNONYMS),
        replace(
            of_field(Instrument, "model", register_rows.MODEL_SYNONYMS),
            hint=Text("Needed only where a serial number is shared.", "仅在出厂编号重复时需要。"),
        ),
        *(of_entry(entry) for entry in details),
        *(Column(role_key(role), (role.label,), hint=_BY_NUMBER) for grid in grids for role in grid.roles),
        *([replace(_PART, choices=titles)] if len(titles) > 1 else []),
        *cells,
        *map(of_entry, AFTER_READINGS),
    ]
    # A draft may be incomplete.
    return [replace(c, required=c.key in {"customer", "serial_number"}) for c in merged(columns)]


def every_column() -> list[Column]:
    return merged(column for key in procedures() for column in sheet_columns(key, usual=False))
