"""A run that waits for its review or signature, while something that it rests on is corrected."""

import json

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from calibration.amendments import start_amendment
from calibration.frozen.corrections import compare, corrections_since
from calibration.models import Authorisation, ProcedureSettings, Run
from calibration.workflow import approve_run, submit_run, take_up_corrections
from certificates.signing import sign_run
from lims.audit.models import AuditEntry
from lims.instruments.services import save_instrument
from lims.laboratory.models import Laboratory
from tests.support.api import Api
from tests.support.benches import Benches
from tests.support.browsing import visit
from tests.support.laboratory import MASS, PASSWORD, calibrated, day
from tests.support.pdfs import blank_documents

pytestmark = pytest.mark.slow


@pytest.fixture
def lab(db, english):
    return Benches()


def fresh(run):
    return Run.objects.get(pk=run.pk)


def listed(run):
    return {each["label"]: (each["before"], each["after"]) for each in corrections_since(fresh(run))}


def sign(lab, run):
    return sign_run(lab.signatory, run, fresh(run).frozen.sha256, PASSWORD)


def rescope(lab, **changes):
    scope = ProcedureSettings.current("pyknometer").scope | changes
    return lab.configure("pyknometer", scope=scope)


def void_authorisation(lab, user):
    return lab.edit(Authorisation.objects.get(user=user, procedure="pyknometer"), is_void=True)


CORRECTIONS = {
    "serial number": (
        lambda lab, run: lab.edit(run.instrument, serial_number="SN-I"),
        {"Instrument: serial number": ("SN-1", "SN-I")},
    ),
    "name": (
        lambda lab, run: lab.edit(lab.customers[0], name="更名后的公司"),
        {"Customer: name": ("演示客户甲化工有限公司", "更名后的公司")},
    ),
    "address": (
        lambda lab, run: lab.edit(lab.customers[0], address_en=""),
        {"Customer: address in English": ("8 Example Road", "—")},
    ),
    "telephone": (
        lambda lab, run: lab.edit(Laboratory.current(), phone="123"),
        {"Laboratory: telephone": ("000-00000000", "123")},
    ),
    "accreditation": (
        lambda lab, run: lab.edit(Laboratory.current(), accreditation_number=""),
        {"Laboratory: accreditation number": ("DEMO-L0000", "—")},
    ),
    "scope": (
        lambda lab, run: rescope(lab, volume=[]),
        {"Accredited scope": ("Inside", "Outside: no mark"), "Volume, 100 mL: CMC": ("0.01 mL", "—")},
    ),
    "CMC": (
        lambda lab, run: rescope(lab, volume=[{"low": "5", "high": "100", "constant": "0.5"}]),
        {"Volume, 100 mL: U": ("0.22 mL", "0.50 mL")},
    ),
    "a standard's name": (
        lambda lab, run: lab.edit(lab.standards["bath"], name="油槽"),
        {"DEMO-H01: name": ("恒温槽", "油槽")},
    ),
    "a standard's correction": (
        lambda lab, run: lab.edit_certificate(
            "standard_thermometer",
            corrections=[{"at": at, "correction": "0.04"} for at in ("0", "20", "40")],
        ),
        {"Certificate of DEMO-T02: correction at 20 °C": ("-0.03 °C", "0.04 °C")},
    ),
    "the calibrator's name": (
        lambda lab, run: lab.edit(lab.technician, name="改名的校准员"),
        {"Calibrated by": ("演示校准员", "改名的校准员")},
    ),
    "the reviewer's name": (
        lambda lab, run: lab.edit(lab.reviewer, name="改名的核验员"),
        {"Reviewer": ("演示核验员", "改名的核验员")},
    ),
}


