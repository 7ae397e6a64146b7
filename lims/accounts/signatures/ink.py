"""Lifting a signature off its paper, so that a photograph prints as ink alone."""

from io import BytesIO

import numpy as np
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from PIL import Image, ImageFilter

from lims.files.uploads import PRINTED_PIXELS, Upload, open_picture

_READ_PIXELS, _PAPER_PIXELS = 1600, 200
# In pixels of the paper's picture: wider than any pen's stroke.
_STROKE = 15
# How much darker than the paper around it a pixel is where ink begins, and where it is solid.
_FAINT, _SOLID = 0.2, 0.5
_DARKEST_PAPER, _LEAST_PIXELS = 70, 20


def _paper(grey: Image.Image) -> np.ndarray:
    """How bright the paper is at each pixel, whatever the shadows."""
    small = grey.copy()
    small.thumbnail((_PAPER_PIXELS, _PAPER_PIXELS))
    # The second filter is the wider, so that the sheet's edge is not taken for a stroke.
    unwritten = small.filter(ImageFilter.MaxFilter(_STROKE)).filter(ImageFilter.MinFilter(_STROKE + 4))
    return np.asarray(unwritten.resize(grey.size, Image.Resampling.BILINEAR), dtype=np.float32)


def _coverage(grey: Image.Image) -> np.ndarray:
    """How much ink each pixel has, from 0 to 1. The desk around the sheet has none."""
    paper = _paper(grey)
    darkness = 1 - np.asarray(grey, dtype=np.float32) / np.maximum(paper, 1)
    is_on_paper = paper > max(_DARKEST_PAPER, 0.4 * paper.max())
    coverage: np.ndarray = np.clip((darkness - _FAINT) / (_SOLID - _FAINT), 0, 1) * is_on_paper
    return coverage


def read_signature(content: bytes) -> Upload:
    """The strokes in their own colour on a clear ground, cropped, as a PNG."""
    picture = open_picture(content, _READ_PIXELS)
    sheet = Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture).convert("RGB")
    coverage = _coverage(sheet.convert("L"))
    is_ink = coverage > 0.5
    if is_ink.sum() < _LEAST_PIXELS:
        raise ValidationError(_("No signature can be seen in this picture. Sign in dark ink on white paper."))
    colour = np.percentile(np.asarray(sheet)[is_ink], 25, axis=0)
    strokes = Image.fromarray((coverage * 255).astype(np.uint8)).crop(Image.fromarray(is_ink).getbbox())
    strokes.thumbnail((PRINTED_PIXELS, PRINTED_PIXELS // 2))
    signature, png = Image.new("RGB", strokes.size, tuple(map(int, colour))), BytesIO()
    signature.putalpha(strokes)
    signature.save(png, "PNG")
    return Upload(png.getvalue(), "image/png")
