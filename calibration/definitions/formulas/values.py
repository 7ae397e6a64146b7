"""Working a formula out. It has been through `shapes.py`, so its names and its arguments are right."""

import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from typing import Any

from calibration.definitions.formulas.arithmetic import NEGATE, OPERATORS, Figure, NoValue, settled, take
from calibration.definitions.formulas.functions import ON_ALL, ON_EACH
from calibration.definitions.formulas.shapes import UNEQUAL, ungrouped
from calibration.definitions.formulas.syntax import (
    Call,
    Group,
    Name,
    Node,
    Number,
    Operation,
    Quoted,
    function_name,
)
from lims.core.text import Text

# A figure, a list of values, or the key of a choice.
Value = Any
Lookup = Sequence[tuple[Decimal, Decimal]]
# Some seconds of work. A sheet of ten points takes a few thousand.
MAX_STEPS = 1_000_000

_TESTS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_PAST_THE_LAST = Text(
    "{value} is past the last row of {name}, {bound}.", "{value} 超出分档表 {name} 的最后一档 {bound}。"
)
_TOO_MUCH = Text(
    "these readings and formulas take more than {limit} steps of arithmetic.",
    "这些读数和公式所需的运算超过 {limit} 步。",
)


class Effort:
    """Counts one document's arithmetic, so that long formulas on long lists cannot hold a server."""

    def __init__(self) -> None:
        self.steps = 0

    def spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > MAX_STEPS:
            raise NoValue(_TOO_MUCH.format(limit=MAX_STEPS))


def elements(value: Value) -> Iterator[Figure]:
    if isinstance(value, list):
        for inner in value:
            yield from elements(inner)
    else:
        yield value


@dataclass(frozen=True)
class Scope:
    """All that a formula can reach."""

    named: Callable[[str], Value]
    lookups: Mapping[str, Lookup]
    corrections: Mapping[str, Decimal]
    effort: Effort

    def value(self, node: Node) -> Value:
        """Raises NoValue."""
        match node:
            case Name():
                return self.named(node.key)
            case Number():
                return node.value
            case Operation():
                found = self.value(node.operands[0])
                for sign, operand in zip(node.operators, node.operands[1:], strict=True):
                    found = self._on_each(partial(take, OPERATORS[sign]), found, self.value(operand))
                return found
            case Call():
                return self._call(node)
            case Group():
                inner = self.value(node.inner)
                return self._on_each(partial(take, NEGATE), inner) if node.sign == "-" else inner
            case Quoted():
                return node.key
        raise TypeError(node)

    def _on_each(self, function: Callable[..., Figure], *values: Value) -> Value:
        if not (lengths := [len(value) for value in values if isinstance(value, list)]):
            self.effort.spend(1)
            return function(*values)
        if lengths[0] != lengths[-1]:
            raise NoValue(UNEQUAL.format(a=lengths[0], b=lengths[-1]))
        columns = (value if isinstance(value, list) else [value] * lengths[0] for value in values)
        return [self._on_each(function, *row) for row in zip(*columns, strict=True)]

    def _on_all(self, name: str, values: Value) -> Figure:
        figures = list(elements(values))
        self.effort.spend(2 * len(figures))
        return ON_ALL[name](figures)

    def _holds(self, test: Any) -> bool:
        sides = (side if isinstance(side, str) else settled(side) for side in map(self.value, test.operands))
        return bool(_TESTS[test.operators[0]](*sides))

    def _look_up(self, name: str, figure: Figure) -> Figure:
        at, rows = settled(figure), self.lookups[name]
        for bound, value in rows:
            if at <= bound:
                return value
        raise NoValue(_PAST_THE_LAST.format(value=f"{float(at):.10g}", name=name, bound=rows[-1][0]))

    def _call(self, call: Call) -> Value:
        name, arguments = call.function, call.arguments
        if name in ON_ALL:
            return self._on_all(name, list(map(self.value, arguments)))
        if name in ON_EACH:
            return self._on_each(ON_EACH[name][1], *map(self.value, arguments))
        first: Any = arguments[0]
        if name == "if":
            return self.value(arguments[1 if self._holds(ungrouped(first)) else 2])
        if name == "correction":
            return self.corrections.get(first.key, Decimal(0))
        if name == "lookup":
            return self._on_each(partial(self._look_up, first.key), self.value(arguments[1]))
        down: Any = arguments[1]
        rows = self.value(first)
        if len(lengths := sorted({len(row) for row in rows})) > 1:
            raise NoValue(UNEQUAL.format(a=lengths[0], b=lengths[-1]))
        columns = zip(*rows, strict=True)
        return [self._on_all(function_name(down.key), list(column)) for column in columns]
