from datetime import timedelta

from django.utils import timezone

from calibration.sheets.drafts import start_run
from certificates.turnaround import Turnaround, turnaround
from lims.instruments.models import Instrument
from lims.orders.booking import book_items
from lims.orders.models import Order
from lims.orders.services import save_order
from tests.support.browsing import visit
from tests.support.laboratory import day


def booked(lab, received, promised):
    order = Order(customer=lab.customers[0], received_on=day(received), promised_on=day(promised))
    serial = lab.instrument().serial_number
    like = Instrument(procedure="pyknometer")
    return book_items(lab.technician, save_order(lab.technician, order), like, serial).items[0]


def test_standards_are_listed_from_thirty_days_before_their_last_until_they_are_renewed_or_retired(lab):
    for role, last in (
        ("balance", 30),
        ("bath", 31),
        ("water_thermometer", -1),
        ("standard_thermometer", -1),
    ):
        lab.edit(lab.standards[role].certificates.first(), valid_until=day(last))
    lab.edit(lab.standards["standard_thermometer"], in_service=False)
    assert visit(lab, lab.technician, "/").texts(".//section[@id='expiring-standards']//li") == [
        f"DEMO-T01 Digital thermometer{day(-1)} Expired",
        f"DEMO-B01 Electronic balance{day(30)} Days left: 30",
    ]


def test_a_technician_sees_the_orders_to_start_the_most_urgent_first(lab):
    later, sooner, started, late = (booked(lab, -5, promised) for promised in (9, 2, 1, -1))
    start_run(lab.technician, started.instrument)
    page = visit(lab, lab.technician, "/")
    assert page.texts(".//section[@id='to-start']//td[1]/a") == [sooner.order.number, later.order.number]
    assert late.order.number in page.text
    assert "Orders with items to start" not in visit(lab, lab.reviewer, "/").text


def test_turnaround_is_the_median_from_receipt_and_counts_kept_promises(lab, monkeypatch):
    assert turnaround(lab.manager) is None
    for received, promised in ((-2, 0), (-9, -1)):
        lab.signed(instrument=booked(lab, received, promised).instrument)
    lab.signed({"received_on": f"{day(-4):%Y年%m月%d日}"})
    assert turnaround(lab.manager) == Turnaround(3, 4, 4, 0, 0, promised=2, on_time=1)
    assert "Signed by the promised date: 1 of 2." in visit(lab, lab.signatory, "/").text
    later = timezone.now() + timedelta(days=91)
    monkeypatch.setattr(timezone, "now", lambda: later)
    assert turnaround(lab.manager) is None
