"""Checks of a standard, the chain behind a certificate, and what a failed standard puts in doubt."""

import csv
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from calibration.workflow import approve_run, return_run
from certificates.tracing.chain import chain_of, link_in_house
from certificates.tracing.impact import affected_by, decide_recall
from certificates.tracing.outstanding import open_recalls
from lims.site.demo.register import FINE_BALANCE, add_standard
from lims.standards.checks import doubt_about
from lims.standards.services import void_check
from tests.support.browsing import visit
from tests.support.laboratory import day
from tests.support.tracing import check, issued, thermometer

pytestmark = pytest.mark.slow


def impact(lab, standard, **asked):
    return lab.api(lab.manager).get(f"/api/v1/standards/{standard.pk}/impact/", asked).json()


@pytest.mark.parametrize(("error", "stays"), [("-150 mg", True), ("０.１５０", True), ("-0.1501", False)])
def test_a_check_beyond_its_limit_takes_the_standard_out_of_service(lab, error, stays):
    balance, run = lab.standards["balance"], lab.submitted()
    check(lab, balance, 0, error)
    balance.refresh_from_db()
    assert balance.in_service == stays
    if not stays:
        with pytest.raises(ValidationError, match="out of service"):
            approve_run(lab.reviewer, run, run.frozen.sha256)


def test_a_check_is_voided_only_with_a_reason_of_a_fit_length(lab):
    made = check(lab, lab.standards["balance"], 0, "0.01")
    for reason, refusal in ((" \u200b", "Give the reason"), ("错" * 2001, "at most 2000 characters")):
        with pytest.raises(ValidationError, match=refusal):
            void_check(lab.manager, made, reason)
    void_check(lab.manager, made, "错" * 2000)
    made.refresh_from_db()
    assert made.is_void


def test_doubt_runs_from_the_last_good_day_to_the_next_and_ignores_a_void_check(lab):
    balance = lab.standards["balance"]
    assert doubt_about(balance).since is None
    check(lab, balance, -30, "0.01")
    void_check(lab.manager, check(lab, balance, -20, "0.01"), "录错")
    # A day on which one point passed and another failed is not a good day.
    check(lab, balance, -10, "0.01")
    check(lab, balance, -10, "0.2")
    failed = check(lab, balance, -5, "0.3")
    doubt = doubt_about(balance)
    assert (doubt.since, doubt.until, doubt.failed) == (day(-30), None, failed)
    check(lab, balance, -2, "0.0")
    assert (doubt_about(balance).since, doubt_about(balance).failed) == (day(-2), None)
    assert (doubt_about(balance, failed).since, doubt_about(balance, failed).until) == (day(-30), day(-2))


def test_exactly_the_runs_since_the_last_good_check_are_listed_worst_first(lab):
    balance = lab.standards["balance"]
    figures = {"accuracy": "±1 mg", "terms": [{"name": "示值误差", "form": "rectangular", "value": "0.001"}]}
    other = add_standard(
        lab.manager, ("balance", "B9", "天平", "", "0", "220"), figures | {"characteristics": FINE_BALANCE}
    )
    issued(lab, -21)
    issued(lab, -3, balance=other)
    scattered = issued(lab, -20, {"readings.volume.1.fills.1.mass": "100.5"})
    plain = issued(lab, -1, {"conformity.rule": "simple"})
    waiting, returned = lab.submitted(), lab.submitted()
    return_run(lab.reviewer, returned, returned.frozen.sha256, "重测")
    check(lab, balance, -20, "0.01")
    check(lab, balance, 0, "0.3")

    answer = impact(lab, balance)
    assert [each["id"] for each in answer["results"]] == [plain.run_id, waiting.pk, scattered.run_id]
    assert (answer["since"], answer["error"], answer["results"][1]["certificate"]) == (
        str(day(-20)),
        "0.3",
        None,
    )
    # It read 0.3 g high, and K is 1.002952 mL/g; U is 0.22 mL and the tolerance 3.0 mL.
    (moved,) = answer["results"][0]["results"]
    assert [moved[name] for name in ("shift", "shift_over_U", "shift_over_tolerance")] == [
        "-0.301",
        "1.37",
        "0.10",
    ]
    assert (moved["reported"]["value"], moved["changes_verdict"]) == ("100.33", False)
    assert impact(lab, balance, error="-3 g")["results"][0]["results"][0]["changes_verdict"]
    assert len(impact(lab, balance, since=str(day(-21)))["results"]) == 4
    assert impact(lab, balance, error="1,234")["errors"][0]["field"] == "error"


