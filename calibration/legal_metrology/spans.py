"""The cells of a regulation's table: a value, a range such as “>100～200”, or a limit such as “±0.10”."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from lims.core.text import InputError, Text, narrow
from lims.core.text.numbers import plain, read_number

_SIGNS = {">=": "≥", "<=": "≤", "⩾": "≥", "⩽": "≤", "+/-": "±", "〜": "~", "至": "~", " to ": "~"}
_BRACKETS = re.compile(r"\((.*)\)(.*)")
# Not the hyphen of 1×10-3.
_HYPHEN = re.compile(r"([^×xX*~]*[0-9]) *- *(-?[0-9][^×xX*~]*)")
# A comma with no space may be a decimal comma, which the reader of numbers asks about.
_BETWEEN_VALUES = re.compile(r", |[、;]")
_REVERSED = Text(
    "“{typed}” holds no value: write the lower end first.", "“{typed}”不是有效范围，请先写下限。"
)
_WHICH_LIMIT = Text(
    "Say which limit this is: ±{value}, ≤{value}, ≥{value}, or a range such as 20～35.",
    "请写明限值的形式：±{value}、≤{value}、≥{value}，或范围（如 20～35）。",
)


def _figure(number: Decimal) -> str:
    return plain(number).replace("-", "−")


@dataclass(frozen=True)
class Span:
    """The values between two ends. An end of None is infinite; one that is open is itself outside."""

    low: Decimal | None = None
    high: Decimal | None = None
    low_is_open: bool = False
    high_is_open: bool = False

    def holds(self, value: Decimal) -> bool:
        is_above = self.low is None or (value > self.low if self.low_is_open else value >= self.low)
        is_below = self.high is None or (value < self.high if self.high_is_open else value <= self.high)
        return is_above and is_below

    @property
    def is_empty(self) -> bool:
        if self.low is None or self.high is None:
            return False
        return self.low > self.high or (self.low == self.high and (self.low_is_open or self.high_is_open))

    def __str__(self) -> str:
        low, high = self.low, self.high
        if low is None:
            return "" if high is None else f"{'<' if self.high_is_open else '≤'}{_figure(high)}"
        if high is None:
            return f"{'>' if self.low_is_open else '≥'}{_figure(low)}"
        if low == high:
            return _figure(low)
        if low == -high and not (self.low_is_open or self.high_is_open):
            return f"±{_figure(high)}"
        return f"{'>' * self.low_is_open}{_figure(low)}～{'<' * self.high_is_open}{_figure(high)}"

    def with_unit(self, unit: str) -> str:
        """As a certificate writes it: ±0.10 mL, or (20～35) s."""
        text = str(self)
        return f"({text}) {unit}" if unit and "～" in text else f"{text} {unit}".strip()


def tightest(spans: Iterable[Span]) -> Span | None:
    """What they all allow. None if there are none, or if they contradict each other."""
    if not (listed := list(spans)):
        return None
    lows = [(span.low, span.low_is_open) for span in listed if span.low is not None]
    highs = [(span.high, not span.high_is_open) for span in listed if span.high is not None]
    low, low_is_open = max(lows) if lows else (None, False)
    high, high_is_closed = min(highs) if highs else (None, True)
    shared = Span(low, high, low_is_open, not high_is_closed)
    return None if shared.is_empty else shared


def _plain_signs(typed: str) -> str:
    text = narrow(typed).strip()
    for spelt, sign in _SIGNS.items():
        text = text.replace(spelt, sign)
    if bracketed := _BRACKETS.fullmatch(text):
        text = bracketed[1] + bracketed[2]
    return f"{ends[1]}~{ends[2]}" if (ends := _HYPHEN.fullmatch(text)) else text


def _read(text: str, unit: str) -> Span:
    first, is_range, last = (part.strip() for part in text.partition("~"))
    if is_range:
        high = last.lstrip("<≤")
        # In “5～10 μL”, the unit is that of both ends.
        written = "" if re.search(r"[^0-9. ]$", first) else re.sub(r"^.*[0-9] *(?=\D*$)", "", high)
        low = first.lstrip(">≥") + (written if written != high else "")
        ends = read_number(low, unit), read_number(high, unit)
        return Span(*ends, first.startswith(">"), last.startswith("<"))
    sign = first[:1] if first[:1] in set("±≥>≤<") else ""
    value = read_number(first.removeprefix(sign), unit)
    if sign == "±":
        return Span(-value, value)
    return Span(
        None if sign in {"≤", "<"} else value, None if sign in {"≥", ">"} else value, sign == ">", sign == "<"
    )


def read_span(typed: str, unit: str = "") -> Span:
    span = _read(_plain_signs(typed), unit)
    if span.is_empty:
        raise InputError(_REVERSED.format(typed=typed))
    return span


# A sheet reads the same few hundred cells with each reading that is typed.
@lru_cache(maxsize=4096)
def read_spans(typed: str, unit: str = "") -> tuple[Span, ...]:
    """One or several, as where sizes share a row: “1, 2, 5”."""
    parts = _BETWEEN_VALUES.split(narrow(typed).strip())
    return tuple(read_span(part, unit) for part in [part for part in parts if part.strip()] or [typed])


@lru_cache(maxsize=4096)
def read_limit(typed: str, unit: str = "", *, bare_is_tolerance: bool = False) -> Span:
    """A bare number is ± that much where the table is one of tolerances. Elsewhere it says too little."""
    span = read_span(typed, unit)
    if span.high is None or span.low != span.high:
        return span
    if not (bare_is_tolerance and span.high > 0):
        raise InputError(_WHICH_LIMIT.format(value=plain(abs(span.high))))
    return Span(-span.high, span.high)
