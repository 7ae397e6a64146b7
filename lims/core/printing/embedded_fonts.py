"""Mending the fonts that WeasyPrint has put into a PDF."""

import struct
import zlib
from io import BytesIO
from typing import Any


def _charset_in_order(glyphs: int, layout: int) -> bytes:
    """In one of three layouts, and never longer than another charset in it. Glyph 0 has no entry."""
    if layout == 0:
        return struct.pack(f">{glyphs - 1}H", *range(1, glyphs))
    span, pair = (0x100, ">HB") if layout == 1 else (0x10000, ">HH")
    return b"".join(
        struct.pack(pair, first, min(span, glyphs - first) - 1) for first in range(1, glyphs, span)
    )


def with_cids_in_order(content: bytes) -> bytes:
    """An OpenType font in which each glyph's CID is its position.

    WeasyPrint writes positions into a page, where PDF takes them for CIDs. In the Chinese fonts the two
    differ, so Firefox, MuPDF and Ghostscript would draw blanks. Chromium and Poppler go by position.
    """
    from fontTools.ttLib import TTFont
    from fontTools.ttLib.tables.DefaultTable import DefaultTable

    font = TTFont(BytesIO(content), lazy=True, recalcBBoxes=False, recalcTimestamp=False)
    top = font["CFF "].cff.topDictIndex[0].rawDict if "CFF " in font else {}
    if "ROS" not in top:
        return content
    # Written over the old one: to compile 30,000 glyphs anew would take longer than the layout.
    table, start = bytearray(font.reader["CFF "]), top["charset"]
    charset = _charset_in_order(font["maxp"].numGlyphs, layout=table[start])
    table[start + 1 : start + 1 + len(charset)] = charset
    font["CFF "] = DefaultTable("CFF ")
    font["CFF "].data = bytes(table)
    del font.tables["maxp"]
    font.save(mended := BytesIO())
    return mended.getvalue()


def mend_fonts(document: Any, pdf: Any) -> None:
    """A finisher for WeasyPrint's `write_pdf`."""
    for part in pdf.objects:
        if getattr(part, "compress", False) and part.extra.get("Subtype") == "/OpenType":
            (font,) = part.stream
            # WeasyPrint would use zlib's level 9, which takes three times as long and saves nothing.
            part.stream, part.compress = [zlib.compress(with_cids_in_order(font), 4)], False
            part.extra["Filter"] = "/FlateDecode"