@pytest.mark.parametrize("correction", CORRECTIONS)
def test_a_correction_stops_the_run_and_one_step_submits_it_again(lab, correction):
    run, (correct, expected) = lab.reviewed(), CORRECTIONS[correction]
    first = run.frozen
    correct(lab, run)
    assert listed(run).items() >= expected.items()
    with pytest.raises(ValidationError, match="has changed since the run was submitted"):
        sign(lab, run)

    run = take_up_corrections(lab.technician, run, first.sha256)
    assert (run.state, listed(run)) == ("submitted", {})
    assert run.frozen.content["document"]["readings"]["volume"][0]["fills"][0]["mass"] == "100.0288"
    assert [step.action for step in run.steps.all()] == ["submit", "approve", "take_up", "submit"]
    with pytest.raises(ValidationError, match="Awaiting review"):
        sign(lab, run)
    assert sign(lab, approve_run(lab.reviewer, run, run.frozen.sha256)).submission != first


def test_the_verdict_follows_a_corrected_class(lab):
    """JJF(吉) 108-2022 allows a 10 mL flask ±0.040 mL in class A, and ±0.080 mL in class B."""
    full = {f"readings.volume.1.fills.{fill}.full": "22.3370" for fill in (0, 1)}
    run = submit_run(
        lab.technician, lab.sample("flask", full | {"conformity.rule": "simple"}, **{"class": "B"})
    )
    lab.edit(run.instrument, item=run.instrument.item | {"class": "A"})
    assert listed(run)["Volume, 10 mL: conformity"] == ("Conforms", "Does not conform")
    (result,) = take_up_corrections(lab.technician, run).frozen.content["results"]
    assert result["conformity"] == {"rule": "simple", "tolerance": "0.040", "verdict": "fail"}


def test_a_review_whose_authorisation_was_voided_is_done_again_by_someone_else(lab):
    run = lab.reviewed()
    void_authorisation(lab, lab.reviewer)
    assert listed(run) == {f"Authorisation of 演示核验员 to review, on {day()}": ("Valid", "None, or void")}
    with pytest.raises(ValidationError, match="Authorisation of 演示核验员"):
        sign(lab, run)
    run = take_up_corrections(lab.technician, run)
    approve_run(lab.add_user("second", "reviewer"), run, run.frozen.sha256)
    assert sign(lab, run).submission.step("approve").name == "second"


HARMLESS = {
    "notes": lambda lab, run: lab.edit(run.instrument, notes="备注"),
    "interval": lambda lab, run: lab.edit(run.instrument, interval_months=6),
    "number prefix": lambda lab, run: lab.edit(Laboratory.current(), number_prefix="X"),
    "scope of other points": lambda lab, run: rescope(
        lab, volume=[{"low": "1", "high": "500", "constant": "0.01"}]
    ),
    "last year's certificate": lambda lab, run: lab.edit(
        lab.standards["balance"].certificates.last(), is_void=True
    ),
    "undone": lambda lab, run: [
        lab.edit(run.instrument, maker=each) for each in ("别的厂", "演示玻璃仪器厂")
    ],
}


@pytest.mark.parametrize("change", HARMLESS)
def test_what_changes_nothing_printed_or_calculated_stops_nothing(lab, change):
    run = lab.reviewed()
    HARMLESS[change](lab, run)
    with pytest.raises(ValidationError, match="Nothing has changed"):
        take_up_corrections(lab.technician, run)
    assert sign(lab, run).submission == run.frozen


def leaves(part, path=()):
    if isinstance(part, dict | list):
        for key, inner in part.items() if isinstance(part, dict) else enumerate(part):
            yield from leaves(inner, (*path, key))
    else:
        yield path, part


def test_no_key_of_the_register_or_the_document_goes_uncompared(lab):
    """So nobody has to remember a field. One that is added later is compared too."""
    text = lab.submitted().frozen.text
    frozen = json.loads(text)
    parts = ("laboratory", "customer", "instrument", "standards", "details", "document", "specimen")
    paths = [path for path, _value in leaves({part: frozen[part] for part in parts})]
    assert len(paths) > 200
    unnoticed = set()
    for *holders, key in paths[::3]:
        holder = changed = json.loads(text)
        for step in holders:
            holder = holder[step]
        holder[key] = {"form": "triangular", "appearance": "faulty"}.get(key, "7")
        if not compare(frozen, changed):
            unnoticed.add(key)
    assert unnoticed <= {"role_label", "role_label_zh"}
    assert compare(frozen, frozen | {"added_later": "7"})[0]["after"] == "7"


