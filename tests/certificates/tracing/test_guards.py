"""A run that is in doubt is signed only on a manager's word."""

import pytest
from django.core.exceptions import ValidationError

from calibration.amendments import start_amendment
from calibration.workflow import approve_run, return_run, submit_run
from certificates.signing import sign_run, withdraw_certificate
from certificates.tracing.chain import link_in_house
from certificates.tracing.corrected_runs import decide_correction
from certificates.tracing.impact import affected_by, decide_recall
from certificates.tracing.outstanding import open_corrections, undecided_runs
from lims.standards.checks import doubt_about
from lims.standards.services import void_check
from tests.support.browsing import visit
from tests.support.laboratory import PASSWORD, calibrated
from tests.support.pdfs import blank_documents
from tests.support.tracing import check, corrections, issued, thermometer, using

pytestmark = pytest.mark.slow

UNDECIDED = "A manager must decide on this run"


def fail(lab, standard, days, point="100"):
    """It fails a check, and a manager puts it back in service."""
    failed = check(lab, standard, days, "0.3", point=point)
    lab.edit(standard, in_service=True)
    return failed


def decide(lab, failed, run, outcome="stands"):
    standard = failed.standard
    decide_recall(lab.manager, standard, doubt_about(standard, failed), [run.pk], outcome, "已评估")


def sign(lab, run):
    run.refresh_from_db()
    return sign_run(lab.signatory, run, run.frozen.sha256, PASSWORD)


def refused(lab, run, words):
    with pytest.raises(ValidationError, match=words):
        sign(lab, run)


def reviewed(lab, draft):
    run = submit_run(lab.technician, draft)
    return approve_run(lab.reviewer, run, run.frozen.sha256)


def amendment(lab, certificate):
    draft = start_amendment(lab.technician, certificate.run)
    return reviewed(lab, lab.type_in(draft, {"amendment.reason": "补充", "remarks": "补充"}))


def test_a_run_inside_the_period_of_doubt_waits_until_the_manager_lets_it_stand(lab):
    balance = lab.standards["balance"]
    check(lab, balance, -10, "0")
    failed = fail(lab, balance, -5)
    check(lab, balance, -3, "0")
    for outside in (-11, -2):
        lab.signed(calibrated(outside))
    run = lab.submitted(calibrated(-7))
    assert "DEMO-B01 failed its check at 100 g" in visit(lab, lab.reviewer, run.get_absolute_url()).text
    approve_run(lab.reviewer, run, run.frozen.sha256)
    assert undecided_runs(lab.manager) == {run.pk}
    refused(lab, run, UNDECIDED)
    for outcome in ("amend", "recalibrate"):
        decide(lab, failed, run, outcome)
        refused(lab, run, "so it cannot be signed")
    decide(lab, failed, run)
    assert (sign(lab, run).recall, undecided_runs(lab.manager)) == (None, set())


def test_a_decision_holds_neither_for_a_later_submission_nor_for_a_further_failure(lab):
    balance = lab.standards["balance"]
    failed, run = fail(lab, balance, -2), lab.reviewed(calibrated(-7))
    decide(lab, failed, run)
    run = reviewed(lab, return_run(lab.signatory, run, run.frozen.sha256, "核对"))
    assert undecided_runs(lab.manager) == {run.pk}
    refused(lab, run, UNDECIDED)
    decide(lab, failed, run)
    # Recorded later, though it was found earlier.
    further = fail(lab, balance, -4)
    refused(lab, run, UNDECIDED)
    decide(lab, further, run)
    sign(lab, run)


def test_a_run_that_is_measured_again_leaves_the_decision_against_it_behind(lab):
    balance = lab.standards["balance"]
    failed, run = fail(lab, balance, -5), lab.reviewed(calibrated(-7))
    check(lab, balance, -3, "0")
    decide(lab, failed, run, "recalibrate")
    draft = lab.type_in(return_run(lab.signatory, run, run.frozen.sha256, "重测"), calibrated(0))
    assert lab.sign(draft).recall is None


def test_a_decision_on_a_check_that_is_then_voided_can_still_be_changed(lab):
    failed, run = fail(lab, lab.standards["balance"], 0), lab.reviewed()
    other = lab.reviewed()
    decide(lab, failed, run, "recalibrate")
    void_check(lab.manager, failed, "误录")
    failed.refresh_from_db()
    sign(lab, other)
    refused(lab, run, "so it cannot be signed")
    page = visit(lab, lab.manager, run.get_absolute_url()).follow("Affected runs")
    assert ["No longer in doubt" in row for row in page.rows] == [True]
    decide(lab, failed, run)
    sign(lab, run)


