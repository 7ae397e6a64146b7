"""An order's items on their way through the laboratory, one after another and together."""

from io import BytesIO
from zipfile import ZipFile

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files.storage import default_storage

from calibration.batches import Selected, advice_group, approve_runs
from calibration.models import Run
from calibration.sheets.drafts import start_run
from calibration.sheets.orders import next_item
from calibration.sheets.sheet import Sheet
from calibration.workflow import cancel_run, return_run, submit_run
from certificates.models import Certificate
from certificates.signing import sign_runs
from tests.support.benches import Benches
from tests.support.browsing import visit
from tests.support.laboratory import PASSWORD, calibrated, day
from tests.support.pdfs import blank_documents

pytestmark = pytest.mark.slow

HUMID = {"environment.humidity": "85", "deviation": "客户同意"}


def chosen(*runs, singly=False):
    return [Selected(run, run.frozen.sha256, singly) for run in runs]


def test_a_sheet_starts_with_the_orders_date_and_wishes(desk, lab):
    order = desk.order(decision_rule="guard_band", prints_next_date=True)
    sound, chipped = desk.book(order, "1\n2\t瓶口缺损", points="10 30").items
    sheet = Sheet(start_run(lab.technician, sound.instrument))
    assert sheet.run.order_item == sound
    assert (sheet.values["received_on"], sheet.values["conformity.rule"]) == (str(day(-2)), "guard_band")
    assert sheet.values["next_due"] in {str(day(364)), str(day(365))}
    assert [row.point["nominal"] for row in sheet.rows] == ["100", "10", "30"]
    assert sheet.values["appearance"] == "good"

    sheet = Sheet(start_run(lab.technician, chipped.instrument))
    assert (sheet.values["appearance_note"], "appearance" in sheet.missing) == ("瓶口缺损", True)


def test_nothing_is_printed_that_the_customer_did_not_ask_for(desk, lab):
    (item,) = desk.book(desk.order(), "1").items
    assert not {"next_due", "conformity.rule"} & set(start_run(lab.technician, item.instrument).entries)


def test_submit_and_next_carries_the_room_over_but_no_reading_or_deviation(desk, lab):
    order = desk.order()
    first, second = desk.book(order, "1\n2").items
    run, client = lab.draft(HUMID, first.instrument), lab.client(lab.technician)
    answer = client.post(f"/runs/{run.pk}/submit/", {"version": run.version, "then": "next"})
    following = Run.objects.get(order_item=second)
    assert answer.url == following.get_absolute_url()
    assert following.entries["environment.humidity"] == "85"
    assert following.entries["standards.water_thermometer"] == run.entries["standards.water_thermometer"]
    assert not [
        key for key in following.entries if "fills" in key or "indicated" in key or key == "deviation"
    ]

    # A refused submission stays on its sheet; the last item leads back to the order.
    posted = {"version": following.version, "then": "next"}
    assert client.post(f"/runs/{following.pk}/submit/", posted).url == following.get_absolute_url()
    posted["version"] = lab.draft(instrument=second.instrument).version
    assert client.post(f"/runs/{following.pk}/submit/", posted).url == order.get_absolute_url()


def test_yesterdays_room_is_not_carried_over(desk, lab):
    first, second = desk.book(desk.order(), "1\n2").items
    run = lab.submitted({"calibrated_on": str(day(-1))}, first.instrument)
    assert "environment.temperature" not in start_run(lab.technician, second.instrument, after=run).entries


def test_the_next_item_passes_over_a_colleagues_and_comes_back_to_a_cancelled_one(desk, lab):
    order = desk.order()
    first, second, third = desk.book(order, "1\n2\n3").items
    start_run(lab.add_user("colleague", "technician"), second.instrument)
    assert next_item(lab.technician, order, first.pk) == third
    cancel_run(lab.technician, start_run(lab.technician, first.instrument), "选错")
    assert next_item(lab.technician, order, third.pk) == first
    assert start_run(lab.technician, first.instrument).order_item == first


