"""Numbers as people type them, read exactly: 20.10 keeps its zero."""

import re
from dataclasses import dataclass
from decimal import Decimal

from lims.core.text import InputError, Text, narrow, tidy

MAX_LENGTH = 60
MAX_DIGITS = 24
MAX_EXPONENT = 24

# For each unit, its spellings and the power of ten that converts from each.
_SPELLINGS: dict[str, dict[str, int]] = {
    "g": {"g": 0, "克": 0, "mg": -3, "㎎": -3, "毫克": -3, "kg": 3, "㎏": 3, "千克": 3, "μg": -6, "µg": -6},
    "mL": {"ml": 0, "㎖": 0, "毫升": 0, "cm³": 0, "cm3": 0, "l": 3, "升": 3, "μl": -3, "µl": -3, "ul": -3},
    "°C": dict.fromkeys(["°c", "℃", "c", "°", "ºc", "˚c", "度", "摄氏度"], 0) | {"mk": -3},
    "°C/h": dict.fromkeys(["°c/h", "℃/h", "°c", "℃"], 0),
    "/°C": dict.fromkeys(["/°c", "/℃", "°c⁻¹", "℃⁻¹", "/k"], 0),
    "%": dict.fromkeys(["%", "%rh", "rh%"], 0),
    "hPa": {"hpa": 0, "mbar": 0, "kpa": 1, "pa": -2},
    "g/cm³": dict.fromkeys(["g/cm³", "g/cm3", "g/ml"], 0) | dict.fromkeys(["kg/m³", "kg/m3"], -3),
    "s": {"s": 0, "秒": 0, "sec": 0},
    "h": {"h": 0, "小时": 0},
    "mm": {"mm": 0, "㎜": 0, "毫米": 0, "cm": 1},
}
_SPELLINGS |= {
    unit: {spelt: power - _SPELLINGS["g"][unit] for spelt, power in _SPELLINGS["g"].items()}
    for unit in ("mg", "kg")
}
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_NUMBER = re.compile(
    r"""(?P<sign>[+-]?)\ *
    (?P<digits>[0-9.][0-9.,\ ]*?)
    (?:[eE](?P<e>[+-]?[0-9]{1,3})
      | \ *[×xX*]\ *10(?P<power>\^[+-]?[0-9]{1,3}|-[0-9]{1,3}|[⁻⁺]?[⁰¹²³⁴-⁹]{1,3}))?
    \ *(?P<unit>[^0-9.,\ ].*)?""",
    re.VERBOSE,
)
_PLAIN = re.compile(r"[0-9]+\.?[0-9]*|\.[0-9]+")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?")
_SPACED = re.compile(r"([0-9]+\.|[1-9][0-9]{0,2}( [0-9]{3})+\.)([0-9]{3} )*[0-9]{1,4}")

_NOT_A_NUMBER = Text("“{typed}” is not a number.", "“{typed}”不是数字。")
_SEVERAL = Text("“{typed}” is more than one number.", "“{typed}”包含不止一个数字。")
_TOO_LONG = Text("This number is too long, too large or too small.", "数字过长、过大或过小。")
_WRONG_UNIT = Text(
    "Expected a number in {unit}, not “{typed}”.", "应为以 {unit} 为单位的数字，而不是“{typed}”。"
)
_EITHER = Text(
    "“{typed}” could be {small} or {large}. Which do you mean?",
    "“{typed}”可能是 {small}，也可能是 {large}，请确认。",
)
_COMMA = Text(
    "“{typed}” has a comma. Do you mean {small}? Use a point for decimals.",
    "“{typed}”中有逗号，是否应为 {small}？小数点请用“.”。",
)


def plain(number: Decimal) -> str:
    """Write a number with all its zeros and no exponent, and never as -0."""
    return format(number if number else abs(number), "f")


