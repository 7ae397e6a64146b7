"""The one calculation: a measurement document in, results and findings out. No database, no clock."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, cast

from calibration.frozen.content import Result
from calibration.procedures import built_in, carried_procedure, procedure_at
from calibration.procedures.document import UNKNOWN_KEY, Document, DocumentError, Fault, join, validate
from calibration.procedures.findings import Finding
from calibration.procedures.procedure import Procedure, Quantity
from lims.core.text import Text

_PER_QUANTITY = ("repeatability", "other")


@dataclass(frozen=True)
class EvaluatedPoint:
    result: Result
    findings: list[Finding]


@dataclass(frozen=True)
class EvaluatedRow:
    """All that one point of a table gives."""

    results: list[Result]
    working: dict[str, Any]
    findings: list[Finding]


def read_document(data: object, version: int | None = None) -> tuple[Procedure, Document]:
    if isinstance(data, dict) and "definition" in data:
        return (procedure := _carried_by(data, version)), validate(procedure.document, data)
    procedure = procedure_at(_procedure_of(data).key, version)
    document = validate(procedure.document, data)
    if faults := [*_later_quantities(procedure, document), *_misplaced_sources(procedure, document)]:
        raise DocumentError(*faults)
    return procedure, document


def _rows_of(procedure: Procedure, document: Document) -> Iterator[tuple[str, Quantity, Any]]:
    for table in procedure.tables:
        for index, point in enumerate(document.points(table.key)):
            yield join("readings", table.key, "" if table.is_single else index), table, point


def points_of(procedure: Procedure, document: Document) -> Iterator[tuple[str, Quantity, Any]]:
    """Each point with its path and quantity, in the order of the results."""
    for path, table, point in _rows_of(procedure, document):
        yield from ((path, quantity, point) for quantity in table.reported)


def evaluate(data: object, version: int | None = None) -> dict[str, Any]:
    """Evaluate a measurement document, by today's version of its procedure or an earlier one.

    Raises DocumentError, which names each bad field.
    """
    procedure, document = read_document(data, version)
    results, findings = [], list(procedure.room.findings(document.environment))
    working: dict[str, list[dict[str, Any]]] = {table.key: [] for table in procedure.own_tables}
    for path, table, point in _rows_of(procedure, document):
        try:
            row = evaluate_row(document, table, point)
        except DocumentError as error:
            raise error.under(path) from None
        results += row.results
        findings += [finding.under(path) for finding in row.findings]
        working.get(table.key, []).append(row.working)
    findings += procedure.findings(document)
    answer = {"results": results, "findings": [finding.as_json() for finding in findings]}
    return answer | ({"working": working} if working else {})


def evaluate_row(document: Document, table: Quantity, point: Any) -> EvaluatedRow:
    evaluated = [evaluate_point(document, quantity, point) for quantity in table.reported]
    results, findings = [each.result for each in evaluated], [f for each in evaluated for f in each.findings]
    if table.figures is None:
        return EvaluatedRow(results, results[0]["working"], findings)
    return EvaluatedRow(results, table.observe(document, point).working, findings)


def evaluate_point(document: Document, quantity: Quantity, point: Any) -> EvaluatedPoint:
    observation, result = quantity.observe(document, point), quantity.result(document, point)
    figures = {"quantity": quantity.key, **result.as_json(document), "working": observation.working}
    return EvaluatedPoint(cast(Result, figures), [*observation.findings, *result.findings(document)])


def _carried_by(data: dict[str, Any], version: int | None) -> Procedure:
    try:
        procedure = carried_procedure(data["definition"], version or 1)
    except DocumentError as error:
        raise error.under("definition") from None
    if data.get("procedure") != procedure.key:
        text = Text("This must be the definition's key, {key}.", "应与定义的代号 {key} 相同。")
        raise DocumentError(Fault("procedure", text.format(key=procedure.key)))
    return procedure


def _procedure_of(data: object) -> Procedure:
    if not isinstance(data, dict):
        raise DocumentError(Fault("document", Text("This must be an object.", "应为对象。")))
    key = data.get("procedure")
    if not isinstance(key, str) or key not in built_in():
        text = Text(
            "Name one of: {keys}. Any other needs its definition.",
            "应为以下之一：{keys}。其他校准项目须附带其定义。",
        )
        text = text.format(keys=", ".join(built_in()))
        raise DocumentError(Fault("procedure", text))
    return built_in()[key]


def _later_quantities(procedure: Procedure, document: Document) -> Iterator[Fault]:
    """Readings that an earlier version would pass over in silence."""
    known = {quantity.key for quantity in procedure.quantities}
    for quantity in built_in()[procedure.key].quantities:
        if quantity.key not in known and quantity.key in document.readings.model_fields_set:
            yield Fault(f"readings.{quantity.key}", UNKNOWN_KEY)


def _misplaced_sources(procedure: Procedure, document: Document) -> Iterator[Fault]:
    anywhere: set[str] = set()
    for quantity in (quantity for quantity in procedure.quantities if quantity.sources):
        known = {"repeatability", *(source.key for source in quantity.sources)}
        anywhere |= known
        for index, point in enumerate(document.points(quantity.key)):
            yield from _unknown(point.uncertainties, known, f"readings.{quantity.key}.{index}.uncertainties")
    yield from _unknown(document.uncertainties, anywhere, "uncertainties")
    for source in _PER_QUANTITY:
        if len(procedure.budgeted) > 1 and source in document.uncertainties:
            text = Text(
                "This procedure has more than one quantity, so this source must stand in the point.",
                "该校准项目含多个被测量，此来源应写在校准点内。",
            )
            yield Fault(f"uncertainties.{source}", text)


def _unknown(sources: Iterable[str], known: set[str], path: str) -> Iterator[Fault]:
    text = Text("This source is unknown. Known here: {known}.", "未知的不确定度来源。此处可用：{known}。")
    for source in sources:
        if source not in known:
            yield Fault(f"{path}.{source}", text.format(known=", ".join(sorted(known))))
