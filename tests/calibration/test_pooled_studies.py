"""Pooling a study from issued runs. Expected figures are worked from the readings, beside each test."""

import re
from math import sqrt

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.urls import reverse

from calibration.amendments import start_amendment
from calibration.models import RepeatabilityStudy
from calibration.procedures.evaluation import evaluate
from calibration.services import save_study
from calibration.sheets.sheet import Sheet
from calibration.studies.own_scatter import own_scatter
from calibration.studies.pools import fallen_sources
from calibration.studies.services import pool_study, preview_pool
from certificates.signing import withdraw_certificate
from certificates.tracing.impact import decide_recall
from lims.audit.models import AuditEntry
from lims.site.demo.runs import fills
from lims.standards.checks import Doubt
from tests.support.api import Api
from tests.support.benches import Benches
from tests.support.browsing import Page, visit
from tests.support.laboratory import PASSWORD, calibrated, day
from tests.support.pdfs import blank_documents

pytestmark = pytest.mark.slow

# K(20.5 °C) for borosilicate glass, from appendix A of JJF(津) 3039-2025.
K = 1.00296
ASKED = {"subject": "pyknometer.volume", "item.nominal": "100"}


@pytest.fixture
def lab(db, english):
    with blank_documents():
        yield Benches()


def weighed(lab, *masses, ago=0, **options):
    return lab.issued(fills(*masses) | calibrated(-ago), **options)


@pytest.fixture
def three(lab):
    """The two fills differ by 6, 8 and 10 mg. Each variance is d² / 2, with ν = 1."""
    return [weighed(lab, "100.0000", second) for second in ("100.0060", "100.0080", "99.9900")]


def asked(subject="pyknometer.volume", **more):
    period = {"item": {"nominal": "100"}, "pooled_from": day(-30), "pooled_until": day()}
    return RepeatabilityStudy(subject=subject, **period | more)


def amend(lab, certificate, typed):
    draft = start_amendment(lab.technician, certificate.run)
    return lab.issue(lab.type_in(draft, typed | {"amendment.reason": "抄录有误"}))


def codes(lab):
    return [finding.code for finding in Sheet(lab.draft()).findings if finding.code.startswith("study_")]


def test_a_pooled_study_gives_its_s_and_one_degree_of_freedom_for_each_pair(lab, three):
    study = pool_study(lab.manager, asked())
    s = K * sqrt((0.006**2 + 0.008**2 + 0.010**2) / 2 / 3)
    assert (float(study.s), study.n, study.dof) == (pytest.approx(s, rel=2e-4), 6, 3)
    content = lab.submitted().frozen.content
    term = content["results"][0]["budget"][0]
    assert (term["ref"], term["dof"]) == (f"study:{study.pk}", 3)
    assert term["u"] == pytest.approx(s / sqrt(2), rel=2e-4)
    assert evaluate(content["document"])["results"] == content["results"]
    smaller = lab.submitted(fills("49.9312", "49.9371"), lab.instrument(nominal="50")).frozen.content
    assert smaller["results"][0]["budget"][0]["dof"] == 0.9


def test_points_weigh_by_their_degrees_of_freedom_and_one_reading_gives_none(lab):
    def pipette(*masses):
        typed = {f"readings.volume.1.fills.{n}.mass": mass for n, mass in enumerate(masses)}
        lab.issue(
            lab.sample(
                "pipette",
                typed
                | {"fills": str(len(masses)), "deviation": "按客户要求的次数测量", "slips_checked": "已核对"},
            )
        )

    pipette("14.950", "14.954")
    pipette("14.950", "14.953", "14.956")
    pipette("14.958", "14.958", "14.958", "14.958", "14.952", "14.952")
    earlier = RepeatabilityStudy(subject="glassware.volume", performed_on=day(), deviation="0.5", count=10)
    save_study(lab.manager, earlier)
    pipette("14.955")
    pool = preview_pool(lab.manager, asked("glassware.volume", item={"nominal": "15.0"}))
    # The sums of squares are 8, 18 and 48 mg². K(20.0 °C) is 1.00285.
    assert float(pool.s) == pytest.approx(1.00285 * sqrt(74e-6 / 8), rel=2e-4)
    assert (len(pool.entering), pool.n, pool.dof) == (3, 11, 8)


