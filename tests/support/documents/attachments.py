"""Files to attach, and orders to attach them to."""

from uuid import uuid4

from calibration.attachments.services import attach
from lims.files.uploads import read_scan
from lims.orders.booking import book_known
from lims.orders.models import Order
from lims.orders.services import save_order
from tests.support.browsing import PDF
from tests.support.laboratory import day


def new_pdf():
    """Bytes that no other test has: the folder of files outlives a test."""
    return PDF + uuid4().hex.encode()


def attached(actor, holder, name="附件.pdf", caption="", content=None, **options):
    return attach(actor, holder, read_scan(content or new_pdf()), name, caption, **options)[0]


def new_order(lab):
    return save_order(lab.technician, Order(customer=lab.customers[0], received_on=day()))


def new_item(lab):
    return book_known(lab.technician, new_order(lab), [lab.instrument()])[0]
