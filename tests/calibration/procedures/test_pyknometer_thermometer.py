import math

import pytest

from tests.support.documents.pyknometer import BATH_POINT, bath_point, result_of, rows


def thermometer(changes=None):
    return result_of("temperature", changes)


def test_the_correction_is_the_corrected_standard_less_the_indication():
    result = thermometer()
    assert (result["error"], result["correction"]) == pytest.approx((0.155, -0.155))
    assert result["working"] == {
        "standard_mean": "20.03",
        "standard_correction": "-0.01",
        "actual": "20.02",
        "indicated_mean": "20.175",
        "correction": "-0.155",
    }


def test_the_budget_is_that_of_table_e1():
    result = thermometer()
    printed = [0.006, 0.009, 0.012, 0.012, 0.020, 0.029]
    assert sorted(row["contribution"] for row in result["budget"]) == pytest.approx(printed, abs=5e-4)
    assert result["u_c"] == pytest.approx(0.04, abs=5e-4)
    assert result["reported"]["U"] == "0.08"


@pytest.mark.parametrize(
    ("indicated", "error", "correction"),
    [
        ("20.15 20.16", "0.16", "-0.16"),
        ("20.14 20.15", "0.14", "-0.14"),
        ("19.85 19.86", "-0.14", "0.14"),
        ("20.00 20.01", "0.00", "0.00"),
        ("19.99 20.00", "0.00", "0.00"),
    ],
)
def test_an_exact_tie_goes_to_the_even_digit_and_zero_has_no_sign(indicated, error, correction):
    reported = thermometer({BATH_POINT: bath_point("20", "20.00 20.00", indicated)})["reported"]
    assert (reported["error"], reported["correction"]) == (error, correction)


@pytest.mark.parametrize(
    ("division", "correction", "expanded"),
    [("0.1", "-0.16", "0.06"), ("0.50", "-0.16", "0.08"), ("1", "-0.2", "0.2"), ("2", "-0.2", "0.3")],
)
def test_figures_go_to_the_place_of_a_tenth_of_the_division(division, correction, expanded):
    reported = thermometer({"item.division": division})["reported"]
    assert (reported["correction"], reported["U"]) == (correction, expanded)


def test_the_laboratorys_rounding_rule_does_not_move_that_place():
    reported = thermometer({"reporting": {"digits": 1, "rounding": "up"}})["reported"]
    assert (reported["correction"], reported["U"]) == ("-0.16", "0.08")


def test_the_uncertainty_is_at_least_one_unit_of_that_place():
    tiny = [{"standard": "0.0001"}]
    sources = dict.fromkeys(["repeatability", "standard_thermometer", "bath", "reading"], tiny)
    assert thermometer({f"{BATH_POINT}.uncertainties": sources})["reported"]["U"] == "0.01"


def test_without_a_study_the_scatter_is_that_of_the_paired_differences():
    point = bath_point("20", "20.00 20.10 19.95", "20.10 20.25 20.15", study=False)
    [row] = rows(thermometer({BATH_POINT: point}), "repeatability")
    assert (row["u"], row["dof"]) == pytest.approx((0.05 / math.sqrt(3), 2))


def test_a_drift_that_both_thermometers_follow_is_no_scatter():
    point = bath_point("20", "20.00 20.10", "20.15 20.25", study=False)
    [row] = rows(thermometer({BATH_POINT: point}), "repeatability")
    assert row["u"] == 0
