import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.urls import reverse
from django.utils.html import strip_tags

from calibration.endings.services import end_item, end_items, undo_ending
from calibration.integrity import check_runs
from calibration.models import Run
from calibration.sheets.drafts import start_run
from calibration.sheets.orders import next_item, orders_to_start
from lims.audit.models import AuditEntry
from lims.mail.models import Notice
from lims.orders import papers
from lims.orders.booking import book_known
from lims.orders.exports import order_table, own_order_table
from lims.orders.models import Order, OrderItem
from lims.orders.services import remove_item, return_order
from tests.support.api import Api
from tests.support.laboratory import MASS, day


def order_of(item):
    return Order.objects.with_progress().get(pk=item.order_id)


def text_of(lab, user, route, pk):
    return strip_tags(lab.client(user).get(reverse(route, args=[pk])).text)


def test_an_ending_closes_the_order_and_shows_wherever_the_item_does(lab, book, monkeypatch):
    (item,) = book()
    run, owner = lab.draft(instrument=item.instrument), lab.users["customer-a"]
    form = {"items": item.pk, "ending": "broken", "ended_on": day(-1), "reason": "瓶颈断裂", "retire": "on"}
    answer = lab.client(lab.manager).post(reverse("end_items", args=[item.order_id]), form)
    assert answer.status_code == 302

    cancelled, order = Run.objects.get(pk=run.pk), order_of(item)
    assert (cancelled.state, cancelled.entries) == ("cancelled", run.entries)
    assert order.is_ready
    assert order.items.get().instrument.retired_on == day(-1)
    assert next_item(lab.technician, order) is None
    assert not orders_to_start(lab.technician)
    for user, route in ((lab.reviewer, "order"), (owner, "portal_order")):
        assert f"Broken {day(-1)} 瓶颈断裂" in text_of(lab, user, route, order.pk)
    assert "瓶颈断裂" in Notice.objects.visible_to(owner).get().wording["body_zh"]
    for table in (order_table, own_order_table):
        assert "瓶颈断裂" in next(iter(table(Order.objects.with_progress()).rows))[-1]
    shown = lab.api(owner).get(f"/api/v1/order-items/{item.pk}/").json()
    assert (shown["ending"], shown["ended_on"], shown["is_done"]) == ("broken", str(day(-1)), True)

    monkeypatch.setattr(papers, "print_pdf", lambda html, assets: type("Printed", (), {"pdf": html}))
    assert "瓶颈断裂" in papers.print_receipt(order, list(order.items.all()))
    with pytest.raises(ValidationError, match="Undo its ending"):
        remove_item(lab.technician, item)
    order.returned_on, order.returned_to = day(), "王工"
    assert return_order(lab.technician, order).returned_on == day()


def test_a_reviewed_run_is_cancelled_and_undoing_gives_the_same_run_back_as_a_draft(lab, book):
    (item,) = book()
    run = lab.reviewed(instrument=item.instrument)
    end_item(lab.technician, item, "unfit", "wrong flask", retire=True)
    assert Run.objects.get(pk=run.pk).state == "cancelled"
    assert "wrong flask" in text_of(lab, lab.signatory, "run", run.pk)
    assert list(check_runs()) == []
    with pytest.raises(ValidationError, match="ended already"):
        end_item(lab.technician, item, "broken", "again")

    form = {"reason": "it was its neighbour", "bring_back": "on"}
    assert lab.client(lab.manager).post(reverse("undo_ending", args=[item.pk]), form).status_code == 302
    reopened, item = Run.objects.get(pk=run.pk), OrderItem.objects.get(pk=item.pk)
    assert (reopened.state, reopened.submission, reopened.entries[MASS]) == ("draft", None, "100.0288")
    assert (item.ending, item.instrument.retired_on, order_of(item).is_ready) == ("", None, False)
    assert AuditEntry.objects.filter(subject_type="orders.orderitem", reason=form["reason"]).count() == 1
    assert Notice.objects.count() == 2
    assert "neighbour" not in str(list(Notice.objects.values_list("wording")))
    assert list(check_runs()) == []


def test_a_signed_item_or_bad_input_ends_nothing(lab, book):
    free, signed = book(lab.instrument(), lab.instrument())
    lab.signed(instrument=signed.instrument)
    with pytest.raises(ValidationError, match="has been signed"):
        end_items(lab.technician, [free, signed], "broken", "dropped")
    with pytest.raises(PermissionDenied):
        end_item(lab.reviewer, free, "broken", "dropped")
    for field, told in (
        ("ending", ("lost", "dropped")),
        ("reason", ("broken", " ")),
        ("reason", ("broken", "x" * 501)),
        ("ended_on", ("broken", "dropped", day(1))),
        ("ended_on", ("broken", "dropped", day(-4))),
    ):
        with pytest.raises(ValidationError) as refusal:
            end_item(lab.technician, free, *told)
        assert list(refusal.value.message_dict) == [field]
    assert (order_of(free).ended_count, Notice.objects.count()) == (0, 0)


def test_only_an_item_that_was_taken_back_can_be_booked_while_its_order_is_open(lab, book):
    taken, broken = book(lab.instrument(), lab.instrument())
    early = lab.draft(instrument=taken.instrument)
    end_item(lab.technician, taken, "taken_back", "needed at once")
    end_item(lab.technician, broken, "broken", "dropped")
    with pytest.raises(ValidationError, match="already in order"):
        book(broken.instrument)
    with pytest.raises(ValidationError, match="taken back from this order"):
        book_known(lab.technician, taken.order, [taken.instrument])

    (again,) = book(taken.instrument)
    run = start_run(lab.technician, taken.instrument)
    assert (run.order_item, run != early) == (again, True)
    with pytest.raises(ValidationError, match=again.order.number):
        undo_ending(lab.technician, taken, "a slip")


def test_the_api_ends_a_run_that_was_started_before_the_booking_and_undoes_that(lab, book):
    run = lab.draft()
    (item,) = book(run.instrument)
    api, address = Api(lab.api(lab.technician)), f"order-items/{item.pk}/"
    ended = api.post(f"{address}end/", version=1, ending="unfit", reason="cracked")
    assert (ended["ending_reason"], ended["run"]) == ("cracked", None)
    assert Run.objects.get(pk=run.pk).state == "cancelled"
    assert api.send("POST", f"{address}undo-ending/", {"version": 1, "reason": "slip"}).status_code == 409
    undone = api.post(f"{address}undo-ending/", version=2, reason="slip")
    assert (undone["ending"], undone["run"], undone["is_done"]) == (None, run.pk, False)
