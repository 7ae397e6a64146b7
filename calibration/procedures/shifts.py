"""How far a document's results would move, had one of its standards been wrong."""

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, cast

from calibration.frozen.content import MeasurementDocument, Result, measured, points_read
from calibration.metrology.decision import decide
from calibration.metrology.rounding import as_decimal, last_place, to_place
from calibration.procedures import procedures
from calibration.procedures.document import DocumentError
from calibration.procedures.evaluation import evaluate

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


def _points(document: MeasurementDocument) -> Iterator[tuple[Any, dict[str, Any]]]:
    for quantity in procedures()[document["procedure"]].quantities:
        yield from ((quantity, point) for point in points_read(document, quantity.key))


def shifts(
    document: MeasurementDocument, results: list[Result], errors: dict[str, Decimal | None]
) -> list[Shift]:
    """A shift for each result that one of the standards entered.

    `errors` has each standard's `ref`, and how much too high it read, or None if that is not known.
    """
    moved, touched, unknown = deepcopy(document), [], set()
    for index, (quantity, point) in enumerate(_points(moved)):
        for source in quantity.sources:
            refs = {term.get("ref") for term in point.get("uncertainties", {}).get(source.key, [])}
            for error in (errors[ref] for ref in errors if ref in refs):
                touched.append(index)
                if error is None or not source.put_right:
                    unknown.add(index)
                else:
                    source.put_right(point, error)
    try:
        again = evaluate(moved)["results"] if set(touched) - unknown else results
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


def _shift(was: Result, now: Result) -> Shift:
    return Shift(
        was,
        as_decimal(measured(now)) - as_decimal(measured(was)),
        changes_verdict=was.get("conformity") != now.get("conformity"),
        crosses_tolerance=_against_tolerance(was) != _against_tolerance(now),
    )
