"""What a signed run rests on is corrected afterwards."""

from decimal import Decimal
from importlib import import_module

import pytest
from django.apps import apps
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import connection
from django.test.utils import CaptureQueriesContext

from calibration.amendments import start_amendment
from calibration.authorisations import authorise
from calibration.models import RepeatabilityStudy
from certificates.models import FactUse, FrozenFact
from certificates.signing import withdraw_certificate
from certificates.tracing.corrected_runs import affected_by_correction, decide_correction
from certificates.tracing.outstanding import all_corrections, open_corrections, undecided_runs
from lims.audit.models import AuditEntry
from lims.site.demo.register import error_limit
from lims.standards.models import StandardCertificate
from lims.standards.services import save_standard_certificate
from tests.support.api import Api
from tests.support.browsing import visit
from tests.support.laboratory import PASSWORD, day
from tests.support.pdfs import blank_documents
from tests.support.tampering import unguarded
from tests.support.tracing import corrections, issued, thermometer

pytestmark = pytest.mark.slow

HEAVY = corrections(("0", "-0.3"), ("220", "-0.3"))


def certificate_of(lab, role):
    return lab.standards[role].present_certificate


def at_20(correction):
    return corrections(("0", "-0.02"), ("20", correction), ("40", "0.04"))


def the_correction(lab):
    (only,) = all_corrections(lab.manager)
    return only.correction


def listed(lab):
    return {each.run.pk: each for each in affected_by_correction(lab.manager, the_correction(lab))}


def moves(affected):
    return [None if shift.by is None else round(shift.by, 3) for shift in affected.shifts]


def decide(lab, *certificates, outcome="stands"):
    correction, runs = the_correction(lab), [each.run_id for each in certificates]
    return decide_correction(lab.manager, correction.fact, correction.sha256, runs, outcome, "内部原因")


def test_a_corrected_figure_flags_the_runs_of_that_certificate_and_calculates_them_again(lab):
    issued(lab, -200)
    used = issued(lab, typed={"conformity.rule": "simple"})
    assert undecided_runs(lab.manager) == set()
    lab.edit(certificate_of(lab, "balance"), corrections=HEAVY)
    assert undecided_runs(lab.manager) == {used.run_id}
    # 0.3 g less, and K is 1.002952 mL/g.
    (shift,) = listed(lab)[used.run_id].shifts
    assert (shift.printed, shift.again["value"], shift.changes_verdict) == (
        Decimal("-0.301"),
        "100.03",
        False,
    )
    lab.edit(certificate_of(lab, "balance"), corrections=corrections(("0", "3"), ("220", "3")))
    assert listed(lab)[used.run_id].shifts[0].changes_verdict


def test_corrections_that_are_taken_away_and_a_larger_limit_are_calculated_too(lab):
    lab.edit(certificate_of(lab, "balance"), corrections=HEAVY)
    used = issued(lab)
    lab.edit(certificate_of(lab, "balance"), corrections=[], terms=[error_limit("示值误差", "0.5")])
    (shift,) = listed(lab)[used.run_id].shifts
    # 2 × 0.5 g / √3 × 1.003 mL/g is 0.579 mL, and the other terms add less than 0.001 mL.
    assert (shift.printed, shift.new_u) == (Decimal("0.301"), "0.58")


@pytest.mark.parametrize(
    ("change", "cause", "moved"),
    [
        ({"is_void": True}, "void", None),
        ({"valid_from": day(-5)}, "not_valid", None),
        ({"valid_until": day(9)}, "corrected", 0),
        ({"number": "另一份"}, "corrected", 0),
        # The run's 100 g is now beyond what the certificate covers.
        ({"corrections": corrections(("0", "0"), ("50", "0"))}, "corrected", None),
    ],
)
def test_a_certificate_that_is_voided_or_dated_otherwise_is_flagged(lab, change, cause, moved):
    used = issued(lab, -10)
    lab.edit(certificate_of(lab, "balance"), **change)
    assert [span.cause for span in the_correction(lab).spans] == [cause]
    assert (undecided_runs(lab.manager), moves(listed(lab)[used.run_id])) == ({used.run_id}, [moved])


