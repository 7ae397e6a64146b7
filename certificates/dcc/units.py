"""Units as the D-SI writes them."""

import re
import unicodedata

_UNITS = {
    "": r"\one",
    "%": r"\percent",
    "°C": r"\degreecelsius",
    "K": r"\kelvin",
    "/°C": r"\degreecelsius\tothe{-1}",
    "°C/h": r"\degreecelsius\hour\tothe{-1}",
    "L": r"\litre",
    "mL": r"\milli\litre",
    "μL": r"\micro\litre",
    "kg": r"\kilogram",
    "g": r"\gram",
    "mg": r"\milli\gram",
    "g/cm³": r"\gram\centi\metre\tothe{-3}",
    "kg/m³": r"\kilogram\metre\tothe{-3}",
    "m": r"\metre",
    "mm": r"\milli\metre",
    "μm": r"\micro\metre",
    "s": r"\second",
    "min": r"\minute",
    "h": r"\hour",
    "Hz": r"\hertz",
    "V": r"\volt",
    "A": r"\ampere",
    "N": r"\newton",
    "Pa": r"\pascal",
    "hPa": r"\hecto\pascal",
    "kPa": r"\kilo\pascal",
    "MPa": r"\mega\pascal",
}


_PREFIXES = {
    "p": "pico", "n": "nano", "μ": "micro", "u": "micro", "m": "milli", "c": "centi", "d": "deci",
    "h": "hecto", "k": "kilo", "M": "mega", "G": "giga", "T": "tera",
}  # fmt: skip
_SMALL, _ANY = "pnμum", "pnμumkMGT"
# Each with the prefixes that it is used with. A general parser would read pH as picohenry, and Gs as a time.
_NAMED = {
    "m": ("metre", f"{_SMALL}cdk"), "g": ("gram", _SMALL), "s": ("second", _SMALL), "A": ("ampere", _ANY),
    "K": ("kelvin", "μum"), "mol": ("mole", _SMALL), "cd": ("candela", "m"), "L": ("litre", f"{_SMALL}cd"),
    "l": ("litre", "μum"), "Hz": ("hertz", _ANY), "N": ("newton", "μumckM"), "Pa": ("pascal", "μumhkMG"),
    "J": ("joule", _ANY), "W": ("watt", _ANY), "V": ("volt", _ANY), "F": ("farad", _SMALL),
    "Ω": ("ohm", _ANY), "ohm": ("ohm", _ANY), "S": ("siemens", _SMALL), "H": ("henry", "nμum"),
    "T": ("tesla", "nμum"), "lx": ("lux", "k"), "lm": ("lumen", ""), "rad": ("radian", "μum"),
    "°C": ("degreecelsius", ""), "min": ("minute", ""), "h": ("hour", ""), "%": ("percent", ""),
    "%RH": ("percent", ""), "°": ("degree", ""), "′": ("arcminute", ""), "′′": ("arcsecond", ""),
    "t": ("tonne", ""), "dB": ("decibel", ""),
}  # fmt: skip
_FACTORS = {
    "kg": r"\kilogram",
    **{symbol: rf"\{name}" for symbol, (name, _prefixes) in _NAMED.items()},
    **{
        prefix + symbol: rf"\{_PREFIXES[prefix]}\{name}"
        for symbol, (name, prefixes) in _NAMED.items()
        for prefix in prefixes
    },
}
# Alone, it is as likely to be Fahrenheit.
del _FACTORS["F"]
_POWER = re.compile(r"(.+?)(?:\^?(-?[1-9]))?")


def _product(text: str, sign: int) -> str | None:
    written = ""
    for factor in re.split("[·⋅*]", text):
        if not (found := _POWER.fullmatch(factor)) or found[1] not in _FACTORS:
            return None
        power = sign * int(found[2] or 1)
        written += _FACTORS[found[1]] + ("" if power == 1 else rf"\tothe{{{power}}}")
    return written


def _composed(unit: str) -> str | None:
    above, stroke, below = unicodedata.normalize("NFKC", unit).replace("−", "-").partition("/")
    if not stroke:
        return _product(above, 1)
    if below.startswith("(") and below.endswith(")"):
        below = below[1:-1]
    elif re.search("[·⋅*]", below):
        # Whether a/b·c divides by c is anyone's guess.
        return None
    first, second = "" if above in ("", "1") else _product(above, 1), _product(below, -1)
    return None if first is None or second is None else first + second


def d_si(unit: str) -> str:
    """A unit that is not made of known ones is never guessed at: it stands as printed, behind a bar."""
    return _UNITS.get(unit) or _composed(unit) or f"|{unit}"