def test_a_result_that_would_cross_its_tolerance_comes_first_though_no_verdict_was_asked_for(lab):
    balance, narrow = lab.standards["balance"], lab.instrument()
    lab.edit(narrow, item=narrow.item | {"tolerance": "1.0"})
    plain = lab.submitted()
    scattered = lab.submitted({"readings.volume.1.fills.1.mass": "100.5", "deviation": "客户同意"}, narrow)
    # About 100.33 and 100.56 mL would be 0.6 mL more: within ±3.0 mL, and beyond ±1.0 mL.
    answer = impact(lab, balance, error="-0.6")["results"]
    assert [each["id"] for each in answer] == [scattered.pk, plain.pk]
    (first,), (second,) = (each["results"] for each in answer)
    assert (first["crosses_tolerance"], first["changes_verdict"], second["crosses_tolerance"]) == (
        True,
        False,
        False,
    )
    assert Decimal(first["shift_over_U"]) < Decimal(second["shift_over_U"])
    page = visit(lab, lab.manager, f"/standards/{balance.pk}/impact/", error="-0.6")
    assert ("Crosses the tolerance" in page.rows[0][4], page.rows[1][5]) == (True, "0.602 mL")
    exported = page.client.get(page.path, {"export": "csv", "error": "-0.6"}).getvalue().decode("utf-8-sig")
    assert [line["Crosses the tolerance"] for line in csv.DictReader(exported.splitlines())] == ["Yes", "No"]


def test_a_managers_home_counts_undecided_runs_down_the_chain_without_calculating(lab, monkeypatch):
    top, first = lab.standards["standard_thermometer"], issued(lab)
    lower = thermometer(lab, "H1", first)
    second = issued(lab, standard_thermometer=lower)
    check(lab, lab.standards["balance"], 0, "0.150")
    check(lab, top, 0, "0.2")
    failed = check(lab, top, 0, "-0.3")
    decide_recall(lab.manager, top, doubt_about(top), [first.run_id], "stands", "很小")
    with monkeypatch.context() as patched:
        patched.delattr("calibration.procedures.shifts.evaluate")
        page = visit(lab, lab.manager, "/")
    assert page.texts(".//section[@id='open-recalls']//tbody//td")[1:3] == [str(day()), "1"]
    assert f"?check={failed.pk}" in page.response.text
    assert "undecided runs" not in visit(lab, lab.technician, "/").text
    decide_recall(lab.manager, top, doubt_about(top), [second.run_id], "stands", "很小")
    assert open_recalls(lab.manager) == []


def test_an_outside_institutes_number_is_not_offered_as_our_own(lab):
    page = visit(lab, lab.manager, lab.standards["balance"].get_absolute_url()).follow("In-house source")
    assert page.values["number"] == [""]


