"""Plastic ware and glassware: their worked examples, and where the two differ."""

import math

import pytest

from tests.support.documents.other_procedures import codes, glass_pipette, plastic_flask, refused_at, result
from tests.support.documents.pyknometer import ABSENT, VOLUME, fills, rows

FILLS = f"{VOLUME}.fills"
NO_STUDY = {"uncertainties.repeatability": ABSENT}
NO_MENISCUS = {"uncertainties.meniscus": ABSENT}


def test_the_plastic_flask_of_appendix_f_gives_what_its_own_rows_add_up_to():
    flask = result(plastic_flask())
    assert flask["reported"] == {"value": "9.996", "error": "0.004", "U": "0.012", "k": "2"}
    assert flask["value"] == pytest.approx(9.9961, abs=5e-5)
    assert flask["u_c"] == pytest.approx(0.0058, abs=5e-5)
    assert codes(plastic_flask()) == {}


def test_the_glass_pipette_gives_the_published_volume_and_uncertainty():
    pipette = result(glass_pipette({"reporting.digits": 1}))
    assert pipette["reported"] == {
        "value": "14.997",
        "error": "0.003",
        "U": "0.007",
        "k": "2.09",
        "p": "0.95",
    }
    assert int(pipette["dof"]) == 19


@pytest.mark.parametrize(("material", "printed"), [("PP", 1.00326), ("PMP", 1.00343), ("PFA", 1.00397)])
def test_each_plastic_has_the_k_of_appendix_e(material, printed):
    warm = {"item.material": material, FILLS: fills("10", "10", water="25.0")}
    assert result(plastic_flask(warm))["value"] / 10 == pytest.approx(printed, abs=2e-5)


@pytest.mark.parametrize("ware", [plastic_flask, glass_pipette])
def test_a_makers_expansion_coefficient_replaces_the_materials(ware):
    warm = {"item.expansion_coefficient": "11.7e-5", FILLS: fills("10", "10", water="25.0")}
    assert result(ware(warm))["value"] / 10 == pytest.approx(1.00343, abs=2e-5)


def test_plastic_ware_takes_s_undivided_and_glassware_divides_it():
    study = {"uncertainties.repeatability": [{"standard": "0.006"}], FILLS: fills(*["10"] * 4)}
    assert rows(result(plastic_flask(study)), "repeatability")[0]["u"] == 0.006
    assert rows(result(glass_pipette(study)), "repeatability")[0]["u"] == 0.003


def test_the_waters_temperature_acts_through_its_density_in_glassware_alone():
    [plastic], [glass] = (
        rows(result(ware()), "water_thermometer") for ware in (plastic_flask, glass_pipette)
    )
    assert plastic["sensitivity"] == pytest.approx(-10 * 15e-5, rel=0.01)
    # Water at 20 °C expands by 207e-6 for each degree.
    assert glass["sensitivity"] == pytest.approx(15 * (207e-6 - 25e-6), rel=0.01)


def test_identical_fills_leave_the_other_terms():
    # Appendix E has K(20 °C) = 1.00285, which makes 10.00002 mL.
    found = result(plastic_flask(NO_STUDY | {FILLS: fills("9.9716", "9.9716", water="20.0")}))
    assert (rows(found, "repeatability")[0]["u"], found["dof"]) == (0, None)
    assert found["reported"] == {"value": "10.0000", "error": "0.0000", "U": "0.0019", "k": "2"}


def test_two_fills_fall_back_to_k_2_unless_a_study_or_the_document_says_otherwise():
    two = {FILLS: fills("14.90", "15.00", water="20.0")}
    alone = result(glass_pipette(two))["reported"]
    assert (alone["k"], "p" in alone) == ("2", False)
    assert result(glass_pipette(two | {"reporting.coverage": "p=0.95"}))["reported"]["k"] == "12.71"
    study = {"uncertainties.repeatability": [{"standard": "1", "dof": "9"}]}
    assert result(glass_pipette(two | study))["reported"]["k"] == "2.26"


def test_the_neck_diameter_gives_an_unrounded_meniscus_term():
    [row] = rows(result(glass_pipette(NO_MENISCUS | {"item.neck_diameter": "10"})), "meniscus")
    assert row["u"] == pytest.approx(math.pi * 0.5**2 * 0.02 / math.sqrt(3), rel=1e-14, abs=0)
    assert (row["dof"], row["given"], row["origin"]) == (12.5, "±0.0157080", "default")


def test_a_stated_meniscus_term_replaces_the_necks_and_glassware_needs_one_of_them():
    assert result(glass_pipette({"item.neck_diameter": "10"})) == result(glass_pipette())
    assert refused_at(glass_pipette(NO_MENISCUS)) == [f"{VOLUME}.uncertainties.meniscus"]


def test_plastic_ware_has_the_meniscus_term_of_glass_where_its_diameter_is_known():
    [row] = rows(result(plastic_flask({"item.neck_diameter": "10"})), "meniscus")
    # π × (0.5 cm)² × 0.02 cm
    assert (row["given"], row["dof"], row["origin"]) == ("±0.0157080", 12.5, "default")
    assert rows(result(plastic_flask()), "meniscus") == []


@pytest.mark.parametrize(
    ("ware", "path", "value"),
    [
        (plastic_flask, "item.material", "soda_lime"),
        (glass_pipette, "item.material", "PP"),
        (glass_pipette, "item.class", "C"),
        (glass_pipette, "item.neck_diameter", "0"),
        (plastic_flask, "item.kind", ABSENT),
    ],
)
def test_an_impossible_item_is_refused_at_its_field(ware, path, value):
    assert refused_at(ware({path: value})) == [path]


@pytest.mark.parametrize(
    ("changes", "code", "is_departure"),
    [
        ({"environment.acclimatisation": "3.9"}, "acclimatisation", True),
        ({"environment.temperature_drift": "1.1"}, "room_drift", True),
        ({FILLS: fills("9.9650")}, "fill_count", True),
        # A quarter of class A's 0.040 mL is 0.00997 g of water.
        ({"item.class": "A", FILLS: fills("9.9650", "9.9750")}, "repeat_difference", True),
        ({"item.graduation_width": "0.41"}, "graduation_width", False),
        ({"item.use": "ex"}, "unusual_use", False),
        ({"item.kind": "single_mark_pipette"}, "outflow_omitted", False),
        ({"item.kind": "dropper"}, "point_choice", False),
    ],
)
def test_each_demand_of_the_specification_has_its_finding(changes, code, is_departure):
    assert codes(plastic_flask(changes)) == {code: is_departure}


def test_values_on_their_limits_earn_no_finding():
    room = {"environment.acclimatisation": "4", "environment.temperature_drift": "1"}
    item = {"item.class": "A", "item.graduation_width": "0.4", FILLS: fills("9.9650", "9.9749")}
    assert codes(plastic_flask(room | item)) == {}
