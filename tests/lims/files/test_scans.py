"""The further formats of a scan, and the thumbnails that are drawn of pictures."""

import zipfile
from io import BytesIO
from pathlib import Path

import pytest
from django.core.exceptions import ValidationError
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from lims.files.uploads import SCAN_TYPES, Upload, read_picture, read_scan
from tests.support.browsing import PDF, picture

pytestmark = pytest.mark.usefixtures("english")
# Made by pillow-heif from what `sideways` draws, with the same notes. Its decoder alone is installed.
HEIC = (Path(__file__).parents[2] / "support/documents/photograph.heic").read_bytes()
ROOT = '<?xml version="1.0"?><ofd:OFD xmlns:ofd="http://www.ofdspec.org/2016" Version="1.0"/>'
REFUSAL = "This is not a PDF, OFD, JPEG, PNG, TIFF or HEIC file, or it is damaged."


def sideways(kind, pages=1, **options):
    """Red beside blue, from a phone that says where it was, and that red is the top."""
    drawn, exif, content = Image.new("RGB", (128, 64), "blue"), Image.Exif(), BytesIO()
    drawn.paste("red", (0, 0, 64, 64))
    exif[0x0112], exif[0x010F], exif[0x8825] = 6, "A phone", {1: "N", 2: (39.0, 54.0, 0.0)}
    if pages > 1:
        options |= {"save_all": True, "append_images": [Image.new("RGB", (16, 8))]}
    drawn.save(content, kind, exif=exif.tobytes(), **options)
    return content.getvalue()


def zipped(parts, method=zipfile.ZIP_DEFLATED):
    archive = BytesIO()
    with zipfile.ZipFile(archive, "w", method) as files:
        for name, content in parts.items():
            files.writestr(name, content)
    return archive.getvalue()


def thumbnail(content):
    return Image.open(BytesIO(read_scan(content).thumbnail))


PHOTOGRAPHS = {
    "JPEG": (sideways("JPEG", comment="A phone"), "image/jpeg"),
    "MPO": (sideways("MPO", pages=2), "image/jpeg"),
    "PNG": (sideways("PNG"), "image/png"),
    "TIFF": (sideways("TIFF"), "image/tiff"),
    "TIFF of two pages": (sideways("TIFF", pages=2), "image/tiff"),
    "HEIC": (HEIC, "image/heic"),
}


@pytest.mark.parametrize("name", PHOTOGRAPHS)
def test_a_photograph_is_kept_whole_and_its_thumbnail_is_upright_and_says_nothing(name):
    content, content_type = PHOTOGRAPHS[name]
    scan = read_scan(content)
    assert scan == Upload(content, content_type)
    small = Image.open(BytesIO(scan.thumbnail))
    assert (small.format, small.size) == ("JPEG", (64, 128))
    assert small.getpixel((32, 16)) == pytest.approx((255, 0, 0), abs=12)
    assert small.getpixel((32, 112)) == pytest.approx((0, 0, 255), abs=12)
    assert b"A phone" in content
    assert [marker for marker, _notes in small.applist] == ["APP0"]


@pytest.mark.parametrize(
    ("kind", "mode", "colour", "options", "pixel"),
    [
        ("PNG", "RGBA", (0, 0, 0, 0), {}, (255, 255, 255)),
        ("PNG", "P", 0, {"transparency": 0}, (255, 255, 255)),
        ("TIFF", "1", 0, {"compression": "group4"}, (0, 0, 0)),
        ("TIFF", "I;16B", 0x8080, {}, (128, 128, 128)),
        ("TIFF", "CMYK", (0, 255, 255, 0), {"compression": "tiff_lzw"}, (255, 0, 0)),
    ],
)
def test_a_scanners_picture_is_reduced_and_keeps_its_colour(kind, mode, colour, options, pixel):
    small = thumbnail(picture(kind, (960, 120), mode, colour, **options))
    assert small.size == (480, 60)
    assert small.getpixel((5, 5)) == pytest.approx(pixel, abs=3)


