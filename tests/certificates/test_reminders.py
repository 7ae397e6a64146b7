"""Scheduled mail: what is ready, and what is due."""

from datetime import timedelta
from unittest.mock import patch

import pytest
from django.utils import timezone

from certificates import tasks
from lims.instruments.models import Instrument
from lims.mail.models import Letter
from lims.mail.sending import send_owed
from lims.orders.booking import book_items
from lims.orders.models import Order
from lims.orders.services import save_order
from tests.support.laboratory import at_once, calibrated, day
from tests.support.pdfs import blank_documents

pytestmark = pytest.mark.slow

A, B = "a@customer.example", "b@customer.example"


def issued(lab, customer=0, days=0):
    with blank_documents():
        return lab.issued(calibrated(days), instrument=lab.instrument(lab.customers[customer]))


def later(**time):
    return patch("django.utils.timezone.now", return_value=timezone.now() + timedelta(**time))


def run(task, **time):
    with later(**time):
        task()
        send_owed()


def test_a_box_gives_each_customer_one_mail_of_their_own_issued_certificates(lab, server):
    box, other, unissued = [issued(lab), issued(lab)], issued(lab, 1), lab.signed()
    run(tasks.tell_ready, minutes=5)
    assert server.received == []
    run(tasks.tell_ready, minutes=11)
    straggler = issued(lab)
    run(tasks.tell_ready, hours=3)
    (text,) = server.texts_to(A)
    assert [each.number in text for each in (*box, other, unissued)] == [True, True, False, False]
    assert other.number in server.texts_to(B)[0]
    run(tasks.tell_ready, hours=5)
    run(tasks.tell_ready, hours=10)
    _first, second = server.texts_to(A)
    assert (straggler.number in second, box[0].number in second) == (True, False)


@pytest.mark.django_db(transaction=True)
def test_two_workers_write_one_digest(lab, server):
    issued(lab)
    with later(minutes=11):
        at_once(tasks.tell_ready, tasks.tell_ready)
    assert Letter.objects.count() == 1


def test_switching_mail_on_years_later_sends_no_old_news(lab, server):
    issued(lab)
    run(tasks.tell_ready, days=1000)
    run(tasks.tell_due, days=1000)
    assert server.received == []


def test_instruments_due_within_a_fortnight_of_each_other_share_one_reminder(lab, server):
    # Due in about 305, 315 and 365 days.
    first, second, last = (issued(lab, days=days).run.instrument for days in (-60, -50, 0))
    back = issued(lab, days=-60).run.instrument
    order = save_order(lab.technician, Order(customer=lab.customers[0], received_on=day()))
    book_items(lab.technician, order, Instrument(procedure="pyknometer"), back.serial_number)
    issued(lab, 1, -60)
    lab.edit(lab.customers[1], declines_reminders=True)
    run(tasks.tell_due, days=270)
    assert server.texts_to(A) == []
    for days in (278, 279, 300):
        run(tasks.tell_due, days=days)
    (text,) = server.texts_to(A)
    assert [each.serial_number in text for each in (first, second, last, back)] == [True, True, False, False]
    assert server.texts_to(B) == []


def test_managers_are_told_once_of_each_standards_expiry(lab, server):
    lab.edit(lab.manager, email="manager@lab.example")
    lab.edit(lab.standards["bath"], in_service=False)
    # The register's certificates end in 244 days.
    run(tasks.tell_due, days=213)
    assert server.received == []
    run(tasks.tell_due, days=214)
    run(tasks.tell_due, days=215)
    (text,) = server.texts_to("manager@lab.example")
    assert f"DEMO-B01, Electronic balance: valid until {day(244)}" in text
    assert ("DEMO-T01" in text, "DEMO-H01" in text) == (True, False)
