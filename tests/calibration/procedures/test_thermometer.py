"""Working liquid-in-glass thermometers."""

import math

import pytest

from tests.support.documents.other_procedures import codes, refused_at, result, thermometer
from tests.support.documents.pyknometer import ABSENT, BATH_POINT, bath_point, rows

STEM = f"{BATH_POINT}.emergent_stem"


def read(*point):
    return {BATH_POINT: bath_point(*point, study=False)}


def stem(**more):
    return {STEM: {"length": "50", "reference_temperature": "100", "stem_temperature": "40", **more}}


def test_the_worked_example_gives_the_published_uncertainty_from_a_single_reading():
    found = result(thermometer())
    assert found["reported"] == {
        "error": "0.30",
        "correction": "-0.30",
        "U": "0.19",
        "k": "2.01",
        "p": "0.95",
    }
    assert (round(found["u_c"], 3), int(found["dof"])) == (0.094, 47)
    assert codes(thermometer()) == {}


def test_a_single_reading_needs_a_study():
    alone = thermometer({"uncertainties.repeatability": ABSENT})
    assert refused_at(alone) == [f"{BATH_POINT}.uncertainties.repeatability"]


@pytest.mark.parametrize(
    ("point", "error", "correction"),
    [
        (("-20", "-20.04", "-20.3", "0.02"), "-0.28", "0.28"),
        (("-20", "-20.00", "-19.9", "-0.025"), "0.12", "-0.12"),
        (("-20", "-20.00", "-19.9", "-0.035"), "0.14", "-0.14"),
        (("0", "0.00", "-0.0", "0.005"), "0.00", "0.00"),
        (("0", "0.00", "0.0", "-0.004"), "0.00", "0.00"),
    ],
    ids=["below zero", "tie down", "tie up", "tie at zero", "nearly zero"],
)
def test_errors_are_rounded_half_to_even_and_zero_has_no_sign(point, error, correction):
    reported = result(thermometer(read(*point)))["reported"]
    assert (reported["error"], reported["correction"]) == (error, correction)


def test_a_drifting_bath_adds_no_scatter_as_s_comes_from_the_pairs():
    drifting = read("20", "19.9 20.0 20.1", "20.2 20.3 20.4") | {"uncertainties.repeatability": ABSENT}
    assert rows(result(thermometer(drifting)), "repeatability")[0]["u"] == 0


def test_two_pairs_alone_give_k_2_and_no_probability():
    two = read("20", "20.00 20.00", "20.0 20.3") | {"uncertainties.repeatability": ABSENT}
    # 2 √(0.3² / 1.13² / 2 + 0.09² / 3 + 0.021² + 0.1² / 3) = 0.4085
    assert result(thermometer(two))["reported"] == {
        "error": "0.15",
        "correction": "-0.15",
        "U": "0.41",
        "k": "2",
    }
    assert codes(thermometer(two)) == {"low_dof": False}


@pytest.mark.parametrize("u", ["0.01", "0.03", "0.07", "0.11", "0.13"])
def test_two_equal_terms_of_25_degrees_of_freedom_give_t_at_50(u):
    term = [{"standard": u, "dof": "25"}]
    terms = {"repeatability": [{"standard": "0"}], "reading": [], "standard_thermometer": term, "bath": term}
    assert result(thermometer({"uncertainties": terms}))["k"] == pytest.approx(2.00856, abs=1e-5)


@pytest.mark.parametrize(
    ("changes", "k"),
    [
        (stem(), 0.00016),
        (stem() | {"item.liquid": "organic"}, 0.001),
        (stem(coefficient="0.0012") | {"item.liquid": "organic"}, 0.0012),
    ],
)
def test_a_cold_stem_reads_low_so_its_correction_adds_to_the_error_and_has_a_term(changes, k):
    found = result(thermometer(changes))
    assert found["error"] == pytest.approx(0.3 + k * 50 * 60)
    assert rows(found, "emergent_stem")[0]["contribution"] == pytest.approx(k * 50 * 2 / math.sqrt(3))


def test_the_stems_term_may_be_stated_and_counts_only_where_the_stem_is_corrected_for():
    stated = {"uncertainties.emergent_stem": [{"standard": "5"}]}
    [row] = rows(result(thermometer(stem() | stated)), "emergent_stem")
    assert row["contribution"] == pytest.approx(0.04)
    assert rows(result(thermometer(stated)), "emergent_stem") == []


def test_a_division_of_many_digits_still_gives_its_default_term():
    [row] = rows(result(thermometer({"item.division": "0.3" + "0" * 22 + "1"})), "reading")
    assert row["u"] == pytest.approx(0.03 / math.sqrt(3))


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"item.division": ABSENT}, "item.division"),
        ({"conformity.rule": "simple"}, "item.tolerance"),
        ({"item.range_low": "100", "item.range_high": "0"}, "item.range_high"),
        (stem() | {f"{STEM}.length": ABSENT}, f"{STEM}.length"),
    ],
)
def test_what_the_calculation_lacks_is_named(changes, field):
    assert refused_at(thermometer(changes)) == [field]


def test_a_point_off_the_scale_is_a_likely_slip():
    assert codes(thermometer({"item.range_high": "100"})) == {}
    assert codes(thermometer({"item.range_high": "50"})) == {"likely_slip": False}
