"""Instruments with no procedure, and items that are followed by hand."""

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from calibration.sheets.drafts import start_run
from calibration.sheets.orders import next_item, orders_to_start
from certificates.filed.models import FiledCertificate
from certificates.filed.services import file_certificate, void_filed_certificate
from certificates.turnaround import OtherTurnaround, other_turnaround
from lims.instruments.kinds import NO_PROCEDURE
from lims.instruments.models import Instrument
from lims.orders.booking import book_items
from lims.orders.models import Order
from lims.orders.progress import record_progress
from tests.support.api import Api
from tests.support.browsing import visit
from tests.support.documents.versions import in_use, ruler
from tests.support.imports import A, imported, refusals
from tests.support.laboratory import day
from tests.support.spreadsheets import download

pytestmark = pytest.mark.slow

OTHER = "Other (no procedure)"


def book(lab, order, listed="K-1", name="游标卡尺", **described):
    like = Instrument(procedure=NO_PROCEDURE, name=name, **described)
    return book_items(lab.technician, order, like, listed).items


def state(order):
    """Done, issued, and the lists that it is on."""
    found = Order.objects.with_progress().filter(pk=order.pk)
    (one,) = found
    assert (one.is_ready, one.is_late) == (found.ready().exists(), found.late().exists())
    return one.done_count, one.issued_count, "ready" if one.is_ready else "late" if one.is_late else ""


def test_a_calliper_is_booked_in_followed_and_given_back(desk, lab):
    order = desk.order()
    form = visit(lab, lab.technician, f"/orders/{order.pk}/book/").follow("Another kind, with no procedure")
    assert form.submit(listed="K-1").errors["name"] == ["Say what it is, such as a vernier calliper."]
    page = form.save(listed="K-1\nK-2\t刻度磨损", name="游标卡尺")
    assert "Calibrate" not in page.text
    ids = [item.pk for item in order.items.all()]
    form = page.follow("Record progress")
    assert form.submit().errors == {"": ["Tick at least one item."]}
    unnamed = form.submit(items=ids, stage="subcontracted")
    assert (unnamed.errors, len(unnamed.values["items"])) == (
        {"subcontractor": ["Name the subcontractor."]},
        2,
    )
    assert form.submit(items=ids, stage_on=day(-3)).errors == {
        "stage_on": ["This is before the date of receipt."]
    }
    page = unnamed.save(subcontractor="长度站", stage_on=day(-1))
    assert [row[4] for row in page.rows] == [f"With a subcontractor 长度站 {day(-1)}"] * 2
    assert "Still with a subcontractor: 2." in page.follow("Give back").text

    portal = visit(lab, lab.customer_a, f"/portal/orders/{order.pk}/")
    assert (portal.text.count("With a subcontractor"), "长度站" in portal.text) == (2, False)
    page = page.follow("Record progress").save(items=ids, stage="done")
    assert ("Ready to collect" in page.text, "2 of 2 done" in page.text) == (True, True)
    page.follow("Give back").save(returned_to="王工")
    assert "With a subcontractor" in page.follow("History").text


def test_it_is_on_the_register_s_pages_and_in_requests_but_takes_no_run(desk, lab):
    order = desk.order()
    (item,) = book(lab, order)
    calliper = item.instrument
    for address in ("/instruments/?procedure=_other", "/search/?words=K-1", f"/items/{item.pk}/"):
        page = visit(lab, lab.technician, address)
        assert "K-1" in page.text
        assert not page.main.xpath("//form[contains(@action, '/runs/start/')]")
    assert OTHER in page.follow("History").text
    page.follow("Add a like instrument").save(serial_number="K-2")
    assert OTHER not in visit(lab, lab.manager, "/procedures/").text
    with pytest.raises(PermissionDenied, match="has no procedure"):
        start_run(lab.technician, calliper)
    (refusal,) = refusals(lab.technician, "readings", f"Label,Date of calibration\n{item.code},{day()}")
    assert "has no procedure" in str(refusal)

    desk.give_back(order)
    assert "K-1" in visit(lab, lab.customer_a, f"/portal/instruments/{calliper.pk}/").text
    visit(lab, lab.customer_a, "/portal/requests/add/").save(instruments=calliper.pk)
    accept = visit(lab, lab.technician, f"/orders/requests/{calliper.requests.get().pk}/accept/")
    assert "K-1" in accept.save().cells


