"""An order and its run, when their steps come late, out of order, or are corrected."""

from datetime import date

import pytest
import time_machine
from django.core.exceptions import ValidationError

from calibration.amendments import start_amendment
from calibration.frozen.corrections import corrections_since
from calibration.models import Run
from calibration.sheets.drafts import start_run
from calibration.sheets.history import changed_entries
from calibration.sheets.sheet import Sheet
from calibration.workflow import approve_run, submit_run, take_up_corrections
from lims.orders.models import Order
from lims.orders.services import describe_item
from tests.support.api import Api
from tests.support.browsing import visit
from tests.support.laboratory import MASS, calibrated, day
from tests.support.pdfs import blank_documents

THERMOMETER = {"range_low": "0", "range_high": "100", "division": "1", "liquid": "mercury"}


def fresh(run):
    return Run.objects.get(pk=run.pk)


def pending(run):
    found = (wish.difference for wish in Sheet(fresh(run)).new_wishes)
    return {each["label"].partition(" (")[0]: (each["before"], each["after"]) for each in found}


def a_year_from(start):
    return date.fromordinal(start.replace(year=start.year + 1).toordinal() - 1).isoformat()


@pytest.fixture
def item(desk):
    return desk.book(desk.order(), "P-1").items[0]


@pytest.fixture(autouse=True)
def _no_leap_day():
    if any(day(offset).timetuple()[1:3] == (2, 29) for offset in range(-10, 1)):
        with time_machine.travel(day(12)):
            yield
    else:
        yield


def test_wishes_that_change_under_an_open_draft_stop_it_until_they_are_taken_up(lab, item):
    run = lab.draft(instrument=item.instrument)
    lab.edit(item.order, decision_rule="simple", prints_next_date=True, received_on=day(-3))
    assert pending(run) == {
        "Date of receipt": (str(day(-2)), str(day(-3))),
        "Statement of conformity": ("—", "Simple acceptance"),
        "Next calibration": ("—", a_year_from(day())),
    }
    with pytest.raises(ValidationError, match="The order now asks for something else"):
        submit_run(lab.technician, run)
    visit(lab, lab.technician, run.get_absolute_url()).press("Take up the changes")
    content = submit_run(lab.technician, fresh(run)).frozen.content
    assert (content["details"]["next_due"], content["details"]["received_on"]) == (
        a_year_from(day()),
        str(day(-3)),
    )
    assert content["document"]["conformity"] == {"rule": "simple"}


def test_a_wish_that_is_taken_back_after_the_review_stops_the_run(lab, desk):
    (item,) = desk.book(desk.order(decision_rule="simple", prints_next_date=True), "P-1").items
    run = lab.reviewed(instrument=item.instrument)
    lab.edit(item.order, decision_rule="", prints_next_date=False)
    assert [each["after"] for each in corrections_since(fresh(run))] == ["—", "—"]
    content = take_up_corrections(lab.technician, run).frozen.content
    assert ("conformity" in content["document"], content["details"]["next_due"]) == (False, "")


def test_what_the_technician_typed_in_place_of_a_wish_stands(lab, desk):
    (item,) = desk.book(desk.order(prints_next_date=True), "P-1").items
    own = {"conformity.rule": "guard_band", "next_due": str(day(100))}
    run = lab.type_in(lab.draft(own, item.instrument), {"calibrated_on": str(day(-1))})
    lab.edit(item.instrument, interval_months=6)
    assert (pending(run), run.entries.items() >= own.items()) == ({}, True)


def test_a_wish_that_the_sheet_meets_already_stops_nothing(lab, item):
    run = lab.draft({"conformity.rule": "simple"}, item.instrument)
    lab.edit(item.order, decision_rule="simple")
    run = submit_run(lab.technician, run)
    lab.edit(item.order, notes="加急", promised_on=day(3))
    assert approve_run(lab.reviewer, run, run.frozen.sha256).state == "reviewed"


