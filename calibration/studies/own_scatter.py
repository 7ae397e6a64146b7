"""How far each point's own readings scatter, in a run that was frozen. The procedure itself is asked."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from math import fsum, sqrt
from typing import Any

from calibration.frozen.content import Content, points_read
from calibration.metrology.budget import Term
from calibration.metrology.repeatability import Scatter
from calibration.metrology.stated import bessel
from calibration.procedures.document import DocumentError
from calibration.procedures.evaluation import read_document

# An s that no readings exceed. Stated as a study, it shows by how much the procedure divides s.
_PROBE = 100_000
# Two readings are pooled by their variance, like any others, and not by their range.
_BESSEL_PER_RANGE = bessel([0, 1]) / Scatter.of_readings([0, 1]).s


@dataclass(frozen=True)
class OwnScatter:
    """The experimental standard deviation `s` of the `n` readings at a point."""

    point: Decimal
    n: int
    s: float


def degrees_of_freedom(points: Iterable[OwnScatter]) -> int:
    return sum(point.n - 1 for point in points)


def pooled_deviation(points: Iterable[OwnScatter]) -> float:
    """The root of the mean variance, each weighted by its degrees of freedom."""
    points = list(points)
    return sqrt(fsum((point.n - 1) * point.s**2 for point in points) / degrees_of_freedom(points))


def _term(content: Content, quantity: str, point: dict[str, Any], study: list[dict[str, str]]) -> Term:
    """The repeatability of a point that stands alone, so that no other series can lend it an s."""
    stated = point.get("uncertainties", {}) | {"repeatability": study}
    alone = {**content["document"], "readings": {quantity: [point | {"uncertainties": stated}]}}
    alone.pop("conformity", None)
    procedure, document = read_document(alone, content["procedure"]["version"])
    calculate = next(each.result for each in procedure.quantities if each.key == quantity)
    uncertainty = calculate(document, document.points(quantity)[0]).uncertainty
    assert uncertainty, "Only a quantity with a budget has studies."
    return next(term for term in uncertainty.budget.terms if term.source == "repeatability")


def own_scatter(content: Content, quantity: str) -> Iterator[OwnScatter]:
    """Each point that was read at least twice, whatever study stood in for its readings."""
    results = (result for result in content["results"] if result["quantity"] == quantity)
    for point, result in zip(points_read(content["document"], quantity), results, strict=True):
        divisor = _PROBE / _term(content, quantity, point, [{"standard": str(_PROBE)}]).u
        try:
            own = _term(content, quantity, point, [])
        except DocumentError:
            # With a study it could be calculated, so it lacks only a second reading.
            continue
        s, at = own.u * divisor, Decimal(result["nominal"])
        yield (
            OwnScatter(at, 2, s * _BESSEL_PER_RANGE) if own.is_range else OwnScatter(at, int(own.dof) + 1, s)
        )
