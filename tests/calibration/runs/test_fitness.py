"""The limits are those of JJF(津) 3039-2025 table 2, JJF(吉) 108-2022 table 9 and JJF(豫) 207-2016 5.2."""

import pytest
from django.core.exceptions import ValidationError

from calibration.sheets.sheet import Sheet
from calibration.workflow import approve_run, submit_run
from certificates.signing import sign_run
from tests.support.browsing import visit
from tests.support.laboratory import PASSWORD, day

BATH = {"horizontal_difference": "0.02", "greatest_difference": "0.04", "fluctuation": "0.04"}


def expanded(value):
    return [{"name": "修正值", "form": "expanded", "value": value, "k": "2"}]


def shortfalls(run):
    return [f.text.en.partition(". ")[2] for f in Sheet(run).findings if f.code == "standard_falls_short"]


def groups(lab, run, name):
    offered = lab.page(run).main.xpath(f"(.//select[@name='{name}'])[1]/optgroup")
    return {group.get("label"): [option.text for option in group] for group in offered}


@pytest.mark.parametrize(
    ("role", "characteristics", "expected"),
    [
        ("balance", {"class": "I", "division": "0.1 mg"}, None),
        ("balance", {"class": "I", "division": "1 mg"}, "Actual division: 0.001 g (≤ 0.0001 g asked)."),
        ("balance", {"class": "II", "division": "0.0001"}, "Accuracy class: II (I asked)."),
        ("balance", {"division": "0.0001"}, "Accuracy class: not registered (I asked)."),
        ("water_thermometer", {"division": "0.2"}, "Actual division: 0.2 °C (≤ 0.1 °C asked)."),
        (
            "bath",
            BATH | {"horizontal_difference": "0.021"},
            "Horizontal difference: 0.021 °C (≤ 0.02 °C asked).",
        ),
        ("bath", BATH | {"greatest_difference": "0.05"}, "Greatest difference: 0.05 °C (≤ 0.04 °C asked)."),
        ("bath", BATH | {"fluctuation": "0.05"}, "Fluctuation in 10 min: 0.05 °C (≤ 0.04 °C asked)."),
    ],
)
def test_a_pyknometers_standards_are_held_against_table_2(lab, role, characteristics, expected):
    lab.edit(lab.bench[role], characteristics=characteristics)
    assert shortfalls(lab.draft()) == ([expected] if expected else [])


@pytest.mark.parametrize(
    ("value", "expected"), [("0.2", []), ("0.201", ["U (k = 2): 0.201 °C (≤ 0.2 °C asked)."])]
)
def test_an_uncertainty_on_the_limit_meets_it(lab, value, expected):
    lab.edit_certificate("water_thermometer", terms=expanded(value))
    assert shortfalls(lab.draft()) == expected


@pytest.mark.parametrize(
    ("uncertainty", "correction", "expected"),
    [
        ("0.33", "0.30", []),
        ("0.34", "0.15", []),
        ("0.34", "-0.16", ["Correction: -0.16 °C (±0.15 °C asked)."]),
    ],
)
def test_a_standard_thermometer_needs_small_corrections_or_a_small_uncertainty(
    lab, uncertainty, correction, expected
):
    corrections = [{"at": "0", "correction": "0"}, {"at": "40", "correction": correction}]
    lab.edit_certificate("standard_thermometer", terms=expanded(uncertainty), corrections=corrections)
    assert shortfalls(lab.draft()) == expected


def test_a_shortfall_needs_a_stated_deviation_and_is_frozen_with_the_run(lab):
    draft = lab.sample("flask", {"deviation": "无"})
    # ±0.10 °C, rectangular: 2 × 0.10 / √3.
    assert shortfalls(draft) == ["U (k = 2): 0.12 °C (≤ 0.04 °C asked)."]
    with pytest.raises(ValidationError, match="state the deviation"):
        lab.freeze(draft)
    findings = lab.freeze(lab.type_in(draft, {"deviation": "温度计不满足表 9。"}))["findings"]
    (finding,) = (finding for finding in findings if finding["code"] == "standard_falls_short")
    assert (
        finding["message_zh"]
        == "DEMO-T01 不满足规范表 9 的要求：扩展不确定度（k = 2）为 0.12 °C（要求 ≤ 0.04 °C）。"
    )


