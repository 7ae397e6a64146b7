"""How far a document's results would move, had one of its standards been wrong."""

from collections.abc import Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import product
from typing import Any, cast

from calibration.frozen.content import MeasurementDocument, Result, measured, point_of, points_read
from calibration.metrology.decision import decide, decide_between
from calibration.metrology.rounding import as_decimal, last_place, to_place
from calibration.procedures import carried_procedure, procedure_at
from calibration.procedures.document import DocumentError
from calibration.procedures.evaluation import evaluate
from calibration.procedures.procedure import Procedure, Quantity
from lims.core.text import Text
from lims.core.text.numbers import plain
from lims.core.text.units import conversion
from lims.standards.kinds import NO_LOAD

_BULK = {"budget", "working"}
Errors = Mapping[str, Decimal | None]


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
    # Its figure's name, where a point gives several results.
    title: Text | None = None
    # The unrounded figure that limits would apply to: the error, or else the value.
    judged: float | None = None

    @property
    def u(self) -> str | None:
        """As it was reported. A plain figure, such as a hysteresis, has none."""
        return self.result["reported"].get("U")

    @property
    def point(self) -> str:
        return point_of(self.result)

    @property
    def new_u(self) -> str | None:
        """The U that would be reported, where that is another."""
        return self.again["U"] if self.u and self.again and self.again["U"] != self.u else None

    @property
    def printed(self) -> Decimal | None:
        place = last_place(Decimal(self.u or self.result["reported"]["value"])) - 1
        return None if self.by is None else to_place(self.by, place) + 0

    def over(self, figure: str | None) -> Decimal | None:
        if self.by is None or not Decimal(figure or 0):
            return None
        return to_place(abs(self.by) / Decimal(figure or 0), -2)

    @property
    def over_u(self) -> Decimal | None:
        return self.over(self.u)

    @property
    def over_tolerance(self) -> Decimal | None:
        return self.over(self.result.get("tolerance"))


def procedure_of(document: MeasurementDocument, version: int | None) -> Procedure:
    if "definition" in document:
        return carried_procedure(document["definition"], version or 1)
    return procedure_at(document["procedure"], version)


def points_in(
    document: MeasurementDocument, version: int | None
) -> Iterator[tuple[Quantity, dict[str, Any]]]:
    """In the order of the results. A point that gives several comes once for each."""
    for table in procedure_of(document, version).tables:
        for point in points_read(document, table.key):
            yield from ((quantity, point) for quantity in table.reported)


def refs_of(point: dict[str, Any], role: str) -> set[str]:
    return {term["ref"] for term in point.get("uncertainties", {}).get(role, []) if "ref" in term}


def resting_on(
    document: MeasurementDocument, quantity: Quantity, point: dict[str, Any]
) -> Iterator[tuple[dict[str, Any], str, bool]]:
    """For one of a table's figures: each point and role that it may rest on, and whether by a correction."""
    for (table, role), is_corrected in quantity.rests_on.items():
        points = [point] if table == quantity.table else points_read(document, table)
        yield from ((each, role, is_corrected) for each in points)


def _errors_at(point: dict[str, Any], role: str, errors: Errors) -> dict[str, Decimal | None]:
    """A set of which no piece was used cannot have been wrong."""
    terms = point.get("uncertainties", {}).get(role, [])
    used = {term.get("ref") for term in terms if term.get("name") != NO_LOAD}
    return {ref: error for ref, error in errors.items() if ref in used}


def _in_unit(error: Decimal, kept: str | None, unit: str | None) -> Decimal:
    if kept is None or unit is None:
        return error
    converting = conversion(kept, unit)
    assert converting, "The run could not have been submitted with units that do not convert."
    return converting.difference(error)


def _put_right(
    document: MeasurementDocument, procedure: Procedure, errors: Errors, units: Mapping[str, str]
) -> None:
    """Take each error off its role's correction, once a point, however many results the point gives."""
    for grid in procedure.grids(document["item"], {}):
        for point, role in product(points_read(document, grid.quantity.key), grid.roles):
            for ref, error in _errors_at(point, role.key, errors).items():
                if error is not None:
                    off = _in_unit(error, units.get(ref), role.unit)
                    corrections = point.setdefault("corrections", {})
                    corrections[role.key] = plain(Decimal(corrections.get(role.key, 0)) - off)


def shifts(
    document: MeasurementDocument,
    results: list[Result],
    errors: dict[str, Decimal | None],
    version: int | None = None,
    units: Mapping[str, str] | None = None,
) -> list[Shift]:
    """A shift for each result that one of the standards entered, by that version of the procedure.

    `errors` has each standard's `ref`, and how much too high it read, or None if that is not known.
    `units` has the unit of that error, where it may not be that of the standard's role.
    """
    moved, touched, unknown = deepcopy(document), [], set()
    if (procedure := procedure_of(document, version)).own_tables:
        _put_right(moved, procedure, errors, units or {})
    for index, (quantity, point) in enumerate(points_in(moved, version)):
        for used, role, is_corrected in resting_on(moved, quantity, point):
            for error in _errors_at(used, role, errors).values():
                touched.append(index)
                if error is None or not is_corrected:
                    unknown.add(index)
        for source in () if quantity.table else quantity.sources:
            for error in _errors_at(point, source.key, errors).values():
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
    titles = {each.key: each.title for each in procedure_of(moved, version).quantities if each.table}
    # A figure may also reach a result through its terms or its limits.
    others = (i for i, was in enumerate(results) if titles and _stated(was) != _stated(again[i]))
    brief = {i: _brief(results[i]) for i in sorted({*touched, *others})}
    found = (Shift(was, None) if i in unknown else _shift(was, again[i]) for i, was in brief.items())
    return [replace(shift, title=titles.get(shift.result["quantity"])) for shift in found]


def _brief(result: Result) -> Result:
    """A recall holds thousands of these at once."""
    return cast(Result, {key: part for key, part in result.items() if key not in _BULK})


def _against_tolerance(result: Result) -> str | None:
    """Or against its limits, where they are not ±."""
    if not result.keys() & {"tolerance", "at_least", "at_most"}:
        return None
    judged = result["error"] if "error" in result else result["value"]
    if "tolerance" in result:
        return str(decide("simple", judged, Decimal(result["tolerance"]), 0)["verdict"])
    low, high = (Decimal(end) if end else None for end in (result.get("at_least"), result.get("at_most")))
    return str(decide_between("simple", judged, low, high, 0)["verdict"])


def _stated(result: Result) -> tuple[object, ...]:
    return result["reported"], _verdict(result), _against_tolerance(result)


def _figure(result: Result) -> Decimal:
    return as_decimal(measured(result) if "measurand" in result else result["value"])


def _verdict(result: Result) -> str | None:
    return result["conformity"]["verdict"] if "conformity" in result else None


def _shift(was: Result, now: Result) -> Shift:
    return Shift(
        was,
        _figure(now) - _figure(was),
        changes_verdict=_verdict(was) != _verdict(now),
        crosses_tolerance=_against_tolerance(was) != _against_tolerance(now),
        again=now["reported"],
        judged=now["error"] if "error" in now else now.get("value"),
    )
