"""The one calculation: a measurement document in, results and findings out. No database, no clock."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, cast

from calibration.frozen.content import Result
from calibration.procedures import procedure_at, procedures
from calibration.procedures.document import UNKNOWN_KEY, Document, DocumentError, Fault, join, validate
from calibration.procedures.findings import Finding
from calibration.procedures.procedure import Procedure, Quantity
from lims.core.text import Text

_PER_QUANTITY = ("repeatability", "other")


@dataclass(frozen=True)
class EvaluatedPoint:
    result: Result
    findings: list[Finding]


def read_document(data: object, version: int | None = None) -> tuple[Procedure, Document]:
    procedure = procedure_at(_procedure_of(data).key, version)
    document = validate(procedure.document, data)
    if faults := [*_later_quantities(procedure, document), *_misplaced_sources(procedure, document)]:
        raise DocumentError(*faults)
    return procedure, document


def points_of(procedure: Procedure, document: Document) -> Iterator[tuple[str, Quantity, Any]]:
    """Each point with its path and quantity, in the order of the results."""
    for quantity in procedure.quantities:
        for index, point in enumerate(document.points(quantity.key)):
            yield join("readings", quantity.key, "" if quantity.is_single else index), quantity, point


def evaluate(data: object, version: int | None = None) -> dict[str, Any]:
    """Evaluate a measurement document, by today's version of its procedure or an earlier one.

    Raises DocumentError, which names each bad field.
    """
    procedure, document = read_document(data, version)
    results, findings = [], list(procedure.room.findings(document.environment))
    for path, quantity, point in points_of(procedure, document):
        try:
            evaluated = evaluate_point(document, quantity, point)
        except DocumentError as error:
            raise error.under(path) from None
        results.append(evaluated.result)
        findings += [finding.under(path) for finding in evaluated.findings]
    findings += procedure.findings(document)
    return {"results": results, "findings": [finding.as_json() for finding in findings]}


def evaluate_point(document: Document, quantity: Quantity, point: Any) -> EvaluatedPoint:
    observation, result = quantity.observe(document, point), quantity.result(document, point)
    figures = {"quantity": quantity.key, **result.as_json(document), "working": observation.working}
    return EvaluatedPoint(cast(Result, figures), [*observation.findings, *result.findings(document)])


def _procedure_of(data: object) -> Procedure:
    if not isinstance(data, dict):
        raise DocumentError(Fault("document", Text("This must be an object.", "应为对象。")))
    key = data.get("procedure")
    if not isinstance(key, str) or key not in procedures():
        text = Text("Name one of: {keys}.", "应为以下之一：{keys}。").format(keys=", ".join(procedures()))
        raise DocumentError(Fault("procedure", text))
    return procedures()[key]


def _later_quantities(procedure: Procedure, document: Document) -> Iterator[Fault]:
    """Readings that an earlier version would pass over in silence."""
    known = {quantity.key for quantity in procedure.quantities}
    for quantity in procedures()[procedure.key].quantities:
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
