"""The desk's pages: what they ask, what they fill in, and what they show of a stay."""

from calibration.workflow import submit_run
from lims.audit.models import AuditEntry
from lims.instruments.models import Instrument
from tests.support.browsing import visit
from tests.support.laboratory import day

FLASK = {"kind": "volumetric_flask", "nominal": "50", "material": "borosilicate"}
MEASURED = FLASK | {"neck_diameter": "12"}


def booking(lab, order, procedure="glassware"):
    return visit(lab, lab.technician, f"/orders/{order.pk}/book/", procedure=procedure)


def fields(item=MEASURED, **changes):
    return {f"item.{key}": text for key, text in (item | changes).items()}


def been_here(desk, listed, **details):
    order = desk.order()
    items = desk.book(order, listed, FLASK | details, procedure="glassware").items
    desk.give_back(order)
    return items


def test_insisting_answers_only_the_questions_that_were_shown(desk, lab):
    order = desk.order()
    page = booking(lab, order)
    assert "asked about" not in page.text
    page = page.submit(fields(), listed="J-1~J-2\nSN 12")
    assert [error[:34] for error in page.errors["listed"]] == ["Line 2, “SN 12”: This may hold a d"]
    page = page.submit(listed="J-1~J-2\nSN 12\nH-04 有划痕", insist="on")
    assert [error[:6] for error in page.errors["listed"]] == ["Line 3"]
    assert ("insist" in page.values, order.items.count()) == (False, 0)
    page.save(insist="on")
    assert [item.instrument.serial_number for item in order.items.all()] == [
        "J-1",
        "J-2",
        "SN 12",
        "H-04 有划痕",
    ]


def test_a_near_duplicate_is_asked_about_but_another_size_or_kind_is_not(desk, lab):
    been_here(desk, "F-01\nF-02")
    page = booking(lab, desk.order())
    assert "Is it the customer's" in page.submit(listed="f1").errors["listed"][0]
    assert "F-01 (50 mL" in page.submit(fields(nominal="50.0"), listed="F01").errors["listed"][0]
    page.save(fields(nominal="100"), listed="F01\nF-02")
    asked = page.submit(fields(material="soda_lime"), listed="F-02")
    assert "F-02 (50 mL, Volumetric flask, Borosilicate glass)" in asked.errors["listed"][0]
    assert "1 new" in asked.save(insist="on").text


def test_a_booking_is_confirmed_once(desk, lab):
    page = booking(lab, desk.order()).save(fields(), listed="F-1")
    assert page.texts("//p[@role='status']") == ["Booked in: 1 new, and 0 that have been here before."]


def test_details_of_a_returning_instrument_fill_gaps_and_never_overwrite(desk, lab):
    (bare,), _known = been_here(desk, "F-1"), been_here(desk, "F-2", neck_diameter="13")
    page = booking(lab, desk.order()).save({"item.neck_diameter": "12"}, listed="F-1\nF-2", maker="天玻")
    assert "“12 mm” was added to the register for: F-1 " in page.text
    assert "you typed “12 mm”, but the register keeps “13 mm” for F-2." in page.text
    found = Instrument.objects.order_by("pk")
    assert [(each.item["neck_diameter"], each.maker) for each in found] == [("12", "天玻"), ("13", "天玻")]
    entry = AuditEntry.objects.get(
        action="changed", subject_type="instruments.instrument", subject_id=bare.instrument_id
    )
    assert (set(entry.changes), entry.actor) == ({"item", "maker"}, lab.technician)

    (other,) = been_here(desk, "F-3")
    asked = booking(lab, desk.order()).submit(fields(nominal="100", neck_diameter="14"), listed=other.code)
    page = asked.save(later="on")
    assert "keeps “50 mL” for F-3" in page.text
    assert "neck_diameter" not in Instrument.objects.get(pk=other.instrument_id).item
    assert (
        "item.nominal" in booking(lab, desk.order()).submit({"item.neck_diameter": "12"}, listed="N-1").errors
    )


def test_a_label_with_no_run_shows_the_stay(desk, lab):
    order = desk.order(promised_on=day(3))
    (item,) = desk.book(order, "1\t瓶口缺损", points="10 30").items
    page = visit(lab, lab.reviewer, item.get_absolute_url())
    shown = [
        page.facts[name] for name in ("Label", "Promised date", "Condition on receipt", "Points asked for")
    ]
    assert shown == [item.code, str(day(3)), "瓶口缺损", "10, 30 °C"]
    assert page.follow(order.number).path == order.get_absolute_url()
    desk.give_back(order)
    assert "Label" not in visit(lab, lab.reviewer, item.get_absolute_url()).facts


def test_giving_back_with_certificates_owed_is_confirmed_and_a_run_goes_on(desk, lab):
    order = desk.order(brought_by="王工")
    started, _untouched = desk.book(order, "1\n2").items
    run = lab.draft(instrument=started.instrument)
    page = visit(lab, lab.technician, f"/orders/{order.pk}/return/").submit()
    assert list(page.errors) == ["despite_owed"]
    page.save(despite_owed="on")
    assert visit(lab, lab.customer_a, f"/portal/orders/{order.pk}/").texts(".//li[.//a]//p") == [
        "Given back; its certificate is still being prepared",
        "Given back, with no certificate issued",
    ]
    assert submit_run(lab.technician, run).state == "submitted"
