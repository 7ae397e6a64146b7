"""The baseline for rendering: WeasyPrint as it comes, in a process that holds nothing of the product's."""

import gc
import logging
import time
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any
from unittest.mock import patch


@dataclass(frozen=True)
class File:
    """An HTML file, with the content and type of each address in it."""

    html: str
    assets: dict[str, tuple[bytes, str]]


@dataclass(frozen=True)
class Cost:
    cpu: float
    elapsed: float
    pages: int


def _fetcher(assets: dict[str, tuple[bytes, str]]) -> Any:
    from weasyprint.urls import URLFetcher, URLFetcherResponse

    from lims.core.printing.fonts import FONTS

    class Given(URLFetcher):
        def fetch(self, url: str, headers: object = None) -> Any:
            scheme, _, name = url.partition(":")
            content, kind = (FONTS[name].read_bytes(), "font/otf") if scheme == "font" else assets[name]
            return URLFetcherResponse(url, content, {"Content-Type": kind})

    return Given()


def _new_options(stylesheet: Path) -> dict[str, Any]:
    from weasyprint import CSS
    from weasyprint.text.fonts import FontConfiguration

    fonts = FontConfiguration()
    style = CSS(filename=stylesheet, font_config=fonts, url_fetcher=_fetcher({}))
    return {"stylesheets": [style], "font_config": fonts, "cache": {}}


_kept_options = cache(_new_options)


def _render(files: list[File], stylesheet: Path, options: Any) -> Cost:
    from weasyprint import HTML

    cpu, start, pages = time.process_time(), time.perf_counter(), 0
    for file in files:
        document = HTML(string=file.html, url_fetcher=_fetcher(file.assets)).render(**options(stylesheet))
        document.write_pdf()
        pages += len(document.pages)
    return Cost(time.process_time() - cpu, time.perf_counter() - start, pages)


def warm(files: list[File], stylesheet: Path) -> Cost:
    """The fonts, the parsed stylesheet and the pictures are kept from the call before."""
    from weasyprint.text.ffi import harfbuzz_subset

    if not harfbuzz_subset:
        raise RuntimeError("Without libharfbuzz-subset, this baseline would be too easy to beat.")
    return _render(files, stylesheet, _kept_options)


def naive(files: list[File], stylesheet: Path) -> Cost:
    """A new font configuration for each file, and subsetting as on a machine with no libharfbuzz-subset."""
    with patch("weasyprint.pdf.fonts.harfbuzz_subset", None):
        # It would warn of that for each font.
        logging.getLogger("weasyprint").setLevel(logging.ERROR)
        return _render(files, stylesheet, _new_options)


def forget() -> None:
    """WeasyPrint deletes its copies of the fonts when their configuration is dropped."""
    _kept_options.cache_clear()
    gc.collect()