@pytest.mark.parametrize("root", [ROOT, ROOT.encode("utf-16")], ids=["UTF-8", "UTF-16"])
def test_an_ofd_is_a_zip_with_its_root_document(root):
    content = zipped({"Doc_0/Attachs/原件.pdf": PDF, "OFD.xml": root}, zipfile.ZIP_STORED)
    assert read_scan(content) == Upload(content, "application/ofd")


def claiming_two_gigabytes():
    content = bytearray(zipped({"OFD.xml": ROOT, "Doc_0/Res/0.png": "0"}))
    size_at = content.rindex(b"PK\x01\x02") + 24
    content[size_at : size_at + 4] = (2**31).to_bytes(4, "little")
    return bytes(content)


WRONG = {
    "Word": zipped({"[Content_Types].xml": "<Types/>", "word/document.xml": "", "OFD.xml": ROOT}),
    "an OFD's folder in a ZIP": zipped({"证书/OFD.xml": ROOT}),
    "a page called OFD.xml": zipped({"OFD.xml": "<html><script>alert(1)</script></html>"}),
    "half an OFD": zipped({"OFD.xml": ROOT})[:-30],
    "bzip2, which unpacks all at once": zipped({"OFD.xml": ROOT}, zipfile.ZIP_BZIP2),
    "a bomb": claiming_two_gigabytes(),
    "too many parts": zipped({"OFD.xml": ROOT, "parts": b"PK\x01\x02" * 20_000}, zipfile.ZIP_STORED),
    "half a HEIC": HEIC[:-40],
    "a HEIC that crashes pi-heif 1.4": HEIC.replace(b"Exif", b"\xffxif", 1),
    "a film": b"\0\0\0\x18ftypmp42\0\0\0\0mp42isom" + bytes(100),
}


@pytest.mark.parametrize("name", WRONG)
def test_what_only_resembles_one_is_refused(name):
    with pytest.raises(ValidationError, match=REFUSAL):
        read_scan(WRONG[name])


def test_a_small_tiff_of_too_many_pixels_is_refused():
    with pytest.raises(ValidationError, match="more than 60 million pixels"):
        read_scan(picture("TIFF", (8000, 8000), "1", 0, compression="group4"))


@pytest.mark.parametrize("name", ["TIFF", "HEIC"])
def test_a_logo_is_still_a_png_or_a_jpeg(name):
    with pytest.raises(ValidationError, match="not a PNG or JPEG picture"):
        read_picture(PHOTOGRAPHS[name][0])


@pytest.mark.filterwarnings("ignore")
@settings(derandomize=True, database=None, deadline=None, max_examples=100)
@given(
    st.sampled_from([PHOTOGRAPHS["MPO"][0], zipped({"OFD.xml": ROOT})]),
    st.dictionaries(st.integers(0, 400), st.integers(0, 255), max_size=3),
)
def test_a_damaged_scan_is_taken_or_refused_in_words(whole, damage):
    try:
        outcome = read_scan(bytes(damage.get(at, byte) for at, byte in enumerate(whole))).content_type
    except ValidationError as refusal:
        outcome = refusal.message
    assert outcome in {*SCAN_TYPES, REFUSAL, "This picture has more than 60 million pixels."}


def test_a_standards_scan_may_be_any_of_them(lab):
    certificate, manager = lab.standards["balance"].present_certificate, lab.api(lab.manager)
    address = f"/api/v1/standard-certificates/{certificate.pk}/scan/"
    for version, (content, ending) in enumerate([(HEIC, "heic"), (zipped({"OFD.xml": ROOT}), "ofd")]):
        manager.post(address, {"file": BytesIO(content), "version": certificate.version + version})
        sent = manager.get(address)
        assert sent.content == content
        assert sent["Content-Disposition"].endswith(f'.{ending}"')
