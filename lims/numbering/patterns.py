"""Reading a pattern such as 容字第{年}-{4位}号, and spelling numbers by it. Plain Python."""

import re
from dataclasses import dataclass
from datetime import date
from enum import Enum

from lims.core.text import InputError, Text, narrow, tidy
from lims.numbering.spelling import number_key

MAX_DIGITS = 9
# Besides the running number. With all its digits and an amendment's mark, a number fits in 40.
MAX_LENGTH = 26


class Token(Enum):
    """What a pattern fills in, besides its running number: the most characters, then the names."""

    PREFIX = 12, "前缀 prefix"
    YEAR = 4, "年 年份 4位年 四位年 year yyyy"
    SHORT_YEAR = 2, "两位年 2位年 二位年 年2 yy"
    MONTH = 2, "月 月份 month mm"
    DAY = 2, "日 day dd"

    def __init__(self, length: int, names: str) -> None:
        self.length, self.names = length, names.split()


# Fixed text, a token, or the running number's digits.
Part = str | Token | int

_NAMED = {name: token for token in Token for name in token.names}
_DATES = {Token.YEAR: "%Y", Token.SHORT_YEAR: "%y", Token.MONTH: "%m", Token.DAY: "%d"}
_NUMERALS = str.maketrans("一二两三四五六七八九", "1223456789")
_SIGNS = " -_./#:·()[]（）〔〕【】"

_BRACES = Text(
    "A brace has no partner. Write each part as {4 digits} is.", "花括号不成对，请照 {4位} 的样子书写。"
)
_UNKNOWN = Text(
    "“{typed}” is not known. Use {{year}}, {{yy}}, {{month}}, {{day}}, {{prefix}} or {{4 digits}}.",
    "无法识别“{typed}”。可用 {{年}}、{{两位年}}、{{月}}、{{日}}、{{前缀}} 和 {{4位}}。",
)
_ONE_RUNNING = Text(
    "A pattern needs exactly one running number, such as {4 digits}.",
    "编号规则须有且只有一个流水号，如 {4位}。",
)
_WIDTH = Text("A running number has 1 to {most} digits.", "流水号应为 1 至 {most} 位。")
_NO_YEAR = Text(
    "{month} needs {year} too, and {day} needs both.", "用 {月} 须同时用 {年}，用 {日} 须同时用二者。"
)
_SIGN = Text(
    "A number cannot have “{typed}”. Use letters, digits, Chinese, brackets and - _ . / # : ·",
    "编号中不能使用“{typed}”。可用字母、数字、汉字、括号和 - _ . / # : ·",
)
_START = Text("Begin with a letter, a digit, Chinese or a bracket.", "请以字母、数字、汉字或括号开头。")
_TOO_LONG = Text(
    "A number has at most {most} characters besides its running number. {{prefix}} counts as {prefix}.",
    "除流水号外，编号最多 {most} 个字符，{{前缀}} 按 {prefix} 个计。",
)


@dataclass(frozen=True)
class Pattern:
    text: str
    parts: tuple[Part, ...]

    @property
    def digits(self) -> int:
        return next(part for part in self.parts if isinstance(part, int))

    @property
    def stem(self) -> str:
        """Patterns that differ only in signs, case or digits have one stem, and so count on together."""
        return "".join(
            number_key(part) if isinstance(part, str) else f"{{{getattr(part, 'name', '')}}}"
            for part in self.parts
        )

    @property
    def restarts(self) -> Token | None:
        """The count starts again with each new value of this."""
        finest = next((token for token in reversed(_DATES) if token in self.parts), None)
        return Token.YEAR if finest is Token.SHORT_YEAR else finest

    def period(self, day: date) -> str:
        """What one count lasts for: 2026, 2026-03 or 2026-03-05. It is empty if the count goes on."""
        length = {None: 0, Token.YEAR: 4, Token.MONTH: 7, Token.DAY: 10}[self.restarts]
        return day.isoformat()[:length]

    def spell(self, sequence: int, day: date, prefix: str = "") -> str:
        """A running number that has outgrown its digits takes more."""

        def spelt(part: Part) -> str:
            if isinstance(part, Token):
                return prefix if part is Token.PREFIX else day.strftime(_DATES[part])
            return part if isinstance(part, str) else f"{sequence:0{part}d}"

        return "".join(map(spelt, self.parts)).strip()


def _token(typed: str) -> Token | int:
    name = "".join(typed.split()).lower()
    if name in _NAMED:
        return _NAMED[name]
    if counted := re.fullmatch("([0-9]{1,4})(位数?|位(流水|序)号|-?digits?)", name.translate(_NUMERALS)):
        digits = int(counted[1])
    elif re.fullmatch("n+|0+|#+|x+", name):
        digits = len(name)
    else:
        raise InputError(_UNKNOWN.format(typed=f"{{{typed[:20]}}}"))
    if not 1 <= digits <= MAX_DIGITS:
        raise InputError(_WIDTH.format(most=MAX_DIGITS))
    return digits


def _fixed(text: str) -> str:
    if {"{", "}"} & set(text):
        raise InputError(_BRACES)
    if odd := next((c for c in text if not (c.isalpha() or c in "0123456789〇" or c in _SIGNS)), None):
        raise InputError(_SIGN.format(typed=odd))
    return text


def _check(parts: tuple[Part, ...]) -> None:
    if sum(isinstance(part, int) for part in parts) != 1:
        raise InputError(_ONE_RUNNING)
    has_year = Token.YEAR in parts or Token.SHORT_YEAR in parts
    if (Token.MONTH in parts and not has_year) or (Token.DAY in parts and Token.MONTH not in parts):
        raise InputError(_NO_YEAR)
    # A file's name or a spreadsheet's cell would take a leading sign for something else.
    if isinstance(parts[0], str) and parts[0][0] in "-_./#:·)]）〕】":
        raise InputError(_START)
    if sum(len(part) if isinstance(part, str) else getattr(part, "length", 0) for part in parts) > MAX_LENGTH:
        raise InputError(_TOO_LONG.format(most=MAX_LENGTH, prefix=Token.PREFIX.length))


def read_pattern(typed: str) -> Pattern:
    """Raises InputError. Full-width forms become narrow, except brackets, which suit Chinese as they are."""
    text = " ".join("".join(c if c in "（）" else narrow(c) for c in tidy(typed)).split())
    pieces = re.split(r"\{([^{}]*)\}", text)
    read = (_token(piece) if place % 2 else _fixed(piece) for place, piece in enumerate(pieces))
    parts = tuple(filter(None, read))
    _check(parts)
    return Pattern(text, parts)
