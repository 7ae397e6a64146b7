"""Converting figures between units as people write them, in exact decimals. Plain Python."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

from lims.core.text.numbers import MAX_DIGITS, MAX_EXPONENT

# Where a conversion does not end, as from psi to MPa.
DIGITS = 12
_EXACT = Context(prec=5 * MAX_DIGITS)
_SIGNS = str.maketrans({"º": "°", "˚": "°", "’": "′", "'": "′", "”": "″", '"': "″"})
_OPERATORS = str.maketrans({"·": "*", "⋅": "*", "•": "*", "×": "*", "−": "-", "⁄": "/"})
# What Pint does not know, or takes for something else.
_NAMES = {
    written: name
    for name, spellings in {
        "degC": "°C °c 摄氏度",
        "degF": "°F 华氏度",
        "degree": "°",
        "arcminute": "′ 角分",
        "arcsecond": "′′ 角秒",
        "percent": "% %RH %rh",
        "permille": "‰",
        "revolution": "r 转",
        "kg": "Kg KG 千克 公斤",
        "g": "克",
        "mg": "毫克",
        "μg": "ug 微克",
        "t": "吨",
        "L": "l 升",
        "mL": "ml 毫升",
        "μL": "uL ul μl 微升",
        "m": "米",
        "cm": "厘米",
        "mm": "毫米",
        "μm": "um 微米",
        "Pa": "pa 帕",
        "hPa": "hpa 百帕",
        "kPa": "KPa Kpa kpa 千帕",
        "MPa": "Mpa 兆帕",
        "s": "秒",
        "min": "分钟",
        "h": "小时",
        "N": "牛",
        "kN": "KN 千牛",
        "N*m": "Nm",
    }.items()
    for written in spellings.split()
}
_NAME = re.compile(r"[cm]mH2O|[^\d*/^()\s.+-]+")
_FACTOR = r"(?:[^\W\d_]+|[cm]mH2O)(?:\^-?[1-4])?"
# Pint would work out any arithmetic, however long that takes.
_SHAPE = re.compile(rf"(?:(?:{_FACTOR}|1)(?:[*/](?:{_FACTOR}|\({_FACTOR}(?:\*{_FACTOR})*\)))*)?")


@dataclass(frozen=True)
class Conversion:
    """From one unit to another. A figure keeps the zeros that say how finely it was given."""

    factor: Fraction = Fraction(1)
    offset: Fraction = Fraction(0)

    def value(self, figure: Decimal) -> Decimal:
        """A place on the scale: 20 °C is 293.15 K."""
        return self._converted(figure, self.offset)

    def difference(self, figure: Decimal) -> Decimal:
        """A correction, an error or an uncertainty: 0.02 °C is 0.02 K."""
        return self._converted(figure, Fraction(0))

    def _converted(self, figure: Decimal, offset: Fraction) -> Decimal:
        if self.factor == 1 and not offset:
            return figure
        exact = Fraction(figure) * self.factor + offset
        number = _EXACT.divide(exact.numerator, exact.denominator)
        if len(number.as_tuple().digits) > MAX_DIGITS:
            number = Context(prec=DIGITS).plus(number)
        factor = _EXACT.divide(self.factor.numerator, self.factor.denominator)
        place = min(int(number.as_tuple().exponent), int(figure.as_tuple().exponent) + factor.adjusted())
        return number.quantize(Decimal(1).scaleb(max(place, -MAX_EXPONENT)), context=_EXACT)


SAME = Conversion()


def _spelled(unit: str) -> str:
    text = unicodedata.normalize("NFKC", unit.translate(_SIGNS)).translate(_OPERATORS).strip()
    text = re.sub(r"\s+", "*", re.sub(r"\s*([*/°%])\s*", r"\1", text))
    text = _NAME.sub(lambda name: _NAMES.get(name[0], name[0]), text)
    text = re.sub(r"(?<=[^\W\d_])(-?\d)(?!O)", r"^\1", text)
    return "" if text == "1" else f"1{text}" if text.startswith("/") else text


@cache
def _registry() -> Any:
    # It takes half a second, and most laboratories never convert.
    import pint

    return pint.UnitRegistry(non_int_type=Fraction)


@lru_cache(maxsize=1024)
def conversion(source: str, target: str) -> Conversion | None:
    """None where the two are not units of one quantity, or one of them is not known."""
    spelled = _spelled(source), _spelled(target)
    if spelled[0] == spelled[1]:
        return SAME
    if not all(map(_SHAPE.fullmatch, spelled)):
        return None
    registry = _registry()
    try:
        units = [registry.parse_units(each) for each in spelled]
        # By dimension alone, % would convert to degrees, and r/min to Hz with a factor of 2π.
        if registry.get_root_units(units[0])[1] != registry.get_root_units(units[1])[1]:
            return None
        zero, one, two = (registry.Quantity(Fraction(x), units[0]).to(units[1]).magnitude for x in range(3))
    # Pint has no one class for what it cannot read or convert.
    except Exception:
        return None
    # Decibels are not on a straight line.
    if any(isinstance(each, float) for each in (zero, one, two)) or two - one != one - zero:
        return None
    return Conversion(Fraction(one - zero), Fraction(zero))
