"""A joint sheet as a table: a column for each item, and at each point a line for each pass of reading."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from calibration.joint_sheets.models import Member
from calibration.joint_sheets.shared import is_shared_field, is_shared_reading
from calibration.models import ENDED, State
from calibration.procedures.procedure import Grid
from calibration.sheets.layout import Layout
from calibration.sheets.sheet import Sheet
from lims.core.text.entries import Entry


@dataclass
class Column:
    member: Member

    @property
    def prefix(self) -> str:
        return f"run.{self.member.run_id}."

    @property
    def is_draft(self) -> bool:
        return self.member.run.state == State.DRAFT

    @cached_property
    def layout(self) -> Layout:
        return Layout.of(self.member.run)

    @cached_property
    def sheet(self) -> Sheet:
        return Sheet(self.member.run)


def columns_of(members: Sequence[Member]) -> list[Column]:
    """An item that dropped out has none, and an amendment stands in its original's place."""
    return list({each.position: Column(each) for each in members if each.run.state not in ENDED}.values())


@dataclass
class Line:
    """One pass along the items. It starts at the `shared` cells, or if it goes `back`, ends there."""

    own: Entry | None
    back: bool
    shared: list[Entry] = field(default_factory=list)
    # Each column, and whether its item has the cell.
    cells: list[tuple[Column, bool]] = field(default_factory=list)


def _pass_of(entry: Entry) -> int | None:
    return int(last) if (last := entry.key.rpartition(".")[2]).isdecimal() else None


def _lines(grid: Grid, entries: Iterable[Entry]) -> Iterator[Line]:
    shared: dict[int, list[Entry]] = {}
    own: dict[int | None, list[Entry]] = {}
    for entry in entries:
        if is_shared_reading(grid, entry.key):
            shared.setdefault(_pass_of(entry) or 0, []).append(entry)
        elif entry.key != "nominal":
            own.setdefault(_pass_of(entry), []).append(entry)
    if own.keys() == {None}:
        own = {0: own[None]}
    afterwards = own.pop(None, [])
    for number in sorted(shared.keys() | {each for each in own if each is not None}):
        back = bool(shared) and number % 2 == 1
        lines = [Line(entry, back) for entry in own.get(number, [])] or [Line(None, back)]
        lines[-1 if back else 0].shared = shared.get(number, [])
        yield from lines
    yield from (Line(entry, back=False) for entry in afterwards)


def lines_of(grid: Grid, columns: Sequence[Column]) -> list[Line]:
    """The lines of one point. An item's options may give it cells that the others do not have."""
    cells = [
        {entry.key: entry for own in column.layout.shown if own.path == grid.path for entry in own.entries}
        for column in columns
    ]
    lines = list(_lines(grid, {key: entry for own in cells for key, entry in own.items()}.values()))
    for line in lines:
        line.cells = [
            (c, bool(line.own and line.own.key in own)) for c, own in zip(columns, cells, strict=True)
        ]
    return lines


def own_fields(columns: Sequence[Column]) -> list[tuple[Entry, list[tuple[Column, Entry | None]]]]:
    """The fields outside the grids that each item has for itself."""
    asked = [
        {key: entry for key, entry in column.layout.asked.items() if not is_shared_field(column.layout, key)}
        for column in columns
    ]
    every = {key: entry for own in asked for key, entry in own.items()}
    return [
        (entry, [(column, own.get(key)) for column, own in zip(columns, asked, strict=True)])
        for key, entry in every.items()
    ]
