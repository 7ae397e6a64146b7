"""The reported figures, as the certificate prints them and the record repeats them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from calibration.definitions.calculation.schema import Figure, Table
from calibration.definitions.paper.columns import CERTIFICATE_WIDTH, Band, Column, Group, Head, Value, packed
from calibration.definitions.paper.rows import Row, points_column, tables_of
from calibration.frozen.claims import is_about_95, limits_in_short
from calibration.frozen.content import Content, Result, is_floored
from lims.core.text import Text

_RESULT, _UNIT = Text("Result", "校准结果"), Text("Unit", "单位")
_EXPANDED = Text("Expanded uncertainty", "扩展不确定度")
_TOLERANCE, _LIMIT, _VERDICT = Text("Tolerance", "允差"), Text("Limit", "限值"), Text("Verdict", "判定")
_NONE = Value("/", "text")


@dataclass(frozen=True)
class Reported:
    """One table's results. Those of a single table stand one under another, each beside its figure."""

    table: Table
    bands: list[Band]
    figures: list[Figure]


def _text(text: str | None) -> Value:
    return Value(text, "text") if text else _NONE


def _of_uncertainty(content: Content, results: list[Result], unit: str) -> Iterator[Column]:
    reported = [result["reported"] for result in results]
    if not (factors := {each["k"] for each in reported if "k" in each}):
        return
    has_probability = any("p" in each for each in reported)
    # One fixed k stands in the head of U's column; otherwise each row has its own.
    k = factors.pop() if len(factors) == 1 and not has_probability else ""
    expanded = [Value(r["reported"]["U"], is_floored=is_floored(r)) if "U" in r else _NONE for r in results]
    yield Column(Head(_EXPANDED, unit, symbol="U", k=k), expanded, is_result=True)
    if not k:
        yield Column(Head(symbol="k"), [_text(each.get("k")) for each in reported])
    if has_probability:
        stated = ("≈ 0.95" if is_about_95(content, r) else r["reported"].get("p") for r in results)
        yield Column(Head(symbol="p"), list(map(_text, stated)))
        dofs = (r["printed"]["dof"] if "p" in r["reported"] else None for r in results)
        yield Column(Head(symbol="ν"), list(map(_text, dofs)))


def _of_limits(results: list[Result], unit: str, *, in_record: bool) -> Iterator[Column]:
    """A certificate gives limits only with a verdict. The reviewer sees them in any case."""
    is_judged = any("conformity" in result for result in results)
    limits = list(map(limits_in_short, results))
    if is_judged or (in_record and any(limits)):
        label = _TOLERANCE if all(each.startswith("±") for each in limits if each) else _LIMIT
        yield Column(Head(label, unit), list(map(_text, limits)))
    if is_judged:
        verdicts = [
            Value(r["conformity"]["verdict"], "verdict") if "conformity" in r else _NONE for r in results
        ]
        yield Column(Head(_VERDICT), verdicts)


def _columns(content: Content, results: list[Result], head: Head, *, in_record: bool) -> list[Column]:
    return [
        Column(head, [Value(result["reported"]["value"]) for result in results], is_result=True),
        *_of_uncertainty(content, results, head.unit),
        *_of_limits(results, head.unit, in_record=in_record),
    ]


def _under_its_name(group: Group) -> Group:
    """Beside another figure, it must be plain whose each U and each verdict is."""
    first, *rest = group.columns
    if not rest:
        return group
    return Group([replace(first, head=Head(_RESULT, first.head.unit)), *rest], Head(first.head.label))


def reported(content: Content, table: Table, rows: list[Row], *, in_record: bool = False) -> Reported:
    figures = [figure for figure in table.figures if figure.report]
    if table.single and figures:
        results, units = list(rows[0].results.values()), {figure.unit for figure in figures}
        unit = units.pop() if len(units) == 1 else None
        columns = _columns(content, results, Head(_RESULT, unit or ""), in_record=in_record)
        if unit is None:
            columns.insert(0, Column(Head(_UNIT), [Value(each.unit or "/", "words") for each in figures]))
        return Reported(table, [Band([Group(columns)])], figures)
    groups = [
        Group(
            _columns(
                content, [row.results[f.key] for row in rows], Head(f.label, f.unit), in_record=in_record
            )
        )
        for f in figures
    ]
    first = points_column(table, rows)
    parts = packed(groups, CERTIFICATE_WIDTH - sum(group.width for group in first))
    bands = [Band([*first, *(map(_under_its_name, part) if part[1:] else part)]) for part in parts]
    return Reported(table, bands, [])


def result_tables(content: Content) -> list[Reported]:
    """Of each table that reports anything."""
    return [each for table, rows in tables_of(content) if (each := reported(content, table, rows)).bands]
