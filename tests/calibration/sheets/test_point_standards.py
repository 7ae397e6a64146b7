"""A standard for each point. T02 and H01 are the narrow standard and bath, and T03 and H02 the wide ones."""

import csv
from dataclasses import replace
from decimal import Decimal

import pytest
from lxml import etree

from calibration.amendments import start_amendment
from calibration.definitions.paper.pieces import pieces_used
from calibration.frozen.corrections import corrections_since
from calibration.frozen.display import frozen_context
from calibration.frozen.freezing import content_of
from calibration.frozen.served_points import points_served, ref_of_copy
from calibration.sheets.point_standards import point_choices, with_proposals
from calibration.sheets.sheet import Sheet
from calibration.workflow import submit_run
from certificates.dcc.measurements import measurement_results
from certificates.tracing.impact import affected_by, decide_recall
from certificates.tracing.notices import tell_of_recall
from certificates.tracing.recalculating import recalculated
from lims.site.demo.bench.points import WIDE_THERMOMETER
from lims.site.demo.register import FINE_BALANCE, add_standard, error_limit
from lims.standards.checks import doubt_about
from tests.support.api import Api
from tests.support.benches import Benches
from tests.support.browsing import visit
from tests.support.defined import approved, defined_draft
from tests.support.documents.added_kinds import piece, weights, worked
from tests.support.documents.defined import case
from tests.support.own_documents.verifications import passing
from tests.support.pdfs import blank_documents
from tests.support.tracing import corrections

ROW = "readings.temperature"
NARROW = {"standards.standard_thermometer": "standard_thermometer", "standards.bath": "bath"}


@pytest.fixture
def lab(db, english):
    return Benches()


def thermometer(lab, standards=None):
    """At −20, 0, 40 and 150 °C."""
    sample = replace(WIDE_THERMOMETER, standards=standards or WIDE_THERMOMETER.standards)
    return sample.enter(
        lab.technician, sample.add(lab.technician, lab.customers[0], lab.serial_number()), lab.bench
    )


def serving(sheet, role):
    register = sheet.register
    return [register.chosen[register.key_for(row.key, role)].standard.number[5:] for row in sheet.rows]


def test_a_proposal_follows_its_point_and_never_replaces_a_choice(lab):
    run = thermometer(lab, NARROW)
    assert set(Sheet(run).errors) == set(NARROW)
    sheet = with_proposals(lab.technician, run)
    # −20 °C is within the range of T02, but its certificate has no correction there.
    assert serving(sheet, "standard_thermometer") == ["T03", "T02", "T02", "T03"]
    assert (serving(sheet, "bath"), sheet.blockers) == (["H01", "H01", "H01", "H02"], {})
    shown = [each["is_proposed"] for each in point_choices(sheet)["rows"][f"{ROW}.1"]]
    assert (shown, content_of(sheet)["changes"]) == ([True, False], [])
    run, version = sheet.run, sheet.run.version
    assert with_proposals(lab.technician, run).run.version == version

    chosen = {f"{ROW}.2.standards.bath": str(lab.bench["wide_bath"].pk), f"{ROW}.4.nominal": "30"}
    sheet = with_proposals(lab.technician, lab.type_in(run, chosen))
    assert serving(sheet, "standard_thermometer") == ["T03", "T02", "T02", "T02"]
    assert serving(sheet, "bath") == ["H01", "H02", "H01", "H01"]

    # The readings may have been taken with it, so another must not slip into its place.
    wide = lab.bench["wide_thermometer"]
    figures = {
        "accuracy": "±0.1",
        "terms": [error_limit("x", "0.1")],
        "corrections": corrections(("-20", "0")),
    }
    add_standard(lab.manager, ("thermometer", "DEMO-T09", "温度计", "", "-30", "0"), figures)
    lab.edit(wide, in_service=False)
    sheet = with_proposals(lab.technician, sheet.run)
    assert sheet.blockers[f"{ROW}.1.standards.standard_thermometer"].en == "DEMO-T03 is out of service."


