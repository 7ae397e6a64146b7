"""A photograph of a scratched flask as it arrived, which its customer can see."""

from io import BytesIO

from PIL import Image, ImageDraw, ImageFont

from calibration.attachments.services import attach
from lims.core.printing.fonts import FONTS
from lims.files.uploads import read_scan
from lims.orders.models import OrderItem
from lims.site.demo.register import Register
from lims.standards.models import Standard

_GLASS, _EDGE, _RED = "#e9f4f6", "#6f8b92", "#c8281e"
_FLASK = ((370, 70), (430, 70), (430, 290), (520, 430), (490, 510), (310, 510), (280, 430), (370, 290))


def _photograph() -> bytes:
    picture = Image.new("RGB", (800, 600), "#cfd8da")
    draw = ImageDraw.Draw(picture)
    draw.rectangle((0, 470, 800, 600), "#8b9699")
    draw.polygon(_FLASK, _GLASS, _EDGE, 5)
    draw.line((370, 200, 430, 200), _EDGE, 4)
    draw.line((388, 84, 400, 106, 396, 126), _RED, 3)
    draw.ellipse((345, 50, 455, 160), outline=_RED, width=6)
    for text, height, size, colour in (("50 mL", 430, 40, _EDGE), ("演示图片 SPECIMEN", 558, 44, "white")):
        draw.text((400, height), text, colour, ImageFont.truetype(FONTS["sans"], size), anchor="mm")
    jpeg = BytesIO()
    picture.save(jpeg, "JPEG")
    return jpeg.getvalue()


def fill_attachments(register: Register, standards: dict[str, Standard], password: str) -> None:
    scratched = OrderItem.objects.filter(instrument__serial_number="F-08").earliest("pk")
    photograph, technician = read_scan(_photograph()), register.users["technician"]
    attach(technician, scratched, photograph, "F-08.jpg", "接收时瓶口的划痕（演示）", is_shared=True)
