"""How far a document's results would move, had one of its standards been wrong."""

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, cast

from calibration.frozen.content import MeasurementDocument, Result, measured, points_read
from calibration.metrology.decision import decide
from calibration.metrology.rounding import as_decimal, last_place, to_place
from calibration.procedures import procedure_at
from calibration.procedures.document import DocumentError
from calibration.procedures.evaluation import evaluate
from calibration.procedures.procedure import Quantity

_BULK = {"budget", "working"}


@dataclass(frozen=True)
class Shift:
    """How far one result would move, had a standard been wrong.

    `by` is what the result should have been, less what it was; None where that cannot be worked out.
    """

    result: Result
    by: Decimal | None
    changes_verdict: bool = False
    # In either direction, and whether or not a statement of conformity was asked for.
    crosses_tolerance: bool = False
    # The figures that would be reported.
    again: dict[str, str] | None = None

    @property
    def new_u(self) -> str | None:
        """The U that would be reported, where that is another."""
        return self.again["U"] if self.again and self.again["U"] != self.result["reported"]["U"] else None

    @property
    def printed(self) -> Decimal | None:
        place = last_place(Decimal(self.result["reported"]["U"])) - 1
        return None if self.by is None else to_place(self.by, place) + 0

    def over(self, figure: str | None) -> Decimal | None:
        return to_place(abs(self.by) / Decimal(figure), -2) if self.by is not None and figure else None

    @property
    def over_u(self) -> Decimal | None:
        return self.over(self.result["reported"]["U"])

    @property
    def over_tolerance(self) -> Decimal | None:
        return self.over(self.result.get("tolerance"))


def points_in(
    document: MeasurementDocument, version: int | None
) -> Iterator[tuple[Quantity, dict[str, Any]]]:
    """In the order of the results."""
    for quantity in procedure_at(document["procedure"], version).quantities:
        yield from ((quantity, point) for point in points_read(document, quantity.key))


def shifts(
    document: MeasurementDocument,
    results: list[Result],
    errors: dict[str, Decimal | None],
    version: int | None = None,
) -> list[Shift]:
    """A shift for each result that one of the standards entered, by that version of the procedure.

    `errors` has each standard's `ref`, and how much too high it read, or None if that is not known.
    """
    moved, touched, unknown = deepcopy(document), [], set()
    for index, (quantity, point) in enumerate(points_in(moved, version)):
        for source in quantity.sources:
            refs = {term.get("ref") for term in point.get("uncertainties", {}).get(source.key, [])}
            for error in (errors[ref] for ref in errors if ref in refs):
                touched.append(index)
                if error is None or not source.put_right:
                    unknown.add(index)
                else:
                    source.put_right(point, error)
    return shifts_to(moved, results, touched, unknown, version)


def shifts_to(
    moved: MeasurementDocument,
    results: list[Result],
    touched: list[int],
    unknown: set[int],
    version: int | None,
) -> list[Shift]:
    """From the results to those of a changed document. `touched` and `unknown` are places in the results."""
    try:
        again = evaluate(moved, version)["results"] if set(touched) - unknown else results
    except DocumentError:
        again, unknown = results, set(touched)
    brief = {i: _brief(results[i]) for i in touched}
    return [Shift(was, None) if i in unknown else _shift(was, again[i]) for i, was in brief.items()]


def _brief(result: Result) -> Result:
    """A recall holds thousands of these at once."""
    return cast(Result, {key: part for key, part in result.items() if key not in _BULK})


def _against_tolerance(result: Result) -> str | None:
    if "tolerance" not in result:
        return None
    return str(decide("simple", result["error"], Decimal(result["tolerance"]), 0)["verdict"])


def _verdict(result: Result) -> str | None:
    return result["conformity"]["verdict"] if "conformity" in result else None


def _shift(was: Result, now: Result) -> Shift:
    return Shift(
        was,
        as_decimal(measured(now)) - as_decimal(measured(was)),
        changes_verdict=_verdict(was) != _verdict(now),
        crosses_tolerance=_against_tolerance(was) != _against_tolerance(now),
        again=now["reported"],
    )
