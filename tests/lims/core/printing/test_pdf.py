"""The renderer reads its own assets and nothing else, and says what it cannot print."""

import gc
import logging
from http.server import BaseHTTPRequestHandler, HTTPServer
from io import BytesIO
from threading import Thread

import pytest
from PIL import Image
from pypdf import PdfReader

from lims.core.printing.pdf import Asset, ForeignAsset, print_pdf
from lims.core.printing.unprintable import name_characters, spell_unprintable, unprintable
from tests.support.laboratory import NO_FONT_HAS
from tests.support.pdfs import text_of

REFERENCES = {
    "image": '<img src="{}">',
    "stylesheet": '<link rel="stylesheet" href="{}">',
    "import": '<style>@import url("{}");</style>',
    "background": "<p style=\"background: url('{}')\">x</p>",
    "font": '<style>@font-face {{font-family: f; src: url("{}")}}</style>',
    "attachment": '<link rel="attachment" href="{}">',
    "object": '<object data="{}"></object>',
    "svg": '<svg width="9" height="9"><image href="{}" width="9" height="9"/></svg>',
}


@pytest.fixture(scope="module")
def server():
    """A server of the test's own, which notes each request."""
    requests = []

    class Noting(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            self.send_error(404)

    with HTTPServer(("127.0.0.1", 0), Noting) as listening:
        Thread(target=listening.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{listening.server_port}/x", requests
        listening.shutdown()


def png():
    picture = BytesIO()
    Image.new("RGB", (3, 2), "red").save(picture, "png")
    return picture.getvalue()


def test_chinese_and_a_documents_own_picture_are_printed():
    printed = print_pdf('<p>校准证书</p><img src="asset:logo">', {"logo": Asset(png(), "image/png")})
    assert "校准证书" in text_of(printed.pdf)
    assert [each.image.size for each in PdfReader(BytesIO(printed.pdf)).pages[0].images] == [(3, 2)]
    assert not printed.unprintable


def test_the_garbage_collector_runs_again_after_a_document_that_fails(monkeypatch):
    monkeypatch.setattr("weasyprint.Document.write_pdf", lambda *_, **__: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        print_pdf("<p>校准</p>", {})
    assert gc.isenabled()


@pytest.mark.parametrize("reference", REFERENCES)
def test_nothing_is_fetched_from_a_server(server, reference):
    address, requests = server
    with pytest.raises(ForeignAsset, match=address):
        print_pdf(REFERENCES[reference].format(address), {})
    assert requests == []


@pytest.mark.parametrize("reference", ["image", "attachment"])
def test_nothing_is_read_from_the_disk(tmp_path, reference):
    path = tmp_path / "private.png"
    path.write_bytes(png())
    with pytest.raises(ForeignAsset, match=r"private\.png"):
        print_pdf(REFERENCES[reference].format(path.as_uri()), {})


def test_an_asset_that_the_document_was_not_given_is_an_error_rather_than_a_gap():
    with pytest.raises(ForeignAsset, match="asset:seal"):
        print_pdf('<img src="asset:seal">', {})


def test_a_character_that_no_font_has_is_found_among_those_of_a_certificate():
    assert unprintable(f"附温比重瓶 王喆 (0～50) °C ±0.1 µL 10⁻⁵ ρ\n{NO_FONT_HAS}") == [NO_FONT_HAS]


@pytest.mark.parametrize("logger", ["", "weasyprint"])
def test_rendering_reports_a_missing_character_however_quiet_the_log_is(caplog, logger):
    caplog.set_level(logging.ERROR, logger or None)
    assert print_pdf(f"<p>王{NO_FONT_HAS}</p>", {}).unprintable == {NO_FONT_HAS}


def test_characters_are_named_by_their_code_points():
    assert name_characters(["𠮷"]) == "𠮷 (U+20BB7)"
    assert spell_unprintable(f"王{NO_FONT_HAS}") == "王[U+10FFFD]"
