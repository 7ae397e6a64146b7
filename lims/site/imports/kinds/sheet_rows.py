"""What an instrument's rows say, in the terms of its sheet."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial

from calibration.procedures.procedure import Grid, Role
from calibration.sheets.layout import Layout, role_key
from lims.core.text import InputError, Text
from lims.core.text.language import local
from lims.site.imports.files.cells import Cell, as_code, as_words
from lims.site.imports.kinds.sheet_columns import CELL, NAMING, layouts, own_columns, prefix_of
from lims.site.imports.rows import DISAGREES, REQUIRED, Row, choice_of
from lims.standards.models import Standard

NOMINAL = "nominal"
_NO_PLACE = Text(
    "This instrument's sheet has no such field, or not with these options.",
    "该器具的记录（在所选选项下）没有此项。",
)
_NO_STANDARD = Text(
    "There is no standard “{number}” of the kind needed here.", "没有编号为“{number}”的此类标准器。"
)
_WHICH = Text("Say which quantity these readings are of.", "请注明这些读数所属的测量项目。")


@dataclass
class Point:
    row: Row
    grid: Grid
    cells: dict[str, str]


@dataclass
class Readings:
    """What the rows say: the fields outside the grids, each with the row that gave it, and the points."""

    standards: "Standards"
    details: dict[str, tuple[Row, str]]
    points: list[Point] = field(default_factory=list)

    def named(self, layout: Layout, key: str, value: str) -> str:
        """A field's value as people know it: a standard by its number, a choice by its name."""
        if layout.role_of(key):
            return self.standards.numbers.get(value, value)
        entry = layout.entry(key)
        return local(entry.show(value)) if entry and entry.choices else value


class Standards:
    def __init__(self) -> None:
        every = list(Standard.objects.all())
        self._by_number = {s.number.lower(): s for s in every} | {s.number: s for s in every}
        self.numbers = {str(standard.pk): standard.number for standard in every}

    def chosen(self, role: Role, cell: Cell) -> str:
        number = as_code(cell)
        standard = self._by_number.get(number) or self._by_number.get(number.lower())
        if not standard or standard.kind != role.kind:
            raise InputError(_NO_STANDARD.format(number=number[:50]))
        return str(standard.pk)


def keys_of(grid: Grid) -> set[str]:
    return {entry.key for entry in grid.entries}


def _cells(row: Row, layout: Layout, grids: Sequence[Grid]) -> set[str]:
    """The row's filled cells. Beside a fixed grid's readings, the item's own nominal is not a point."""
    cells = set(row.under(CELL))
    own = [grid for grid in grids if keys_of(grid) & (cells - {NOMINAL})]
    if NOMINAL in cells and NOMINAL in layout.item and own and all(grid.fixed for grid in own):
        entry = next(entry for entry in layout.procedure.item_entries if entry.key == NOMINAL)
        if (nominal := row.entry(entry, CELL)) and Decimal(nominal) == Decimal(layout.item[NOMINAL]):
            cells.remove(NOMINAL)
    return cells


def _grids_for(layout: Layout, path: str | None) -> list[Grid]:
    return [grid for grid in layout.shown if path in (None, grid.path)]


def _fits(layout: Layout, parts: Mapping[Row, str | None]) -> bool:
    return all(
        _cells(row, layout, grids := _grids_for(layout, path)) <= set().union(*map(keys_of, grids))
        for row, path in parts.items()
    )


def _read_details(rows: Sequence[Row], layout: Layout, standards: Standards) -> dict[str, tuple[Row, str]]:
    roles = {role_key(role): role for grid in layout.grids.values() for role in grid.roles}
    details: dict[str, tuple[Row, str]] = {}
    for row in rows:
        given = row.entries(layout.details.values())
        given |= {
            key: pk for key, role in roles.items() if (pk := row.read(key, partial(standards.chosen, role)))
        }
        for key, value in given.items():
            first, other = details.setdefault(key, (row, value))
            if other != value:
                names = standards.numbers if key in roles else {}
                words = {"other": names.get(other, other), "value": names.get(value, value)}
                row.refuse(DISAGREES.format(line=first.line, **words), key)
        for key in sorted(row.cells.keys() - {*layout.details, *roles, *NAMING, "part"}):
            if not key.startswith(CELL):
                row.refuse(_NO_PLACE, key)
    return details


def _path_named(cell: Cell, paths: Mapping[Text, str]) -> str:
    by_name = {title.en: title for title in paths}
    return paths[by_name[choice_of(as_words(cell), by_name.items())]]


def _by_table(rows: Sequence[Row], layout: Layout, standards: Standards) -> Readings:
    """Each column is of one table, so a row may hold a point of each."""
    own = own_columns(layout.procedure)
    for row in rows:
        own.read(row)
    readings = Readings(standards, _read_details(rows, layout, standards))
    keys = {column.key for column in own.columns}
    for row in rows:
        for key in sorted(key for key in row.cells.keys() - keys if key.startswith(CELL) or key == "part"):
            row.refuse(_NO_PLACE, key)
        filled = [] if row.causes else [grid for grid in layout.shown if row.under(prefix_of(grid))]
        readings.points += [_read_point(row, grid, standards) for grid in filled]
    return readings


def read_rows(rows: Sequence[Row], present: Layout, standards: Standards) -> Readings:
    """Options that the file leaves blank follow from its cells: a third fill means three fills."""
    if present.procedure.own_tables:
        return _by_table(rows, present, standards)
    readings = Readings(standards, _read_details(rows, present, standards))
    stated = {key: value for key, (_row, value) in readings.details.items() if key in present.options}
    every = layouts(present)
    paths = {grid.quantity.title: grid.path for each in every for grid in each.shown}
    parts = {row: row.read("part", partial(_path_named, paths=paths)) for row in rows}
    possible = [each for each in every if stated.items() <= each.options.items()]
    layout = next((each for each in possible if _fits(each, parts)), possible[0])
    for key, value in layout.options.items():
        if value != present.options[key]:
            readings.details.setdefault(key, (rows[0], value))
    for row, path in parts.items():
        grids = _grids_for(layout, path)
        cells = _cells(row, layout, grids)
        for key in sorted(cells):
            if (places := sum(key in keys_of(grid) for grid in grids)) != 1:
                row.refuse(*((_WHICH, "part") if places else (_NO_PLACE, CELL + key)))
        for grid in () if row.causes else grids:
            if cells & keys_of(grid):
                readings.points.append(_read_point(row, grid, standards))
    return readings


def marks_of(grid: Grid) -> list[str]:
    """The cells that tell one of a grid's points from another."""
    return [] if grid.fixed else [key for key in (NOMINAL, *grid.picks) if key in keys_of(grid)]


def _read_point(row: Row, grid: Grid, standards: Standards) -> Point:
    prefix = prefix_of(grid)
    cells = row.entries((entry for entry in grid.entries if entry.key not in grid.picks), prefix)
    for key, role in grid.picks.items():
        if pk := row.read(prefix + key, partial(standards.chosen, role)):
            cells[key] = pk
    for key in marks_of(grid):
        if key not in cells:
            row.refuse(REQUIRED, prefix + key)
    return Point(row, grid, cells)