def test_a_sheet_that_says_otherwise_than_its_order_is_marked_for_the_reviewer(lab, desk):
    (item,) = desk.book(desk.order(decision_rule="simple"), "P-1\t瓶身裂纹").items
    otherwise = {
        "appearance_note": "",
        "conformity.rule": "",
        "next_due": str(day(9)),
        "received_on": str(day(-1)),
    }
    findings = lab.submitted(otherwise, item.instrument).frozen.content["findings"]
    marked = {each["field"]: each["message"] for each in findings if each["code"] == "differs_from_order"}
    assert marked.keys() == otherwise.keys()
    assert f"order {item.order.number} has “瓶身裂纹”" in marked["appearance_note"]


def test_an_amendment_takes_up_a_corrected_order_but_no_later_interval(lab, desk):
    (item,) = desk.book(desk.order(prints_next_date=True), "P-1").items
    with blank_documents():
        original = lab.issued(instrument=item.instrument)
    lab.edit(item.instrument, interval_months=6, customer=lab.customers[1])
    lab.edit(item.order, received_on=day(-1), decision_rule="simple")
    run = lab.type_in(start_amendment(lab.technician, original.run), {"amendment.reason": "接收日期有误"})
    assert list(pending(run)) == ["Date of receipt", "Statement of conformity"]
    details = submit_run(lab.technician, take_up_corrections(lab.technician, run)).frozen.content["details"]
    assert (details["received_on"], details["next_due"]) == (str(day(-1)), a_year_from(day()))


def test_a_defect_that_is_noted_late_is_judged_by_the_technician_and_keeps_their_words(lab, item):
    run = lab.submitted({"appearance_note": "已清洗"}, item.instrument)
    describe_item(lab.technician, item, "瓶口缺损", "")
    assert pending(run) == {"Condition on receipt": ("—", "瓶口缺损")}
    run = take_up_corrections(lab.technician, run)
    assert (run.state, run.entries["appearance_note"]) == ("draft", "瓶口缺损；已清洗")
    assert list(Sheet(run).blockers) == ["appearance"]
    describe_item(lab.technician, item, "", "")
    assert take_up_corrections(lab.technician, run).entries["appearance_note"] == "已清洗"


def test_new_points_get_rows_and_no_reading_is_lost(lab, desk):
    (item,) = desk.book(desk.order(), "T-1", THERMOMETER, "0 50 100", "thermometer").items
    reading = {"readings.temperature.3.standard.0": "100.02"}
    run = lab.type_in(start_run(lab.technician, item.instrument), reading)
    describe_item(lab.technician, item, "", "0.0 37")
    assert pending(run) == {"Points asked for": ("0, 50, 100", "0.0, 37")}
    sheet = Sheet(take_up_corrections(lab.technician, run))
    assert [row.point["nominal"] for row in sheet.rows] == ["0", "100", "37"]
    assert (sheet.run.entries.items() >= reading.items(), sheet.new_wishes) == (True, [])


@pytest.mark.parametrize("state", ["draft", "submitted", "reviewed"])
def test_a_run_that_is_older_than_its_order_joins_it_and_takes_its_wishes(lab, desk, state):
    run = getattr(lab, state)()
    (item,) = desk.book(desk.order(received_on=day(), decision_rule="simple"), "SN-1").items
    assert pending(run) == {"Statement of conformity": ("—", "Simple acceptance")}
    run = take_up_corrections(lab.technician, run)
    assert (fresh(run).order_item, run.entries["conformity.rule"], run.entries[MASS]) == (
        item,
        "simple",
        "100.0288",
    )


def test_one_whose_late_order_asks_for_nothing_else_joins_it_without_stopping(lab, desk):
    run = lab.submitted()
    (item,) = desk.book(desk.order(received_on=day()), "SN-1").items
    approve_run(lab.reviewer, run, run.frozen.sha256)
    assert fresh(run).order_item == item


def test_a_waiting_run_has_nothing_to_do_with_the_items_next_stay(lab, desk):
    run = lab.submitted(calibrated(-5))
    desk.book(desk.order(decision_rule="simple"), "SN-1")
    assert approve_run(lab.reviewer, run, run.frozen.sha256).order_item is None