def test_its_name_tells_it_from_another_of_the_same_number(desk, lab):
    first = desk.order()
    calliper = book(lab, first, "1")[0].instrument
    desk.give_back(first)
    order = desk.order()
    form = visit(lab, lab.technician, f"/orders/{order.pk}/book/", procedure=NO_PROCEDURE)
    asked = form.submit(listed="1", name="千分尺")
    assert "Is it the customer's 游标卡尺 1?" in asked.errors["listed"][0]
    asked.save(insist="on")
    assert "several of this number" in form.submit(listed="1").errors["listed"][0]
    assert book(lab, order, "1")[0].instrument == calliper
    assert desk.book(order, "1").returning == 0


def test_a_mixed_order_is_ready_once_each_item_is_done_in_its_own_way(desk, lab):
    order = desk.order(promised_on=day(-1))
    (pyknometer,), (calliper,) = desk.book(order, "P-1").items, book(lab, order)
    assert (state(order), next_item(lab.technician, order)) == ((0, 0, "late"), pyknometer)
    with pytest.raises(ValidationError, match="P-1: This item has a procedure"):
        record_progress(lab.technician, [calliper, pyknometer], "done")
    record_progress(lab.technician, [pyknometer], "subcontracted", subcontractor="容量站")
    assert (next_item(lab.technician, order), list(orders_to_start(lab.technician))) == (None, [order])
    record_progress(lab.technician, [calliper], "done", day(-1))
    assert (state(order), list(orders_to_start(lab.technician))) == ((1, 0, "late"), [])

    theirs = {"number": "FB-7", "issuer": "容量站", "done_on": day(-1), "order_item": pyknometer}
    filed = file_certificate(lab.technician, FiledCertificate(instrument=pyknometer.instrument, **theirs))
    assert state(order) == (2, 0, "ready")
    assert "FB-7" in visit(lab, lab.reviewer, order.get_absolute_url()).rows[0][4]
    assert "FB-7" in visit(lab, lab.customer_a, f"/portal/orders/{order.pk}/").text
    # One took a day, and the other two, which was a day late.
    assert other_turnaround(lab.manager) == OtherTurnaround(count=2, total=1.5, promised=2, on_time=1)
    assert "Done by the promised date: 1 of 2." in visit(lab, lab.manager, "/").text
    shown = Api(lab.api(lab.customer_a)).get(f"order-items/{pyknometer.pk}/")
    assert (shown["is_done"], shown["certificate"], shown["progress"]) == (True, None, "calibrating")
    assert (shown["filed_certificate"], "subcontractor" in shown) == (
        {"id": filed.pk, "number": "FB-7"},
        False,
    )

    void_filed_certificate(lab.manager, filed, "登记错误")
    assert state(order) == (1, 0, "late")
    assert "FB-7" not in visit(lab, lab.customer_a, f"/portal/orders/{order.pk}/").text
    record_progress(lab.technician, [pyknometer], "waiting")
    assert next_item(lab.technician, order) == pyknometer
    start_run(lab.technician, pyknometer.instrument)
    with pytest.raises(ValidationError, match="has a run"):
        record_progress(lab.technician, [pyknometer], "subcontracted", subcontractor="容量站")


def test_progress_may_be_recorded_late_or_twice(desk, lab):
    order = desk.order(received_on=day(-5))
    items = book(lab, order)
    (first,) = record_progress(lab.technician, items, "in_hand", day(-4))
    (again,) = record_progress(lab.technician, items, "in_hand")
    assert (again.stage_on, again.version) == (day(-4), first.version)
    lab.edit(order, returned_on=day(-2), returned_to="王工")
    for stage, on, words in (("subcontracted", None, "has been given back"), ("done", day(-1), "is after")):
        with pytest.raises(ValidationError, match=words):
            record_progress(lab.technician, items, stage, on, "长度站")
    assert record_progress(lab.technician, items, "done")[0].stage_on == day(-2)
    with pytest.raises(PermissionDenied):
        record_progress(lab.reviewer, items, "waiting")


