"""The Monte Carlo check of a GUM interval, after JCGM 101 (JJF 1059.2). docs/uncertainty.md has its rules."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from calibration.metrology.budget import Budget, Model, Term
from calibration.metrology.coverage import Coverage, whole_dof
from calibration.metrology.rounding import last_place, to_digits

TRIALS = 10**6
DIGITS = 2
# Drawing in blocks bounds the memory, and the blocks' scatter shows how firm the interval's ends are.
BLOCKS = 20
BINS = 72
# Beyond this, too few trials fall outside the interval to place its ends.
MAX_PROBABILITY = 0.9999
# At or below this ν, Student's t has no variance.
NO_VARIANCE_DOF = 2
# The least ν_eff that such terms may leave a budget with, for a check to say anything of it.
LEAST_DOF = 6

Values = NDArray[np.float64]


class NotFinite(ArithmeticError):
    """The model has no value for some of the inputs drawn."""


@dataclass(frozen=True)
class Outcome:
    """What a Monte Carlo check found, beside the GUM's interval.

    `gum` and `interval` have the same probability. `noise` is the standard deviation of the latter's ends.

    `density` and `curve` are the histogram's bins and the GUM's density at their edges, over `span`.
    `as_normal` lists the terms, by position, that had too few degrees of freedom to be drawn from t.
    """

    seed: int
    trials: int
    probability: float
    estimate: float
    u_c: float
    k: float
    gum: Sequence[float]
    mean: float
    u: float
    interval: Sequence[float]
    noise: float
    span: Sequence[float]
    density: Sequence[float]
    curve: Sequence[float]
    as_normal: Sequence[int]

    @property
    def gaps(self) -> list[float]:
        """Clause 8's d_low and d_high."""
        return [abs(ours - theirs) for ours, theirs in zip(self.gum, self.interval, strict=True)]

    @property
    def width_ratio(self) -> float:
        """The GUM interval's width over the Monte Carlo one's."""
        return (self.gum[1] - self.gum[0]) / (self.interval[1] - self.interval[0])

    def tolerance(self, digits: int = DIGITS) -> Decimal:
        """Half a unit in the last place of u_c, written to that many significant digits (7.9.2)."""
        return Decimal(5).scaleb(last_place(to_digits(self.u_c, digits)) - 1)

    def agrees(self, digits: int = DIGITS) -> bool:
        return max(self.gaps) <= self.tolerance(digits)

    @property
    def is_close_call(self) -> bool:
        """Whether another seed might well give the other verdict."""
        return abs(max(self.gaps) - float(self.tolerance())) < 2 * self.noise


def _has_no_variance(term: Term) -> bool:
    return term.distribution == "normal" and term.dof <= NO_VARIANCE_DOF


def can_judge(shares_and_dofs: Iterable[tuple[float, float]]) -> bool:
    """Whether a check says anything about a budget, given each term's share of the variance and its ν.

    A term with ν ≤ 2 is drawn as if its u were known. Where such terms carry the budget, the trials only
    repeat that assumption.
    """
    inverse = math.fsum(share**2 / dof for share, dof in shares_and_dofs if dof <= NO_VARIANCE_DOF)
    return round(inverse * LEAST_DOF, 9) <= 1


def _draw(term: Term, random: np.random.Generator, count: int) -> Values:
    """Departures from the term's estimate, in units of its u."""
    if term.distribution == "rectangular":
        return random.uniform(-math.sqrt(3), math.sqrt(3), count)
    if term.distribution == "triangular":
        return random.triangular(-math.sqrt(6), 0, math.sqrt(6), count)
    if term.distribution == "arcsine":
        return math.sqrt(2) * np.sin(random.uniform(0, 2 * math.pi, count))
    if term.distribution != "normal":
        raise ValueError(f"There is no way to draw from the distribution “{term.distribution}”.")
    if math.isinf(term.dof) or _has_no_variance(term):
        return random.standard_normal(count)
    return random.standard_t(term.dof, count)


