"""A frozen run, table by table and row by row."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from calibration.definitions.calculation.procedure import defined_procedure
from calibration.definitions.calculation.schema import Definition, Table
from calibration.definitions.paper.columns import Column, Group, Head, Value
from calibration.frozen.content import Content, Result, points_read
from lims.core.text import Text

_POINT = Text("Point", "校准点")


@dataclass(frozen=True)
class Row:
    """One point. `working` and `results` are by figure, and `captured` are its cells from a balance."""

    readings: dict[str, Any]
    working: dict[str, Any]
    results: dict[str, Result]
    captured: frozenset[str]

    @property
    def nominal(self) -> str:
        return str(self.readings.get("nominal", ""))


def definition_of(content: Content) -> Definition:
    return defined_procedure(content["document"]["definition"], content["procedure"]["version"]).definition


def _rows(content: Content, table: Table) -> Iterator[Row]:
    results: dict[str, list[Result]] = {figure.key: [] for figure in table.figures if figure.report}
    for result in content["results"]:
        results.get(result["quantity"], []).append(result)
    captured = [each for each in content["captured"] if each["quantity"] == table.key]
    # A single table with no cells may be left out of the readings.
    points = points_read(content["document"], table.key) or [{}]
    for n, (point, working) in enumerate(zip(points, content["working"][table.key], strict=True)):
        cells = frozenset(each["cell"] for each in captured if each["point"] == n)
        yield Row(point, working, {key: listed[n] for key, listed in results.items()}, cells)


def tables_of(content: Content) -> list[tuple[Table, list[Row]]]:
    """A verification that failed may have stopped before some tables, which are left out."""
    worked = (table for table in definition_of(content).tables if content["working"][table.key])
    return [(table, list(_rows(content, table))) for table in worked]


def points_column(table: Table, rows: list[Row], key: str = "") -> list[Group]:
    """What each printed part of a table begins with: its points, unless it is single."""
    column = Column(Head(_POINT, table.unit, key), [Value(row.nominal) for row in rows])
    return [] if table.single else [Group([column])]
