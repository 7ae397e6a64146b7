"""A run as a verification: from its sheet, through corrections, to its amendment."""

from datetime import date

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from calibration.amendments import start_amendment
from calibration.assessed_standards.models import AssessedStandard
from calibration.batches import advice_group, needs_a_look
from calibration.frozen.corrections import corrections_since
from calibration.legal_metrology.readiness import why_cannot_verify
from calibration.models import ProcedureSettings, Run
from calibration.services import save_settings
from calibration.sheets.drafts import start_run
from calibration.sheets.sheet import Sheet
from calibration.workflow import approve_run, submit_run, take_up_corrections
from lims.instruments.models import Instrument
from lims.instruments.services import save_instrument
from lims.orders.booking import book_items
from lims.orders.models import Order
from lims.orders.services import save_order
from lims.site.demo.runs import ROOM, fills
from tests.support.api import Api
from tests.support.browsing import visit
from tests.support.documents.versions import example, in_use, ruler, ruler_draft
from tests.support.laboratory import day
from tests.support.own_documents.assessed_standards import assess
from tests.support.own_documents.verifications import (
    AUTHORISATION,
    FIGURES,
    TIGHT,
    VERIFY,
    allow_verifying,
    authorise,
    cracked,
    failing,
    passing,
    regulate,
)
from tests.support.pdfs import blank_documents

pytestmark = pytest.mark.slow

NO_THERMOMETER = {f"readings.temperature.{row}": "" for row in (1, 2, 3)}


def frozen(lab, draft):
    return submit_run(lab.technician, draft).frozen.content


def blockers(draft):
    return {key: text.en for key, text in Sheet(draft).blockers.items()}


def changes(listed):
    return {each["label"]: (each["before"], each["after"]) for each in listed}


def volumes(**cells):
    return FIGURES["limits"] | {"volume": [{f"class.{name}": cell for name, cell in cells.items()}]}


def test_a_pass_states_its_class_and_last_day_and_nothing_of_a_calibration(lab):
    scope = {"volume": [{"low": "1", "high": "200", "constant": "0.001"}]}
    scope["temperature"] = [{"low": "0", "high": "50", "constant": "0.001"}]
    version = ProcedureSettings.current("pyknometer").version
    save_settings(
        lab.manager, ProcedureSettings(procedure="pyknometer", version=version, scope=scope, reason="认可")
    )
    assert frozen(lab, lab.draft())["laboratory"]["accreditation_number"]
    run = submit_run(lab.technician, passing(lab, {"conformity.rule": "simple", "next_due": str(day(99))}))
    content, verification = run.frozen.content, run.frozen.content["verification"]
    assert (run.service, verification["outcome"], verification["class_met"]["zh"]) == (
        "verification",
        "pass",
        "A 级",
    )
    if (day().month, day().day) != (2, 29):
        assert (
            day().replace(year=day().year + 3) - date.fromisoformat(verification["valid_until"])
        ).days == 1
    assert verification["authorisation_number"] == AUTHORISATION
    assert [item["label"]["zh"] for item in verification["items"]][:3] == ["外观", "密合性", "容量"]
    assert (content["laboratory"]["accreditation_number"], content["laboratory"]["mark"]) == ("", None)
    assert (content["details"]["next_due"], "conformity" in content["document"]) == ("", False)
    assert not needs_a_look(run)
    assert "Pass · Class A" in visit(lab, lab.reviewer, run.get_absolute_url()).text


def test_the_technician_may_shorten_the_interval_and_not_lengthen_it(lab):
    draft = passing(lab, {"verification.months": "37"})
    assert blockers(draft) == {"verification.months": "Give a whole number from 1 to 36."}
    judged = Sheet(lab.type_in(draft, {"verification.months": "１２个月"})).judgement
    assert (judged.valid_until - day()).days in {364, 365}


def test_what_is_left_out_or_departs_bars_a_pass_but_not_a_fail(lab):
    draft = passing(lab, {TIGHT: ""})
    assert blockers(draft) == {TIGHT: "This is required."}
    draft = lab.type_in(draft, {TIGHT: "good", "readings.temperature.3": ""})
    assert blockers(draft) == {"verdict": "It cannot pass until these are done in full: Thermometer."}
    with pytest.raises(ValidationError, match="Verdict: It cannot pass"):
        submit_run(lab.technician, draft)
    for departure in ({"environment.humidity": "85"}, {"deviation": "未恒温"}):
        typed = ROOM | {"readings.temperature.3": "3", "deviation": "无"} | departure
        draft = lab.type_in(draft, typed)
        assert list(blockers(draft)) == ["verdict"]
    run = submit_run(lab.technician, lab.type_in(draft, NO_THERMOMETER | {TIGHT: "faulty"}))
    verification = run.frozen.content["verification"]
    assert [item["verdict"] for item in verification["items"]] == ["pass", "fail", "pass", "left_out"]
    assert (verification["outcome"], verification["valid_until"], verification["class_met"]["zh"]) == (
        "fail",
        "",
        "",
    )
    assert "Fail It gives a notice" in visit(lab, lab.reviewer, "/runs/review/").text


