"""Exact decimal arithmetic, on numbers that may carry the terms of a budget along.

A number is a Decimal unless a term reaches it. Then it is `Sloped`, with its sensitivity to each, or in a
Monte Carlo check `Drawn`, with its value in each trial. So one formula gives all three.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Context, Decimal, DecimalException, DivisionByZero, InvalidOperation, Overflow
from typing import Any

from lims.core.text import Text

CONTEXT = Context(prec=50, Emax=999, Emin=-999, traps=[InvalidOperation, DivisionByZero, Overflow])
LARGEST = Decimal("1e100")
# A quotient's last digits are dust, which must not put a value on the wrong side of a limit.
_SETTLED = Context(prec=40)
_DUST = 44

_BY_ZERO = Text("it divides by zero.", "除数为零。")
_TOO_LARGE = Text("a value on the way passes 10¹⁰⁰.", "中间结果超过 10¹⁰⁰。")
_OUTSIDE = Text("{name} has no value for {values}.", "{name} 对 {values} 没有定义。")
_NO_SLOPE = Text(
    "{name} has no finite slope at {values}, so no sensitivity can be given.",
    "{name} 在 {values} 处的导数不存在，无法得到灵敏系数。",
)


class NoValue(ArithmeticError):
    """A formula has no value for these readings."""

    def __init__(self, text: Text) -> None:
        super().__init__(text.en)
        self.text = text


@dataclass(frozen=True)
class Step:
    """One step of arithmetic: on decimals, its derivative by each operand, and on arrays of trials."""

    name: str
    exact: Callable[..., Decimal]
    slopes: tuple[Callable[..., float], ...]
    drawn: Callable[..., Any]


class Sloped:
    """A value, and its sensitivity to each figure that has terms."""

    __slots__ = ("slopes", "value")

    def __init__(self, value: Decimal, slopes: dict[str, float]) -> None:
        self.value, self.slopes = value, slopes

    def moved_to(self, value: Decimal) -> "Sloped":
        return Sloped(value, self.slopes)

    @staticmethod
    def after(step: Step, value: Decimal, operands: Sequence[Any], values: Sequence[Decimal]) -> "Sloped":
        slopes: dict[str, float] = {}
        at = list(map(float, values))
        for operand, partial in zip(operands, step.slopes, strict=True):
            if isinstance(operand, Sloped):
                try:
                    factor = partial(*at) if any(operand.slopes.values()) else 0.0
                except (ArithmeticError, ValueError):
                    factor = math.inf
                for key, slope in operand.slopes.items():
                    slopes[key] = slopes.get(key, 0.0) + factor * slope
        if not all(abs(slope) <= 1e100 for slope in slopes.values()):
            raise NoValue(_NO_SLOPE.format(name=step.name, values=_listed(values)))
        return Sloped(value, slopes)


class Drawn:
    """An estimate, and an array of trials. `if`, `lookup` and `round` go by the estimate."""

    __slots__ = ("trials", "value")

    def __init__(self, value: Decimal, trials: Any) -> None:
        self.value, self.trials = value, trials

    def moved_to(self, value: Decimal) -> "Drawn":
        return Drawn(value, self.trials + float(value - self.value))

    @staticmethod
    def after(step: Step, value: Decimal, operands: Sequence[Any], values: Sequence[Decimal]) -> "Drawn":
        return Drawn(value, step.drawn(*(float(x) if isinstance(x, Decimal) else x.trials for x in operands)))


Figure = Decimal | Sloped | Drawn


def estimate(figure: Figure) -> Decimal:
    return figure if isinstance(figure, Decimal) else figure.value


def settled(figure: Figure) -> Decimal:
    """The estimate as it is compared and reported."""
    return _SETTLED.plus(estimate(figure))


def _listed(values: Sequence[Decimal]) -> str:
    return ", ".join(f"{float(value):.10g}" for value in values)


def take(step: Step, *operands: Figure) -> Figure:
    values = [x if isinstance(x, Decimal) else x.value for x in operands]
    try:
        value = step.exact(*values)
    except Overflow:
        raise NoValue(_TOO_LARGE) from None
    except (DecimalException, ArithmeticError, ValueError):
        value = Decimal("NaN")
    if not value.is_finite():
        is_by_zero = (step is DIVIDE and not values[1]) or (step is POWER and not values[0] and values[1] < 0)
        raise NoValue(_BY_ZERO if is_by_zero else _OUTSIDE.format(name=step.name, values=_listed(values)))
    if value.adjusted() >= 100 and value.copy_abs() > LARGEST:
        raise NoValue(_TOO_LARGE)
    for operand in operands:
        if not isinstance(operand, Decimal):
            return operand.after(step, value, operands, values)
    return value


def _add(a: Decimal, b: Decimal) -> Decimal:
    total = CONTEXT.add(a, b)
    return Decimal(0) if total and a and total.adjusted() < a.adjusted() - _DUST else total


def _power(a: Decimal, b: Decimal) -> Decimal:
    return CONTEXT.power(a, b) if b else Decimal(1)


def _drawn_power(a: Any, b: Any) -> Any:
    import numpy as np  # Slow to import, and only a Monte Carlo check needs it.

    return np.power(a, b)


ADD = Step("+", _add, (lambda a, b: 1.0, lambda a, b: 1.0), lambda a, b: a + b)
SUBTRACT = Step(
    "−", lambda a, b: _add(a, b.copy_negate()), (lambda a, b: 1.0, lambda a, b: -1.0), lambda a, b: a - b
)
MULTIPLY = Step("×", CONTEXT.multiply, (lambda a, b: b, lambda a, b: a), lambda a, b: a * b)
DIVIDE = Step("÷", CONTEXT.divide, (lambda a, b: 1 / b, lambda a, b: -a / b / b), lambda a, b: a / b)
POWER = Step(
    "^",
    _power,
    (lambda a, b: b and b * math.pow(a, b - 1), lambda a, b: math.pow(a, b) * math.log(a)),
    _drawn_power,
)
NEGATE = Step("−", Decimal.copy_negate, (lambda a: -1.0,), lambda a: -a)
OPERATORS = {"+": ADD, "-": SUBTRACT, "*": MULTIPLY, "/": DIVIDE, "^": POWER}