def _departures(model: Model, terms: Sequence[Term], random: np.random.Generator, count: int) -> Values:
    """How far each trial is from the result. A model may be only part of it, such as one correction."""
    inputs = {name: np.full(count, float(value)) for name, value in model.estimates.items()}
    departures = np.zeros(count)
    for term in terms:
        if term.acts_on:
            inputs[term.acts_on] += term.u * _draw(term, random, count)
        else:
            departures += term.sensitivity * term.u * _draw(term, random, count)
    with np.errstate(all="ignore"):
        departures += model.function(**inputs) - model.function(**model.estimates)
    if not np.isfinite(departures).all():
        raise NotFinite
    return departures


def _compared_at(coverage: Coverage, dof: float) -> tuple[float, float, float]:
    """The GUM interval's probability, factor and ν. A fixed k stands for a normal distribution."""
    if coverage.p is not None:
        return float(coverage.p), coverage.factor(dof), whole_dof(dof)
    probability = math.erf(float(coverage.k) / math.sqrt(2))
    if probability > MAX_PROBABILITY:
        return MAX_PROBABILITY, NormalDist().inv_cdf((1 + MAX_PROBABILITY) / 2), math.inf
    return probability, float(coverage.k), math.inf


def _student(x: Values, dof: float) -> Values:
    # For a huge ν, the difference of the two logarithms below would be all rounding.
    if dof > 1e6:
        return np.exp(-x * x / 2) / math.sqrt(2 * math.pi)
    peak = math.exp(math.lgamma((dof + 1) / 2) - math.lgamma(dof / 2)) / math.sqrt(dof * math.pi)
    return peak * np.power(1 + x * x / dof, -(dof + 1) / 2)


def _quantile(ordered: Values, probability: float) -> Values:
    """Along the last axis, which is sorted; in a straight line between the two nearest trials."""
    part, whole = math.modf(probability * (ordered.shape[-1] - 1))
    below, above = ordered[..., int(whole)], ordered[..., int(whole) + 1]
    return below + part * (above - below)


def simulate(
    model: Model, budget: Budget, coverage: Coverage, estimate: float, seed: int, trials: int = TRIALS
) -> Outcome:
    """Propagate the terms' distributions through the model, to the probabilistically symmetric interval."""
    random = np.random.default_rng(seed)
    blocks = np.empty((BLOCKS, trials // BLOCKS))
    for block in blocks:
        block[:] = _departures(model, budget.terms, random, block.size)
    probability, k, dof = _compared_at(coverage, budget.dof)
    tails, u_c = [(1 - probability) / 2, (1 + probability) / 2], budget.u_c
    mean, u = float(blocks.mean()), float(blocks.std(ddof=1))
    # NumPy sorts faster than `np.quantile` selects, and sorted trials need no pass for the histogram.
    blocks.sort()
    ends = np.array([_quantile(blocks, tail) for tail in tails])
    ordered = blocks.reshape(-1)
    ordered.sort()
    low, high = (float(_quantile(ordered, tail)) for tail in tails)
    reach = max(1.4 * max(k * u_c, -low, high), 3.5 * u_c)
    edges = np.linspace(-reach, reach, BINS + 1)
    counts = np.diff(ordered.searchsorted(edges))
    return Outcome(
        seed=seed,
        trials=blocks.size,
        probability=probability,
        estimate=estimate,
        u_c=u_c,
        k=k,
        gum=[estimate - k * u_c, estimate + k * u_c],
        mean=estimate + mean,
        u=u,
        interval=[estimate + low, estimate + high],
        noise=float(ends.std(axis=1, ddof=1).max()) / math.sqrt(BLOCKS),
        span=[estimate - reach, estimate + reach],
        density=(counts / (blocks.size * np.diff(edges))).tolist(),
        curve=(_student(edges / u_c, dof) / u_c).tolist(),
        as_normal=[n for n, term in enumerate(budget.terms) if term.u and _has_no_variance(term)],
    )
