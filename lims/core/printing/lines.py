"""Breaking text into lines of a known width, for a place that cannot grow, such as a label."""

from functools import cache, lru_cache

from PIL import ImageFont

from lims.core.printing.fonts import FONTS

_ELLIPSIS = "…"
_EM = 1000


@cache
def _sans() -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(FONTS["sans"], _EM, layout_engine=ImageFont.Layout.BASIC)


@lru_cache(maxsize=4096)
def _width(character: str) -> float:
    """In ems of the sans. One that it lacks counts as a full em, as a Chinese character does."""
    return _sans().getlength(character) / _EM


def broken(text: str, ems: float) -> list[str]:
    """The text in lines of at most that width, broken between any two characters."""
    lines: list[str] = []
    room = 0.0
    for character in text:
        if _width(character) > room:
            lines.append("")
            room = ems
        lines[-1] += character
        room -= _width(character)
    return lines


def shortened(text: str, ems: float, count: int) -> list[str]:
    """At most `count` lines. What must go is taken from the middle, as it is the end that tells two apart."""
    lines, kept = broken(text, ems), len(text)
    while len(lines) > count:
        kept -= 1
        start = kept // 2
        lines = broken(text[:start] + _ELLIPSIS + text[len(text) - (kept - start) :], ems)
    return lines