def test_a_refused_run_is_reported_and_does_not_hold_the_others_back(lab):
    both = lab.add_user("both", "technician", "reviewer")
    clean, own, humid, stale = lab.submitted(), lab.submitted(by=both), lab.submitted(HUMID), lab.submitted()
    selection = chosen(clean, own, humid, stale)
    returned = return_run(lab.reviewer, stale, stale.frozen.sha256, "请核对")
    resubmitted = submit_run(lab.technician, lab.type_in(returned, {"remarks": "已核对"}))
    selection[-1] = Selected(resubmitted, stale.frozen.sha256)

    outcome = approve_runs(both, selection)
    assert outcome.done == [clean]
    reasons = {run: reasons[0] for run, reasons in outcome.refused}
    assert "You worked on" in reasons[own]
    assert "choose it by itself" in reasons[humid]
    assert "submitted again" in reasons[stale]
    assert approve_runs(both, chosen(humid, singly=True)).done == [humid]


def test_one_password_gives_each_run_its_own_signature_and_number(lab):
    runs = [lab.reviewed() for _ in range(3)]
    with pytest.raises(ValidationError, match="password is not right"):
        sign_runs(lab.signatory, chosen(*runs), "wrong")
    with pytest.raises(PermissionDenied):
        sign_runs(lab.reviewer, chosen(*runs), PASSWORD)
    assert not Certificate.objects.exists()

    assert sign_runs(lab.signatory, chosen(*runs), PASSWORD).done == runs
    assert [run.certificate.sequence for run in runs] == [1, 2, 3]
    assert [run.steps.get(action="sign").sha256 for run in runs] == [run.frozen.sha256 for run in runs]
    assert len(sign_runs(lab.signatory, chosen(*runs), PASSWORD).refused) == 3


def test_the_page_shows_readings_and_keeps_marked_runs_out_of_choosing_all(lab):
    clean, humid = lab.submitted(), lab.submitted(HUMID)
    corrected = lab.type_in(lab.draft(), {"readings.volume.1.fills.0.mass": "100.0298"})
    corrected = submit_run(lab.technician, corrected)
    page = lab.client(lab.reviewer).get("/runs/review/").text
    for run, name in ((clean, "together"), (humid, "singly"), (corrected, "singly")):
        assert f'name="{name}" value="{run.pk}:{run.frozen.sha256}"' in page
    assert all(shown in page for shown in ("100.0365", "100.33", "85 %", "100.0288 → 100.0298"))


def test_runs_that_share_routine_advice_are_chosen_together_and_no_other_with_them(desk, lab):
    # U is 0.22 mL and the error −0.33 mL: over a third of either tolerance, and beyond the smaller.
    def flask(serial, tolerance="0.5", typed=None):
        item = {"nominal": "100", "division": "0.5", "tolerance": tolerance}
        (booked,) = desk.book(order, serial, item).items
        return lab.draft(typed, booked.instrument)

    order = desk.order(decision_rule="simple")
    changed = lab.type_in(flask("3"), {"readings.volume.1.fills.0.mass": "100.0298"})
    drafts = (flask("1"), flask("2"), changed, flask("4", typed=HUMID), flask("5", "0.3"))
    first, second, changed, humid, failing = (submit_run(lab.technician, draft) for draft in drafts)
    page = visit(lab, lab.reviewer, "/runs/review/")
    group = advice_group(first)
    ticks = [(box.get("aria-label"), box.name) for box in page.main.xpath(".//input[@aria-label]")]
    assert ticks == [
        *((run.number, "singly") for run in (failing, changed, humid)),
        *((run.number, f"advised-{group}") for run in (first, second)),
    ]
    assert (
        " ".join(page.texts(".//tbody[contains(@class, 'advised')]")).count("At 100 mL, U is more than") == 1
    )
    assert len(page.main.find_class("grave")) == 1
    assert advice_group(submit_run(lab.technician, flask("6", "0.6"))) not in {group, ""}

    assert not approve_runs(
        lab.reviewer, [*chosen(first), Selected(second, second.frozen.sha256, advice="x")]
    ).done
    everything = [f"{run.pk}:{run.frozen.sha256}" for run in (first, second, changed, humid, failing)]
    page = page.submit({f"advised-{group}": everything})
    assert ("Runs approved: 2" in page.text, len(page.errors[""])) == (True, 3)