def test_an_error_passes_down_an_in_house_chain_of_any_depth(lab):
    top = lab.standards["standard_thermometer"]
    first = issued(lab)
    middle = thermometer(lab, "H1", first)
    second = issued(lab, standard_thermometer=middle)
    third = issued(lab, standard_thermometer=middle, water_thermometer=thermometer(lab, "H2", second))
    issued(lab, standard_thermometer=thermometer(lab, "OUTSIDE"))

    found = {each.run.pk: each for each in affected_by(lab.manager, top, doubt_about(top), Decimal("0.5"))}
    through = {pk: [standard.number for standard in each.through] for pk, each in found.items()}
    assert through == {first.run_id: [], second.run_id: ["H1"], third.run_id: ["H1", "H2"]}
    # The bath was 0.5 °C colder than it was taken to be, so each thermometer's error is 0.5 °C more.
    assert [shift.by for shift in found[second.run_id].shifts] == [Decimal("0.5")] * 3
    # Appendix A: K is 1.00294 at 20.5 °C and 1.00285 at 20.0 °C, give or take 0.00002.
    assert found[third.run_id].shifts[0].by == pytest.approx(Decimal("-0.009"), abs=Decimal("0.002"))

    links = {link.standard["number"]: link for link in chain_of(third.submission)}
    assert [links[number].source for number in ("H2", "H1", "DEMO-B01")] == [second, first, None]
    page = lab.client(lab.reviewer).get(f"/runs/{third.run_id}/traceability/").text
    assert all(shown in page for shown in (first.number, second.number, "DEMO-T02", "演示计量科学研究院"))


def test_a_baths_effect_is_said_to_be_unknown_rather_than_nought(lab):
    issued(lab)
    (each,) = impact(lab, lab.standards["bath"], error="0.1")["results"]
    assert [result["shift"] for result in each["results"]] == [None] * 3


def test_a_circle_is_refused_in_whichever_order_it_is_drawn(lab):
    top, lower = lab.standards["standard_thermometer"], thermometer(lab, "H1")
    by_top, by_lower = issued(lab), issued(lab, standard_thermometer=lower)
    with pytest.raises(ValidationError, match="circle"):
        link_in_house(lab.manager, top.present_certificate, by_top.number)
    # The top standard's other certificate now rests on the lower one, which may not rest on the top.
    link_in_house(lab.manager, top.certificates.last(), by_lower.number.lower())
    with pytest.raises(ValidationError, match="circle"):
        link_in_house(lab.manager, lower.present_certificate, by_top.number)
    with pytest.raises(ValidationError, match="no certificate of this number"):
        link_in_house(lab.manager, lower.present_certificate, lab.signed().number)
    link_in_house(lab.manager, top.certificates.last(), "")
    link_in_house(lab.manager, lower.present_certificate, by_top.number)
    assert by_top in [link.source for link in chain_of(by_lower.submission)]


def test_a_managers_decision_is_exported_as_text_and_holds_for_that_failure_only(lab):
    balance, certificate = lab.standards["balance"], issued(lab, -5)
    check(lab, balance, -2, "0.3")
    decision = (balance, doubt_about(balance), [certificate.run_id], "amend", "=1+1")
    with pytest.raises(PermissionDenied):
        decide_recall(lab.signatory, *decision)
    with pytest.raises(ValidationError, match="from this list"):
        decide_recall(lab.manager, *decision[:2], [certificate.run_id, 10**6], *decision[3:])
    decide_recall(lab.manager, *decision)

    exported = lab.client(lab.manager).get(f"/standards/{balance.pk}/impact/", {"export": "csv"}).getvalue()
    assert exported.startswith(b"\xef\xbb\xbf")
    (line,) = csv.DictReader(exported.decode("utf-8-sig").splitlines())
    assert (line["Certificate"], line["Reason"], line["Would move by"]) == (
        certificate.number,
        "'=1+1",
        "-0.301",
    )
    check(lab, balance, 0, "3")
    assert impact(lab, balance)["results"][0]["decision"] is None


def test_the_standards_page_draws_its_checks_and_its_drift(lab):
    standard = lab.standards["standard_thermometer"]
    check(lab, standard, -10, "0.05", "0.1")
    check(lab, standard, 0, "-0.1", "0.1")
    page = lab.client(lab.technician).get(standard.get_absolute_url()).text
    # From the first day at half the limit, to the last on the lower limit.
    assert 'points="102.0,53.0 608.0,170.0"' in page
    assert "Correction on each certificate" in page
