"""What a new version, or retirement, does to instruments, orders and runs."""

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.urls import reverse

from calibration.amendments import start_amendment
from calibration.definitions.services import retire_definition
from calibration.exports.lists import run_table
from calibration.frozen.corrections import corrections_since
from calibration.models import ProcedureSettings, Run
from calibration.models.studies import subject_choices
from calibration.services import save_settings
from calibration.sheets.drafts import start_run
from calibration.sheets.orders import next_item, orders_to_start
from calibration.sheets.sheet import Sheet
from calibration.upgrades.rules import changes_to, present_rules
from calibration.workflow import approve_run, return_run, submit_run, take_up_corrections
from lims.instruments.models import Instrument
from lims.instruments.services import choose_interval, save_instrument
from lims.orders.booking import book_items, book_known
from lims.orders.models import Order
from lims.orders.requests import requestable
from lims.orders.services import save_order
from tests.support.documents.versions import doubled, example, in_use, ruler, ruler_draft
from tests.support.laboratory import day
from tests.support.pdfs import blank_documents

pytestmark = pytest.mark.usefixtures("english")


def fresh(run):
    return Run.objects.get(pk=run.pk)


def error_of(run):
    return Sheet(fresh(run)).results[0]["reported"]["value"]


def page(lab, thing):
    answer = lab.client(lab.technician).get(thing.get_absolute_url())
    assert answer.status_code == 200
    return answer.text


def new_order(lab):
    return save_order(lab.technician, Order(customer=lab.customers[0], received_on=day()))


def test_a_draft_takes_the_new_version_and_is_told_while_a_frozen_run_keeps_its_own(lab):
    in_use(lab)
    draft, waiting = ruler_draft(lab), submit_run(lab.technician, ruler_draft(lab))
    assert "new-version" not in page(lab, draft)
    rules = present_rules()
    doubled(lab)
    assert (error_of(draft), error_of(waiting)) == ("0.40", "0.20")
    assert "begun under version 1 of the procedure. The sheet now follows version 2" in page(lab, draft)
    assert "new-version" not in page(lab, ruler_draft(lab))
    with pytest.raises(ValidationError, match="changed elsewhere"):
        submit_run(lab.technician, draft)
    assert (corrections_since(fresh(waiting)), changes_to(waiting), present_rules()) == ([], [], rules)
    returned = return_run(lab.reviewer, waiting, waiting.frozen.sha256, "Again")
    assert (error_of(returned), "new-version" in page(lab, returned)) == ("0.40", True)


def test_taking_up_a_correction_does_not_submit_a_new_versions_results_unseen(lab):
    in_use(lab)
    waiting = submit_run(lab.technician, ruler_draft(lab))
    doubled(lab)
    lab.edit(waiting.instrument, maker="Another")
    assert take_up_corrections(lab.technician, fresh(waiting)).state == "draft"


def test_an_amendment_keeps_its_version_unless_it_asks_for_todays_even_after_retirement(lab):
    in_use(lab)
    with blank_documents():
        original = lab.issue(ruler_draft(lab)).run
    retire_definition(lab.manager, doubled(lab), "Sold")
    amendment = start_amendment(lab.technician, original)
    assert (error_of(amendment), "new-version" in page(lab, amendment)) == ("0.20", False)
    amendment = lab.type_in(amendment, {"amendment.settings": "present"})
    assert (error_of(amendment), "new-version" in page(lab, amendment)) == ("0.40", True)
    assert fresh(original).frozen.content["results"][0]["reported"]["value"] == "0.20"


def test_an_item_field_that_comes_or_goes_stops_no_waiting_run_and_a_sheet_says_what_to_do(lab):
    in_use(lab)
    waiting = submit_run(lab.technician, ruler_draft(lab))
    instrument = waiting.instrument
    draft = start_run(lab.technician, instrument)
    lab.type_in(draft, waiting.entries)
    in_use(lab, ruler(item=("step",)), example(item=("step",)))
    for thing in (draft, instrument):
        assert "needs more of this instrument's data: Step." in page(lab, thing)
    with pytest.raises(ValidationError):
        submit_run(lab.technician, fresh(draft))
    assert choose_interval(lab.customer_a, instrument, 6).interval_months == 6
    instrument.refresh_from_db()
    instrument.item = {"step": "1"}
    assert save_instrument(lab.technician, instrument).item == {"step": "1", "division": "0.5"}
    assert "item-lacking" not in page(lab, draft)
    frozen = submit_run(lab.technician, fresh(draft)).frozen.content
    assert (frozen["document"]["item"], frozen["results"][0]["reported"]["U"]) == ({"step": "1"}, "0.20")
    assert approve_run(lab.reviewer, waiting, waiting.frozen.sha256).state == "reviewed"


