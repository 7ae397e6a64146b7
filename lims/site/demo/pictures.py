"""The demo laboratory's logo, seal and mark."""

from functools import cache
from io import BytesIO

from PIL import Image, ImageDraw, ImageFont

from lims.core.printing.fonts import FONTS
from lims.files.uploads import Upload, read_picture

_SIZE = 600
_TEAL, _RED = "#0f6b6b", "#c8281e"


def _upload(picture: Image.Image) -> Upload:
    png = BytesIO()
    picture.save(png, "PNG")
    return read_picture(png.getvalue())


@cache
def logo() -> Upload:
    picture = Image.new("RGBA", (_SIZE, _SIZE))
    draw = ImageDraw.Draw(picture)
    draw.rounded_rectangle((0, 0, _SIZE, _SIZE), 110, _TEAL)
    for wall in (160, 410):
        draw.rectangle((wall, 110, wall + 30, 490), "white")
    draw.arc((160, 130, 440, 340), 0, 180, "white", 30)
    return _upload(picture)


@cache
def seal() -> Upload:
    picture = Image.new("RGBA", (_SIZE, _SIZE))
    draw = ImageDraw.Draw(picture)
    draw.ellipse((6, 6, _SIZE - 6, _SIZE - 6), outline=_RED, width=14)
    for text, height, size in (("演示实验室", 190, 76), ("样 章", 305, 120), ("SPECIMEN", 425, 60)):
        draw.text((_SIZE / 2, height), text, _RED, ImageFont.truetype(FONTS["serif"], size), anchor="mm")
    return _upload(picture)


@cache
def mark() -> Upload:
    """It stands where an accreditation body's mark would, and resembles none."""
    picture = Image.new("RGBA", (_SIZE, _SIZE // 2))
    draw = ImageDraw.Draw(picture)
    draw.rounded_rectangle((4, 4, _SIZE - 4, _SIZE // 2 - 4), 30, outline=_TEAL, width=8)
    for text, height, size in (("认可标志样例", 110, 80), ("DEMO MARK", 215, 64)):
        draw.text((_SIZE / 2, height), text, _TEAL, ImageFont.truetype(FONTS["sans"], size), anchor="mm")
    return _upload(picture)