def test_a_pass_vouches_only_for_its_own_point_at_both_ends(lab):
    balance = lab.standards["balance"]
    runs = {days: lab.signed(calibrated(days)).run_id for days in (-31, -25, -8, -2)}
    check(lab, balance, -30, "0", point="200.0")
    check(lab, balance, -20, "0", point="0")
    failed = fail(lab, balance, -10, point="200")
    check(lab, balance, -9, "0", point="0")
    assert doubt_about(balance).failed == failed
    listed = {each.run.pk for each in affected_by(lab.manager, balance, doubt_about(balance))}
    assert listed == undecided_runs(lab.manager) == {runs[-25], runs[-8], runs[-2]}
    assert visit(lab, lab.technician, f"/standards/{balance.pk}/checks/add/").values["point"] == ["200"]
    check(lab, balance, -5, "0", point="200")
    assert undecided_runs(lab.manager) == {runs[-25], runs[-8]}


def test_a_failure_reaches_a_later_run_through_its_in_house_standard(lab):
    top, own = lab.standards["standard_thermometer"], issued(lab, -10)
    failed = fail(lab, top, -5)
    check(lab, top, -4, "0")
    run = lab.reviewed(using(water_thermometer=thermometer(lab, "H1", own)))
    refused(lab, run, "DEMO-T02 failed .* through the in-house standard H1")
    decide(lab, failed, own.run)
    refused(lab, run, UNDECIDED)
    decide(lab, failed, run)
    sign(lab, run)


def test_so_does_a_correction_under_the_in_house_standards_certificate(lab):
    run = lab.reviewed(using(water_thermometer=thermometer(lab, "H1", issued(lab))))
    lab.edit(lab.standards["bath"].present_certificate, number="更正")
    run = reviewed(lab, return_run(lab.signatory, run, run.frozen.sha256, "恒温槽证书已更正"))
    refused(lab, run, "DEMO-H01.* corrected after use.* H1")
    (found,) = (each.correction for each in open_corrections(lab.manager))
    decide_correction(lab.manager, found.fact, found.sha256, [run.pk], "stands", "仅编号")
    sign(lab, run)


def test_no_run_is_signed_on_an_in_house_certificate_that_is_recalled_replaced_or_withdrawn(lab):
    top, own = lab.standards["standard_thermometer"], issued(lab)
    lower = thermometer(lab, "H1", own)
    run = lab.reviewed(using(water_thermometer=lower))
    for outcome in ("amend", "stands"):
        decide_recall(lab.manager, top, doubt_about(top), [own.run_id], outcome, "跌落")
        if outcome == "amend":
            refused(lab, run, f"{own.number} is to be amended or recalled")

    with blank_documents():
        draft = start_amendment(lab.technician, own.run)
        new = lab.issue(lab.type_in(draft, {"amendment.reason": "补充", "remarks": "补充"}))
    lab.edit(lower, in_service=True)
    refused(lab, run, f"Name {new.number} as the in-house source")
    link_in_house(lab.manager, lower.present_certificate, new.number, fill=True)
    lab.signed(using(water_thermometer=lower))

    withdraw_certificate(lab.signatory, new, "损坏", PASSWORD)
    lab.edit(lower, in_service=True)
    refused(lab, lab.reviewed(using(water_thermometer=lower)), f"{new.number} has been withdrawn")


def test_no_run_is_signed_on_figures_that_differ_from_the_in_house_certificate(lab):
    lower = thermometer(lab, "H1", issued(lab))
    lab.edit(
        lower.present_certificate, corrections=corrections(("0", "-0.10"), ("20", "0.16"), ("40", "0.16"))
    )
    run = lab.reviewed(using(water_thermometer=lower))
    refused(lab, run, "At 20 °C, the correction is 0.16 °C here, but -0.16 °C")
    assert "H1 cannot be relied on" in visit(lab, lab.reviewer, run.get_absolute_url()).text


def test_an_amendment_needs_its_own_decision_and_cannot_lift_a_recall(lab):
    original = issued(lab, -5)
    failed = fail(lab, lab.standards["balance"], -2)
    decide(lab, failed, original.run, "recalibrate")
    run = amendment(lab, original)
    refused(lab, run, UNDECIDED)
    decide(lab, failed, run)
    refused(lab, run, "The original certificate is recalled")
    decide(lab, failed, original.run, "amend")
    sign(lab, run)
