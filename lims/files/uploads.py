"""Uploaded pictures and scans: checked by their content, not their name."""

import struct
from contextlib import suppress
from dataclasses import dataclass, field
from io import BytesIO
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from pi_heif import register_heif_opener
from PIL import Image, ImageOps

from lims.files.models import StoredFile
from lims.files.ofd import is_ofd

MAX_UPLOAD_BYTES = 30 * 2**20
MAX_PIXELS = 60_000_000
PRINTED_PIXELS = 600
THUMBNAIL_PIXELS = 480
SCAN_TYPES = ("application/pdf", "application/ofd", "image/jpeg", "image/png", "image/tiff", "image/heic")
SCAN_ENDINGS = ".pdf,.ofd,.jpg,.jpeg,.png,.tif,.tiff,.heic,.heif"
SCAN_LIMITS = gettext_lazy("PDF, OFD, JPEG, PNG, TIFF or HEIC, up to 30 MB.")
# By Pillow's names. A phone's JPEG with a second picture in it opens as JPEG, and is then called MPO.
_PICTURES = {"JPEG": "image/jpeg", "PNG": "image/png", "TIFF": "image/tiff", "HEIF": "image/heic"}
# An archive can hold a PDF uncompressed, with its header in plain sight.
_ARCHIVES = (b"PK", b"Rar!", b"7z")
# Each decoder has its own way of saying that a file is broken.
_BROKEN = (OSError, SyntaxError, ValueError, EOFError, RuntimeError, TypeError, OverflowError, struct.error)

register_heif_opener(thumbnails=False, depth_images=False, aux_images=False)


@dataclass(frozen=True)
class Upload:
    content: bytes
    content_type: str
    # Of a scan that is a picture: a small JPEG, made while the picture was decoded to check it.
    thumbnail: bytes = field(default=b"", compare=False, repr=False)

    def store(self) -> StoredFile:
        return StoredFile.store_once(self.content, self.content_type)


def _picture(content: bytes, formats: list[str], refusal: str, *, pixels: int = 0) -> Image.Image:
    """Decoded and set upright. A JPEG is decoded no finer than `pixels` need, which is much quicker."""
    try:
        picture = Image.open(BytesIO(content), formats=formats)
        if picture.width * picture.height > MAX_PIXELS:
            raise Image.DecompressionBombError
        if pixels:
            picture.draft(None, (pixels, pixels))
        picture.load()
    except Image.DecompressionBombError:
        limit = {"limit": MAX_PIXELS // 10**6}
        raise ValidationError(_("This picture has more than %(limit)d million pixels.") % limit) from None
    except _BROKEN:
        raise ValidationError(refusal) from None
    # A picture is no worse for a camera's notes that cannot be read.
    with suppress(*_BROKEN, AttributeError):
        ImageOps.exif_transpose(picture, in_place=True)
    return picture


def _in_8_bits(picture: Image.Image) -> Image.Image:
    """A scanner's 16-bit grey, which Pillow would clip to white."""
    if picture.mode.startswith("I;16"):
        return picture.convert("I").point(lambda level: level / 257).convert("L")
    return picture


def open_picture(content: bytes, pixels: int) -> Image.Image:
    """A PNG or a JPEG: upright, in RGBA, and at most that many pixels each way."""
    picture = _in_8_bits(_picture(content, ["PNG", "JPEG"], _("This is not a PNG or JPEG picture.")))
    if picture.mode not in {"RGB", "RGBA", "P"}:
        picture.info.pop("icc_profile", None)
    picture = picture.convert("RGBA")
    picture.thumbnail((pixels, pixels))
    return picture


def read_picture(content: bytes) -> Upload:
    """A logo or a seal, drawn afresh as a PNG that is large enough to print and no larger."""
    png = BytesIO()
    open_picture(content, PRINTED_PIXELS).save(png, "PNG")
    return Upload(png.getvalue(), "image/png")


def _thumbnail(picture: Image.Image) -> bytes:
    """Drawn on a new white sheet, so that nothing comes along but pixels: no place, time or camera."""
    picture = _in_8_bits(picture)
    if picture.mode not in {"L", "RGB", "RGBA"} or "transparency" in picture.info:
        picture = picture.convert("RGBA" if picture.has_transparency_data else "RGB")
    picture.thumbnail((THUMBNAIL_PIXELS, THUMBNAIL_PIXELS))
    sheet, jpeg = Image.new("RGB", picture.size, "white"), BytesIO()
    sheet.paste(picture, mask=picture if picture.mode == "RGBA" else None)
    sheet.save(jpeg, "JPEG", quality=80)
    return jpeg.getvalue()


def read_scan(content: bytes) -> Upload:
    """A document or a photograph, kept byte for byte: it may carry its issuer's seal."""
    if b"%PDF-" in content[:1024] and not content.startswith(_ARCHIVES):
        if b"%%EOF" not in content:
            raise ValidationError(_("This PDF is incomplete. Download or scan it again."))
        return Upload(content, "application/pdf")
    if is_ofd(content):
        return Upload(content, "application/ofd")
    refusal = _("This is not a PDF, OFD, JPEG, PNG, TIFF or HEIC file, or it is damaged.")
    picture = _picture(content, list(_PICTURES), refusal, pixels=THUMBNAIL_PIXELS)
    content_type = _PICTURES.get(picture.format or "", "image/jpeg")
    try:
        return Upload(content, content_type, _thumbnail(picture))
    except ValueError:
        # Its colours are of a sort that Pillow reads, but cannot turn into a screen's.
        return Upload(content, content_type)


class UploadField(forms.FileField):
    def __init__(self, *, scan: bool = False, **options: Any) -> None:
        accept = SCAN_ENDINGS if scan else ".png,.jpg,.jpeg"
        super().__init__(required=False, widget=forms.FileInput({"accept": accept}), **options)
        self.read = read_scan if scan else read_picture

    def clean(self, data: Any, initial: Any = None) -> Upload | None:
        if not (file := super().clean(data, None)):
            return None
        if file.size > MAX_UPLOAD_BYTES:
            raise ValidationError(
                _("This file is larger than %(limit)d MB.") % {"limit": MAX_UPLOAD_BYTES // 2**20}
            )
        return self.read(file.read())
