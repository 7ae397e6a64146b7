"""The functions that a formula may call. `if`, `lookup`, `correction` and `bycol` are in `values.py`."""

import math
from collections.abc import Callable, Sequence
from decimal import ROUND_HALF_EVEN, Context, Decimal
from functools import partial, reduce
from typing import Any

from calibration.definitions.formulas.arithmetic import (
    ADD,
    CONTEXT,
    DIVIDE,
    MULTIPLY,
    SUBTRACT,
    Figure,
    NoValue,
    Step,
    estimate,
    settled,
    take,
)
from calibration.metrology import gravimetry, water
from lims.core.text import Text

PI = Decimal("3.1415926535897932384626433832795028841971693993751")
_AIR_DENSITY = 0.0012
_MOST_PLACES = 30
_ROUNDING = Context(prec=200, rounding=ROUND_HALF_EVEN)
_PLACES = Text(
    "round needs a whole number of places, from −{limit} to {limit}.",
    "round 的位数应为 −{limit} 至 {limit} 的整数。",
)
_TOO_FEW = Text("stdev needs at least two values.", "stdev 至少需要两个数。")


def _numpy(name: str) -> Callable[..., Any]:
    def on_arrays(*arrays: Any) -> Any:
        import numpy as np  # Slow to import, and only a Monte Carlo check needs it.

        return getattr(np, name)(*arrays)

    return on_arrays


def _of_water(name: str, function: Callable[..., Any], count: int) -> Step:
    """A function that is arithmetic only, and whose first argument is the water's temperature."""

    def exact(t: Decimal, *others: Decimal) -> Decimal:
        if not Decimal(water.VALID_FROM) <= t <= Decimal(water.VALID_TO):
            raise ValueError(t)
        return Decimal(repr(function(float(t), *map(float, others))))

    def slope(by: int, *at: float) -> float:
        # A step along the imaginary axis gives the derivative with no cancellation.
        return float(function(*(complex(x, 1e-30 * (n == by)) for n, x in enumerate(at))).imag / 1e-30)

    return Step(name, exact, tuple(partial(slope, by) for by in range(count)), function)


def _k_factor(t: Any, beta: Any) -> Any:
    return gravimetry.k_factor(t, water.water_density(t), _AIR_DENSITY, gravimetry.WEIGHT_DENSITY, beta)


def _choosing(name: str, keeps_first: Callable[[Any, Any], Any]) -> Step:
    return Step(
        name,
        lambda a, b: a if keeps_first(a, b) else b,
        (lambda a, b: float(keeps_first(a, b)), lambda a, b: float(not keeps_first(a, b))),
        lambda a, b: _numpy("where")(keeps_first(a, b), a, b),
    )


_SQRT = Step("sqrt", CONTEXT.sqrt, (lambda a: 0.5 / math.sqrt(a),), _numpy("sqrt"))
_STEPS = (
    _SQRT,
    # At zero the slope is taken as 1, which keeps the term in the budget.
    Step("abs", Decimal.copy_abs, (lambda a: -1.0 if a < 0 else 1.0,), abs),
    Step("exp", CONTEXT.exp, (math.exp,), _numpy("exp")),
    Step("ln", CONTEXT.ln, (lambda a: 1 / a,), _numpy("log")),
    Step("log10", CONTEXT.log10, (lambda a: 1 / (a * math.log(10)),), _numpy("log10")),
    _of_water("water_density", water.water_density, 1),
    _of_water("k_factor", _k_factor, 2),
)
_LARGER, _SMALLER = _choosing("max", lambda a, b: a >= b), _choosing("min", lambda a, b: a <= b)
_FARTHER = _choosing("maxabs", lambda a, b: abs(a) >= abs(b))


def _round(figure: Figure, places: Figure) -> Figure:
    count = settled(places)
    if count != count.to_integral_value() or abs(count) > _MOST_PLACES:
        raise NoValue(_PLACES.format(limit=_MOST_PLACES))
    rounded = _ROUNDING.quantize(settled(figure), Decimal(1).scaleb(-int(count)))
    return rounded if isinstance(figure, Decimal) else figure.moved_to(rounded)


def _folded(step: Step, figures: Sequence[Figure]) -> Figure:
    return reduce(partial(take, step), figures)


def _mean(figures: Sequence[Figure]) -> Figure:
    return take(DIVIDE, _folded(ADD, figures), Decimal(len(figures)))


def _squares(figures: Sequence[Figure]) -> Figure:
    return _folded(ADD, [take(MULTIPLY, figure, figure) for figure in figures])


def _stdev(figures: Sequence[Figure]) -> Figure:
    if len(figures) < 2:
        raise NoValue(_TOO_FEW)
    mean = _mean(figures)
    squares = _squares([take(SUBTRACT, figure, mean) for figure in figures])
    return take(_SQRT, take(DIVIDE, squares, Decimal(len(figures) - 1)))


def bessel(figures: Sequence[Figure]) -> Decimal:
    return estimate(_stdev([estimate(figure) for figure in figures]))


# Each with the number of its arguments.
ON_EACH: dict[str, tuple[int, Callable[..., Figure]]] = {
    **{step.name: (len(step.slopes), partial(take, step)) for step in _STEPS},
    "round": (2, _round),
    "pi": (0, lambda: PI),
}
ON_ALL: dict[str, Callable[[Sequence[Figure]], Figure]] = {
    "sum": partial(_folded, ADD),
    "count": lambda figures: Decimal(len(figures)),
    "mean": _mean,
    "min": partial(_folded, _SMALLER),
    "max": partial(_folded, _LARGER),
    "range": lambda figures: take(SUBTRACT, _folded(_LARGER, figures), _folded(_SMALLER, figures)),
    "rss": lambda figures: take(_SQRT, _squares(figures)),
    "stdev": _stdev,
    "maxabs": partial(_folded, _FARTHER),
}
SPECIAL = {"if": 3, "lookup": 2, "correction": 1, "bycol": 2}
FUNCTIONS = (*ON_ALL, *ON_EACH, *SPECIAL)