def test_a_failed_item_may_be_left_unmeasured_but_no_reading_is_dropped(lab):
    run = submit_run(lab.technician, cracked(lab))
    content = run.frozen.content
    assert (content["results"], content["standards"], corrections_since(run)) == ([], [], [])
    assert content["verification"]["items"][0]["found"]["zh"] == "不符合要求：瓶颈有裂纹"
    assert needs_a_look(run)
    pages = ("run", "uncertainty", "chain")
    assert all(visit(lab, lab.reviewer, reverse(name, args=[run.pk])).text for name in pages)
    assert (
        '"Verdict","Fail"'
        in lab.client(lab.reviewer).get(run.get_absolute_url(), {"export": "csv"}).getvalue().decode()
    )
    half_weighed = cracked(lab, {"readings.volume.1.fills.0.mass": "100.0288"})
    assert "readings.volume.1.fills.1.mass" in blockers(half_weighed)


def test_a_laboratory_that_cannot_verify_meets_no_field_and_is_told_why_if_it_tries(lab):
    draft = lab.draft()
    assert not visit(lab, lab.technician, draft.get_absolute_url()).main.xpath(
        "//*[@id='verification.service']"
    )
    draft = lab.type_in(draft, VERIFY)
    assert "cannot verify until a manager" in blockers(draft)["verification.service"]
    assert visit(lab, lab.technician, draft.get_absolute_url()).main.xpath("//*[@id='verification.service']")
    regulate(lab, **FIGURES)
    assert "authorisation" in why_cannot_verify("pyknometer").en
    authorise(lab)
    assert why_cannot_verify("pyknometer") is None
    assert "No assessed standard" in blockers(draft)["verdict"]
    regulate(lab, is_in_force=False)
    assert "has stopped" in blockers(draft)["verification.service"]


def test_a_waiting_run_stops_only_for_what_changes_its_document(lab):
    calibration, run = lab.submitted(), submit_run(lab.technician, passing(lab))
    larger = {"item.nominal": "250", "limit": "±1"}
    regulate(lab, limits=FIGURES["limits"] | {"volume": [*FIGURES["limits"]["volume"], larger]})
    assert corrections_since(run) == corrections_since(calibration) == []
    regulate(lab, limits=volumes(A="±0.2", B="±0.4"))
    assert changes(corrections_since(run))["Class met"] == ("Class A", "Class B")
    with pytest.raises(ValidationError, match="has changed since"):
        approve_run(lab.reviewer, run, run.frozen.sha256)
    run = take_up_corrections(lab.technician, run, run.frozen.sha256)
    assert run.frozen.content["verification"]["class_met"]["en"] == "Class B"
    lab.edit(AssessedStandard.objects.get(), out_of_use_from=day())
    assert "out of use" in changes(corrections_since(run))["Verdict"][1]


def test_a_run_follows_what_its_order_comes_to_ask_for(lab):
    allow_verifying(lab)
    asked = {"decision_rule": "simple", "prints_next_date": True}
    order = save_order(lab.technician, Order(customer=lab.customers[0], received_on=day(), **asked))
    first, second = lab.instrument(), lab.instrument()
    listed = f"{first.serial_number}\n{second.serial_number}"
    book_items(lab.technician, order, Instrument(procedure="pyknometer"), listed)
    run = lab.submitted(instrument=first)
    lab.edit(order, service="verification")
    run = Run.objects.get(pk=run.pk)
    assert changes(corrections_since(run))[f"Work (order {order.number})"] == ("Calibration", "Verification")
    run = take_up_corrections(lab.technician, run, run.frozen.sha256)
    assert (run.state, run.service, list(blockers(run))) == ("draft", "verification", [TIGHT])
    started = start_run(lab.technician, second)
    assert (started.service, started.entries.get("appearance")) == ("verification", None)
    calibrated = lab.type_in(run, {"verification.service": "calibration"})
    assert calibrated.service == "calibration"
    assert "differs_from_order" in [finding["code"] for finding in frozen(lab, calibrated)["findings"]]


