import math

import pytest

from calibration.procedures.evaluation import evaluate
from tests.support.documents.other_procedures import DENSITY, codes, density_refractometer, refused_at, result
from tests.support.documents.pyknometer import ABSENT, rows

SEVEN = "readings.density_repeatability"
FIVE_PLACES = {"item.density_resolution": "0.00001", "item.refractive_index_resolution": "0.00001"}


@pytest.mark.parametrize(
    ("index", "changes", "study", "expanded"),
    [
        (1, {}, ["1.2493"] * 6 + ["1.2492"] * 4, "0.000095"),
        (1, FIVE_PLACES, ["1.24932"] * 6 + ["1.24931"] * 4, "0.000032"),
        (5, {}, ["1.5463"] * 6 + ["1.5462"] * 4, "0.000087"),
        (5, FIVE_PLACES, ["1.54626", "1.54627"] * 3 + ["1.54628"] * 4, "0.000024"),
    ],
)
def test_the_studies_of_appendices_c_and_d_give_their_recomputed_uncertainties(
    index, changes, study, expanded
):
    point = DENSITY if index == 1 else "readings.refractive_index.1"
    document = density_refractometer(changes | {f"{point}.uncertainties.repeatability": [{"series": study}]})
    assert result(document, index)["reported"]["U"] == expanded


def test_a_whole_calibration_has_no_findings_and_its_error_is_the_mean_less_the_reference():
    reported = result(density_refractometer(), 1)["reported"]
    assert (reported["value"], reported["error"]) == ("1.249267", "-0.000053")
    assert codes(density_refractometer()) == {}


@pytest.mark.parametrize(
    ("changes", "s", "dof"),
    [
        ({f"{DENSITY}.uncertainties.repeatability": [{"standard": "2e-5", "dof": "9"}]}, 2e-5, 9),
        ({}, 1e-4 / math.sqrt(7), 6),
        ({SEVEN: ABSENT}, 1e-4 / math.sqrt(3), 2),
    ],
    ids=["a study", "else the seven readings", "else the point's own"],
)
def test_s_comes_from(changes, s, dof):
    [row] = rows(result(density_refractometer(changes), 1), "repeatability")
    assert (row["u"], row["dof"]) == (pytest.approx(s / math.sqrt(3)), dof)


@pytest.mark.parametrize(
    ("step", "reported"), [("0", "0"), ("0.0000125", "0.000012"), ("0.0000135", "0.000014")]
)
def test_the_repeatability_has_two_digits_half_to_even_whatever_the_rule_for_u(step, reported):
    # Three readings either side of a seventh have s equal to the step.
    seven = [f"{1.25 + side * float(step):.7f}" for side in (-1, -1, -1, 0, 1, 1, 1)]
    document = density_refractometer({f"{SEVEN}.indicated": seven, "reporting.digits": 1})
    assert result(document, 3)["reported"] == {"value": reported}


@pytest.mark.parametrize(
    ("resolution", "limits"), [("0.0001", "0.0002 0.00005 0.0002 0.00005"), ("1e-5", "8e-5 5e-6 6e-5 5e-6")]
)
def test_each_resolution_has_the_limits_of_clause_4(resolution, limits):
    results = evaluate(density_refractometer(dict.fromkeys(FIVE_PLACES, resolution)))["results"]
    assert [float(results[index]["tolerance"]) for index in (0, 3, 4, 7)] == list(map(float, limits.split()))


@pytest.mark.parametrize("resolution", ["0.001", "0.000001"])
def test_another_resolution_is_not_judged_by_limits_that_are_not_its_own(resolution):
    other = {"item.density_resolution": resolution}
    assert ["tolerance" in result(density_refractometer(other), index) for index in (0, 3)] == [False, False]
    asked = other | {"conformity.rule": "simple"}
    assert refused_at(density_refractometer(asked)) == ["item.density_tolerance"]
    stated = density_refractometer(asked | {"item.density_tolerance": "0.001"})
    assert result(stated)["conformity"] == {"rule": "simple", "tolerance": "0.001", "verdict": "pass"}


def test_a_quantitys_own_tolerance_comes_before_the_items():
    document = density_refractometer({"item.tolerance": "0.0005", "item.density_tolerance": "0.0003"})
    assert [result(document, index)["tolerance"] for index in (0, 4)] == ["0.0003", "0.0005"]


def test_results_before_an_adjustment_come_last_and_change_no_other():
    point = density_refractometer({f"{DENSITY}.indicated": ["1.2497"] * 3})["readings"]["density"][1]
    answer = evaluate(density_refractometer({"readings.density_before_adjustment": [point]}))
    *after, before = answer["results"]
    assert after == evaluate(density_refractometer())["results"]
    assert (before["quantity"], before["reported"]["error"]) == ("density_before_adjustment", "0.000380")
    [finding] = answer["findings"]
    assert finding["code"] == "beyond_tolerance"
    assert "before adjustment" in finding["message"]


@pytest.mark.parametrize(
    ("changes", "code", "is_departure"),
    [
        ({"environment.voltage": "242.1"}, "mains_supply", True),
        ({"environment.frequency": "48.9"}, "mains_supply", True),
        ({DENSITY: ABSENT}, "point_count", True),
        ({f"{DENSITY}.indicated.0": ABSENT}, "reading_count", True),
        ({f"{SEVEN}.indicated.0": ABSENT}, "reading_count", True),
        ({"readings.refractive_index": []}, "item_omitted", True),
        ({f"{SEVEN}.indicated.0": "1.2494"}, "beyond_tolerance", False),
        ({f"{DENSITY}.uncertainties.reference.0.expanded": "0.000031"}, "reference_uncertainty", True),
    ],
)
def test_each_demand_of_the_specification_has_its_finding(changes, code, is_departure):
    assert codes(density_refractometer(changes)) == {code: is_departure}


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("item.density_resolution", ABSENT),
        (f"{DENSITY}.temperature_coefficient", ABSENT),
        (f"{DENSITY}.uncertainties.reference", ABSENT),
        (f"{SEVEN}.indicated", ["1.2493"]),
        ("uncertainties.repeatability", [{"standard": "1e-5"}]),
        ("uncertainties.other", [{"standard": "1e-5"}]),
    ],
)
def test_a_bad_field_is_named(path, value):
    assert refused_at(density_refractometer({path: value})) == [path]
