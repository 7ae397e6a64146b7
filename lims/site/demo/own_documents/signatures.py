"""The demo's signature pictures: made-up names in a printed hand, with a flourish."""

from io import BytesIO

from PIL import Image, ImageDraw, ImageFont

from lims.accounts.signatures.ink import read_signature
from lims.accounts.signatures.services import upload_signature
from lims.core.printing.fonts import FONTS
from lims.files.uploads import Upload
from lims.site.demo.register import Register
from lims.standards.models import Standard

_WRITTEN = {"technician": "样签甲", "reviewer": "样签乙", "signatory": "样签丙"}
_INK = "#1b2f7a"


def drawn_signature(name: str) -> Upload:
    sheet, png = Image.new("RGB", (480, 200), "white"), BytesIO()
    draw = ImageDraw.Draw(sheet)
    draw.text((240, 90), name, _INK, ImageFont.truetype(FONTS["serif"], 100), anchor="mm", stroke_width=1)
    draw.arc((60, 110, 430, 165), 10, 160, _INK, 4)
    slant = (1, 0.25, -25, 0.05, 1, -10)
    sheet.transform(
        sheet.size, Image.Transform.AFFINE, slant, Image.Resampling.BICUBIC, fillcolor="white"
    ).save(png, "PNG")
    return read_signature(png.getvalue())


def fill_signatures(register: Register, standards: dict[str, Standard], password: str) -> None:
    for login, name in _WRITTEN.items():
        upload_signature(register.users[login], drawn_signature(name), password)