def test_a_run_whose_sheet_now_lacks_something_is_left_a_draft(lab):
    run = lab.submitted()
    lab.edit(lab.standards["bath"], in_service=False)
    assert listed(run) == {"Bath": ("DEMO-H01", "DEMO-H01 is out of service.")}
    page = visit(lab, lab.technician, run.get_absolute_url()).press("Take up and submit again")
    assert "Check the sheet, and submit it." in page.text
    assert (fresh(run).state, fresh(run).entries[MASS], run.submissions.count()) == ("draft", "100.0288", 1)


def test_only_a_technician_takes_it_up_and_a_second_click_does_nothing(lab):
    run = lab.submitted()
    seen = run.frozen.sha256
    lab.edit(run.instrument, model="100 ml")
    with pytest.raises(PermissionDenied):
        take_up_corrections(lab.reviewer, run, seen)
    take_up_corrections(lab.technician, run, seen)
    with pytest.raises(ValidationError, match="submitted again"):
        take_up_corrections(lab.technician, run, seen)
    (entry,) = AuditEntry.objects.about(run).filter(action="take_up")
    assert entry.reason == "Instrument: model: 100 mL → 100 ml"


def test_a_signed_run_is_not_taken_up(lab):
    run = lab.signed().run
    lab.edit(run.instrument, model="100 ml")
    assert listed(run) == {}
    with pytest.raises(ValidationError, match="is now “Signed”"):
        take_up_corrections(lab.technician, run)


def test_the_reviewer_sees_old_beside_new_and_no_button_to_approve(lab):
    run = lab.submitted()
    lab.edit(run.instrument, serial_number="<b>SN-I")
    page = visit(lab, lab.reviewer, run.get_absolute_url())
    assert ["Instrument: serial number", "SN-1", "<b>SN-I"] in page.rows
    assert page.texts(".//button") == ["Take a photograph", "Attach", "Return to the technician"]


def test_a_box_that_one_correction_stopped_is_taken_up_together(lab):
    box, other = (
        [lab.submitted(), lab.reviewed(), lab.submitted()],
        lab.submitted(instrument=lab.instrument(lab.customers[1])),
    )
    lab.edit(lab.customers[0], address="新址 2 号")
    lab.edit(box[2].instrument, item={"nominal": "50", "division": "0.5"})
    assert visit(lab, lab.reviewer, "/runs/stopped/").texts(".//button") == []
    assert lab.client(lab.reviewer).post("/runs/stopped/").status_code == 403
    page = visit(lab, lab.technician, "/runs/stopped/")
    assert page.texts(".//tbody/tr[1]//a") == [run.number for run in box]
    page = page.press("Take up and submit again")
    assert "Runs submitted again: 2" in page.text
    assert f"now lack something: {box[2].number}" in page.text
    assert "None of them has stopped." in page.text
    assert [fresh(run).frozen.content["customer"]["address"] for run in box[:2]] == ["新址 2 号"] * 2
    assert fresh(other).submission == other.frozen


def test_a_stopped_run_is_named_on_the_home_page_and_cannot_be_ticked_with_the_rest(lab):
    stopped, other = lab.submitted(), lab.submitted()
    lab.edit(stopped.instrument, maker="别的厂")
    for user in (lab.technician, lab.reviewer):
        assert "/runs/stopped/mine/" in lab.client(user).get("/").text
        notice = lab.client(user).get("/runs/stopped/mine/").text
        assert (stopped.number in notice, other.number in notice) == (True, False)
    page = visit(lab, lab.reviewer, "/runs/review/")
    assert page.main.xpath('.//input[@type="checkbox"]/@aria-label') == [other.number]
    assert f"has changed: {stopped.number}" in page.text


