"""The record's tables: every reading, what the standards gave, and every figure on the way."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from calibration.definitions.calculation.names import formulas_of, named_in
from calibration.definitions.calculation.schema import Cell, Figure, Table
from calibration.definitions.paper.columns import RECORD_WIDTH, Band, Column, Group, Head, Value, evenly
from calibration.definitions.paper.pieces import PieceSet, sets_of
from calibration.definitions.paper.result_tables import Reported, reported
from calibration.definitions.paper.rows import Row, points_column, tables_of
from calibration.definitions.paper.wording import Formulas, formulas
from calibration.frozen.content import Content
from lims.core.text import Text

# A longer list runs on over several lines, in a table of its own.
MOST_IN_A_LINE = 10
_CORRECTION = Text("{label}: correction", "{label}修正值")
_PIECES = Text("{label}: pieces", "{label}组合")
_NUMBERS = Text("No.", "序号")


@dataclass(frozen=True)
class Recorded:
    table: Table
    bands: list[Band]
    reported: Reported
    formulas: Formulas


def _numbered(n: int) -> Head:
    return Head(Text("", str(n)))


def _lists(value: Any, place: str = "") -> Iterator[tuple[str, list[str]]]:
    """The innermost lists of a list of lists, each after the numbers that lead to it."""
    if value and isinstance(value[0], list):
        for n, inner in enumerate(value, 1):
            yield from _lists(inner, f"{place}{n}: ")
    else:
        yield place, value


def _running_on(table: Table, head: Head, lists: Sequence[tuple[Row, str, list[Value]]], room: float) -> Band:
    """Each line says whose it is, so that a page may end after any of them."""
    width = Column(Head(), [value for _row, _place, values in lists for value in values]).width
    across = next(n for n in (MOST_IN_A_LINE, 5, 4, 2, 1) if n == 1 or n * width <= room - 6)
    across = min(across, max(len(values) for _row, _place, values in lists))
    rows, numbers, lines = [], [], []
    for row, place, values in lists:
        for start in range(0, len(values), across):
            line = values[start : start + across]
            rows.append(row)
            numbers.append(
                Value(f"{place}{start + 1}" + (f"–{start + len(line)}" if line[1:] else ""), "text")
            )
            lines.append(line + [Value("", "text")] * (across - len(line)))
    columns = [Column(Head(), column) for column in zip(*lines, strict=True)]
    return Band(
        [
            *points_column(table, rows, "nominal"),
            Group([Column(Head(_NUMBERS), numbers)]),
            Group(columns, head),
        ]
    )


def _laid_out(table: Table, rows: list[Row], part: Cell | Figure, room: float) -> Group | Band:
    head, key = Head(part.label, part.unit, part.key), part.key
    held = [(row.readings if isinstance(part, Cell) else row.working)[key] for row in rows]
    pairs = list(zip(rows, held, strict=True))
    if not isinstance(held[0], list):
        return Group([Column(head, [Value(text, is_captured=key in row.captured) for row, text in pairs])])
    lists = [
        (row, place, [Value(text, is_captured=f"{key}.{n}" in row.captured) for n, text in enumerate(texts)])
        for row, value in pairs
        for place, texts in _lists(value)
    ]
    if not lists[0][1] and len(held[0]) <= MOST_IN_A_LINE:
        across = zip(*(values for _row, _place, values in lists), strict=True)
        group = Group([Column(_numbered(n), values) for n, values in enumerate(across, 1)], head)
        if group.width <= room:
            return group
    return _running_on(table, head, lists, room)


def _of_standards(table: Table, rows: list[Row], sets: Mapping[str, PieceSet]) -> Iterator[Group]:
    named = named_in(formulas_of(table))
    for role in table.standards:
        if role.key in sets:
            loads = [Value(sets[role.key].load_of(row), "words") for row in rows]
            yield Group([Column(Head(_PIECES.format(label=role.label)), loads)])
        if (name := f"correction({role.key})") in named:
            corrections = [Value(row.readings.get("corrections", {}).get(role.key, "0")) for row in rows]
            yield Group([Column(Head(_CORRECTION.format(label=role.label), role.unit, name), corrections)])


def _bands(table: Table, rows: list[Row], sets: Mapping[str, PieceSet]) -> Iterator[Band]:
    first = points_column(table, rows, "nominal")
    room = RECORD_WIDTH - sum(group.width for group in first)
    parts = [
        *(_laid_out(table, rows, cell, room) for cell in table.cells),
        *_of_standards(table, rows, sets),
        *(_laid_out(table, rows, figure, room) for figure in table.figures),
    ]
    for _kind, alike in groupby(parts, type):
        listed = list(alike)
        yield from (each for each in listed if isinstance(each, Band))
        groups = [each for each in listed if isinstance(each, Group)]
        yield from (Band([*first, *part]) for part in evenly(groups, room))
    if first and not parts:
        yield Band(first)


def record_tables(content: Content) -> list[Recorded]:
    sets = sets_of(content)
    return [
        Recorded(
            table,
            list(_bands(table, rows, sets)),
            reported(content, table, rows, in_record=True),
            formulas(table),
        )
        for table, rows in tables_of(content)
    ]