def test_work_that_is_keyed_in_after_the_item_went_back_joins_its_order(lab, desk):
    (item,) = desk.book(desk.order(received_on=day(-9), prints_next_date=True), "P-1").items
    lab.edit(item.order, returned_on=day(-5), returned_to="送检人")
    run = lab.draft(instrument=item.instrument)
    assert run.order_item is None
    # A date on the way to another leaves nothing behind.
    assert lab.type_in(run, {"calibrated_on": str(day(-6))}).order_item == item
    assert lab.type_in(fresh(run), {"calibrated_on": str(day(-1))}).order_item is None
    run = take_up_corrections(lab.technician, lab.type_in(fresh(run), {"calibrated_on": str(day(-7))}))
    details = lab.sign(run).content["details"]
    assert (details["received_on"], details["next_due"]) == (str(day(-9)), a_year_from(day(-7)))
    assert fresh(run).order_item == item


def test_it_joins_the_stay_of_its_day_though_the_item_has_come_again(lab, desk):
    (first,) = desk.book(desk.order(received_on=day(-9)), "P-1").items
    lab.edit(first.order, returned_on=day(-5), returned_to="送检人")
    (second,) = desk.book(desk.order(), "P-1").items
    run = lab.draft(instrument=first.instrument)
    assert (run.order_item, lab.type_in(run, calibrated(-7)).order_item) == (second, first)


@pytest.mark.parametrize(("offset", "code"), [(-4, "before_receipt"), (0, "after_return")])
def test_a_run_that_is_dated_outside_its_items_stay_is_marked(lab, item, offset, code):
    run = lab.draft(calibrated(offset), item.instrument)
    lab.edit(item.order, returned_on=day(-1), returned_to="送检人")
    assert code in {finding["code"] for finding in submit_run(lab.technician, run).frozen.content["findings"]}


def test_the_proposed_next_date_counts_from_the_day_of_calibration(lab, desk):
    (item,) = desk.book(desk.order(received_on=day(-9), prints_next_date=True), "P-1").items
    run = lab.draft(instrument=item.instrument)
    for offset in (-3, -7):
        run = lab.type_in(run, {"calibrated_on": str(day(offset))})
    assert "next_due" not in {each["key"] for each in changed_entries(run)}
    run = submit_run(lab.technician, run)
    assert run.frozen.content["details"]["next_due"] == a_year_from(day(-7))
    lab.edit(item.instrument, interval_months=6)
    assert list(pending(run)) == ["Next calibration"]


def test_a_new_owner_is_not_held_to_what_the_old_one_asked_for(lab, desk):
    (item,) = desk.book(desk.order(decision_rule="simple", prints_next_date=True), "P-1").items
    run = lab.submitted(instrument=item.instrument)
    lab.edit(item.instrument, customer=lab.customers[1])
    content = take_up_corrections(lab.technician, run).frozen.content
    assert content["customer"]["id"] == lab.customers[1].pk
    assert ("conformity" in content["document"], content["details"]["next_due"]) == (False, "")


def test_the_old_owner_is_told_that_the_item_has_gone_and_offered_no_certificate(lab, item):
    lab.edit(item.instrument, customer=lab.customers[1])
    run = lab.draft(instrument=item.instrument)
    Run.objects.update(order_item=item)
    with blank_documents():
        lab.issue(take_up_corrections(lab.technician, run))
    page = visit(lab, lab.customer_a, f"/portal/orders/{item.order_id}/")
    assert ("are not shown: 1" in page.text, "Download" in page.text) == (True, False)


def test_a_draft_of_the_first_release_is_held_to_what_it_started_with(lab, desk):
    (item,) = desk.book(desk.order(decision_rule="simple"), "P-1").items
    run = lab.draft({"conformity.rule": "guard_band"}, item.instrument)
    Run.objects.update(wishes=None)
    assert pending(run) == {}
    Order.objects.update(decision_rule="")
    assert list(pending(run)) == ["Statement of conformity"]


def test_a_program_is_told_of_the_order_and_takes_it_up(lab, item):
    run, api = lab.draft(instrument=item.instrument), Api(lab.api(lab.technician))
    lab.edit(item.order, decision_rule="simple")
    shown, path = api.get(f"runs/{run.pk}/"), f"runs/{run.pk}/"
    assert [each["field"] for each in shown["problems"]] == ["entries.order"]
    assert [each["after_zh"] for each in shown["corrections"]] == ["简单接受"]
    taken = api.post(f"{path}take-up/")
    assert (
        api.post(f"{path}submit/", version=taken["version"])["results"][0]["conformity"]["rule"] == "simple"
    )