@pytest.mark.parametrize(
    ("sample", "quantity", "expected"),
    [
        # Its specification leaves s undivided. The fills are 9.9646 and 9.9702 g, and K is 1.00288.
        ("flask", "volume", [(2, 0.0056 * 1.00288 / sqrt(2))]),
        # A study stood in for these. The pairs' differences lie 0.12, 0, 0.08 and 0 °C apart.
        ("thermometer", "temperature", [(2, d / sqrt(2)) for d in (0.12, 0, 0.08, 0)]),
        # Not the seven readings' s, nor the points before the adjustment: one of each three is 0.0001 off.
        ("density_refractometer", "density", [(3, 0.0001 / sqrt(3))] * 3),
    ],
)
def test_each_point_gives_the_scatter_of_its_own_readings(lab, sample, quantity, expected):
    lab.add_thermometer_study()
    found = list(own_scatter(lab.freeze(lab.sample(sample)), quantity))
    assert [each.n for each in found] == [n for n, _s in expected]
    assert [each.s for each in found] == pytest.approx([s for _n, s in expected], rel=2e-4)


def test_only_standing_runs_of_like_items_in_the_period_enter_and_each_once(lab, three):
    amended = amend(lab, three[0], fills("100.0000", "100.0020"))
    withdraw_certificate(lab.signatory, three[1], "有误", PASSWORD)
    weighed(lab, "100.0000", "100.0300", ago=31)
    weighed(lab, "49.9312", "49.9371", instrument=lab.instrument(nominal="50"))
    lab.signed()
    pool = preview_pool(lab.manager, asked())
    assert {each.run for each in pool.entering} == {amended.run, three[2].run}
    assert float(pool.s) == pytest.approx(K * sqrt((0.002**2 + 0.010**2) / 2 / 2), rel=2e-4)
    # Of the three points of each thermometer, only that at 20 °C: its pairs differ by 0.11 and 0.14 °C.
    pool = preview_pool(lab.manager, asked("pyknometer.temperature", range_low="10", range_high="30"))
    assert (pool.s, pool.dof) == ("0.02121", 2)


def test_the_manager_sees_the_runs_leaves_one_out_and_saves(lab, three):
    form = visit(lab, lab.manager, reverse("studies")).follow("Pool from issued runs")
    query = {name: form.values[name][0] for name in ("pooled_from", "pooled_until")} | ASKED
    page = visit(lab, lab.manager, form.path, **query)
    assert [row[0] for row in page.rows] == [each.run.number for each in reversed(three)]
    page = Page.open(
        page.client,
        page.path + page.main.xpath(".//td/a[text()='Leave it out']/@href")[0].removesuffix("#pooled"),
    )
    assert (page.facts["Pooled standard deviation"], page.facts["Degrees of freedom"]) == (
        "s = 0.005015 mL",
        "ν = 2",
    )

    def save(**typed):
        sent = dict(page.main.forms[1].form_values()) | typed
        return Page(
            page.client, page.client.post(page.response.wsgi_request.get_full_path(), sent, follow=True)
        )

    assert save().errors == {"notes": ["Say why runs were left out."]}
    assert "have changed" in save(notes="有气泡", seen=three[0].run_id).errors[""][0]
    saved = save(notes="有气泡")
    assert (saved.listed, saved.facts["Like items"]) == (
        [three[1].run.number, three[0].run.number],
        "Nominal volume: 100 mL",
    )
    assert save(notes="有气泡").errors == {"": ["These runs have been pooled already."]}
    assert re.search(f"Runs left out:? {three[2].run.number}", saved.follow("History").text)


@pytest.mark.parametrize(
    ("typed", "field"),
    [
        ({"item.nominal": ""}, ""),
        ({"item.nominal": "大"}, "item.nominal"),
        ({"pooled_until": "2001-01-01"}, "pooled_until"),
        ({"range_low": "9", "range_high": "1"}, "range_high"),
        ({"subject": "teapot.volume"}, "subject"),
    ],
)
def test_a_question_that_cannot_be_answered_names_its_field(lab, typed, field):
    query = ASKED | {"pooled_from": day(-9), "pooled_until": day()} | typed
    assert list(visit(lab, lab.manager, reverse("pool_study"), **query).errors) == [field]


def test_it_takes_a_manager_and_two_runs(lab):
    weighed(lab, "100.0000", "100.0060")
    with pytest.raises(ValidationError, match="at least two"):
        pool_study(lab.manager, asked())
    with pytest.raises(PermissionDenied):
        pool_study(lab.reviewer, asked())


