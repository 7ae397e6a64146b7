"""Tables whose columns nobody drew: what does not fit across the page goes on in a further table."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from unicodedata import east_asian_width

from lims.core.text import Text

# In ems of a table's figures. They are estimates: a table that is still too wide is set more closely.
RECORD_WIDTH, CERTIFICATE_WIDTH = 57.0, 49.0
_DIGIT, _PADDING, _NARROWEST, _SMALL_PRINT = 0.56, 0.8, 3.0, 0.8
# A head may wrap, but not to many more lines than this.
_HEAD_LINES = 3
# The stylesheets align up to so many characters on each side of the decimal point.
_ALIGNED = 12
_KEPT_ON_ONE_PAGE = 6
_WHOLE = re.compile("-?[0-9]*")
NO_WORDS = Text("", "")


def _ems(text: str) -> float:
    return sum(1 if east_asian_width(character) in "WF" else _DIGIT for character in text)


@dataclass(frozen=True)
class Head:
    """A column's head. `symbol` is the product's own, such as U, and `key` is its name in formulas."""

    label: Text = NO_WORDS
    unit: str = ""
    key: str = ""
    symbol: str = ""
    k: str = ""

    @property
    def width(self) -> float:
        words = [*re.findall("[!-~]+", self.label.en), self.key]
        unbroken = max(_SMALL_PRINT * max(map(_ems, words)), _ems(f"{self.symbol} / {self.unit}"))
        wrapped = max(_ems(self.label.zh), _SMALL_PRINT * _ems(self.label.en)) / _HEAD_LINES
        return max(unbroken, wrapped, min(_ems(self.label.zh), 4), _ems(self.k and f"(k = {self.k})"))


@dataclass(frozen=True)
class Value:
    """One cell. A `number` lines up on its decimal point, and `words` are as someone typed them."""

    text: str = ""
    kind: str = "number"
    is_captured: bool = False
    is_floored: bool = False

    @property
    def mark(self) -> str:
        return "†" if self.is_captured else ""

    @property
    def width(self) -> float:
        if self.kind == "verdict":
            return 6.0 if self.text == "fail" else 3.5
        return min(_ems(self.text), 14) if self.kind == "words" else _ems(self.text) + self.is_captured / 2


def alignment(values: Iterable[Value]) -> tuple[int, int]:
    """The most characters that any of them has before its decimal point, and from there on."""
    numbers = [value for value in values if value.kind == "number"]
    wholes = [len(_WHOLE.findall(value.text)[0]) for value in numbers]
    rests = [len(v.text) - whole + v.is_captured for v, whole in zip(numbers, wholes, strict=True)]
    return max(wholes, default=0), max(rests, default=0)


@dataclass(frozen=True)
class Column:
    head: Head
    values: Sequence[Value]
    is_result: bool = False

    @cached_property
    def classes(self) -> str:
        whole, rest = (min(n, _ALIGNED) for n in alignment(self.values))
        return f"w{whole} f{rest}" + (" result" if self.is_result else "")

    @cached_property
    def width(self) -> float:
        widest = max((value.width for value in self.values), default=0)
        return _PADDING + max(_NARROWEST, self.head.width, widest, _DIGIT * sum(alignment(self.values)))


@dataclass(frozen=True)
class Group:
    """Columns that stay together, under a `head` of their own if they need one."""

    columns: Sequence[Column]
    head: Head | None = None

    @property
    def has_heads(self) -> bool:
        return self.columns[0].head != Head()

    @property
    def width(self) -> float:
        return max(sum(column.width for column in self.columns), self.head.width if self.head else 0)


@dataclass(frozen=True)
class Band:
    """One printed table."""

    groups: Sequence[Group]

    @property
    def has_two_heads(self) -> bool:
        return any(group.head and group.has_heads for group in self.groups)

    @property
    def is_short(self) -> bool:
        return len(self.groups[0].columns[0].values) <= _KEPT_ON_ONE_PAGE

    @property
    def rows(self) -> list[list[tuple[Value, str]]]:
        columns = [column for group in self.groups for column in group.columns]
        cells = ([(value, column.classes) for value in column.values] for column in columns)
        return [list(row) for row in zip(*cells, strict=True)]


def packed(groups: Iterable[Group], room: float) -> Iterator[list[Group]]:
    """In their order, as many at a time as there is room for."""
    together: list[Group] = []
    for group in groups:
        if together and sum(each.width for each in together) + group.width > room:
            yield together
            together = []
        together.append(group)
    if together:
        yield together


def evenly(groups: Sequence[Group], room: float) -> list[list[Group]]:
    """In as few parts as `packed` gives, without leaving the last one a column to itself."""
    parts = list(packed(groups, room))
    while len(parts) > 1 and len(closer := list(packed(groups, room := room - 2))) == len(parts) and room > 0:
        parts = closer
    return parts