def test_a_back_dated_certificate_displaces_only_the_days_that_it_covers(lab):
    used = {days: issued(lab, days).run_id for days in (-11, -10, -5, -4)}
    old = certificate_of(lab, "balance")
    figures = {"issuer": "院", "accuracy": old.accuracy, "terms": old.terms, "corrections": HEAVY}
    new = StandardCertificate(
        standard=old.standard, number="N", valid_from=day(-10), valid_until=day(-5), **figures
    )
    save_standard_certificate(lab.manager, new)
    assert undecided_runs(lab.manager) == {used[-10], used[-5]}
    assert moves(listed(lab)[used[-5]]) == [Decimal("-0.301")]


def test_names_wording_and_a_later_certificate_flag_nothing(lab):
    used, old = issued(lab, -1), certificate_of(lab, "balance")
    renamed = [term | {"name": term["name"] + "项", "value": term["value"] + "0"} for term in old.terms]
    lab.edit(old, terms=renamed[::-1])
    lab.edit(lab.standards["balance"], name="天平", in_service=False)
    lab.edit(used.customer, name="新名称", address="新地址")
    lab.edit(RepeatabilityStudy.objects.get(), notes="补充说明")
    lab.edit(lab.reviewer, name="改名", is_reviewer=False, is_technician=True)
    figures = {"issuer": "院", "accuracy": "±1 g", "terms": [error_limit("误差", "1")]}
    new = StandardCertificate(
        standard=old.standard, number="N", valid_from=day(), valid_until=day(99), **figures
    )
    save_standard_certificate(lab.manager, new)
    assert all_corrections(lab.manager) == []


def test_an_undone_correction_closes_and_a_second_one_asks_again(lab):
    used, certificate = issued(lab), certificate_of(lab, "standard_thermometer")
    # However it got there: no service is told of this one.
    StandardCertificate.objects.filter(pk=certificate.pk).update(corrections=at_20("0.03"))
    assert moves(listed(lab)[used.run_id]) == [0, Decimal("-0.06"), 0]
    lab.edit(certificate, corrections=at_20("-0.03"))
    assert all_corrections(lab.manager) == []

    lab.edit(certificate, corrections=at_20("0.03"))
    first = the_correction(lab)
    with pytest.raises(PermissionDenied):
        decide_correction(lab.signatory, first.fact, first.sha256, [used.run_id], "stands", "小")
    decide(lab, used)
    lab.edit(certificate, terms=[term | {"name": term["name"] + "项"} for term in certificate.terms])
    assert undecided_runs(lab.manager) == set()

    lab.edit(certificate, corrections=at_20("0.3"))
    assert undecided_runs(lab.manager) == {used.run_id}
    assert (
        "Before the last correction: The result stands"
        in visit(lab, lab.reviewer, used.get_absolute_url()).text
    )
    with pytest.raises(ValidationError, match="corrected again"):
        decide_correction(lab.manager, first.fact, first.sha256, [used.run_id], "stands", "小")
    assert AuditEntry.objects.get(action="recall_decided").details["corrected"].endswith("of DEMO-T02")


def test_a_recall_outlives_its_correction_until_the_manager_lifts_it(lab):
    used, certificate = issued(lab), certificate_of(lab, "balance")
    lab.edit(certificate, corrections=HEAVY)
    decide(lab, used, outcome="recalibrate")
    lab.edit(certificate, corrections=[])
    assert (undecided_runs(lab.manager), used.recall.outcome) == (set(), "recalibrate")
    page = visit(lab, lab.manager, used.get_absolute_url()).follow("Affected runs")
    assert "No longer in doubt" in page.text
    seen = page.main.xpath(".//input[@name='seen']/@value")
    page.client.post(page.path, {"seen": seen, "runs": used.run_id, "outcome": "stands", "reason": "误改"})
    assert used.recall is None


