"""What a trial sheet gives so far. Each row is worked out once it is complete, whatever the others lack."""

from dataclasses import dataclass, field
from typing import Any

from calibration.definitions.calculation.examples import Compared, compare_example
from calibration.definitions.calculation.procedure import DefinedProcedure, defined_procedure
from calibration.definitions.editor.typed import as_dict
from calibration.frozen.content import Result
from calibration.procedures.document import DocumentError, Fault, Waiting, join, validate
from calibration.procedures.evaluation import evaluate_point
from calibration.procedures.procedure import Quantity


@dataclass
class RowOutcome:
    working: dict[str, Any] = field(default_factory=dict)
    results: dict[str, Result] = field(default_factory=dict)


@dataclass
class Outcome:
    """What a trial gives: its rows and faults by their paths, and once it is complete, its comparison."""

    rows: dict[str, RowOutcome] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    compared: list[Compared] = field(default_factory=list)


def procedure_to_try(definition: dict[str, Any]) -> DefinedProcedure | None:
    """A trial need not wait for the title or the specification."""
    try:
        return defined_procedure(definition | {"title": "—", "specification": {"code": "—", "zh": "—"}})
    except DocumentError:
        return None


def rows_of(readings: dict[str, Any], table: str) -> dict[str, Any]:
    """A table's points, by their paths."""
    points = readings.get(table)
    if isinstance(points, list):
        return {f"readings.{table}.{n}": point for n, point in enumerate(points)}
    return {f"readings.{table}": {} if points is None else points}


def _complete_rows(procedure: DefinedProcedure, readings: dict[str, Any]) -> dict[str, dict[str, Any]]:
    def is_complete(table: Quantity, point: Any) -> bool:
        try:
            validate(table.point, point)
        except DocumentError:
            return False
        return True

    return {
        table.key: {path: p for path, p in rows_of(readings, table.key).items() if is_complete(table, p)}
        for table in procedure.tables
    }


def _row(document: Any, table: Quantity, point: Any, path: str, faults: list[Fault]) -> RowOutcome:
    def note(error: DocumentError) -> None:
        for fault in error.faults:
            is_of_the_whole = isinstance(error, Waiting) or fault.field.startswith("uncertainties.")
            faults.append(Fault(join("document", "" if is_of_the_whole else path, fault.field), fault.text))

    row = RowOutcome()
    try:
        row.working = table.observe(document, point).working
    except DocumentError as error:
        note(error)
        return row
    for quantity in table.reported:
        try:
            row.results[quantity.key] = evaluate_point(document, quantity, point).result
        except DocumentError as error:
            note(error)
    return row


def _work_out(procedure: DefinedProcedure, typed: dict[str, Any], outcome: Outcome) -> None:
    readings = as_dict(typed.get("readings"))
    rows = _complete_rows(procedure, readings)
    complete: dict[str, Any] = {}
    for table in procedure.tables:
        # A later table must not take a part of this one for the whole.
        if table.is_named_later and len(rows[table.key]) < len(rows_of(readings, table.key)):
            rows[table.key] = {}
        if points := list(rows[table.key].values()):
            complete[table.key] = points[0] if table.is_single else points
    try:
        document = validate(procedure.document, typed | {"readings": complete}, draft=True)
    except DocumentError:
        return
    for table in procedure.tables:
        for path, point in zip(rows[table.key], document.points(table.key), strict=False):
            outcome.rows[path] = _row(document, table, point, path, outcome.faults)


def try_out(procedure: DefinedProcedure, example: dict[str, Any]) -> Outcome:
    outcome = Outcome()
    typed = {"environment": {}, **as_dict(example.get("document")), "procedure": procedure.key}
    try:
        validate(procedure.document, typed)
    except DocumentError as error:
        outcome.faults += error.under("document").faults
    _work_out(procedure, typed, outcome)
    if not outcome.faults and example.get("expected"):
        try:
            outcome.compared = compare_example(procedure.in_document["definition"], example)
        except DocumentError as error:
            outcome.faults += error.faults
    outcome.faults = list(dict.fromkeys(outcome.faults))
    return outcome
