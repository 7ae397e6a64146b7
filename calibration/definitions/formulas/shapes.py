"""Checking a formula before there are readings: its names, its functions, and the lengths of its lists."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches

from calibration.definitions.formulas.functions import FUNCTIONS, ON_ALL, ON_EACH, SPECIAL
from calibration.definitions.formulas.syntax import (
    Call,
    Comparison,
    Group,
    Name,
    Node,
    Number,
    Operation,
    Quoted,
    fault_at,
    function_name,
)
from lims.core.text import Text

# A number is (). A list has its length, or the key of the table over whose points it runs; and so on inwards.
Shape = tuple[int | str, ...]

_UNKNOWN_NAME = Text("nothing is called “{name}”.{hint}", "没有名为“{name}”的量。{hint}")
_UNKNOWN_FUNCTION = Text("there is no function “{name}”.{hint}", "没有函数“{name}”。{hint}")
_HINT = Text(" Do you mean “{name}”?", "是否应为“{name}”？")
_TOO_EARLY = Text(
    "“{name}” is used before it is worked out. Move it up.", "“{name}”尚未算出就被使用，请将其前移。"
)
_COUNT = Text("{name} takes this many arguments: {count}.", "{name} 应有 {count} 个参数。")
_NO_ARGUMENT = Text("{name} needs at least one argument.", "{name} 至少需要一个参数。")
UNEQUAL = Text("these lists have unequal lengths, {a} and {b}.", "两组数的个数不同，分别为 {a} 和 {b}。")
_ONE_NUMBER = Text("this must be one number, not a list.", "此处应为一个数，不能是一组数。")
_ONLY_IN_IF = Text("a comparison can only be the first argument of if.", "比较式只能作为 if 的第一个参数。")
_NO_TEST = Text("this must be a comparison, such as x > 0.", "此处应为比较式，如 x > 0。")
_BRANCHES = Text(
    "both branches of if must be numbers, or lists.", "if 的两个分支应同为一个数，或同为一组数。"
)
_CHOICE = Text(
    'a choice can only be compared with one of its keys, as in if(class = "A", 1, 2).',
    '选项只能与其代号比较，如 if(class = "A", 1, 2)。',
)
_ONE_OF = Text("this must be one of: {names}.", "此处应为以下之一：{names}。")
_NO_LOOKUP = Text("the definition has no lookup table yet.", "尚未添加分档表。")
_NO_STANDARD = Text("this table has no standard yet.", "该表尚未添加标准器。")
_LIST_OF_LISTS = Text(
    "bycol needs a list of lists, such as a cell of an earlier table that has several readings.",
    "bycol 的第一个参数应为多行多列的数，如前面表格中含多个读数的一栏。",
)


@dataclass(frozen=True)
class Names:
    """What a formula may name. `later` are figures and tables that exist, but only further down."""

    numbers: Mapping[str, Shape]
    choices: Mapping[str, Collection[str]] = field(default_factory=dict)
    lookups: Collection[str] = ()
    roles: Collection[str] = ()
    later: Collection[str] = ()


def _hint(typed: str, known: Iterable[str]) -> Text | str:
    by_case = {name.casefold(): name for name in known}
    close = get_close_matches(typed.casefold()[:60], by_case, n=1)
    return _HINT.format(name=by_case[close[0]]) if close else ""


def _together(node: Node, shapes: Iterable[Shape]) -> Shape:
    """A number stands for every element, at any depth."""
    joined: Shape = ()
    for shape in shapes:
        for a, b in zip(joined, shape, strict=False):
            if a != b and isinstance(a, int) and isinstance(b, int):
                raise node.fault(UNEQUAL.format(a=a, b=b))
        joined = (*joined, *shape[len(joined) :])
    return joined


def one_number(node: Node, names: Names) -> None:
    if shape_of(node, names):
        raise node.fault(_ONE_NUMBER)


def _named(node: Node, known: Collection[str], if_none: Text) -> None:
    if not (isinstance(node, Name) and node.key in known):
        raise node.fault(_ONE_OF.format(names=", ".join(known)) if known else if_none)


def ungrouped(node: Node) -> Node:
    while isinstance(node, Group) and not node.sign:
        node = node.inner
    return node


def _check_test(node: Node, names: Names) -> None:
    if not isinstance(node := ungrouped(node), Comparison):
        raise node.fault(_NO_TEST)
    other, key = sorted(node.operands, key=lambda side: isinstance(side, Quoted))
    if not isinstance(key, Quoted):
        for side in node.operands:
            one_number(side, names)
    elif not (isinstance(other, Name) and other.key in names.choices and node.operators[0] in {"=", "<>"}):
        shape_of(other, names)
        raise node.fault(_CHOICE)
    elif key.key not in (keys := names.choices[other.key]):
        raise key.fault(_ONE_OF.format(names=", ".join(f'"{each}"' for each in keys)))


def _of_special(call: Call, names: Names) -> Shape:
    first, *others = call.arguments
    if call.function == "if":
        _check_test(first, names)
        branches = [shape_of(branch, names) for branch in others]
        if len(branches[0]) != len(branches[1]):
            raise call.fault(_BRANCHES)
        return _together(call, branches)
    if call.function == "correction":
        _named(first, names.roles, _NO_STANDARD)
        return ()
    if call.function == "lookup":
        _named(first, names.lookups, _NO_LOOKUP)
        return shape_of(others[0], names)
    if len(shape := shape_of(first, names)) != 2:
        raise first.fault(_LIST_OF_LISTS)
    if not (isinstance(others[0], Name) and function_name(others[0].key) in ON_ALL):
        raise others[0].fault(_ONE_OF.format(names=", ".join(ON_ALL)))
    return shape[1:]


def _of_call(call: Call, names: Names) -> Shape:
    name = call.function
    if name not in FUNCTIONS:
        text = _UNKNOWN_FUNCTION.format(name=name[:60], hint=_hint(name, FUNCTIONS))
        raise fault_at(call.start, call.name_end, text)
    if name in ON_ALL:
        if not [shape_of(argument, names) for argument in call.arguments]:
            raise call.fault(_NO_ARGUMENT.format(name=name))
        return ()
    if len(call.arguments) != (count := SPECIAL[name] if name in SPECIAL else ON_EACH[name][0]):
        raise call.fault(_COUNT.format(name=name, count=count))
    if name in SPECIAL:
        return _of_special(call, names)
    return _together(call, [shape_of(argument, names) for argument in call.arguments])


def _of_name(name: Name, names: Names) -> Shape:
    if name.key in names.numbers:
        return names.numbers[name.key]
    if name.key in names.choices:
        raise name.fault(_CHOICE)
    if name.key in names.later:
        raise name.fault(_TOO_EARLY.format(name=name.key))
    raise name.fault(_UNKNOWN_NAME.format(name=name.key[:60], hint=_hint(name.key, names.numbers)))


def shape_of(node: Node, names: Names) -> Shape:
    """Raises DocumentError, with one FormulaFault."""
    match node:
        case Number():
            return ()
        case Name():
            return _of_name(node, names)
        case Group():
            return shape_of(node.inner, names)
        case Comparison():
            raise node.fault(_ONLY_IN_IF)
        case Operation():
            return _together(node, [shape_of(operand, names) for operand in node.operands])
        case Call():
            return _of_call(node, names)
    raise node.fault(_CHOICE)
