import math
from decimal import Decimal

import pytest

from tests.support.documents.pyknometer import FILL, VOLUME, fills, result_of, rows

# Tanaka's equation at 20.5 °C.
WATER = 0.9981022


def formula_1(mass, t=20.5, water=WATER, air=0.0012, beta=1e-5):
    """Formula (1) of JJF(津) 3039-2025."""
    return mass * (1 - air / 8) / (water - air) * (1 + beta * (20 - t))


def volume(changes=None):
    return result_of("volume", changes)


def test_the_worked_example_gives_the_volume_of_formula_1():
    result = volume()
    assert result["value"] == pytest.approx(formula_1(100.03265), abs=1e-5)
    assert result["error"] == pytest.approx(100 - formula_1(100.03265), abs=1e-5)
    assert [fill["V20"] for fill in result["working"]["fills"]] == ["100.3241", "100.3318"]


def test_the_worked_example_reports_the_uncertainty_that_d6_prints():
    assert volume()["reported"] == {"value": "100.33", "error": "-0.33", "U": "0.22", "k": "2"}


def test_the_volumes_of_table_d1_come_from_taking_the_rooms_temperature_for_the_waters():
    result = volume({f"{VOLUME}.fills": fills("100.0288", "100.0365", water="21.5")})
    # The table has ρA = 0.00119, and c(ρA) is 88.1.
    found = [float(fill["V20"]) - 88.1 * 0.00001 for fill in result["working"]["fills"]]
    assert found == pytest.approx([100.3439, 100.3516], abs=0.0002)


def test_the_sensitivities_are_those_of_formulas_d2_to_d7():
    m, t, air, beta = 100.03265, 20.5, 0.0012, 1e-5
    buoyed, thermal = (8 - air) / (8 * (WATER - air)), 1 + beta * (20 - t)
    expected = {
        "repeatability": 1,
        "balance": buoyed * thermal,
        "water_thermometer": -m * buoyed * beta,
        "expansion": m * buoyed * (20 - t),
        "weight_density": m * air / (64 * (WATER - air)) * thermal,
        "water_density": -m * buoyed / (WATER - air) * thermal,
        "air_density": m * thermal / 8 * ((8 - air) / (WATER - air) ** 2 - 1 / (WATER - air)),
    }
    found = {row["source"]: row["sensitivity"] for row in volume()["budget"]}
    assert found == pytest.approx(expected, rel=1e-6)


def test_the_default_terms_are_those_of_table_d2():
    found = {row["source"]: row["u"] for row in volume()["budget"] if row["origin"] == "default"}
    printed = {"weight_density": 0.07, "air_density": 6.7e-7, "water_density": 5.77e-5, "expansion": 1e-6}
    assert found == pytest.approx(printed, rel=1e-3)


def test_the_combined_uncertainty_is_the_root_sum_of_squares():
    weighing = 1.00295 * math.sqrt((0.02**2 + 0.1**2 + 0.15**2) / 3)
    result = volume()
    assert result["u_c"] == pytest.approx(math.hypot(weighing, 0.00483, 100.6 * 5.77e-5), abs=2e-6)
    assert result["U"] == 2 * result["u_c"]


def test_two_fills_give_repeatability_by_their_range():
    [row] = rows(volume(), "repeatability")
    assert row["u"] == pytest.approx(0.0077 * 1.00295 / 1.13 / math.sqrt(2), rel=1e-5)
    assert row["dof"] == 0.9


def test_three_fills_give_repeatability_by_bessel():
    [row] = rows(volume({f"{VOLUME}.fills": fills("100.01", "100.02", "100.03")}), "repeatability")
    assert row["u"] == pytest.approx(0.01 * 1.00295 / math.sqrt(3), rel=1e-5)
    assert row["dof"] == 2


def test_a_study_replaces_the_scatter_of_the_fills():
    study = {"repeatability": [{"standard": "0.02", "dof": "9"}]}
    [row] = rows(volume({f"{VOLUME}.uncertainties": study}), "repeatability")
    assert (row["u"], row["dof"]) == pytest.approx((0.02 / math.sqrt(2), 9))


def test_each_fill_is_converted_at_its_own_temperature():
    working = volume({f"{FILL}.water_temperature": "22.0"})["working"]
    # Appendix A, at 22.0 and 20.5 °C.
    assert [float(fill["K"]) for fill in working["fills"]] == pytest.approx([1.00327, 1.00294], abs=2e-5)


def test_a_fill_may_be_weighed_empty_and_full():
    by_difference = {"empty": "41.2000", "full": "141.2288", "water_temperature": "20.5"}
    assert volume({FILL: by_difference}) == volume()


def test_corrections_are_added_to_the_mass_and_the_temperature():
    corrected = {
        "mass": "100.0300",
        "mass_correction": "-0.0012",
        "water_temperature": "20.3",
        "water_temperature_correction": "0.2",
    }
    assert volume({FILL: corrected}) == volume()


@pytest.mark.parametrize("beta", ["0.000025", "0"])
def test_a_makers_expansion_coefficient_replaces_that_of_borosilicate(beta):
    result = volume({"item.expansion_coefficient": beta})
    assert result["value"] == pytest.approx(formula_1(100.03265, beta=float(beta)), abs=1e-5)
    assert result["working"]["expansion_coefficient"] == beta


def test_cipm2007_takes_the_air_density_from_the_room():
    room = {"temperature": "20", "humidity": "50", "pressure": "1013.25"}
    result = volume({"air_density": "cipm2007", "environment": room})
    assert result["working"]["air_density"] == "0.00119931"
    assert result["value"] == pytest.approx(formula_1(100.03265, air=0.001199314), abs=1e-5)


@pytest.mark.parametrize("water", ["19.7", "20.5", "21.3", "23.1"])
@pytest.mark.parametrize("mass", ["99.6173", "100.0288", "101.99995"])
def test_the_printed_mass_times_the_printed_k_gives_the_printed_volume(mass, water):
    for fill in volume({f"{VOLUME}.fills": fills(mass, "100.0365", water=water)})["working"]["fills"]:
        printed = Decimal(fill["V20"])
        assert (Decimal(fill["m"]) * Decimal(fill["K"])).quantize(printed) == printed


@pytest.mark.parametrize(
    ("reporting", "reported"),
    [
        ({"rounding": "half_even"}, {"value": "100.33", "error": "-0.33", "U": "0.21", "k": "2"}),
        ({"digits": 1}, {"value": "100.3", "error": "-0.3", "U": "0.3", "k": "2"}),
        ({"coverage": "k=3"}, {"value": "100.33", "error": "-0.33", "U": "0.32", "k": "3"}),
        (
            {"coverage": "p=0.95"},
            {"value": "100.33", "error": "-0.33", "U": "0.21", "k": "1.96", "p": "0.95"},
        ),
    ],
)
def test_the_laboratorys_reporting_rule_is_followed(reporting, reported):
    assert volume({"reporting": reporting})["reported"] == reported


def test_an_error_that_rounds_to_nothing_has_no_sign():
    assert volume({f"{VOLUME}.fills": fills("99.7080", "99.7080")})["reported"]["error"] == "0.00"


def test_zeros_typed_after_the_nominal_add_no_digits_to_the_error():
    assert volume({f"{VOLUME}.nominal": "100.000"})["reported"]["error"] == "-0.33"


def test_the_row_adds_up_where_the_nominal_is_finer_than_the_uncertainty():
    reported = volume({f"{VOLUME}.nominal": "100.125"})["reported"]
    assert (reported["value"], reported["error"]) == ("100.33", "-0.205")
