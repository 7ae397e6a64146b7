"""An order of instruments that have no procedure: one with a subcontractor, and one in hand."""

from datetime import timedelta

from django.utils import timezone

from lims.instruments.kinds import NO_PROCEDURE
from lims.instruments.models import Instrument
from lims.orders.booking import book_one
from lims.orders.models import Order, OrderItem
from lims.orders.progress import record_progress
from lims.orders.services import save_order
from lims.orders.stages import Stage
from lims.site.demo.register import Register
from lims.standards.models import Standard


def fill_uncalculated(register: Register, standards: dict[str, Standard], password: str) -> None:
    technician, today = register.users["technician"], timezone.localdate()
    dates = {"received_on": today - timedelta(12), "promised_on": today + timedelta(8)}
    order = save_order(technician, Order(customer=register.customers[0], brought_by="演示送检人", **dates))

    def book(serial: str, name: str, name_en: str, model: str) -> list[OrderItem]:
        like = Instrument(procedure=NO_PROCEDURE, name=name, name_en=name_en, model=model, maker="演示量具厂")
        return book_one(technician, order, like, serial).items

    calliper = book("KC-2041", "游标卡尺", "Vernier calliper", "(0～150) mm")
    record_progress(technician, calliper, Stage.SUBCONTRACTED, today - timedelta(11), "演示长度计量站")
    micrometer = book("QF-0317", "外径千分尺", "Outside micrometer", "(0～25) mm")
    record_progress(technician, micrometer, Stage.IN_HAND, today - timedelta(1))