def test_a_program_is_only_told_what_would_be_proposed(lab):
    run, api = thermometer(lab, NARROW), Api(lab.api(lab.technician))
    address, own = f"runs/{run.pk}/", f"{ROW}.4.standards.bath"
    answer = api.get(address)
    assert (answer["proposed_standards"][own], own in answer["entries"]) == (
        str(lab.bench["wide_bath"].pk),
        False,
    )
    assert {problem["field"] for problem in answer["problems"]} == {f"entries.{key}" for key in NARROW}

    with_proposals(lab.technician, run)
    sent = {"entries": {"standards.bath": str(lab.bench["bath"].pk)}}
    answer = api.patch(address, **sent)
    assert [problem["field"] for problem in answer["problems"]] == ["entries.standards.bath"]
    sent = {"entries": answer["proposed_standards"]}
    answer = api.patch(address, **sent)
    assert answer["problems"] == []
    served = {used["number"]: [point["nominal"] for point in used["points"]] for used in answer["standards"]}
    assert (served["DEMO-H01"], served["DEMO-H02"]) == (["-20", "0", "40"], ["150"])


def test_one_standard_freezes_alike_however_it_was_chosen(lab):
    wide = {key: name for key, name in WIDE_THERMOMETER.standards.items() if key in NARROW}
    by_row = {f"{ROW}.{row}.{key}": name for row in "1234" for key, name in wide.items()}
    usual, own = (content_of(Sheet(thermometer(lab, each))) for each in (wide, NARROW | by_row))
    assert (own["standards"], own["results"]) == (usual["standards"], usual["results"])
    assert ["points" in used for used in own["standards"]] == [False, False]


def test_the_documents_the_chain_and_a_recall_follow_the_point(lab):
    with blank_documents():
        certificate = lab.issue(thermometer(lab))
    run, content, narrow = certificate.run, certificate.content, lab.bench["standard_thermometer"]
    read = content["document"]["readings"]["temperature"]
    # T03 between −30 and 0 °C, T02 as listed, and T03 between 100 and 300 °C.
    assert [Decimal(point["standard_correction"]) for point in read] == [
        *map(Decimal, ("0.0233", "-0.02", "0.04", "-0.055"))
    ]
    for path in (run.get_absolute_url(), f"/runs/{run.pk}/traceability/"):
        text = visit(lab, lab.manager, path).text
        assert all(
            f"Used at: {at}" in text for at in ("0 °C, 40 °C", "−20 °C, 150 °C", "−20 °C, 0 °C, 40 °C")
        )
    xml = etree.fromstring(etree.tostring(measurement_results(frozen_context(run.frozen))))
    named = [f"standard_{narrow.pk}" in each.get("refId").split() for each in xml.iterfind(".//{*}list")]
    assert named == [False, True, True, False]

    lab.freeze(
        thermometer(lab, {key: name for key, name in WIDE_THERMOMETER.standards.items() if key in NARROW})
    )
    (affected,) = affected_by(lab.manager, narrow, doubt := doubt_about(narrow), Decimal("0.1"))
    assert [(shift.point, shift.printed) for shift in affected.shifts] == [
        *(("0 °C", Decimal("0.1")), ("40 °C", Decimal("0.1")))
    ]
    exported = lab.client(lab.manager).get(f"/standards/{narrow.pk}/impact/", {"export": "csv"})
    assert [
        line["Point"] for line in csv.DictReader(exported.getvalue().decode("utf-8-sig").splitlines())
    ] == ["0", "40"]
    decide_recall(lab.manager, narrow, doubt, [run.pk], "recalibrate", "超差")
    (notice,) = tell_of_recall(lab.manager, narrow, doubt, [run.pk]).notices
    assert "This concerns only: 0 °C, 40 °C." in notice.wording["body"]

    used = next(used for used in content["standards"] if used["id"] == narrow.pk)
    now = used["certificate"] | {"corrections": corrections(("0", "0.03"), ("40", "0.04"))}
    moves = [(shift.point, round(shift.by, 6)) for shift in recalculated(content, {ref_of_copy(used): now})]
    assert moves == [("0 °C", Decimal("-0.05")), ("40 °C", 0)]

    typed = {f"{ROW}.3.standards.bath": "", "amendment.reason": "40 °C 点的恒温槽记错"}
    amended = content_of(Sheet(lab.type_in(start_amendment(lab.technician, run), typed)))
    after = [
        each["after"] for each in amended["amends"]["differences"] if each["label"] == "Measurement standards"
    ]
    assert sorted(each.partition("used at ")[2] for each in after) == ["40 °C, 150 °C", "−20 °C, 0 °C"]