@pytest.mark.parametrize("field", ["remarks", "deviation", "slips_checked", "appearance_note", "place"])
def test_what_was_typed_for_the_documents_is_shown_and_does_not_pass_unread(lab, field):
    run = lab.submitted({field: "<b>瓶塞</b>不配"})
    assert visit(lab, lab.reviewer, "/runs/review/").text.count("<b>瓶塞</b>不配") == 1
    assert not approve_runs(lab.reviewer, chosen(run)).done
    assert approve_runs(lab.reviewer, chosen(run, singly=True)).done == [run]


def test_a_room_a_medium_dates_and_a_typed_none_are_shown_and_pass_with_the_rest(lab):
    typed = {"place": "本实验室 203 室", "medium": "去离子水", "remarks": "无", "next_due": str(day(300))}
    run = lab.submitted(typed | calibrated(-3))
    page = visit(lab, lab.reviewer, "/runs/review/").text
    assert [text for text in (*typed.values(), f"Readings entered: {day()}") if text not in page] == []
    assert approve_runs(lab.reviewer, chosen(run)).done == [run]


def test_runs_with_the_same_remarks_show_them_once_and_no_other_passes_with_them(lab):
    first, second, other = (lab.submitted({"remarks": text}) for text in ("加急", "加急", "附瓶塞"))
    page = visit(lab, lab.reviewer, "/runs/review/")
    assert (page.text.count("加急"), page.text.count("附瓶塞")) == (1, 1)
    everything = [
        Selected(run, run.frozen.sha256, advice=advice_group(first)) for run in (first, second, other)
    ]
    assert approve_runs(lab.reviewer, everything).done == [first, second]


def test_each_result_is_named_by_its_own_point_or_quantity(db, english):
    lab = Benches()
    omitted = {"readings.outflow_time.1.seconds.0": "", "standards.stopwatch": ""}
    for draft in (lab.sample("pipette"), lab.sample("pipette", omitted), lab.sample("density_refractometer")):
        submit_run(lab.technician, draft)
    page = visit(lab, lab.reviewer, "/runs/review/")
    listed = [" ".join(row.text_content().split()) for row in page.main.xpath(".//*[@class='outcome']//tr")]
    assert ("Outflow time 24.6 24.6 s" in listed, "15 s" in page.text) == (True, False)
    # One liquid is read before the adjustment, after it, and for the repeatability.
    titles = [title for title in page.texts(".//th[@class='quantity']") if title.startswith("Density")]
    assert titles[:3] == ["Density", "Density, repeatability", "Density, before adjustment"]
    assert "Omission, printed as a deviation The outflow time was not measured." in page.text


def test_a_customer_gets_their_issued_certificates_as_one_zip_and_no_result_before(desk, lab):
    order = desk.order(notes="内部备注")
    issued, signed = desk.book(order, "“../甲 1”\n2").items
    with blank_documents():
        certificate = lab.issued(instrument=issued.instrument)
    unissued = lab.signed(instrument=signed.instrument)
    client, address = lab.client(lab.customer_a), f"/orders/{order.pk}/certificates/"

    with ZipFile(BytesIO(client.get(address).getvalue())) as bundle:
        assert {name: bundle.read(name) for name in bundle.namelist()} == {
            f"{certificate.number}_.._甲_1.pdf": certificate.pdf.read()
        }
    page = client.get(f"/portal/orders/{order.pk}/").text
    assert "1 of 2 issued" in page
    assert [hidden for hidden in (unissued.number, "100.33", "内部备注") if hidden in page] == []
    assert lab.client(lab.customer_b).get(address).status_code == 404
    assert order.number not in lab.client(lab.customer_b).get("/portal/orders/").text

    default_storage.delete(certificate.pdf.path)
    assert client.get(address).status_code == 500
