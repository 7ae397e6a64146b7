"""An order that closed with no certificate: one item broke and was retired, and one was taken back."""

from datetime import timedelta

from django.utils import timezone

from calibration.endings.services import end_item
from lims.instruments.kinds import NO_PROCEDURE
from lims.instruments.models import Instrument
from lims.mail.notices import mark_read
from lims.orders.booking import book_one
from lims.orders.models import Order, OrderItem
from lims.orders.services import save_order
from lims.orders.stages import Ending
from lims.site.demo.register import Register
from lims.standards.models import Standard


def fill_endings(register: Register, standards: dict[str, Standard], password: str) -> None:
    technician, today = register.users["technician"], timezone.localdate()
    dates = {"received_on": today - timedelta(6), "promised_on": today + timedelta(4)}
    order = save_order(technician, Order(customer=register.customers[0], brought_by="演示送检人", **dates))

    def book(serial: str) -> OrderItem:
        like = Instrument(procedure=NO_PROCEDURE, name="玻璃浮计", name_en="Hydrometer", maker="演示仪表厂")
        return book_one(technician, order, like, serial).items[0]

    end_item(
        technician,
        book("FJ-0412"),
        Ending.BROKEN,
        "演示：清洗时干管断裂。",
        today - timedelta(4),
        retire=True,
    )
    end_item(
        technician, book("FJ-0877"), Ending.TAKEN_BACK, "演示：客户急用，提前取回。", today - timedelta(2)
    )
    # Unread, they would head every page of that customer's portal.
    for notice in order.customer.notices.filter(key__startswith="item_ended:"):
        mark_read(register.users["customer-a"], notice)
