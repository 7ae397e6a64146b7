"""Every reader must draw the same characters, whether it finds a glyph by its CID or by its position."""

import subprocess
from io import BytesIO

import pytest
from django.utils import timezone
from fontTools.pens.recordingPen import RecordingPen
from fontTools.subset import Subsetter
from fontTools.ttLib import TTFont
from PIL import Image, ImageChops, ImageFilter
from pypdf import PdfReader

from lims.core.printing.embedded_fonts import with_cids_in_order
from lims.core.printing.fonts import FONTS
from lims.core.printing.pdf import Archival, print_pdf
from tests.support.servers.programs import program

pytestmark = pytest.mark.slow

WORDS = "校准证书：温度（℃）± μ 龥"


def outline(font, glyph):
    font.getGlyphSet()[glyph].draw(pen := RecordingPen())
    return pen.value


@pytest.mark.parametrize(("family", "name"), [("Song", "serif"), ("Hei", "sans")])
def test_each_cid_in_a_page_names_the_outline_of_its_character(family, name):
    (page,) = PdfReader(BytesIO(print_pdf(f'<p style="font-family: {family}">{WORDS}</p>', {}).pdf)).pages
    fonts = (each.get_object() for each in page["/Resources"]["/Font"].values())
    (listed,) = (font for font in fonts if font["/BaseFont"].endswith(family))
    file = listed["/DescendantFonts"][0].get_object()["/FontDescriptor"]["/FontFile3"]
    assert file["/Filter"] == "/FlateDecode"
    embedded, original = TTFont(BytesIO(file.get_data()), checkChecksums=2), TTFont(FONTS[name])
    for character in WORDS.replace(" ", ""):
        glyph = original.getBestCmap()[ord(character)]
        cid = original.getGlyphID(glyph)
        assert f"<{cid:04x}> <{ord(character):04x}>" in listed["/ToUnicode"].get_data().decode()
        assert outline(embedded, f"cid{cid:05}") == outline(original, glyph) != []


@pytest.mark.parametrize("is_archival", [False, True])
def test_mupdf_draws_what_poppler_does(is_archival, tmp_path):
    html = f'<h1>{WORDS}</h1><p style="font-size: 20pt">{WORDS} <i>U</i> = 0.21 mL</p>'
    path = tmp_path / "words.pdf"
    path.write_bytes(print_pdf(html, {}, Archival(timezone.now(), {}) if is_archival else None).pdf)

    def ink(*command):
        picture = subprocess.run(command, capture_output=True, check=True).stdout
        return (
            Image.open(BytesIO(picture)).convert("L").crop((0, 0, 1200, 600)).point(lambda g: 255 * (g < 128))
        )

    poppler = ink(program("pdftoppm"), "-r", "150", "-png", path)
    mupdf = ink(program("mutool"), "draw", "-r", "150", "-F", "png", "-o", "-", path)
    assert poppler.histogram()[255] > 5000
    for one, other in ((poppler, mupdf), (mupdf, poppler)):
        assert ImageChops.subtract(one, other.filter(ImageFilter.MaxFilter(7))).getbbox() is None


# Scattered glyphs, short runs and one long run: CFF has a layout for each.
@pytest.mark.parametrize(
    ("layout", "kept"),
    [(0, range(9000, 9600, 2)), (1, [n for n in range(9000, 9600) if n % 10]), (2, range(60, 372))],
)
def test_a_charset_of_any_layout_is_put_in_order(layout, kept):
    font, subsetter = TTFont(FONTS["sans"]), Subsetter()
    subsetter.options.layout_features = []
    subsetter.populate(gids=kept)
    subsetter.subset(font)
    font.save(file := BytesIO())
    before, after = TTFont(file), TTFont(BytesIO(with_cids_in_order(file.getvalue())))
    assert before.reader["CFF "][before["CFF "].cff[0].rawDict["charset"]] == layout
    assert after.getGlyphOrder()[1:] == [f"cid{n:05}" for n in range(1, len(kept) + 1)]
    for old, new in zip(before.getGlyphOrder(), after.getGlyphOrder(), strict=True):
        assert outline(after, new) == outline(before, old)


def test_a_font_without_cids_is_left_as_it_is():
    assert with_cids_in_order(FONTS["latin"].read_bytes()) == FONTS["latin"].read_bytes()