def read_number(value: object, unit: str = "") -> Decimal:
    """Read a number, with or without its unit. What could be read in two ways is refused."""
    typed = tidy(str(value))
    # Most readings are bare digits, and a sheet has hundreds.
    if len(typed) <= MAX_DIGITS and _PLAIN.fullmatch(str(value)):
        return Decimal(typed)
    if len(typed) > MAX_LENGTH:
        raise InputError(_TOO_LONG)
    # A space may group digits, but a tab or a line break parts two cells of a spreadsheet.
    if re.search(r"\d\n+\d", tidy(str(value).replace("\t", "\n"), lines=True)):
        raise InputError(_SEVERAL.format(typed=typed))
    match = _NUMBER.fullmatch(narrow(typed))
    if not match:
        raise InputError(_NOT_A_NUMBER.format(typed=typed))
    power = (match["e"] or match["power"] or "0").lstrip("^").translate(_SUPERSCRIPTS)
    shift = int(power) + _unit_shift(match["unit"], unit, typed)
    sign, digits, exponent = Decimal(match["sign"] + _digits(match, typed)).as_tuple()
    exponent = int(exponent) + shift
    if len(digits) > MAX_DIGITS or exponent < -MAX_EXPONENT or exponent + len(digits) > MAX_EXPONENT:
        raise InputError(_TOO_LONG)
    return Decimal(plain(Decimal((sign, digits, exponent))))


def _unit_shift(written: str | None, unit: str, typed: str) -> int:
    if not written:
        return 0
    spelt, own = written.replace(" ", ""), narrow(unit).replace(" ", "")
    shift = _SPELLINGS.get(unit, {own.lower(): 0}).get(spelt.lower())
    # mΩ is not MΩ, though MPa is often typed as mpa.
    is_other_prefix = unit not in _SPELLINGS and spelt[:1] + own[:1] in {"mM", "Mm"} and spelt[1:] == own[1:]
    if shift is None or (is_other_prefix and len(own) > 1):
        raise InputError((_WRONG_UNIT if unit else _NOT_A_NUMBER).format(unit=unit, typed=typed))
    return shift


def _digits(match: re.Match[str], typed: str) -> str:
    digits = match["digits"].strip()
    if _PLAIN.fullmatch(digits):
        return digits
    if _SPACED.fullmatch(digits):
        return digits.replace(" ", "")
    if re.fullmatch(r"[0-9]+,[0-9]+", digits):
        small = match.string.replace(",", ".")
        large = match.string.replace(",", "")
        if _THOUSANDS.fullmatch(digits):
            raise InputError(_EITHER.format(typed=typed, small=small, large=large), (small, large))
        raise InputError(_COMMA.format(typed=typed, small=small), (small,))
    if _THOUSANDS.fullmatch(digits):
        return digits.replace(",", "")
    raise InputError(_NOT_A_NUMBER.format(typed=typed))


@dataclass(frozen=True)
class Measure:
    """A kind of figure: its unit, and the values that are possible at all."""

    unit: str = ""
    minimum: str | None = None
    maximum: str | None = None
    positive: bool = False
    plus_minus: bool = False

    def read(self, value: object) -> Decimal:
        if self.plus_minus and tidy(str(value)).startswith("±"):
            value = str(value).replace("±", "", 1)
        number = read_number(value, self.unit)
        if self.positive and number <= 0:
            raise self._impossible(number, Text("more than {limit}", "大于 {limit}"), "0")
        if self.minimum is not None and number < Decimal(self.minimum):
            raise self._impossible(number, Text("at least {limit}", "不小于 {limit}"), self.minimum)
        if self.maximum is not None and number > Decimal(self.maximum):
            raise self._impossible(number, Text("at most {limit}", "不大于 {limit}"), self.maximum)
        return number

    def _impossible(self, number: Decimal, rule: Text, limit: str) -> InputError:
        return InputError(
            Text("{value} is not possible: it must be {rule}.", "{value} 超出可能的范围，应{rule}。").format(
                value=f"{plain(number)} {self.unit}".strip(),
                rule=rule.format(limit=f"{limit} {self.unit}".strip()),
            )
        )


def span(low: Decimal | None, high: Decimal | None, unit: str) -> str:
    """A range as Chinese certificates write it: (0～50) °C."""
    if low is not None and high is not None:
        return f"({plain(low)}～{plain(high)}) {unit}".strip()
    if low is not None:
        return f"≥ {plain(low)} {unit}".strip()
    return "" if high is None else f"≤ {plain(high)} {unit}".strip()


def within(value: Decimal, low: Decimal | None, high: Decimal | None) -> bool:
    """Whether a range, open where an end is None, holds the value. A value on a limit is inside."""
    return (low is None or value >= low) and (high is None or value <= high)


def per_unit(unit: str) -> str:
    """What follows a quantity's name in a column's head: " / mL", " / (g/cm³)", or nothing."""
    if "/" in unit:
        unit = f"{unit[1:]}⁻¹" if unit.startswith("/") else f"({unit})"
    return f" / {unit}" if unit else ""
