"""The figures that a run takes from the standards' certificates and from the studies.

The demo's certificates hold from 485 to 121 days ago, and from 120 days ago on. Its study is 90 days old.
"""

import pytest
from django.core.exceptions import ValidationError

from calibration.frozen.freezing import content_of
from calibration.models import RepeatabilityStudy
from calibration.services import save_study
from calibration.sheets.drafts import start_run
from calibration.sheets.sheet import Sheet
from calibration.workflow import approve_run, submit_run
from lims.standards.models import StandardCertificate
from lims.standards.services import save_standard_certificate
from tests.support.laboratory import MASS, calibrated, day


def limit(value, **ends):
    return {"name": "MPE", "form": "rectangular", "value": value, **ends}


def corrections(**by_point):
    return [{"at": at.lstrip("_"), "correction": value} for at, value in by_point.items()]


def edit_certificate(lab, role, **changes):
    return lab.edit(lab.standards[role].present_certificate, **changes)


def obstacle(run, role):
    """Why a standard keeps the run back. Submission must be refused in the same words."""
    problem = Sheet(run).errors[f"standards.{role}"].text.en
    with pytest.raises(ValidationError) as refusal:
        submit_run(run.started_by, run)
    assert any(problem in message for message in refusal.value.messages)
    return problem


def point_at(nominal):
    cells = ("nominal", "standard.0", "standard.1", "indicated.0", "indicated.1")
    return {f"readings.temperature.2.{cell}": nominal for cell in cells}


def add_study(lab, offset, deviation, subject="pyknometer.temperature", **fields):
    study = RepeatabilityStudy(
        subject=subject, performed_on=day(offset), deviation=deviation, count=10, **fields
    )
    return save_study(lab.manager, study)


def repeatability(run):
    """Each point's type A term."""
    return [row.result["budget"][0]["u"] for row in Sheet(run).rows]


@pytest.mark.parametrize(
    ("offset", "expanded"), [(-485, "0.58"), (-121, "0.58"), (-120, "0.22"), (0, "0.22")]
)
def test_the_certificate_that_held_on_the_day_gives_the_uncertainty(lab, offset, expanded):
    # 2 × 0.498 g / √3 × 1.003 mL/g = 0.577 mL, and the other terms add 0.001.
    lab.edit(lab.standards["balance"].certificates.last(), terms=[limit("0.498")])
    content = lab.submitted(calibrated(offset)).frozen.content
    assert content["results"][0]["reported"]["U"] == expanded


def test_the_day_before_the_first_certificate_is_refused(lab):
    problem = obstacle(lab.draft(calibrated(-486)), "balance")
    assert problem == f"DEMO-B01 has no certificate that is valid on {day(-486)}."


def test_a_certificate_holds_on_its_last_day_and_not_on_the_next(lab):
    edit_certificate(lab, "bath", valid_until=day(-1))
    assert not Sheet(lab.draft(calibrated(-1))).blockers
    assert "no certificate" in obstacle(lab.draft(), "bath")


def test_of_two_overlapping_certificates_the_later_holds_unless_it_is_void(lab):
    described = {"issuer": "院", "number": "EARLY", "accuracy": "±0.1 g", "terms": [limit("0.1")]}
    early = StandardCertificate(
        standard=lab.standards["balance"], valid_from=day(-2), valid_until=day(300), **described
    )
    save_standard_certificate(lab.manager, early)
    run = lab.draft()
    assert Sheet(run).register.chosen["standards.balance"].certificate.number == "EARLY"
    lab.edit(early, is_void=True)
    assert Sheet(run).register.chosen["standards.balance"].certificate.valid_from == day(-120)


def test_a_void_certificate_is_no_certificate(lab):
    edit_certificate(lab, "balance", is_void=True)
    run = lab.draft()
    assert "no certificate" in obstacle(run, "balance")
    assert Sheet(run).rows[0].result is None


def test_a_standard_out_of_service_is_refused(lab):
    lab.edit(lab.standards["bath"], in_service=False)
    assert obstacle(lab.draft(), "bath") == "DEMO-H01 is out of service."


@pytest.mark.parametrize("typed", ["0", "-1", "x", "²", "9" * 30, "a bath"])
def test_only_a_registered_standard_of_the_right_kind_can_be_chosen(lab, typed):
    typed = str(lab.standards["bath"].pk) if typed == "a bath" else typed
    assert obstacle(lab.draft({"standards.balance": typed}), "balance") == "Choose one from the list."


def test_a_reading_beyond_the_standards_range_is_refused(lab):
    assert "standards.balance" not in Sheet(lab.draft({MASS: "220"})).errors
    problem = obstacle(lab.draft({MASS: "220.0001"}), "balance")
    assert problem == "220.0001 g is outside the range of DEMO-B01, (0～220) g."


def test_the_term_of_the_range_that_was_used_counts(lab):
    ranges = [limit("0.9", high="50"), limit("0.1", low="50", high="150"), limit("0.8", low="150")]
    edit_certificate(lab, "balance", terms=ranges)
    terms = Sheet(lab.draft()).rows[0].point["uncertainties"]["balance"]
    assert [term["half_width"] for term in terms] == ["0.1"]


