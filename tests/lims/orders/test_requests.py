"""A customer's request, from the portal to its order."""

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import connection
from django.template.loader import render_to_string
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from calibration.sheets.drafts import start_run
from lims.audit.models import AuditEntry
from lims.orders.models import CalibrationRequest, Order
from lims.orders.requests import accept_request, cancel_request, decline_request, send_request
from tests.support.browsing import visit
from tests.support.laboratory import at_once, calibrated, day
from tests.support.pdfs import blank_documents


def ask(lab, *instruments, by=None, **wishes):
    return send_request(by or lab.customer_a, CalibrationRequest(**wishes), instruments)


def accept(lab, asked, by=None):
    return accept_request(by or lab.technician, asked, Order(received_on=day()), list(asked.known))


def page_of(lab, user, route, thing=None, **query):
    return visit(lab, user, reverse(route, args=[thing.pk] if thing else []), **query)


def test_a_request_becomes_an_order_with_its_wishes_and_the_items_that_arrived(lab):
    came, stayed = lab.instrument(), lab.instrument()
    sent = page_of(lab, lab.customer_a, "new_request").save(
        instruments=[came.pk, stayed.pk],
        new_items="<b>量筒</b> 2 只",
        wanted_on=f"{day(14):%Y年%m月%d日}",
        decision_rule="guard_band",
        prints_next_date="on",
        note="加急",
    )
    assert "Awaiting the laboratory" in sent.text
    asked = CalibrationRequest.objects.get()
    form = page_of(lab, lab.technician, "requests").follow(asked.number).follow("Accept")
    assert form.values["arrived"] == [str(came.pk), str(stayed.pk)]
    booking = form.save(arrived=[came.pk])
    order = Order.objects.get()
    assert booking.path == reverse("book_items", args=[order.pk])
    assert "<b>量筒</b> 2 只" in booking.text
    wishes = (order.customer, order.promised_on, order.decision_rule, order.prints_next_date, order.notes)
    assert wishes == (lab.customers[0], day(14), "guard_band", True, "加急")
    assert [item.instrument for item in order.items.all()] == [came]
    seen = page_of(lab, lab.customer_a, "portal_request", asked).follow(f"Order {order.number}")
    assert "SN-1 100 mL Received" in seen.text
    actors = [entry.actor for entry in AuditEntry.objects.about(asked)]
    assert actors == [lab.customer_a, lab.customer_a, lab.technician]
    assert form.submit().path == order.get_absolute_url()
    assert Order.objects.count() == 1
    with pytest.raises(ValidationError, match="keeps its customer"):
        lab.edit(accept(lab, ask(lab, new_items="量杯")), customer=lab.customers[1])


def test_the_form_sets_due_instruments_apart_and_leaves_out_those_that_cannot_be_sent(lab, desk):
    with blank_documents():
        due = lab.edit(lab.issued(calibrated(-40)).run.instrument, interval_months=1)
    free, asked_for, _foreign = lab.instrument(), lab.instrument(), lab.instrument(lab.customers[1])
    ask(lab, asked_for)
    desk.book(desk.order(), "here")
    page = page_of(lab, lab.customer_a, "new_request", instrument=[free.pk, "x"])
    assert (page.response.context["due"], page.response.context["others"]) == ([due], [free])
    assert page.values["instruments"] == [str(free.pk)]


def test_a_bad_request_is_refused_and_what_was_typed_is_kept(lab):
    own, foreign = lab.instrument(), lab.instrument(lab.customers[1])
    page = page_of(lab, lab.customer_a, "new_request")
    assert page.submit().errors == {"": ["Tick an instrument, or describe a new one."]}
    late = page.submit(instruments=[own.pk], wanted_on=str(day(-1)), note="加急")
    assert late.errors == {"wanted_on": ["This date is in the past."]}
    assert (late.values["instruments"], late.values["note"]) == ([str(own.pk)], ["加急"])
    for bad in (foreign.pk, 999999, "9" * 30, "x"):
        assert "not on the list" in page.submit(instruments=[own.pk, bad]).errors[""][0]
    with pytest.raises(ValidationError):
        ask(lab, foreign)
    assert not CalibrationRequest.objects.exists()


def test_sending_the_same_twice_makes_one_request(lab):
    instrument = lab.instrument()
    page = page_of(lab, lab.customer_a, "new_request")
    for typed in ({"instruments": [instrument.pk]}, {"new_items": "量筒"}):
        page.save(**typed)
        assert "already" in str(page.submit(**typed).errors)
    assert CalibrationRequest.objects.count() == 2


def test_open_requests_and_those_of_a_day_are_limited_for_each_customer(lab, monkeypatch):
    monkeypatch.setattr("lims.orders.requests.MAX_A_DAY", 11)
    sent = [ask(lab, new_items=str(n)) for n in range(10)]
    with pytest.raises(ValidationError, match="10 open requests"):
        ask(lab, new_items="more")
    ask(lab, by=lab.customer_b, new_items="more")
    cancel_request(lab.customer_a, sent[0])
    cancel_request(lab.customer_a, ask(lab, new_items="more"))
    with pytest.raises(ValidationError, match="11 requests today"):
        ask(lab, new_items="more")


