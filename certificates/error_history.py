"""An instrument's errors over the years, point by point, in the figures that its certificates report."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from calibration.frozen.content import Result
from calibration.procedures import frozen_procedure, procedure_at
from calibration.procedures.procedure import Quantity
from certificates.due import counted
from certificates.models import Certificate
from lims.accounts.models import User
from lims.core.charts import SMALL, Series, chart, reach_of
from lims.instruments.models import Instrument

MAX_CERTIFICATES = 30
MAX_POINTS = 24
# Another lot of a reference material has a slightly different value, and is still the same point.
SAME_POINT = Decimal("0.005")


@dataclass(frozen=True)
class Entry:
    """One result. `aside` is its own quantity, where it is plotted beside another: before an adjustment."""

    certificate: Certificate
    result: Result
    aside: Quantity | None

    @property
    def day(self) -> date:
        return date.fromisoformat(self.certificate.content["details"]["calibrated_on"])

    @property
    def nominal(self) -> Decimal:
        return Decimal(self.result["nominal"])

    def figure(self, name: str) -> Decimal:
        return Decimal(self.result["reported"][name])


def _entries(certificates: Sequence[Certificate], quantity: Quantity) -> Iterator[Entry]:
    for certificate in certificates:
        its_own = frozen_procedure(certificate.content).quantities
        asides = {other.key: other for other in its_own if other.same_as == quantity.key}
        for result in certificate.content["results"]:
            if result["quantity"] in {quantity.key, *asides} and {"error", "U"} <= result["reported"].keys():
                yield Entry(certificate, result, asides.get(result["quantity"]))


def _belongs(entry: Entry, point: list[Entry]) -> bool:
    # What one certificate tells apart stays apart.
    for other in point:
        if (other.certificate, other.aside) == (entry.certificate, entry.aside):
            return other.nominal == entry.nominal
    return abs(entry.nominal - point[0].nominal) <= abs(entry.nominal) * SAME_POINT


def _by_point(entries: Iterator[Entry]) -> list[list[Entry]]:
    points: list[list[Entry]] = []
    for entry in entries:
        near = [point for point in points if _belongs(entry, point)]
        if near:
            min(near, key=lambda point: abs(point[0].nominal - entry.nominal)).append(entry)
        else:
            points.append([entry])
    return points


def _series(point: list[Entry]) -> list[Series]:
    oldest_first = point[::-1]
    limits = [(e.day, Decimal(e.result["tolerance"])) for e in oldest_first if "tolerance" in e.result]
    series = [Series("", [(day, sign * limit) for day, limit in limits], is_limit=True) for sign in (1, -1)]
    for is_aside in (True, False):
        entries = [entry for entry in oldest_first if bool(entry.aside) == is_aside]
        errors = [(entry.day, entry.figure("error")) for entry in entries]
        series.append(Series("", errors, bars=[entry.figure("U") for entry in entries], is_aside=is_aside))
    return [one for one in series if one.points]


def _title(point: list[Entry], unit: str) -> str:
    low, high = (end(point, key=lambda entry: entry.nominal).result["nominal"] for end in (min, max))
    at = low if Decimal(low) == Decimal(high) else f"{low} … {high}"
    return f"{at} {unit}".replace("-", "−").strip()


def _plotted(quantity: Quantity, points: list[list[Entry]]) -> dict[str, Any]:
    # The latest certificate's points come first, so they are the last to be left out.
    shown = sorted(points[:MAX_POINTS], key=lambda point: point[0].nominal)
    series = [_series(point) for point in shown]
    reach = max(map(reach_of, series))
    entries = [entry for point in shown for entry in point]
    return {
        "quantity": quantity,
        "charts": [
            chart(_title(point, quantity.unit), drawn, SMALL, reach)
            for point, drawn in zip(shown, series, strict=True)
        ],
        "entries": entries,
        "left_out": len(points) - len(shown),
        "aside": next((entry.aside for entry in entries if entry.aside), None),
        "has_corrections": any("correction" in entry.result["reported"] for entry in entries),
    }


def history_of(user: User, instrument: Instrument) -> dict[str, Any]:
    """The latest certificates that the user may see, and the plots of each quantity that has an error."""
    visible = counted().visible_to(user).filter(run__instrument=instrument)
    certificates = list(visible.select_related("submission")[:MAX_CERTIFICATES])
    quantities = procedure_at(instrument.procedure).quantities
    found = ((q, _by_point(_entries(certificates, q))) for q in quantities if not q.same_as)
    return {
        "certificates": certificates,
        "count": visible.count(),
        "quantities": [_plotted(quantity, points) for quantity, points in found if points],
    }
