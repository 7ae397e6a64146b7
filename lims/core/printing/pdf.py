"""HTML to PDF, with the product's own fonts and nothing from outside."""

import atexit
import gc
import logging
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache
from io import BytesIO
from itertools import cycle
from typing import Any

import segno
from django.contrib.staticfiles import finders
from PIL import ImageFile

from lims.core.printing.embedded_fonts import mend_fonts
from lims.core.printing.fonts import FONTS
from lims.core.printing.wide_tables import CLOSER, set_closer, too_wide
from lims.core.text.xml import xml_text

# Pango's font map is shared, and not safe across threads.
_ONE_AT_A_TIME = threading.RLock()
# The generation to collect after each document. Python itself would now seldom come to the oldest.
_GENERATIONS = cycle([0] * 49 + [2])


@dataclass(frozen=True)
class Asset:
    content: bytes
    content_type: str


@dataclass(frozen=True)
class Archival:
    """Asks for PDF/A-3b. `attached` are other forms of the same document, by their files' names."""

    made_at: datetime
    attached: Mapping[str, bytes]


@dataclass(frozen=True)
class Printed:
    pdf: bytes
    unprintable: frozenset[str]
    # The page, from 1, of each element that has an id.
    pages: Mapping[str, int]


def qr_code(text: str) -> Asset:
    svg = BytesIO()
    segno.make_qr(text, error="m", encoding="utf-8").save(svg, kind="svg", border=0)
    return Asset(svg.getvalue(), "image/svg+xml")


class ForeignAsset(Exception):
    """A document pointed at something other than its own assets."""


def _fetcher(assets: Mapping[str, Asset]) -> Any:
    from weasyprint.urls import URLFetcher, URLFetcherResponse

    class OwnAssets(URLFetcher):
        refused: list[str]

        def fetch(self, url: str, headers: object = None) -> Any:
            scheme, _, name = url.partition(":")
            if scheme == "font" and name in FONTS:
                return URLFetcherResponse(url, FONTS[name].read_bytes(), {"Content-Type": "font/otf"})
            if scheme == "asset" and name in assets:
                return URLFetcherResponse(
                    url, assets[name].content, {"Content-Type": assets[name].content_type}
                )
            self.refused.append(url)
            raise ForeignAsset(url)

    fetcher = OwnAssets()
    fetcher.refused = []
    return fetcher


@cache
def _style() -> tuple[Any, Any]:
    from weasyprint import CSS
    from weasyprint.text.fonts import FontConfiguration

    # Importing WeasyPrint switches this on for the whole process, and uploads would then pass half a picture.
    ImageFile.LOAD_TRUNCATED_IMAGES = False
    fonts = FontConfiguration()
    atexit.register(drop_fonts)
    return CSS(
        filename=finders.find("print/documents.css"), font_config=fonts, url_fetcher=_fetcher({})
    ), fonts


def drop_fonts() -> None:
    """Let go of the renderer's fonts.

    For a process that is ending. WeasyPrint deletes its copies of the fonts only as it drops them.
    """
    if _style.cache_info().currsize:
        _style.cache_clear()
        gc.collect()


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A layout is countless small objects that live to its end, so a search among them finds no garbage."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()
            gc.collect(next(_GENERATIONS))


@contextmanager
def _missing_glyphs() -> Iterator[set[str]]:
    """WeasyPrint draws an empty box for a character that no font has, and says so only in its log."""
    missing: set[str] = set()

    def notice(record: logging.LogRecord) -> bool:
        if str(record.msg).startswith(".notdef") and isinstance(record.args, tuple):
            missing.add(str(record.args[0]))
            return False
        return True

    logger = logging.getLogger("weasyprint")
    level = logger.level
    # However quiet the log is set, this warning must reach the filter.
    logger.setLevel(min(logger.getEffectiveLevel(), logging.WARNING))
    logger.addFilter(notice)
    try:
        yield missing
    finally:
        logger.setLevel(level)
        logger.removeFilter(notice)


def _mend_for_pdf_a(document: Any, pdf: Any) -> None:
    """WeasyPrint lists each attachment twice, and asks readers to smooth pictures, which PDF/A forbids."""
    mend_fonts(document, pdf)
    if "AF" in pdf.catalog:
        pdf.catalog["AF"][:] = dict.fromkeys(pdf.catalog["AF"])
    for part in pdf.objects:
        if "Interpolate" in getattr(part, "extra", ()):
            part.extra["Interpolate"] = "false"
        if isinstance(part, dict) and part.get("Type") == "/Filespec":
            # It lists the file under bare UTF-8, which a reader would take for Latin letters.
            part["F"].string = part["UF"].string
    # A seal adds its maker to this entry but replaces the one in the XMP, and the two should agree.
    del pdf.info["Producer"]


def _write_pdf_a(document: Any, archival: Archival) -> bytes:
    from weasyprint import Attachment

    made_at, about = archival.made_at.astimezone(UTC), document.metadata
    about.created = about.modified = made_at.isoformat(timespec="seconds")
    # These are repeated in XML.
    about.title, about.authors = xml_text(about.title or ""), list(map(xml_text, about.authors))
    attachments = [
        Attachment(
            file_obj=BytesIO(content),
            name=name,
            description=name,
            created=made_at,
            modified=made_at,
            relationship="Alternative",
        )
        for name, content in archival.attached.items()
    ]
    pdf: bytes = document.write_pdf(pdf_variant="pdf/a-3b", attachments=attachments, finisher=_mend_for_pdf_a)
    return pdf


def _lay_out(html: str, fetcher: Any, output_intent: str | None, further_style: str) -> Any:
    """Nearly every document fits at the first try. Figures of many digits may take another."""
    from weasyprint import CSS, HTML

    style, fonts = _style()
    styles = [style, CSS(string=further_style, url_fetcher=fetcher)] if further_style else [style]
    closer: dict[int, str] = {}
    for next_try in (*CLOSER, ""):
        source = HTML(string=html, url_fetcher=fetcher)
        set_closer(source, closer)
        document = source.render(stylesheets=styles, font_config=fonts, output_intent=output_intent)
        if not (wide := too_wide(source, document)):
            break
        closer |= dict.fromkeys(wide, next_try)
    return document


def _print(html: str, fetcher: Any, archival: Archival | None, style: str) -> tuple[bytes, dict[str, int]]:
    document = _lay_out(html, fetcher, "srgb" if archival else None, style)
    pdf = _write_pdf_a(document, archival) if archival else document.write_pdf(finisher=mend_fonts)
    pages = {name: n for n, page in reversed(list(enumerate(document.pages, 1))) for name in page.anchors}
    return pdf, pages


def print_pdf(
    html: str, assets: Mapping[str, Asset], archival: Archival | None = None, style: str = ""
) -> Printed:
    """Render a document. Its images are named `asset:NAME`; any other address raises ForeignAsset.

    `style` is CSS that follows the documents' stylesheet.
    """
    fetcher = _fetcher(assets)
    # The layout is gone before the collector resumes, so that one pass frees it all.
    with _ONE_AT_A_TIME, _missing_glyphs() as missing, _collector_paused():
        pdf, pages = _print(html, fetcher, archival, style)
    if fetcher.refused:
        raise ForeignAsset(", ".join(fetcher.refused))
    return Printed(pdf, frozenset(missing), pages)
