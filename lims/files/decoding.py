"""Decoding a picture, and drawing its thumbnail.

A damaged HEIC can crash its decoder, and TIFF has many decoders. So for those two this file runs as a
program of its own, which is why it imports nothing of Django or of Meniscus.
"""

import struct
import subprocess
import sys
from contextlib import suppress
from io import BytesIO

from PIL import Image, ImageOps

MAX_PIXELS = 60_000_000
THUMBNAIL_PIXELS = 480
MAX_SECONDS = 30
# Each decoder has its own way of saying that a file is broken.
_BROKEN = (OSError, SyntaxError, ValueError, EOFError, RuntimeError, TypeError, OverflowError, struct.error)
# The program's statuses. 1 is Python's own, as when a library is missing.
_IS_BROKEN, _IS_TOO_LARGE = 3, 4


class BrokenPicture(Exception):
    """It is of another format, or is damaged."""


class TooManyPixels(Exception):
    """It has more than MAX_PIXELS."""


def decoded(content: bytes, formats: list[str], *, pixels: int = 0) -> Image.Image:
    """Upright, and in 8 bits. A JPEG is decoded no finer than `pixels` need, which is much quicker."""
    try:
        picture = Image.open(BytesIO(content), formats=formats)
        if picture.width * picture.height > MAX_PIXELS:
            raise TooManyPixels
        if pixels:
            picture.draft(None, (pixels, pixels))
        picture.load()
    except Image.DecompressionBombError:
        raise TooManyPixels from None
    except _BROKEN:
        raise BrokenPicture from None
    # A picture is no worse for a camera's notes that cannot be read.
    with suppress(*_BROKEN, AttributeError):
        ImageOps.exif_transpose(picture, in_place=True)
    if picture.mode.startswith("I;16"):
        # A scanner's 16-bit grey, which Pillow would clip to white.
        return picture.convert("I").point(lambda level: level / 257).convert("L")
    return picture


def _draw_thumbnail(content: bytes, kind: str) -> bytes:
    """On a new white sheet, so that nothing comes along but pixels: no place, time or camera."""
    picture = decoded(content, [kind], pixels=THUMBNAIL_PIXELS)
    if picture.mode not in {"L", "RGB", "RGBA"} or "transparency" in picture.info:
        picture = picture.convert("RGBA" if picture.has_transparency_data else "RGB")
    picture.thumbnail((THUMBNAIL_PIXELS, THUMBNAIL_PIXELS))
    sheet, jpeg = Image.new("RGB", picture.size, "white"), BytesIO()
    sheet.paste(picture, mask=picture if picture.mode == "RGBA" else None)
    sheet.save(jpeg, "JPEG", quality=80)
    return jpeg.getvalue()


def thumbnail_of(content: bytes, kind: str) -> bytes:
    """A small JPEG of a picture's first page. `kind` is Pillow's name for its format."""
    if kind in {"JPEG", "PNG"}:
        return _draw_thumbnail(content, kind)
    command = [sys.executable, "-P", __file__, kind]
    try:
        program = subprocess.run(
            command, input=content, capture_output=True, timeout=MAX_SECONDS, check=False
        )
    except subprocess.TimeoutExpired:
        raise BrokenPicture from None
    if program.returncode == 1:
        raise RuntimeError(f"The picture decoder failed: {program.stderr.decode(errors='replace')[-1000:]}")
    if program.returncode:
        raise TooManyPixels if program.returncode == _IS_TOO_LARGE else BrokenPicture
    return program.stdout


def _main(kind: str) -> int:
    # No other process loads it.
    from pi_heif import register_heif_opener  # type: ignore[import-untyped]

    register_heif_opener(thumbnails=False, depth_images=False, aux_images=False)
    try:
        sys.stdout.buffer.write(_draw_thumbnail(sys.stdin.buffer.read(), kind))
    except TooManyPixels:
        return _IS_TOO_LARGE
    except (BrokenPicture, MemoryError, LookupError, *_BROKEN):
        return _IS_BROKEN
    return 0


if __name__ == "__main__":
    sys.exit(_main(sys.argv[1]))
