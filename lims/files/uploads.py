"""Uploaded pictures and scans: checked by their content, not their name."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from io import BytesIO
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from PIL import Image

from lims.files.decoding import MAX_PIXELS, BrokenPicture, TooManyPixels, decoded, thumbnail_of
from lims.files.models import StoredFile
from lims.files.ofd import is_ofd

MAX_UPLOAD_BYTES = 30 * 2**20
PRINTED_PIXELS = 600
SCAN_TYPES = ("application/pdf", "application/ofd", "image/jpeg", "image/png", "image/tiff", "image/heic")
SCAN_ENDINGS = ".pdf,.ofd,.jpg,.jpeg,.png,.tif,.tiff,.heic,.heif"
SCAN_LIMITS = gettext_lazy("PDF, OFD, JPEG, PNG, TIFF or HEIC, up to 30 MB.")
# How each begins, its media type, and Pillow's name for it.
_PICTURES = (
    (rb"\xff\xd8\xff", "image/jpeg", "JPEG"),
    (rb"\x89PNG", "image/png", "PNG"),
    (rb"II[*+]\0|MM\0[*+]", "image/tiff", "TIFF"),
    (rb"(?s).{4}ftyp(hei[cxms]|hev[cxms]|mif1|msf1)", "image/heic", "HEIF"),
)
# An archive can hold a PDF uncompressed, with its header in plain sight.
_ARCHIVES = (b"PK", b"Rar!", b"7z")


@dataclass(frozen=True)
class Upload:
    content: bytes
    content_type: str
    # Of a scan that is a picture: a small JPEG, made while the picture was decoded to check it.
    thumbnail: bytes = field(default=b"", compare=False, repr=False)

    def store(self) -> StoredFile:
        return StoredFile.store_once(self.content, self.content_type)


@contextmanager
def _refusing(refusal: str) -> Iterator[None]:
    try:
        yield
    except TooManyPixels:
        limit = {"limit": MAX_PIXELS // 10**6}
        raise ValidationError(_("This picture has more than %(limit)d million pixels.") % limit) from None
    except BrokenPicture:
        raise ValidationError(refusal) from None


def open_picture(content: bytes, pixels: int) -> Image.Image:
    """A PNG or a JPEG: upright, in RGBA, and at most that many pixels each way."""
    with _refusing(_("This is not a PNG or JPEG picture.")):
        picture = decoded(content, ["PNG", "JPEG"])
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


def read_scan(content: bytes) -> Upload:
    """A document or a photograph, kept byte for byte: it may carry its issuer's seal."""
    if b"%PDF-" in content[:1024] and not content.startswith(_ARCHIVES):
        if b"%%EOF" not in content:
            raise ValidationError(_("This PDF is incomplete. Download or scan it again."))
        return Upload(content, "application/pdf")
    if is_ofd(content):
        return Upload(content, "application/ofd")
    refusal = _("This is not a PDF, OFD, JPEG, PNG, TIFF or HEIC file, or it is damaged.")
    for start, content_type, kind in _PICTURES:
        if re.match(start, content):
            with _refusing(refusal):
                return Upload(content, content_type, thumbnail_of(content, kind))
    raise ValidationError(refusal)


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