@pytest.mark.parametrize(("full", "is_short"), [("500.00", True), ("500.01", False)])
def test_table_9_lets_a_coarser_balance_weigh_more_than_500_g(lab, full, is_short):
    lab.edit_certificate("water_thermometer", terms=expanded("0.04"))
    lab.edit(lab.bench["fine_balance"], characteristics={"division": "0.01"})
    run = lab.sample("flask", {"readings.volume.1.fills.0.full": full})
    assert shortfalls(run) == ["Actual division: 0.01 g (≤ 0.0001 g asked)."] * is_short


def test_a_stopwatch_counts_only_where_a_time_was_taken(lab):
    lab.edit_certificate("water_thermometer", terms=expanded("0.04"))
    lab.edit(lab.bench["stopwatch"], characteristics={"error_in_an_hour": "±0.5"})
    assert shortfalls(lab.sample("burette")) == ["Permissible error in 1 h: ±0.5 s (≤ 0.10 s asked)."]
    assert shortfalls(lab.sample("burette", {"readings.outflow_time.1.seconds.0": ""})) == []


def test_an_uncertain_reference_material_is_marked_in_the_list_and_needs_a_deviation(lab):
    lab.edit_certificate("density.1", terms=expanded("0.00005"))
    run = lab.sample("density_refractometer")
    assert "deviation" in Sheet(run).blockers
    (option,) = groups(lab, run, "ROW.material")["Needs a stated deviation"]
    assert option.endswith("DEMO-001 — U (k = 2): 0.000050 g/cm³ (≤ 0.00003 g/cm³ asked)")


def test_the_fit_standards_are_offered_first_and_the_others_say_why_not(lab):
    lab.edit(lab.bench["fine_balance"], range_high="50")
    lab.edit(lab.bench["wide_thermometer"], in_service=False)
    lab.edit_certificate("water_thermometer", valid_until=day(-1))
    run = lab.draft()
    assert groups(lab, run, "standards.balance") == {
        "Fit": ["DEMO-B01 Electronic balance"],
        "Cannot be used": ["DEMO-B02 Analytical balance — Range (0～50) g"],
    }
    reasons = groups(lab, run, "standards.water_thermometer")["Cannot be used"]
    assert [text.partition(" — ")[2] for text in reasons] == ["No valid certificate", "Out of service"]
    assert list(groups(lab, run, "standards.bath")) == ["Fit", "Needs a stated deviation"]


def test_a_standard_that_stops_meeting_the_demands_stops_review_and_signing(lab):
    submitted, reviewed = submit_run(lab.technician, lab.draft()), lab.reviewed()
    lab.edit(lab.bench["bath"], characteristics=BATH | {"fluctuation": "0.1"})
    with pytest.raises(ValidationError, match="DEMO-H01: Fluctuation in 10 min"):
        approve_run(lab.reviewer, submitted, submitted.frozen.sha256)
    with pytest.raises(ValidationError, match="DEMO-H01: Fluctuation in 10 min"):
        sign_run(lab.signatory, reviewed, reviewed.frozen.sha256, PASSWORD)


def test_the_form_keeps_the_characteristics_of_the_chosen_kind_alone(lab):
    page = visit(lab, lab.manager, "/standards/add/")
    typed = {"kind": "balance", "number": "B9", "name": "天平", "range_low": "0", "range_high": "200"}
    page = page.submit(typed | {"balance.division": "细", "bath.fluctuation": "?"})
    assert list(page.errors) == ["balance.division"]
    facts = page.save({"balance.division": "０.１ mg", "balance.class": "I"}).facts
    assert (facts["Actual division"], facts["Accuracy class"]) == ("0.0001 g", "I")