def test_a_correction_is_calculated_point_by_point_down_an_in_house_chain(lab):
    first = issued(lab)
    second = issued(lab, standard_thermometer=thermometer(lab, "H1", first))
    third = issued(lab, 0, {"deviation": "客户同意"}, standard_thermometer=thermometer(lab, "H2", second))
    issued(lab, standard_thermometer=thermometer(lab, "OUTSIDE"))
    lab.edit(certificate_of(lab, "standard_thermometer"), corrections=at_20("0.07"))
    assert undecided_runs(lab.manager) == {first.run_id, second.run_id, third.run_id}
    # At 20 °C the bath was 0.1 °C warmer than was thought, so each thermometer's error is that much less.
    found = listed(lab)
    assert [moves(each) for each in found.values()] == [[0, Decimal("-0.1"), 0]] * 3
    assert [standard.number for standard in found[third.run_id].through] == ["H1", "H2"]
    lab.edit(certificate_of(lab, "standard_thermometer"), is_void=True)
    assert moves(listed(lab)[third.run_id]) == [None] * 3


def test_an_in_house_standards_runs_follow_what_becomes_of_its_own_certificate(lab):
    own = issued(lab)
    used = issued(lab, standard_thermometer=thermometer(lab, "H1", own))

    def amended(certificate, typed):
        draft = start_amendment(lab.technician, certificate.run)
        with blank_documents():
            return lab.issue(lab.type_in(draft, {"amendment.reason": "更正"} | typed))

    own = amended(own, {"remarks": "补充"})
    assert undecided_runs(lab.manager) == set()
    own = amended(own, {f"readings.temperature.1.indicated.{n}": "0.15" for n in (0, 1)})
    # It reads 0.05 °C higher than was certified, so the next thermometer's error is that much more.
    assert moves(listed(lab)[used.run_id]) == [Decimal("0.05"), 0, 0]
    decide(lab, used)
    withdraw_certificate(lab.signatory, own, "损坏", PASSWORD)
    assert (undecided_runs(lab.manager), the_correction(lab).spans[0].cause) == (
        {used.run_id},
        "source_withdrawn",
    )


def test_a_study_that_is_corrected_or_withdrawn_is_flagged(lab):
    used, study = issued(lab), RepeatabilityStudy.objects.get()
    lab.edit(study, deviation="0.127")
    # The other terms give u = 0.039 °C. With 0.127 °C / √2 for a mean of two, that is 0.098 °C.
    assert [shift.new_u for shift in listed(lab)[used.run_id].shifts] == ["0.20"] * 3
    page = visit(lab, lab.manager, the_correction(lab).fact.get_absolute_url())
    assert page.rows[0] == ["Repeatability", "s = 0.0127 °C, ν = 9", "s = 0.127 °C, ν = 9"]
    decide(lab, used)
    lab.edit(study, is_withdrawn=True)
    assert (undecided_runs(lab.manager), moves(listed(lab)[used.run_id])) == ({used.run_id}, [0, 0, 0])


@pytest.mark.parametrize(
    ("role", "last_day_needed"), [("technician", -10), ("reviewer", 0), ("signatory", 0)]
)
def test_an_authorisation_is_flagged_once_none_covers_the_day_of_that_persons_work(
    lab, role, last_day_needed
):
    used, person = issued(lab, -10), lab.users[role]
    given = person.authorisations.get(procedure="pyknometer")
    lab.edit(given, valid_until=day(last_day_needed))
    assert undecided_runs(lab.manager) == set()
    for change in ({"valid_until": day(last_day_needed - 1)}, {"valid_until": day(9), "is_void": True}):
        lab.edit(given, **change)
        assert undecided_runs(lab.manager) == {used.run_id}
    assert f"Authorisation of {person.name}" in visit(lab, lab.manager, "/").follow("Affected runs").text
    authorise(lab.manager, person, ["pyknometer"], [role], (day(-10), day()))
    assert all_corrections(lab.manager) == []


def test_the_home_page_reads_no_run_and_takes_no_more_queries_for_more_runs(lab):
    def queries():
        with CaptureQueriesContext(connection) as made:
            (found,) = open_corrections(lab.manager)
        assert not any('"text"' in query["sql"] and "inhousesource" not in query["sql"] for query in made)
        return len(made), len(found.runs)

    certificate, counts = certificate_of(lab, "balance"), []
    for _round in range(2):
        lab.edit(certificate, corrections=[])
        lab.signed()
        lab.edit(certificate, corrections=HEAVY)
        counts.append(queries())
    assert counts[1] == (counts[0][0], 2)


