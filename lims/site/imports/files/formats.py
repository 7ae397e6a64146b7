"""A workbook's number as text: with the zeros that its format shows, every digit, and no binary noise."""

import re
from decimal import Context, Decimal
from functools import lru_cache

from lims.core.text.numbers import plain
from lims.site.imports.files.cells import EXCEL_DIGITS

_TOKEN = re.compile(r'"[^"]*"|\[[^]]*]|[\\_*].|General|G/通用格式|E[+-]0+|.', re.IGNORECASE)
_ROOMY = Context(prec=700)


def exact(stored: str, *, is_calculated: bool = False) -> Decimal:
    """What was typed, which Excel stores as the nearest binary fraction and writes with 17 digits."""
    shortest = Decimal(repr(float(stored))).normalize()
    if not shortest.is_finite():
        raise ValueError(stored)
    if is_calculated or len(shortest.as_tuple().digits) > EXCEL_DIGITS:
        # A difference such as 100.0288 − 100 has its noise within the first 15 digits.
        short = shortest.quantize(Decimal("1e-9"), context=_ROOMY)
        if short and abs(short - shortest) < Decimal("1e-12"):
            shortest = short
    return Context(prec=EXCEL_DIGITS).normalize(shortest)


@lru_cache(maxsize=500)
def _parts(number_format: str) -> tuple[str, tuple[str, ...], str]:
    """The words before the digits, the places of the digits, and the words after them."""
    tokens = _TOKEN.findall(number_format)
    tokens = tokens[: tokens.index(";")] if ";" in tokens else tokens
    tokens = [token for token in tokens if token[0] not in "[_*," and not re.match("[Ee][+-]", token)]
    tokens = ["#" if token.lower() in {"general", "g/通用格式", "@", "?"} else token for token in tokens]
    places = [index for index, token in enumerate(tokens) if token in {"0", "#", "."}]
    if not places or "/" in tokens:
        return "", (), ""
    first, last = places[0], places[-1] + 1
    return _literal(*tokens[:first]), tuple(tokens[first:last]), _literal(*tokens[last:])


def _literal(*tokens: str) -> str:
    return "".join(token.strip('"').removeprefix("\\") for token in tokens)


def formatted(value: Decimal, number_format: str) -> str:
    """Unlike Excel, this never rounds. A unit in the format stays, so that 5 shown as “5 mg” is not 5 g."""
    before, places, after = _parts(number_format)
    if "%" in _TOKEN.findall(number_format):
        value = value.scaleb(2)
    point = places.index(".") if "." in places else len(places)
    whole, _, decimals = plain(abs(value)).partition(".")
    if not re.search("E[+-]0", number_format, re.IGNORECASE):
        decimals = decimals.ljust(places[point:].count("0"), "0")
    digits, written = list(whole), ""
    for place in reversed(places[:point]):
        if place in {"0", "#"}:
            written = (digits.pop() if digits else place.strip("#")) + written
        else:
            written = _literal(place) + written
    number = "".join(digits) + written + (f".{decimals}" if decimals else "")
    return f"{'-' if value < 0 else ''}{before}{number}{after}".strip()
