"""Laying a definition's table out for entry, so that it fits a screen however wide or long it is."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from django import template

from calibration.definitions.calculation.grids import TableGrid
from calibration.definitions.calculation.names import Survey
from calibration.definitions.calculation.procedure import DefinedProcedure
from calibration.definitions.calculation.schema import Cell, Figure
from calibration.definitions.formulas.shapes import shape_of
from lims.core.forms.fields import entry_label
from lims.core.text.entries import Entry
from lims.core.text.language import local
from lims.core.text.numbers import per_unit
from lims.standards.kinds import KINDS

register = template.Library()
# In columns of a reading's width: what a screen holds, and the readings of a line once they are wrapped.
WIDTH, LINE = 15, 10
_OF_A_LIST, _OF_A_LOAD = 5, 2


def _head(part: Cell | Figure) -> str:
    return local(part.label) + per_unit(part.unit)


@dataclass(frozen=True)
class Read:
    """A cell of the definition, with a field for each of its readings."""

    head: str
    entries: list[Entry]
    is_list: bool


@dataclass(frozen=True)
class Line:
    """A line of a wrapped row. The fields of several cells that share one have a caption each."""

    head: str
    numbers: str
    entries: list[Entry]
    has_captions: bool = False

    @property
    def gap(self) -> int:
        return LINE - len(self.entries)


@dataclass(frozen=True)
class Shown:
    figure: Figure
    is_list: bool
    has_limits: bool

    @property
    def head(self) -> str:
        return _head(self.figure)

    @property
    def has_budget(self) -> bool:
        return self.figure.report == "uncertainty"

    @property
    def columns(self) -> int:
        """Its value; its U and k; its limit."""
        return 1 + 2 * self.has_budget + self.has_limits

    @property
    def width(self) -> float:
        return _OF_A_LIST if self.is_list else self.columns - self.has_budget / 2


def _width(figures: Sequence[Shown]) -> float:
    return sum(each.width for each in figures)


def _reads(grid: TableGrid) -> list[Read]:
    cells = {cell.key: cell for cell in grid.table.cells}
    return [
        Read(_head(cells[key]), list(entries), bool(cells[key].count))
        for key, entries in groupby(grid.entries, lambda entry: entry.key.partition(".")[0])
        if key in cells
    ]


def _lines(reads: Sequence[Read]) -> Iterator[Line]:
    for is_list, group in groupby(reads, lambda read: read.is_list):
        alike = list(group)
        if not is_list and len(alike) > 1:
            entries = [read.entries[0] for read in alike]
            yield from (Line("", "", entries[n : n + LINE], True) for n in range(0, len(entries), LINE))
            continue
        for read in alike:
            for start in range(0, count := len(read.entries), LINE):
                numbers = f"{start + 1}–{min(start + LINE, count)}" if count > LINE else ""
                yield Line("" if start else read.head, numbers, read.entries[start : start + LINE])


def _parts(figures: Sequence[Shown]) -> list[list[Shown]]:
    """Figures in their order, shared evenly among as few tables as hold them beside the point."""
    room, parts = WIDTH - 2, list[list[Shown]]()
    share = _width(figures) / max(1, -(-_width(figures) // room))
    for each in figures:
        if not parts or _width(parts[-1]) >= share or _width(parts[-1]) + each.width > room:
            parts.append([])
        parts[-1].append(each)
    return parts


def _plan(grid: TableGrid, lists: set[str], *, shows_limits: bool) -> dict[str, Any]:
    """Figures stand beside the readings if all fit there; else the results do, if they fit."""
    table, reads, typed = grid.table, _reads(grid), len(grid.entries)
    figures = [
        Shown(figure, figure.key in lists, shows_limits and bool(figure.limits))
        for figure in table.figures
        # A correction that is taken as zero would be a column of zeros. The budget shows it.
        if figure.report or figure.formula.text != "0"
    ]
    lines = list(_lines(reads)) if typed > LINE + 2 else []
    sets = [role for role in grid.roles if role.kind in KINDS and KINDS[role.kind].is_set]
    taken = typed + _OF_A_LOAD * len(sets)
    choices = [figures] if table.single else [figures, [each for each in figures if each.figure.report]]
    fitting = (each for each in choices if typed and not lines and taken + _width(each) <= WIDTH)
    beside = next(fitting, [])
    keys = {each.figure.key for each in beside}
    below = [each for each in figures if each.figure.key not in keys]
    return {
        "grid": grid,
        "point": None if table.single else grid.entries[0],
        "point_unit": per_unit(table.unit),
        "reads": reads,
        "sets": sets,
        "lines": lines,
        "numbers": range(1, LINE + 1) if any(read.is_list for read in reads) else (),
        "line_length": LINE,
        "beside": beside,
        "is_narrow": not lines and taken + _width(beside) <= WIDTH / 2,
        "is_dense": taken + _width(beside) > LINE + 1,
        "listed": below if table.single else [],
        "lists_budgets": any(each.has_budget for each in below),
        "lists_limits": any(each.has_limits for each in below),
        "parts": [] if table.single else _parts(below),
    }


@register.simple_tag
def entry_plans(
    procedure: DefinedProcedure, grids: dict[str, TableGrid], regulation: object = None
) -> list[dict[str, Any]]:
    """A verification's limits are those of its `regulation`, and stand in its verdict."""
    names = Survey(procedure.definition).names

    def lists(n: int, figures: Sequence[Figure]) -> set[str]:
        return {
            figure.key
            for place, figure in enumerate(figures)
            if shape_of(figure.formula.root, names[f"tables.{n}.figures.{place}.formula"])
        }

    return [
        _plan(grid, lists(n, grid.table.figures), shows_limits=not regulation)
        for n, grid in enumerate(grids.values())
    ]


@register.inclusion_tag("calibration/sheets/cell.html")
def reading(grid: TableGrid, entry: Entry, rows: int = 1, *, captioned: bool = False) -> dict[str, Any]:
    """The tag `cell`, for an entry that is at hand: a row may have thousands to look through."""
    is_given = entry.key == "nominal" and any(grid.first_points)
    return {
        "entry": entry,
        "label": entry_label(entry),
        "is_given": is_given,
        "rows": rows,
        "captioned": captioned,
        "choices": None,
    }