def test_a_model_that_only_gave_the_size_follows_a_corrected_size(lab):
    sized, named = lab.instrument(nominal="50"), lab.edit(lab.instrument(nominal="50"), model="BZ-50")
    for instrument in (sized, named):
        instrument.item = instrument.item | {"nominal": "１００"}
    assert [save_instrument(lab.technician, each).model for each in (sized, named)] == ["100 mL", "BZ-50"]


def test_a_program_reads_the_corrections_and_takes_them_up(lab):
    run = lab.submitted()
    technician, reviewer, path = Api(lab.api(lab.technician)), Api(lab.api(lab.reviewer)), f"runs/{run.pk}/"
    lab.edit(run.instrument, serial_number="SN-I")
    (correction,) = technician.get(path)["corrections"]
    assert (correction["label_zh"], correction["before"], correction["after"]) == (
        "器具：出厂编号",
        "SN-1",
        "SN-I",
    )
    seen = {"sha256": run.frozen.sha256}
    assert reviewer.refused("POST", f"{path}approve/", seen) == (409, {None: "refused"})
    taken = technician.post(f"{path}take-up/", **seen)
    assert (taken["state"], taken["corrections"]) == ("submitted", [])
    assert technician.get(f"{path}content/")["instrument"]["serial_number"] == "SN-I"


def test_a_colleague_who_only_adds_a_remark_is_no_calibrator_and_blocks_nothing(lab):
    newcomer = lab.add_user("newcomer", "technician")
    lab.edit(Authorisation.objects.get(user=newcomer, procedure="pyknometer"), valid_from=day())
    run = lab.type_in(lab.draft(calibrated(-5)), {"remarks": "附塞子一只"}, by=newcomer)
    content = submit_run(newcomer, run).frozen.content
    assert [each["name"] for each in content["technicians"]] == ["演示校准员"]
    assert content["entered_on"] == [day().isoformat()]

    with pytest.raises(ValidationError, match="newcomer has no authorisation"):
        submit_run(lab.technician, lab.type_in(lab.draft(calibrated(-5)), {MASS: "100.0290"}, by=newcomer))


def test_an_amendment_keeps_the_place_and_the_calibrators(lab):
    with blank_documents():
        original = lab.issued()
    lab.edit(Laboratory.current(), address="新址 2 号", address_en="")
    amender = lab.add_user("amender", "technician")
    typed = {MASS: "100.0290", "amendment.reason": "抄录有误"}
    content = submit_run(
        amender, lab.type_in(start_amendment(amender, original.run), typed, amender)
    ).frozen.content
    assert (content["laboratory"]["address"], content["place"]["address"]) == (
        "新址 2 号",
        "示例市计量路 1 号",
    )
    assert [each["name"] for each in content["technicians"]] == ["演示校准员"]


@pytest.mark.parametrize(
    ("place", "covers_site", "has_mark"),
    [
        ("", False, True),
        ("本实验室 302 室", False, True),
        ("示例市计量路１号 二楼", False, True),
        ("示例市计量路 12 号", False, False),
        ("客户现场", False, False),
        ("实验室", False, True),
        ("本实验室以外（客户现场）", False, False),
        ("客户现场", True, True),
    ],
)
def test_work_away_from_the_laboratory_has_the_mark_only_where_the_scope_covers_it(
    lab, place, covers_site, has_mark
):
    lab.configure("pyknometer", scope=ProcedureSettings.current("pyknometer").scope, covers_site=covers_site)
    content = lab.submitted({"place": place}).frozen.content
    laboratory, codes = content["laboratory"], {finding["code"] for finding in content["findings"]}
    assert (bool(laboratory["mark"]), bool(laboratory["accreditation_number"])) == (has_mark, has_mark)
    assert ("site_outside_scope" in codes) != has_mark
