"""An instrument's errors over the years, point by point, in the figures that its certificates report.

A defined procedure names no error as such, so each of its figures that has a U is plotted.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from calibration.frozen.claims import bounds_of, is_a_figure, limits_in_short
from calibration.frozen.content import Result
from calibration.procedures import frozen_procedure, procedures
from calibration.procedures.procedure import Quantity
from certificates.due import in_force, with_failures
from certificates.models import Certificate
from lims.accounts.models import User
from lims.core.charts import SMALL, Series, centre_of, chart, reach_of
from lims.core.text.language import local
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
        return Decimal(self.result["nominal"] or 0)

    @property
    def plotted(self) -> str:
        return self.result["reported"]["value" if is_a_figure(self.result) else "error"]

    @property
    def limits(self) -> str:
        return "" if self.certificate.is_of_verification else limits_in_short(self.result)

    @property
    def bounds(self) -> tuple[str | None, str | None]:
        """A verification was judged by the regulation's limits, which its procedure's would belie."""
        return (None, None) if self.certificate.is_of_verification else bounds_of(self.result)

    def figure(self, name: str) -> Decimal:
        return Decimal(self.result["reported"][name])


def _entries(certificates: Sequence[Certificate], quantity: Quantity) -> Iterator[Entry]:
    for certificate in certificates:
        its_own = frozen_procedure(certificate.content).quantities
        asides = {other.key: other for other in its_own if other.same_as == quantity.key}
        for result in certificate.content["results"]:
            if result["quantity"] in {quantity.key, *asides} and {"error", "U"} <= result["reported"].keys():
                yield Entry(certificate, result, asides.get(result["quantity"]))


def _figures(certificates: Sequence[Certificate]) -> list[tuple[Quantity, list[Entry]]]:
    """Through all versions of a definition, under its latest title. A change of unit starts another plot."""
    found: dict[tuple[str, str, str | None], tuple[Quantity, list[Entry]]] = {}
    for certificate in certificates:
        quantities = {each.key: each for each in frozen_procedure(certificate.content).quantities}
        for result in certificate.content["results"]:
            if is_a_figure(result) and "U" in result:
                key = (
                    result["quantity"],
                    result["unit"],
                    result["nominal_unit"] if result["nominal"] else None,
                )
                entries = found.setdefault(key, (quantities[result["quantity"]], []))[1]
                entries.append(Entry(certificate, result, None))
    return list(found.values())


def _belongs(entry: Entry, point: list[Entry]) -> bool:
    if is_a_figure(entry.result):
        return entry.nominal == point[0].nominal
    # What one certificate tells apart stays apart.
    for other in point:
        if (other.certificate, other.aside) == (entry.certificate, entry.aside):
            return other.nominal == entry.nominal
    return abs(entry.nominal - point[0].nominal) <= abs(entry.nominal) * SAME_POINT


def _by_point(entries: Iterable[Entry]) -> list[list[Entry]]:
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
    bounds = [(entry.day, entry.bounds) for entry in oldest_first]
    series = [
        Series("", [(day, Decimal(limit)) for day, pair in bounds if (limit := pair[side])], is_limit=True)
        for side in (1, 0)
    ]
    for is_aside in (True, False):
        entries = [entry for entry in oldest_first if bool(entry.aside) == is_aside]
        errors = [(entry.day, Decimal(entry.plotted)) for entry in entries]
        series.append(Series("", errors, bars=[entry.figure("U") for entry in entries], is_aside=is_aside))
    return [one for one in series if one.points]


def _title(point: list[Entry], unit: str) -> str:
    low, high = (end(point, key=lambda entry: entry.nominal).result["nominal"] for end in (min, max))
    if not low:
        return ""
    at = low if Decimal(low) == Decimal(high) else f"{low} … {high}"
    return f"{at} {unit}".replace("-", "−").strip()


def _plotted(quantity: Quantity, points: list[list[Entry]]) -> dict[str, Any]:
    # The latest certificate's points come first, so they are the last to be left out.
    shown = sorted(points[:MAX_POINTS], key=lambda point: point[0].nominal)
    series = [_series(point) for point in shown]
    is_figure = is_a_figure(shown[0][0].result)
    centres = [centre_of(drawn) if is_figure else Decimal(0) for drawn in series]
    # A volume at 10 µL and one at 1000 µL have no scale in common.
    reach = None if any(centres) else max(map(reach_of, series))
    point_unit = quantity.unit if quantity.point_unit is None else quantity.point_unit
    entries = [entry for point in shown for entry in point]
    return {
        "quantity": quantity,
        "charts": [
            chart(_title(point, point_unit) or local(quantity.title), drawn, SMALL, reach, centre)
            for point, drawn, centre in zip(shown, series, centres, strict=True)
        ],
        "is_figure": is_figure,
        "point_unit": point_unit,
        "entries": entries,
        "left_out": len(points) - len(shown),
        "aside": next((entry.aside for entry in entries if entry.aside), None),
        "has_corrections": any("correction" in entry.result["reported"] for entry in entries),
    }


def history_of(user: User, instrument: Instrument) -> dict[str, Any]:
    """The latest certificates that the user may see, and the plots of each quantity that has an error.

    Notices are among them: the errors for which an instrument failed belong to its history.
    """
    visible = in_force().visible_to(user).filter(run__instrument=instrument)
    certificates = list(with_failures(visible).select_related("submission")[:MAX_CERTIFICATES])
    # A retired definition is no longer among the procedures, and its certificates carry it.
    today = procedures().get(instrument.procedure)
    quantities = today.quantities if today else ()
    found = [(q, _by_point(_entries(certificates, q))) for q in quantities if not q.same_as]
    found += [(quantity, _by_point(entries)) for quantity, entries in _figures(certificates)]
    return {
        "certificates": certificates,
        "count": visible.count(),
        "quantities": [_plotted(quantity, points) for quantity, points in found if points],
    }