def test_an_item_that_is_in_another_order_refuses_the_acceptance_whole(lab, desk):
    asked = ask(lab, lab.instrument(), lab.instrument())
    other = desk.order()
    desk.book(other, "SN-2", item={})
    page = page_of(lab, lab.manager, "accept_request", asked)
    assert page.submit().errors == {"arrived": [f"SN-2: This item is already in order {other.number}."]}
    assert list(page.submit(arrived=False).errors) == ["arrived"]
    assert (Order.objects.get(), CalibrationRequest.objects.get().state) == (other, "open")


def test_a_declined_or_cancelled_request_is_closed_and_frees_its_instruments(lab):
    instrument = lab.instrument()
    declined = ask(lab, instrument)
    page = page_of(lab, lab.technician, "decline_request", declined)
    assert list(page.submit(reason=" ").errors) == ["reason"]
    page.save(reason="超出能力范围")
    assert "Declined: 超出能力范围" in page_of(lab, lab.customer_a, "portal_request", declined).text
    cancelled = ask(lab, instrument)
    lab.client(lab.customer_a).post(reverse("cancel_request", args=[cancelled.pk]))
    for asked, state in ((declined, "Declined"), (cancelled, "Cancelled")):
        for change in (lambda a: accept(lab, a), lambda a: cancel_request(lab.customer_a, a)):
            with pytest.raises(ValidationError, match=f"no longer open: {state}"):
                change(asked)


def test_a_request_is_its_customers_alone_and_only_intake_answers_it(lab):
    asked, other = ask(lab, lab.instrument(), new_items="量筒"), lab.client(lab.customer_b)
    for route in ("portal_request", "cancel_request", "request", "accept_request", "decline_request"):
        assert other.post(reverse(route, args=[asked.pk])).status_code == 404
    for words in ("", asked.number, "SN-1", "量筒"):
        assert not page_of(lab, lab.customer_b, "portal_requests", q=words).response.context["page"]
        assert list(page_of(lab, lab.customer_a, "portal_requests", q=words).response.context["page"]) == [
            asked
        ]
    for refused in (
        lambda: cancel_request(lab.customer_b, asked),
        lambda: cancel_request(lab.manager, asked),
        lambda: ask(lab, by=lab.manager, new_items="量筒"),
        lambda: accept(lab, asked, lab.customer_a),
        lambda: decline_request(lab.reviewer, asked, "no"),
    ):
        with pytest.raises(PermissionDenied):
            refused()


def test_an_instrument_that_is_sold_leaves_the_request(lab):
    instrument = lab.instrument()
    asked = ask(lab, instrument)
    lab.edit(instrument, customer=lab.customers[1], name="买方的名称")
    assert "SN-1" not in page_of(lab, lab.customer_a, "portal_request", asked).text
    assert "Calibration requested" not in page_of(lab, lab.customer_b, "portal_instruments").text
    with pytest.raises(ValidationError, match="another customer"):
        accept_request(lab.technician, asked, Order(received_on=day()), [instrument])


@pytest.mark.django_db(transaction=True)
def test_two_who_accept_at_once_open_one_order(lab):
    asked = ask(lab, new_items="量筒")
    outcomes = at_once(lambda: accept(lab, asked), lambda: accept(lab, asked, lab.manager))
    assert sorted(type(outcome).__name__ for outcome in outcomes) == ["Order", "ValidationError"]
    assert Order.objects.count() == 1


def test_the_card_shows_only_while_a_request_is_open(lab):
    def card():
        return render_to_string("orders/open_requests.html", {"user": lab.technician}).strip()

    asked = ask(lab, new_items="量筒")
    assert asked.number in card()
    accept(lab, asked)
    assert card() == ""


def test_longer_lists_cost_no_more_queries(lab):
    staff, customer = lab.client(lab.technician), lab.client(lab.customer_a)

    def queries():
        lab.instrument()
        ask(lab, lab.instrument())
        accept(lab, ask(lab, lab.instrument()))
        with CaptureQueriesContext(connection) as made:
            for route in ("requests", "instruments"):
                staff.get(reverse(route))
            for route in ("portal_requests", "portal_instruments", "new_request"):
                customer.get(reverse(route))
        return len(made)

    assert queries() == queries()


def test_an_items_defect_and_points_are_noted_though_its_run_has_started(lab, desk):
    thermometer = {"range_low": "0", "range_high": "100", "division": "1", "liquid": "mercury"}
    (item,) = desk.book(desk.order(), "T-1", thermometer, procedure="thermometer").items
    page = page_of(lab, lab.technician, "edit_item", item)
    assert list(page.submit(points="abc").errors) == ["points"]
    page.save(condition="刻度模糊", points="０ 37.5")
    item.refresh_from_db()
    assert (item.condition, item.points) == ("刻度模糊", ["0", "37.5"])
    assert "刻度模糊" in page_of(lab, lab.customer_a, "portal_order", item.order).text
    start_run(lab.technician, item.instrument)
    page.save(condition="")
    item.refresh_from_db()
    assert item.condition == ""