def test_a_reading_that_no_stated_uncertainty_covers_is_refused(lab):
    edit_certificate(lab, "balance", terms=[limit("0.1", high="100.03")])
    assert "states no uncertainty at 100.0365 g" in obstacle(lab.draft(), "balance")


def test_a_correction_between_two_points_is_interpolated(lab):
    # A quarter of the way from −0.03 at 20 °C to 0.04 at 40 °C.
    row = Sheet(lab.draft(point_at("25"))).rows[2]
    assert row.point["standard_correction"] == "-0.0125"
    assert row.result["reported"]["correction"] == "-0.01"


def test_a_correction_is_never_extrapolated(lab):
    assert "no correction at 45 °C" in obstacle(lab.draft(point_at("45")), "standard_thermometer")


def test_a_standard_thermometer_without_corrections_is_refused(lab):
    edit_certificate(lab, "standard_thermometer", corrections=[])
    assert "no correction at 0 °C" in obstacle(lab.draft(), "standard_thermometer")


def test_the_balances_and_the_water_thermometers_corrections_are_added_to_their_readings(lab):
    edit_certificate(lab, "balance", corrections=corrections(_0="0.5000", _200="0.5000"))
    edit_certificate(lab, "water_thermometer", corrections=corrections(_0="1.3", _40="1.3"))
    row = Sheet(lab.draft()).rows[0]
    assert (row.point["fills"][0]["mass"], row.working["fills"][0]["m"]) == ("100.0288", "100.5288")
    # Appendix A has K(21.8 °C) = 1.00322.
    assert row.result["value"] == pytest.approx(100.53265 * 1.00322, abs=0.002)


def test_the_latest_standing_study_on_or_before_the_day_gives_the_repeatability(lab):
    add_study(lab, -10, "0.02")
    add_study(lab, -5, "0.03", is_withdrawn=True)
    for offset, s in ((0, 0.02), (-10, 0.02), (-11, 0.0127)):
        assert repeatability(lab.draft(calibrated(offset)))[1:] == pytest.approx([s / 2**0.5] * 3)


def test_a_study_counts_only_for_its_own_quantity_and_range(lab):
    add_study(lab, -1, "0.05", range_low="20", range_high="30")
    add_study(lab, -1, "0.0068", subject="pyknometer.volume")
    assert repeatability(lab.draft()) == pytest.approx([s / 2**0.5 for s in (0.0068, 0.0127, 0.05, 0.0127)])


def test_of_the_studies_that_suit_the_item_the_closest_and_then_the_latest_counts(lab):
    run = lab.draft()
    for offset, s, item, expected in (
        (-9, "0.011", {"nominal": "50"}, 0.0077 * 1.00296 / 1.13),
        (-8, "0.012", {}, 0.012),
        (-20, "0.013", {"nominal": "100.0"}, 0.013),
        (-1, "0.014", {}, 0.013),
        (-10, "0.015", {"division": "0.5"}, 0.015),
        (-30, "0.016", {"nominal": "100", "division": "0.5"}, 0.016),
        (-1, "0.017", {"nominal": "100", "division": "0.2"}, 0.016),
    ):
        add_study(lab, offset, s, subject="pyknometer.volume", item=item)
        assert repeatability(run)[0] == pytest.approx(expected / 2**0.5, rel=1e-4)


@pytest.mark.parametrize(
    ("reach", "is_pointed_out"),
    [
        ({}, True),
        ({"range_low": "5", "range_high": "100"}, True),
        ({"range_low": "100", "range_high": "100.0"}, False),
        ({"item": {"nominal": "100"}}, False),
        ({"is_for_any_item": True}, False),
    ],
)
def test_a_study_that_names_no_items_is_pointed_out_where_their_size_matters(lab, reach, is_pointed_out):
    # The study of its thermometer names none either.
    add_study(lab, -1, "0.0068", subject="pyknometer.volume", **reach)
    said = [each.text.en[:7] for each in Sheet(lab.draft()).findings if each.code == "study_of_any_item"]
    assert said == ["Volume:"] * is_pointed_out


def test_naming_a_studys_items_changes_a_waiting_runs_figures_only_if_it_no_longer_suits(lab):
    add_study(lab, -1, "0.0068", subject="pyknometer.volume")
    run, study = lab.submitted(), RepeatabilityStudy.objects.get(subject="pyknometer.volume")
    frozen = run.frozen.content
    lab.edit(study, item={"nominal": "100"})
    now = content_of(Sheet(run))
    assert (now["studies"], now["results"]) == (frozen["studies"], frozen["results"])
    lab.edit(study, item={"nominal": "50"})
    with pytest.raises(ValidationError, match="Repeatability study"):
        approve_run(lab.reviewer, run, run.frozen.sha256)


def test_without_a_study_a_points_own_two_readings_give_the_repeatability(lab):
    # At 20 °C the pairs differ by 0.11 and 0.14 °C.
    assert repeatability(lab.draft(calibrated(-91)))[2] == pytest.approx(0.03 / 1.13 / 2**0.5)


def test_a_new_sheet_offers_the_standards_used_last_while_they_are_fit(lab):
    lab.draft()
    lab.edit(lab.standards["bath"], in_service=False)
    entries = start_run(lab.technician, lab.instrument()).entries
    assert entries["standards.standard_thermometer"] == str(lab.standards["standard_thermometer"].pk)
    assert "standards.bath" not in entries
