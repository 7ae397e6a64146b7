"""A parsed formula as MathML. It shows how the formula was read, so its brackets follow the tree."""

import re
import unicodedata
from collections.abc import Iterable
from html import escape

from calibration.definitions.formulas.shapes import ungrouped
from calibration.definitions.formulas.syntax import Call, Group, Name, Node, Number, Operation, Quoted

_LETTERS = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon "
    "phi chi psi omega"
)
_GREEK = {
    spelt: unicodedata.lookup(f"GREEK {case} LETTER {name.replace('lambda', 'lamda')}")
    for name in _LETTERS.split()
    for case, spelt in (("SMALL", name), ("CAPITAL", name.title()))
}
_SIGNS = {"-": "−", "*": "×", "<=": "≤", ">=": "≥", "<>": "≠"}
_NUMBERED = re.compile(r"(\D+)(\d+)")


def _row(*parts: str) -> str:
    return f"<mrow>{''.join(parts)}</mrow>"


def _sign(sign: str) -> str:
    return f"<mo>{escape(_SIGNS.get(sign, sign))}</mo>"


def _fenced(inner: str, left: str = "(", right: str = ")") -> str:
    # Without a mathematical font a stretched bracket is drawn apart from its content.
    return _row(f'<mo stretchy="false">{left}</mo>', inner, f'<mo stretchy="false">{right}</mo>')


def _word(word: str) -> str:
    """A symbol slants by the stylesheet: the slanted letters of Unicode are missing from most fonts."""
    word = _GREEK.get(word, word)
    is_symbol = len(word) == 1 and ord(word) < 0x400
    if word.isdecimal():
        return f"<mn>{word}</mn>"
    slant = ' class="symbol"' if is_symbol else ""
    return f'<mi mathvariant="normal"{slant}>{escape(word)}</mi>'


def _name(key: str) -> str:
    """A name, with a subscript as in `rho_w` and `t1`. Two words, as in `full_scale`, stay whole."""
    whole, dot, key = key.rpartition(".")
    base, _, index = key.partition("_")
    if not index and (numbered := _NUMBERED.fullmatch(key)):
        base, index = numbered.groups()
    is_indexed = index and len(_GREEK.get(base, base)) == 1
    name = f"<msub>{_word(base)}{_word(index)}</msub>" if is_indexed else _word(key)
    return _row(_word(whole), "<mtext>.</mtext>", name) if dot else name


def _number(number: Number, text: str) -> str:
    if "e" not in text[number.start : number.end].lower():
        return f"<mn>{number.value:f}</mn>"
    digits, _, power = f"{number.value:e}".partition("e")
    exponent = str(int(power)).replace("-", "−")
    return _row(f"<mn>{digits}</mn>", _sign("*"), f"<msup><mn>10</mn><mn>{exponent}</mn></msup>")


def _bare(node: Node, text: str) -> str:
    return _set(ungrouped(node), text)


def _listed(nodes: Iterable[Node], text: str) -> str:
    return _sign(",").join(_set(node, text) for node in nodes)


def _product(node: Operation, text: str) -> str:
    """All that stands before a division is its numerator, as a product is worked from the left."""
    first = node.operands[0]
    done = _bare(first, text) if node.operators[0] == "/" else _set(first, text)
    for sign, operand in zip(node.operators, node.operands[1:], strict=True):
        if sign == "/":
            done = f"<mfrac>{_row(done)}{_row(_bare(operand, text))}</mfrac>"
        else:
            done += _sign(sign) + _operand(operand, text)
    return _row(done)


def _operand(node: Node, text: str) -> str:
    return _fenced(_set(node, text)) if isinstance(node, Group) and node.sign else _set(node, text)


def _operation(node: Operation, text: str) -> str:
    first, *others = node.operands
    if node.operators[0] == "^":
        base = _set(first, text)
        if isinstance(first, Number) and "<msup>" in base:
            base = _fenced(base)
        return f"<msup>{_row(base)}{_row(_bare(others[0], text))}</msup>"
    if node.operators[0] in "*/":
        return _product(node, text)
    rest = (_sign(sign) + _operand(each, text) for sign, each in zip(node.operators, others, strict=True))
    return _row(_set(first, text), *rest)


def _call(call: Call, text: str) -> str:
    match call.function, call.arguments:
        case "sqrt", (inner,):
            return f"<msqrt>{_bare(inner, text)}</msqrt>"
        case "abs", (inner,):
            return _fenced(_bare(inner, text), "|", "|")
        case "pi", ():
            return '<mi mathvariant="normal">π</mi>'
    name = f'<mi mathvariant="normal">{escape(call.function)}</mi>'
    if call.function == "log10":
        name = "<msub><mi>log</mi><mn>10</mn></msub>"
    return _row(name, _fenced(_listed(call.arguments, text)))


def _set(node: Node, text: str) -> str:
    match node:
        case Number():
            return _number(node, text)
        case Name():
            return _name(node.key)
        case Quoted():
            return f"<mtext>“{escape(node.key)}”</mtext>"
        case Group():
            inner = _operand(node.inner, text)
            return _row(_sign(node.sign), inner) if node.sign else _fenced(_set(node.inner, text))
        case Operation():
            return _operation(node, text)
        case Call():
            return _call(node, text)
    raise TypeError(node)


def mathml(root: Node, text: str, of: str = "") -> str:
    """The tree that was parsed from `text`. With `of`, it is the equation of the figure of that key."""
    left = _name(of) + _sign("=") if of else ""
    return f'<math displaystyle="true">{left}{_set(root, text)}</math>'