def test_an_amendment_keeps_its_limits_and_its_kind_of_work_and_may_turn_a_pass_to_a_fail(lab):
    with blank_documents():
        original = lab.issue(passing(lab)).run
    regulate(lab, limits=volumes(A="±0.1", B="±0.2"))
    authorise(lab, "新号")
    draft = start_amendment(lab.technician, original)
    assert (draft.service, Sheet(draft).judgement.outcome) == ("verification", "pass")
    draft = lab.type_in(draft, {"amendment.reason": "录入错误", "verification.service": "calibration"})
    assert "cannot turn" in blockers(draft)["verification.service"]
    draft = lab.type_in(draft, VERIFY)
    with pytest.raises(ValidationError, match="Nothing differs"):
        submit_run(lab.technician, draft)
    assert Sheet(lab.type_in(draft, {"amendment.settings": "present"})).judgement.outcome == "fail"
    draft = lab.type_in(
        Run.objects.get(pk=draft.pk), {"amendment.settings": "original"} | fills("101.0288", "101.0365")
    )
    listed = changes(frozen(lab, draft)["amends"]["differences"])
    assert (listed["Verdict"], listed["Class met"]) == (("Pass", "Fail"), ("Class A", "—"))
    assert listed["Volume, 100 mL: requirement"] == ("±0.5 mL (Class A)", "±1.0 mL (Class B)")
    assert "Authorisation No." not in listed


def test_a_program_verifies_with_no_order_and_finds_a_notice_under_its_own_key(lab):
    entries = {key: text for key, text in failing(lab).entries.items() if key != "readings.volume.1"}
    api = Api(lab.api(lab.technician))
    run = api.post("runs/", instrument=lab.instrument().pk, entries=VERIFY | {TIGHT: "good"})
    assert (run["service"], run["verification"]["outcome"]) == ("verification", "undecided")
    fields = {field["key"] for field in api.get(f"runs/{run['id']}/layout/")["fields"]}
    assert fields & {TIGHT, "verification.service", "next_due"} == {TIGHT, "verification.service"}
    assert api.patch(f"runs/{run['id']}/", entries=entries)["verification"]["outcome"] == "fail"
    notice = lab.sign(Run.objects.get(pk=run["id"]))
    run = api.get(f"runs/{run['id']}/")
    assert (run["certificate"], run["verification_notice"]["id"]) == (None, notice.pk)
    assert [i["label"]["en"] for i in run["verification"]["items"] if i["verdict"] == "fail"] == ["Volume"]


@pytest.mark.slow
def test_a_defined_procedure_verifies_alike_until_it_drops_a_quantity(lab):
    in_use(lab)
    authorise(lab)
    assess(lab.manager, "ruler", [lab.standards["balance"]])
    regulate(
        lab, "ruler", depends_on=["division"], limits={"error": [{"item.division": "0.5", "limit": "0.2"}]}
    )
    draft = lab.type_in(ruler_draft(lab), VERIFY)
    item = frozen(lab, draft)["verification"]["items"][-1]
    assert (item["point"], item["requirement"]["en"], item["found"]["en"]) == ("10 mm", "±0.2 mm", "0.20 mm")
    unread = {key: "" for key in draft.entries if key.endswith(".shown")}
    bent = lab.type_in(
        ruler_draft(lab), VERIFY | unread | {"appearance": "faulty", "appearance_note": "弯曲"}
    )
    run = submit_run(lab.technician, bent)
    for address in (run.get_absolute_url(), "/runs/review/"):
        assert "Defective: 弯曲" in visit(lab, lab.reviewer, address).text
    renamed = ruler()
    renamed["tables"][0]["figures"][0] |= {"key": "offset"}
    in_use(
        lab,
        renamed,
        example(expected=[{"quantity": "offset", "nominal": "10", "value": "0.20", "U": "0.10"}]),
    )
    assert "other quantities or units" in why_cannot_verify("ruler").en
    assert corrections_since(run) == []
    regulate(lab, "ruler", limits={"offset": [{"limit": "0.2"}]})
    assert why_cannot_verify("ruler") is None


def test_a_flask_that_misses_its_marked_class_passes_lower_and_is_not_approved_unread(lab):
    allow_verifying(lab)
    assess(lab.manager, "glassware", lab.standards.values())
    limits = {"volume": [{"class.A": "0.1", "class.B": "0.4"}]}
    regulate(lab, "glassware", classes=["A", "B"], class_field="class", limits=limits)
    item = {"kind": "volumetric_flask", "nominal": "100", "class": "A", "material": "borosilicate"}
    flask = Instrument(customer=lab.customers[0], procedure="glassware", name="容量瓶", serial_number="1")
    flask.item = item | {"neck_diameter": "13"}
    chosen = {f"standards.{role}": str(lab.standards[role].pk) for role in ("balance", "water_thermometer")}
    draft = start_run(lab.technician, save_instrument(lab.technician, flask))
    run = submit_run(
        lab.technician, lab.type_in(draft, VERIFY | ROOM | chosen | fills("100.0288", "100.0365"))
    )
    assert [finding["message_zh"] for finding in run.frozen.content["findings"]] == [
        "本器具不符合所标的 A 级，按 B 级判为合格。"
    ]
    assert (needs_a_look(run), advice_group(run)) == (True, "")
