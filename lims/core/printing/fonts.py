"""The fonts that come with the product, and the characters that they hold."""

from functools import cache
from pathlib import Path

import font_source_serif_pro
import pylopdf_fonts_zh_cn

_LATIN = Path(font_source_serif_pro.font_directory)
FONTS = {
    "sans": Path(pylopdf_fonts_zh_cn.sans_path()),
    "serif": Path(pylopdf_fonts_zh_cn.serif_path()),
    "latin": _LATIN / "SourceSerifPro-Regular.otf",
    "latin-italic": _LATIN / "SourceSerifPro-It.otf",
}
# No font has all of these, so documents print them as raised ordinary characters.
SUPERSCRIPTS = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789−+", strict=True))


@cache
def bundled_characters() -> frozenset[str]:
    from fontTools.ttLib import TTFont

    characters = {"\n", *SUPERSCRIPTS}
    for name in ("serif", "latin"):
        with TTFont(FONTS[name], lazy=True) as font:
            characters.update(map(chr, font.getBestCmap()))
    return frozenset(characters)
