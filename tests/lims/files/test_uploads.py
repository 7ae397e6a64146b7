import zipfile
from io import BytesIO

import pytest
from django.core.exceptions import ValidationError
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from lims.core.printing.pdf import print_pdf
from lims.files.uploads import Upload, UploadField, read_picture, read_scan
from tests.support.browsing import PDF, picture, upload

pytestmark = pytest.mark.usefixtures("english")
ORIENTATION = 0x0112


def redrawn(content):
    return Image.open(BytesIO(read_picture(content).content))


def turned():
    exif = Image.Exif()
    exif[ORIENTATION] = 6
    exif[0x010F] = "A phone"
    return picture("JPEG", exif=exif)


def zipped(content):
    archive = BytesIO()
    with zipfile.ZipFile(archive, "w") as files:
        files.writestr(zipfile.ZipInfo("证书.pdf"), content)
    return archive.getvalue()


def test_a_large_picture_is_reduced_in_proportion():
    assert redrawn(picture(size=(2400, 1200))).size == (600, 300)


def test_a_phones_photograph_is_set_upright():
    assert redrawn(turned()).size == (20, 40)


@pytest.mark.parametrize(
    ("kind", "mode", "colour", "pixel"),
    [
        ("PNG", "RGBA", (200, 0, 0, 128), (200, 0, 0, 128)),
        ("PNG", "P", (200, 0, 0), (200, 0, 0, 255)),
        ("PNG", "1", 0, (0, 0, 0, 255)),
        ("PNG", "I;16", 0x8080, (128, 128, 128, 255)),
        ("JPEG", "CMYK", (0, 255, 255, 0), (255, 0, 0, 255)),
    ],
)
def test_a_picture_keeps_its_colour_and_transparency(kind, mode, colour, pixel):
    assert redrawn(picture(kind, mode=mode, colour=colour)).getpixel((0, 0)) == pixel


def test_a_printers_colour_profile_is_not_left_on_the_redrawn_picture():
    content = picture("JPEG", mode="CMYK", colour=(0, 255, 255, 0), icc_profile=b"a CMYK profile")
    assert "icc_profile" not in redrawn(content).info


@pytest.mark.parametrize(
    ("content", "content_type"),
    [
        (PDF, "application/pdf"),
        (b"\xef\xbb\xbf\r\n" + PDF + b"\0" * 2000, "application/pdf"),
        (picture(), "image/png"),
        (turned(), "image/jpeg"),
    ],
    ids=["PDF", "padded PDF", "PNG", "JPEG"],
)
def test_a_scan_is_known_by_its_content_and_kept_byte_for_byte(content, content_type):
    assert UploadField(scan=True).clean(upload(content, "证书.doc")) == Upload(content, content_type)


WRONG = {
    "SVG": b"<svg xmlns='http://www.w3.org/2000/svg'><script>alert(1)</script></svg>",
    "GIF": picture("GIF"),
    "HTML": b"<!doctype html><script>alert(1)</script>",
    "half a TIFF": picture("TIFF", (400, 400))[:1000],
    "half a PNG": picture(size=(400, 400))[:200],
    "half a JPEG": picture("JPEG", (400, 400))[:1000],
    "a PDF in a ZIP": zipped(PDF),
}


@pytest.mark.parametrize("name", WRONG)
def test_another_kind_of_file_is_told_which_kinds_are_taken(name):
    with pytest.raises(ValidationError, match="not a PNG or JPEG picture"):
        read_picture(WRONG[name])
    with pytest.raises(ValidationError, match="not a PDF, OFD, JPEG, PNG, TIFF or HEIC file"):
        read_scan(WRONG[name])


def test_a_pdf_whose_download_was_cut_short_is_refused():
    with pytest.raises(ValidationError, match="This PDF is incomplete"):
        read_scan(PDF[:30])


def test_an_empty_file_and_one_over_the_limit_are_refused():
    field = UploadField(scan=True)
    with pytest.raises(ValidationError, match="empty"):
        field.clean(upload(b""))
    assert field.clean(upload(PDF.ljust(30 * 2**20))).content_type == "application/pdf"
    with pytest.raises(ValidationError, match="larger than 30 MB"):
        field.clean(upload(PDF.ljust(30 * 2**20 + 1)))


def test_a_small_file_of_too_many_pixels_is_refused():
    with pytest.raises(ValidationError, match="more than 60 million pixels"):
        read_scan(picture(size=(8000, 8000), mode="1", colour=0))


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(derandomize=True, database=None, deadline=None, max_examples=300)
@given(
    st.sampled_from([picture(), turned()]),
    st.dictionaries(st.integers(0, 80), st.integers(0, 255), max_size=3),
)
def test_a_damaged_picture_is_redrawn_or_refused(whole, damage):
    try:
        outcome = redrawn(bytes(damage.get(at, byte) for at, byte in enumerate(whole))).mode
    except ValidationError as refusal:
        outcome = refusal.message
    assert outcome in {"RGBA", "This is not a PNG or JPEG picture."}


def test_half_a_picture_is_refused_after_a_pdf_has_been_printed_too():
    print_pdf("<p>校准</p>", {})
    with pytest.raises(ValidationError, match="not a PNG or JPEG picture"):
        read_picture(WRONG["half a PNG"])