def test_it_is_given_a_procedure_and_keeps_its_history(desk, lab):
    earlier = desk.order()
    instrument = book(lab, earlier, "Z-1", "钢直尺")[0].instrument
    desk.give_back(earlier)
    # A laboratory's own key cannot be taken for it.
    in_use(lab, ruler(key="other"))
    order = desk.order()
    booking = visit(lab, lab.technician, f"/orders/{order.pk}/book/", procedure="other")
    assert "give it one" in booking.submit({"item.division": "0.5"}, listed="Z-1").errors["listed"][0]

    page = visit(lab, lab.technician, instrument.get_absolute_url())
    form = page.follow("Give it a procedure").follow("Ruler")
    assert list(form.submit().errors) == ["item.division"]
    form.save({"item.division": "0.5"})
    booking.save(listed="Z-1")
    instrument.refresh_from_db()
    assert [stay.order for stay in instrument.stays.all()] == [earlier, order]
    assert (instrument.name, start_run(lab.technician, instrument).procedure) == ("钢直尺", "other")


def test_imports_add_them_give_them_a_procedure_and_take_back_their_export(lab):
    heading = "Customer,Procedure,Serial number,Name"
    rows = f"{heading}\n{A},其他,1,游标卡尺\n{A},Other,1,附温比重瓶"
    assert imported(lab.technician, "instruments", rows) == ["created", "created"]
    assert len(refusals(lab.technician, "instruments", f"{heading}\n{A},其他,2,")) == 1
    exported = download(lab.client(lab.technician), "/instruments/", "csv")
    assert imported(lab.technician, "instruments", exported) == ["unchanged", "unchanged"]
    given = f"{heading},Nominal volume,Division\n{A},pyknometer,1,附温比重瓶,100,0.5"
    assert imported(lab.technician, "instruments", given) == ["updated"]
    assert list(Instrument.objects.order_by("pk").values_list("name", "procedure")) == [
        ("游标卡尺", NO_PROCEDURE),
        ("附温比重瓶", "pyknometer"),
    ]


def test_a_program_books_follows_and_later_describes_one(lab):
    api, customer = Api(lab.api(lab.technician)), lab.customers[0].pk
    new = {"procedure": NO_PROCEDURE, "serial_number": "1"}
    assert list(api.refused("POST", "instruments/", new | {"customer": customer})[1]) == ["name"]
    assert list(api.refused("POST", "orders/", {"customer": customer, "items": [new]})[1]) == ["items.0.name"]
    (item,) = api.post("orders/", customer=customer, items=[new | {"name": "比重瓶"}])["items"]
    assert (item["progress"], item["stage"], item["is_done"]) == ("received", "waiting", False)
    assert api.refused("POST", "runs/", {"instrument": item["instrument"]})[0] == 403
    done = api.post(f"order-items/{item['id']}/progress/", stage="done", version=item["version"])
    assert (done["stage_on"], done["is_done"], done["certificate"]) == (str(day()), True, None)

    described = {"procedure": "pyknometer", "item": {"nominal": "100", "division": "0.5"}}
    # Release 0.1.0 took this call, so a namesake is only warned of.
    (warning,) = api.post(f"orders/{item['order']}/book/", items=[new | described])["warnings"]
    assert "比重瓶 1 has no procedure" in warning
    path = f"instruments/{item['instrument']}/"
    assert api.patch(path, maker="天玻", **described)["procedure"] == "pyknometer"
    back = {"procedure": NO_PROCEDURE, "version": api.get(path)["version"]}
    assert list(api.refused("PATCH", path, back)[1]) == ["procedure"]
    # A run takes the place of what was recorded by hand.
    api.post("runs/", instrument=item["instrument"])
    assert api.get(f"order-items/{item['id']}/")["is_done"] is False