def test_a_pooled_study_keeps_its_figures_and_no_other_can_claim_to_be_one(lab, three):
    study = pool_study(lab.manager, asked())
    form = visit(lab, lab.manager, reverse("edit_study", args=[study.pk]))
    assert "deviation" not in form.values
    form.save(notes="已复核", is_withdrawn="on")
    study.refresh_from_db()
    assert (study.is_withdrawn, study.item, study.dof) == (True, {"nominal": "100"}, 3)
    study.deviation = "0.001"
    for changed in (study, asked(performed_on=day(), deviation="0.01", count=9, dof=99)):
        with pytest.raises(ValidationError, match="keeps its figures"):
            save_study(lab.manager, changed)


def test_a_source_that_falls_later_is_pointed_out_until_the_study_is_pooled_again(lab, three):
    study = pool_study(lab.manager, asked())
    address, stated = reverse("study_sources", args=[study.pk]), study.as_stated()
    reworded = amend(lab, three[0], {"environment.humidity": "55"})
    assert codes(lab) == []
    amend(lab, reworded, fills("100.0000", "100.0020"))
    assert codes(lab) == ["study_source_fallen"]
    withdraw_certificate(lab.signatory, three[2], "有误", PASSWORD)
    page = visit(lab, lab.manager, address)
    # Only the 8 mg are left: 0.008 K / √2.
    assert "Without them, s = 0.005674 mL and ν = 1." in page.text
    assert ["No longer holds" in row[-1] for row in page.rows] == [True, False, True]
    assert "no longer holds" in visit(lab, lab.manager, reverse("procedures")).text
    assert RepeatabilityStudy.objects.get(pk=study.pk).as_stated() == stated
    assert page.follow("Pool again").facts["Degrees of freedom"] == "ν = 2"
    pool_study(lab.manager, asked())
    assert codes(lab) == []
    assert "no longer holds" not in visit(lab, lab.manager, reverse("studies")).text


def test_the_api_previews_pools_lists_and_withdraws(lab, three):
    api, runs = Api(lab.api(lab.manager)), [each.run_id for each in reversed(three)]
    question = {"subject": "pyknometer.volume", "item": {"nominal": "100"}}
    question |= {"pooled_from": str(day()), "pooled_until": str(day())}
    preview = api.post("studies/pool/preview/", **question)
    assert (preview["s"], preview["dof"], [each["run"] for each in preview["sources"]]) == (
        "0.005791",
        3,
        runs,
    )
    assert api.refused("POST", "studies/pool/save/", question | {"runs": runs[1:]}) == (409, {None: "stale"})
    assert api.refused("POST", "studies/pool/save/", question | {"item": {"size": "1"}}) == (
        400,
        {"item.size": "unknown_field"},
    )
    study = api.post("studies/pool/save/", **question, runs=runs)
    assert (study["s"], study["dof"], study["sources"]) == ("0.005791", 3, preview["sources"])
    assert AuditEntry.objects.get(action="pooled").details["pooled_runs"] == sorted(runs)
    withdraw_certificate(lab.signatory, three[0], "有误", PASSWORD)
    path = f"studies/{study['id']}/"
    assert api.patch(path, is_withdrawn=True)["fallen_runs"] == [three[0].run_id]
    typed = api.post("studies/", subject="glassware.volume", performed_on="2020-03-05", readings="1.0\n1.2")
    assert (typed["lacks_items"], typed["dof"]) == (True, 1)
    assert not api.patch(f"studies/{typed['id']}/", item={"kind": "burette"})["lacks_items"]
    assert Api(lab.api(lab.reviewer)).ids("studies/?subject=pyknometer.volume") == [study["id"]]


def test_a_run_that_is_to_be_recalled_or_amended_does_not_enter_and_no_longer_holds(lab, three):
    study, balance = pool_study(lab.manager, asked()), lab.standards["balance"]
    runs = [each.run_id for each in three]
    for outcome, fallen in (("recalibrate", runs[:1]), ("amend", runs[:1]), ("stands", [])):
        decide_recall(lab.manager, balance, Doubt(None), runs[:1], outcome, "已评估")
        assert {each.run.pk for each in preview_pool(lab.manager, asked()).found} == {*runs} - {*fallen}
        assert [source.run_id for source in fallen_sources(study)] == fallen
