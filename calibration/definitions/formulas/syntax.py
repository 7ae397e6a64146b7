"""Reading a formula as people type it, into a tree whose nodes know their place in the text."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal, DecimalException
from functools import cache, lru_cache
from typing import Any

from calibration.definitions.formulas.arithmetic import CONTEXT, LARGEST
from calibration.procedures.document import DocumentError, Fault
from lims.core.text import Text, narrow

MAX_LENGTH = 2000
MAX_DEPTH = 50

_GRAMMAR = r"""
?start: test
?test: sum | sum COMPARE sum -> comparison
?sum: product (ADD product)*
?product: signed (MULTIPLY signed)*
?signed: power | ADD signed -> sign
?power: atom | atom "^" signed
?atom: NUMBER -> number | QUOTED -> quoted | NAME -> name
    | OPEN test CLOSE -> group
    | NAME OPEN (test ("," test)*)? CLOSE -> call
COMPARE: "<=" | ">=" | "<>" | "<" | ">" | "=" | "≤" | "≥" | "≠"
ADD: "+" | "-"
MULTIPLY: "*" | "/"
OPEN: "("
CLOSE: ")"
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?/
QUOTED: /"[^"]*"/
NAME: /[^\W\d_]\w*(\.[^\W\d_]\w*)?/
%ignore /\s+/
"""
# One character for one, so that a place in the tree is a place in what was typed.
_AS_ASCII = str.maketrans("×·∙÷“”", '***/""')
_COMPARISONS = {"≤": "<=", "≥": ">=", "≠": "<>"}
_EXCEL_NAMES = {"average": "mean", "stdev.s": "stdev"}

_AT = Text("At character {place}: {fault}", "第 {place} 个字符处：{fault}")
_EMPTY = Text("Enter a formula.", "请填写公式。")
_TOO_LONG = Text("A formula has at most {limit} characters.", "公式最多 {limit} 个字符。")
_TOO_DEEP = Text("a formula has at most {limit} levels of nesting.", "公式最多嵌套 {limit} 层。")
_TOO_LARGE = Text("this number is larger than 10¹⁰⁰.", "该数大于 10¹⁰⁰。")
_NOT_CLOSED = Text("this bracket is not closed.", "该括号没有闭合。")
_UNFINISHED = Text("the formula ends too soon.", "公式不完整。")
_NO_OPERATOR = Text("an operator, such as *, is missing before “{found}”.", "“{found}”之前缺少运算符，如 *。")
_UNEXPECTED = Text("“{found}” cannot stand here.", "此处不能使用“{found}”。")


@dataclass(frozen=True)
class FormulaFault(Fault):
    """A fault in a formula, from the character at `start` to the one before `end`, counted from 0."""

    start: int = 0
    end: int = 0


def fault_at(start: int, end: int, text: Text) -> DocumentError:
    return DocumentError(FormulaFault("", _AT.format(place=start + 1, fault=text), start, end))


@dataclass(frozen=True)
class Node:
    start: int
    end: int
    depth: int

    @property
    def parts(self) -> tuple["Node", ...]:
        return ()

    def fault(self, text: Text) -> DocumentError:
        return fault_at(self.start, self.end, text)


@dataclass(frozen=True)
class Number(Node):
    value: Decimal


@dataclass(frozen=True)
class Quoted(Node):
    """The key of a choice."""

    key: str


@dataclass(frozen=True)
class Name(Node):
    """A key, or `TABLE.KEY`."""

    key: str


@dataclass(frozen=True)
class Operation(Node):
    """Two or more operands, worked from the left, with an operator between each two: a sum or a product.

    A power has two, and so has a comparison.
    """

    operands: tuple[Node, ...]
    operators: tuple[str, ...]

    @property
    def parts(self) -> tuple[Node, ...]:
        return self.operands


@dataclass(frozen=True)
class Comparison(Operation):
    pass


@dataclass(frozen=True)
class Group(Node):
    """Brackets, or with a `sign` a plus or minus before its operand."""

    inner: Node
    sign: str = ""

    @property
    def parts(self) -> tuple[Node, ...]:
        return (self.inner,)


@dataclass(frozen=True)
class Call(Node):
    """A function under its own name, whichever way that was spelt. The name ends at `name_end`."""

    function: str
    name_end: int
    arguments: tuple[Node, ...]

    @property
    def parts(self) -> tuple[Node, ...]:
        return self.arguments


@dataclass(frozen=True)
class Formula:
    text: str
    root: Node


def function_name(typed: str) -> str:
    return _EXCEL_NAMES.get(typed.lower(), typed.lower())


def nodes_of(node: Node) -> Iterator[Node]:
    waiting = [node]
    while waiting:
        yield (node := waiting.pop())
        waiting.extend(reversed(node.parts))


def _nested(start: int, end: int, inner: tuple[Node, ...]) -> tuple[int, int, int]:
    if (depth := 1 + max((node.depth for node in inner), default=0)) > MAX_DEPTH:
        raise fault_at(start, start + 1, _TOO_DEEP.format(limit=MAX_DEPTH))
    return start, end, depth


class _Tree:
    """Lark calls these as it reduces each rule, so no nesting can overflow the stack."""

    def number(self, found: list[Any]) -> Node:
        (token,) = found
        try:
            if abs(value := CONTEXT.create_decimal(str(token))) <= LARGEST:
                return Number(token.start_pos, token.end_pos, 0, value)
        except DecimalException:
            pass
        raise fault_at(token.start_pos, token.end_pos, _TOO_LARGE)

    def quoted(self, found: list[Any]) -> Node:
        return Quoted(found[0].start_pos, found[0].end_pos, 0, found[0][1:-1])

    def name(self, found: list[Any]) -> Node:
        return Name(found[0].start_pos, found[0].end_pos, 0, str(found[0]))

    def group(self, found: list[Any]) -> Node:
        opening, inner, closing = found
        return Group(*_nested(opening.start_pos, closing.end_pos, (inner,)), inner)

    def sign(self, found: list[Any]) -> Node:
        sign, inner = found
        return Group(*_nested(sign.start_pos, inner.end, (inner,)), inner, str(sign))

    def power(self, found: list[Any]) -> Node:
        return Operation(*_nested(found[0].start, found[1].end, tuple(found)), tuple(found), ("^",))

    def sum(self, found: list[Any]) -> Node:
        operands = tuple(found[::2])
        depth = max(node.depth for node in operands)
        return Operation(found[0].start, found[-1].end, depth, operands, tuple(map(str, found[1::2])))

    product = sum

    def comparison(self, found: list[Any]) -> Node:
        left, sign, right = found
        operators = (_COMPARISONS.get(sign, str(sign)),)
        return Comparison(left.start, right.end, max(left.depth, right.depth), (left, right), operators)

    def call(self, found: list[Any]) -> Node:
        name, _opening, *arguments, closing = found
        place = _nested(name.start_pos, closing.end_pos, tuple(arguments))
        return Call(*place, function_name(name), name.end_pos, tuple(arguments))


@cache
def _parser() -> Any:
    from lark import Lark  # Most commands never read a formula.

    return Lark(_GRAMMAR, parser="lalr", lexer="basic", transformer=_Tree(), maybe_placeholders=False)


def _unfinished(text: str) -> DocumentError:
    opened: list[int] = []
    for place, character in enumerate(text):
        if character == "(":
            opened.append(place)
        elif character == ")" and opened:
            opened.pop()
    last = len(text.rstrip()) - 1
    if opened and text[last] not in "+-*/^,<>=":
        return fault_at(opened[-1], opened[-1] + 1, _NOT_CLOSED)
    return fault_at(last, last + 1, _UNFINISHED)


@lru_cache(maxsize=4096)
def parse(typed: str) -> Formula:
    """Raises DocumentError, with one FormulaFault. It takes Chinese signs, and Excel's habits."""
    from lark import UnexpectedCharacters, UnexpectedToken

    if len(typed) > MAX_LENGTH:
        raise DocumentError(FormulaFault("", _TOO_LONG.format(limit=MAX_LENGTH), MAX_LENGTH, len(typed)))
    text = narrow(typed).translate(_AS_ASCII)
    text = text.replace("=", " ", 1) if text.lstrip().startswith("=") else text
    if not text.strip():
        raise DocumentError(FormulaFault("", _EMPTY))
    try:
        return Formula(typed, _parser().parse(text))
    except UnexpectedCharacters as error:
        start, end, wording = error.pos_in_stream or 0, (error.pos_in_stream or 0) + 1, _UNEXPECTED
    except UnexpectedToken as error:
        if error.token.type == "$END":
            raise _unfinished(text) from None
        start, end = error.token.start_pos, error.token.end_pos
        wording = _NO_OPERATOR if error.token.type in {"NAME", "NUMBER", "OPEN"} else _UNEXPECTED
    found = typed[start:end][:40].encode(errors="backslashreplace").decode()
    raise fault_at(start, end, wording.format(found=found))