def test_a_sheet_whose_table_and_choice_are_gone_still_opens_and_its_instrument_is_booked(lab):
    in_use(lab)
    draft = ruler_draft(lab)
    defined, worked = ruler(), example()
    defined["tables"][0]["key"] = "marks"
    defined["item"].append({"key": "grade", "label": "Grade", "choices": [{"key": "A", "label": "A"}]})
    worked["document"]["item"]["grade"] = "A"
    worked["document"]["readings"] = {"marks": worked["document"]["readings"]["scale"]}
    in_use(lab, defined, worked)
    assert "data: Grade." in page(lab, draft)
    assert lab.client(lab.manager).get(reverse("history", args=[f"run-{draft.pk}"])).status_code == 200
    order, serial = new_order(lab), draft.instrument.serial_number
    with pytest.raises(ValidationError, match="Is it the customer's"):
        book_items(lab.technician, order, Instrument(procedure="ruler", name="尺"), serial.replace("-", ""))
    book_items(lab.technician, order, Instrument(procedure="ruler", name="尺", item={"grade": "A"}), serial)
    assert Instrument.objects.get(pk=draft.instrument_id).lacking == []


def test_a_retired_procedure_takes_nothing_new_until_a_new_version_is_approved(lab):
    version = in_use(lab)
    draft, booked = ruler_draft(lab), new_order(lab)

    def like():
        return Instrument(customer=lab.customers[0], procedure="ruler", name="尺", item={"division": "1"})

    (item,) = book_items(lab.technician, booked, like(), "B-1").items
    retire_definition(lab.signatory, version, "Sold")
    new = like()
    new.serial_number = "N-1"
    for begin in (
        lambda: save_instrument(lab.technician, new),
        lambda: book_items(lab.technician, booked, like(), draft.instrument.serial_number),
        lambda: book_known(lab.technician, booked, [draft.instrument]),
    ):
        with pytest.raises(ValidationError, match="is retired"):
            begin()
    with pytest.raises(PermissionDenied, match="is retired"):
        start_run(lab.technician, item.instrument)
    assert (next_item(lab.technician, booked), list(orders_to_start(lab.technician))) == (None, [])
    assert not requestable(lab.customer_a).exists()
    assert "Ruler" not in lab.client(lab.technician).get(reverse("add_instrument")).text
    assert start_run(lab.technician, draft.instrument) == draft
    assert "has been retired" in page(lab, draft)
    assert lab.sign(draft).run.state == "signed"
    doubled(lab)
    assert start_run(lab.technician, item.instrument).order_item == item


def test_a_list_of_runs_reads_no_content_for_their_titles(lab, django_assert_max_num_queries):
    in_use(lab)
    submit_run(lab.technician, ruler_draft(lab))
    with django_assert_max_num_queries(20) as made:
        assert [row[1] for row in run_table(Run.objects.for_lists()).rows] == ["Ruler"]
    assert not any('"calibration_submission"."text"' in query["sql"] for query in made.captured_queries)


def test_its_settings_are_only_the_scope_in_the_unit_of_its_points_and_work_on_site(lab):
    defined = ruler("1000 * (shown - nominal)")
    defined["tables"][0]["figures"][0]["unit"] = "µm"
    in_use(lab, defined, example("200.00"))
    client = lab.client(lab.manager)
    form = client.get(reverse("edit_procedure", args=["ruler"])).context["form"]
    assert list(form.fields) == ["seen_version", "scope.error", "covers_site", "reason"]

    def save(row, **more):
        settings = ProcedureSettings(procedure="ruler", scope={"error": [row]}, reason="Assessed", **more)
        return save_settings(lab.manager, settings)

    row = {"low": "0 mm", "high": "100 mm", "constant": "3 µm"}
    with pytest.raises(ValidationError, match="another unit than the result"):
        save(row | {"relative": "1"})
    with pytest.raises(ValidationError, match="definition settles"):
        save(row, digits=1)
    assert save(row).scope == {"error": [{"low": "0", "high": "100", "constant": "3"}]}
    shown = client.get(reverse("procedure", args=["ruler"])).text
    assert ("From / mm" in shown, "constant part / µm" in shown, "Repeatability" in shown) == (
        True,
        True,
        False,
    )
    assert not [key for key, _title in subject_choices() if key.startswith("ruler")]
    assert "Ruler" in client.get(reverse("authorisations")).text