def test_a_correction_stops_a_waiting_run_only_if_a_point_used_that_standard(lab):
    by_row = {f"{ROW}.{row}.standards.bath": "wide_bath" for row in "1234"}
    run = submit_run(
        lab.technician, thermometer(lab, WIDE_THERMOMETER.standards | {"standards.bath": "bath"} | by_row)
    )
    lab.edit(lab.bench["bath"].present_certificate, terms=[error_limit("波动", "0.5")])
    assert corrections_since(run) == []
    changed = corrections(("0", "0.08"), ("20", "-0.03"), ("40", "0.04"))
    lab.edit(lab.bench["standard_thermometer"].present_certificate, corrections=changed)
    moved = [each["label"] for each in corrections_since(run) if each["label"].startswith("Temperature")]
    assert {label.partition(":")[0] for label in moved} == {"Temperature, 0 °C"}


def test_a_burette_takes_two_balances_each_judged_at_its_own_points(lab):
    figures = {
        "characteristics": FINE_BALANCE,
        "accuracy": "±0.0001 g",
        "terms": [error_limit("示值误差", "0.0001")],
    }
    small = add_standard(lab.manager, ("balance", "DEMO-B10", "半微量天平", "", "0", "12"), figures)
    run = lab.sample("burette")
    usual = run.entries["standards.balance"]
    sheet = with_proposals(lab.technician, lab.type_in(run, {"standards.balance": str(small.pk)}))
    own = [sheet.typed(f"readings.volume.{row}.standards.balance") for row in "12345"]
    assert (own, sheet.blockers) == (["", "", usual, usual, usual], {})
    assert points_served(content_of(sheet), small.pk).en == "Volume: 5 mL, 10 mL"

    figures["characteristics"] = {"division": "0.01", "class": "II"}
    rough = add_standard(lab.manager, ("balance", "DEMO-B11", "天平", "", "0", "500"), figures)
    coarse = {f"readings.volume.{row}.standards.balance": str(rough.pk) for row in "45"}
    findings = Sheet(lab.type_in(sheet.run, coarse)).findings
    assert [each.field for each in findings if "DEMO-B11" in each.text.en] == [
        "readings.volume.4.standards.balance"
    ]


def test_a_defined_procedure_takes_a_standard_for_each_point(lab):
    document = case("digital-thermometer")
    approved(lab, document)
    wide = {"reference": lab.bench["wide_thermometer"], "bath": lab.bench["wide_bath"]}
    run = defined_draft(lab, document, **wide)
    first = Sheet(run).rows[0]
    narrow = lab.bench["bath"]
    content = lab.freeze(lab.type_in(run, {f"{first.key}.standards.bath": str(narrow.pk)}))
    (affected,) = affected_by(lab.manager, narrow, doubt_about(narrow))
    at = f"{first.point['nominal']} °C"
    assert ({shift.point for shift in affected.shifts}, points_served(content, narrow.pk).en) == ({at}, at)


def test_two_sets_of_weights_each_make_their_own_loads(lab):
    box, sample = weights(lab), worked("electronic_balance")
    figures = {
        "accuracy": "F1",
        "pieces": [piece("500", "0.0004", "0.0008"), piece("500", "0.0002", "0.0008", "*")],
    }
    large = add_standard(lab.manager, ("weight", "W-02", "砝码组", "", "500", "500"), figures)
    approved(lab, sample)
    sample["readings"]["indication"] = [{"nominal": load, "shown": load} for load in ("20", "500")]
    typed = {f"readings.indication.{row}": "" for row in "345"}
    sheet = with_proposals(lab.technician, defined_draft(lab, sample, typed, weights=box))
    sheet = Sheet(lab.type_in(sheet.run, {"pieces.weights": "20(*); 500(*)"}))
    assert (sheet.blockers, sheet.typed("readings.indication.2.standards.weights")) == ({}, str(large.pk))
    used = {(each["number"], each["correction"]) for each in pieces_used(content_of(sheet))}
    assert {("W-01", "0.00003 g"), ("W-02", "0.0002 g")} <= used
    assert ("W-02", "0.0004 g") not in used


def test_a_verification_may_use_only_what_its_assessed_standard_holds(lab):
    run = passing(lab, {f"{ROW}.1.standards.bath": str(lab.bench["wide_bath"].pk)})
    assert "does not include DEMO-H02" in Sheet(run).blockers["verdict"].en
