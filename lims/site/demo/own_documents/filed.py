"""A subcontractor's certificate of the calliper, and an earlier one that only an old ledger remembers."""

from datetime import timedelta
from io import BytesIO

from django.utils import timezone
from PIL import Image, ImageDraw, ImageFont

from certificates.filed.models import FiledCertificate
from certificates.filed.services import file_certificate
from lims.core.printing.fonts import FONTS
from lims.files.uploads import read_scan
from lims.orders.models import OrderItem
from lims.site.demo.register import Register
from lims.standards.models import Standard


def _scanned(filed: FiledCertificate) -> bytes:
    """Its cover, as a PDF of an A4 page at 100 dpi."""
    page = Image.new("L", (827, 1169), "white")
    draw = ImageDraw.Draw(page)
    for text, height, size in (
        (filed.issuer, 200, 44),
        ("校 准 证 书", 320, 64),
        (f"证书编号：{filed.number}", 480, 26),
        (f"器具名称：{filed.instrument}", 540, 26),
        (f"校准日期：{filed.done_on}", 600, 26),
        ("演示样张 SPECIMEN", 900, 48),
    ):
        draw.text(
            (page.width / 2, height), text, "black", ImageFont.truetype(FONTS["serif"], size), anchor="mm"
        )
    pdf = BytesIO()
    page.save(pdf, "PDF", resolution=100)
    return pdf.getvalue()


def fill_filed(register: Register, standards: dict[str, Standard], password: str) -> None:
    technician, today = register.users["technician"], timezone.localdate()
    item = OrderItem.objects.get(instrument__serial_number="KC-2041")
    earlier = FiledCertificate(
        instrument=item.instrument, number="演示旧字第0417号", done_on=today - timedelta(380)
    )
    file_certificate(technician, earlier)
    filed = FiledCertificate(
        instrument=item.instrument,
        order_item=item,
        issuer=item.subcontractor,
        number="DEMO-CD-08215",
        done_on=today - timedelta(4),
    )
    file_certificate(technician, filed, read_scan(_scanned(filed)))