def test_a_correction_shows_on_each_page_and_is_decided_and_told_through_the_api(lab):
    used, api = issued(lab), Api(lab.api(lab.manager))
    lab.edit(certificate_of(lab, "standard_thermometer"), corrections=at_20("0.07"))
    for address in ("/", lab.standards["standard_thermometer"].get_absolute_url(), used.get_absolute_url()):
        page = visit(lab, lab.manager, address)
        assert "It was corrected after use." in page.text
        assert page.follow("Affected runs").rows[0] == ["Correction at 20 °C", "-0.03 °C", "0.07 °C"]

    (pending,) = api.get("recalls/pending/")["corrections"]
    assert (pending["kind"], pending["undecided_runs"]) == ("certificate", [used.run_id])
    answer = api.get(path := f"corrections/{pending['id']}/")
    assert [each["shift"] for each in answer["results"][0]["results"]] == ["0.000", "-0.100", "0.000"]
    decision = {"runs": [used.run_id], "outcome": "amend", "reason": "内部原因"}
    assert api.refused("POST", f"{path}decide/", decision | {"sha256": "old"})[0] == 409
    api.post(f"{path}decide/", sha256=answer["sha256"], **decision)
    assert api.get("recalls/pending/")["corrections"][0]["undecided_runs"] == []
    assert api.post(f"{path}notify/", runs=[used.run_id])["customers"] == [used.customer_id]
    notice = visit(lab, lab.customer_a, "/portal/notices/").text
    assert ("will be amended" in notice, "内部原因" in notice, "DEMO-T02" in notice) == (True, False, False)


def test_an_upgrade_notes_the_same_facts_as_signing_does(lab):
    def noted():
        return sorted(FactUse.objects.values_list("run", "fact__sha256", "day"))

    original = issued(lab, -3)
    lab.sign(
        lab.type_in(
            start_amendment(lab.technician, original.run), {"amendment.reason": "补", "remarks": "注"}
        )
    )
    before = noted()
    with unguarded():
        FactUse.objects.all().delete()
        FrozenFact.objects.all().delete()
    import_module("certificates.migrations.0009_facts_of_signed_runs").note_facts(apps, None)
    # Four standards, a study and three people, for each of two runs.
    assert (noted(), len(before)) == (before, 16)


def test_the_undecided_runs_of_a_long_list_are_decided_at_once(lab, monkeypatch):
    monkeypatch.setattr("certificates.tracing.views.PAGE_SIZE", 1)
    recalled, *others = (lab.signed() for _run in range(3))
    lab.edit(certificate_of(lab, "balance"), valid_until=day(9))
    decide(lab, recalled, outcome="recalibrate")
    page = visit(lab, lab.manager, the_correction(lab).fact.get_absolute_url())
    sent = {name: page.main.xpath(f".//input[@name='{name}']/@value") for name in ("seen", "whole")}
    sent |= {"outcome": "stands", "reason": "仅日期"}
    assert "list has changed" in page.client.post(page.path, sent | {"whole": "old"}).text
    page.client.post(page.path, sent)
    assert undecided_runs(lab.manager) == set()
    assert [bool(each.recall) for each in (recalled, *others)] == [True, False, False]


def test_a_settled_correction_opens_again_for_any_run_that_it_has_not_seen(lab):
    first, certificate = lab.signed(), certificate_of(lab, "balance")
    lab.edit(certificate, corrections=HEAVY)
    decide(lab, first)
    assert the_correction(lab).is_settled
    lab.edit(certificate, corrections=[])
    second = lab.signed()
    lab.edit(certificate, corrections=HEAVY)
    assert undecided_runs(lab.manager) == {second.run_id}
    decide(lab, second)
    lab.edit(certificate, is_void=True)
    decide(lab, first, outcome="recalibrate")
    lab.edit(certificate, is_void=False)
    assert undecided_runs(lab.manager) == {first.run_id}
