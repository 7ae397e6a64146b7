"""Uncertainty budgets after the GUM (JJF 1059.1), for uncorrelated inputs."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from calibration.metrology.rounding import as_decimal, to_digits
from lims.core.text import Text
from lims.core.text.numbers import plain


def sensitivities(model: Callable[..., Any], estimates: Mapping[str, float]) -> dict[str, float]:
    """The model's partial derivative with respect to each of its named inputs."""
    from GTC import reporting, ureal  # Slow to import, and most commands never need it.

    inputs = {name: ureal(value, 1.0) for name, value in estimates.items()}
    output = model(**inputs)
    # A zero that came of a negative factor would keep its sign.
    return {name: float(reporting.sensitivity(output, x)) or 0.0 for name, x in inputs.items()}


@dataclass(frozen=True)
class Model:
    """A measurement model and its inputs' estimates. It is arithmetic only, so it runs on arrays too.

    The default has no inputs: each term then adds to the result itself.
    """

    function: Callable[..., Any] = lambda: 0.0
    estimates: Mapping[str, float] = field(default_factory=dict)

    def sensitivities(self) -> dict[str, float]:
        return sensitivities(self.function, self.estimates) if self.estimates else {}


def _figure(value: float, digits: int) -> str:
    number = to_digits(value, digits)
    return f"{number:e}" if number and number.adjusted() < -4 else plain(number)


def _finite(dof: float) -> float | None:
    return dof if math.isfinite(dof) else None


def dof_figure(dof: float) -> str:
    """To a tenth, but never up to the next whole number: k is looked up at the one below."""
    if dof > 1e4:
        return "> 10000" if math.isfinite(dof) else "∞"
    return f"{min(dof, int(as_decimal(dof)) + 0.9):.1f}".removesuffix(".0")


@dataclass(frozen=True)
class Term:
    """One row of a budget. `origin` is "default", "stated", "study" or "readings"."""

    source: str
    label: Text
    origin: str
    given: str
    distribution: str
    unit: str
    u: float
    sensitivity: float = 1.0
    dof: float = math.inf
    name: str = ""
    ref: str = ""
    acts_on: str | None = None
    is_range: bool = False
    is_exceeded: bool = False

    @property
    def contribution(self) -> float:
        return abs(self.sensitivity * self.u)


@dataclass(frozen=True)
class Budget:
    terms: Sequence[Term]

    @cached_property
    def u_c(self) -> float:
        return math.hypot(*(term.contribution for term in self.terms))

    def share(self, term: Term) -> float:
        return (term.contribution / self.u_c) ** 2

    @cached_property
    def dof(self) -> float:
        """Welch–Satterthwaite, from the rows: GTC refuses the ν = 0.9 of a range of two readings."""
        inverse = math.fsum(self.share(term) ** 2 / term.dof for term in self.terms)
        return 1 / inverse if inverse else math.inf

    def as_json(self) -> dict[str, Any]:
        return {
            "u_c": self.u_c,
            "dof": _finite(self.dof),
            "budget": [self._row(term) for term in self.terms],
            "printed": {"u_c": _figure(self.u_c, 3), "dof": dof_figure(self.dof)},
        }

    def _row(self, term: Term) -> dict[str, Any]:
        contribution, share = term.contribution, self.share(term)
        return {
            "source": term.source,
            **term.label.as_json("label"),
            "name": term.name,
            "origin": term.origin,
            "ref": term.ref,
            "given": term.given,
            "distribution": term.distribution,
            "unit": term.unit,
            "u": term.u,
            "sensitivity": term.sensitivity,
            "contribution": contribution,
            "dof": _finite(term.dof),
            "share": share,
            "printed": {
                "u": _figure(term.u, 3),
                "sensitivity": "1" if term.sensitivity == 1 else _figure(term.sensitivity, 4),
                "contribution": _figure(contribution, 3),
                "dof": dof_figure(term.dof),
                "share": f"{100 * share:.1f}",
            },
        }
