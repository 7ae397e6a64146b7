"""Readings that release 0.1.0 got wrong or passed in silence, and the edges of the rules that catch them."""

import json
from pathlib import Path

import pytest

from calibration.procedures.evaluation import evaluate
from tests.support import documents
from tests.support.documents.other_procedures import (
    DENSITY,
    codes,
    density_refractometer,
    glass_pipette,
    plastic_flask,
    refused_at,
    result,
    thermometer,
)
from tests.support.documents.pyknometer import (
    BATH_POINT,
    VOLUME,
    bath_point,
    fills,
    rows,
    worked_example,
)

MISTAKES = sorted((Path(next(iter(documents.__path__))) / "mistakes").glob("*.expected.json"))


def test_the_mistakes_are_all_there():
    assert len(MISTAKES) == 11


@pytest.mark.parametrize("path", MISTAKES, ids=lambda path: path.name.split(".")[0])
def test_each_mistake_gives_its_figures_and_findings(path):
    document = json.loads(path.with_name(path.name.replace(".expected", "")).read_text())
    due, answer = json.loads(path.read_text()), evaluate(document)
    for figures, found in zip(due["results"], answer["results"], strict=True):
        assert figures.pop("reported", {}).items() <= found["reported"].items()
        assert (found["quantity"], found["nominal"]) == (figures.pop("quantity"), figures.pop("nominal"))
        for key, figure in figures.items():
            assert found[key] == pytest.approx(figure, rel=1e-8 if key == "value" else 1e-5, abs=1e-12), key
    raised = {finding["code"]: finding["departure"] for finding in answer["findings"]}
    assert [code for code in raised if raised[code]] == due["deviations"]
    assert set(due.get("findings", ())) <= raised.keys()
    assert not raised.keys() & set(due.get("without", ()))


@pytest.mark.parametrize(
    ("coverage", "floor", "reported"),
    [
        ("k=1", "0.1", "0.10"),
        ("k=2", "0.1", "0.10"),
        ("k=3", "0.15", "0.15"),
        ("p=0.95", "0.1", "0.10"),
        # z = 2.575829
        ("p=0.99", "0.128792", "0.13"),
    ],
)
def test_the_cmc_grows_with_the_coverage_and_never_shrinks(coverage, floor, reported):
    found = result(plastic_flask({f"{VOLUME}.cmc": {"constant": "0.1"}, "reporting.coverage": coverage}))
    stated = {} if floor == "0.1" else {"at_k2": "0.1"}
    assert (found["cmc"], found["reported"]["U"]) == ({"value": floor, "applied": True, **stated}, reported)


def test_the_guard_band_is_the_widened_cmc():
    # The error is 0.004 mL, and the tolerance 0.080 mL.
    asked = {f"{VOLUME}.cmc": {"constant": "0.06"}, "conformity.rule": "guard_band"}
    verdicts = [
        result(plastic_flask(asked | {"reporting.coverage": k}))["conformity"] for k in ("k=2", "k=3")
    ]
    assert [each["verdict"] for each in verdicts] == ["pass", "fail"]


@pytest.mark.parametrize(
    ("expanded", "reported"),
    [("0.104", "0.1"), ("0.106", "0.2"), ("0.21", "0.2"), ("0.22", "0.3"), ("0.03", "0.1")],
)
def test_u_at_a_fixed_place_is_never_lowered_by_more_than_a_twentieth(expanded, reported):
    nothing = [{"standard": "0"}]
    terms = {"standard_thermometer": [{"expanded": expanded, "k": "2"}], "bath": nothing}
    terms |= {"reading": nothing, "repeatability": nothing}
    document = worked_example({"item.division": "1", f"{BATH_POINT}.uncertainties": terms})
    assert result(document, 1)["reported"]["U"] == reported


@pytest.mark.parametrize(
    ("series", "indicated", "s", "dof"),
    [
        # 3.25 times half the resolution is 0.0001625.
        ("1.2493 " * 7, "1.2491375 1.2493 1.2494625", 0, 6),
        ("1.2493 " * 7, "1.2491 1.2493 1.2495", 0.0002, 2),
        ("1.2493 " * 7, "1.2491 1.2493", 0.0002 / 1.13, 0.9),
        # These have s = 0.0001, so the limit is 0.000325.
        ("1.2492 1.2494 " * 3 + "1.2493", "1.2490 1.2493 1.2496", 0.0001, 6),
        ("1.2492 1.2494 " * 3 + "1.2493", "1.2489 1.2493 1.2497", 0.0004, 2),
    ],
)
def test_a_points_own_scatter_replaces_the_seven_readings_only_far_above_them(series, indicated, s, dof):
    read = {
        "readings.density_repeatability.indicated": series.split(),
        f"{DENSITY}.indicated": indicated.split(),
    }
    document = density_refractometer(read)
    [row] = rows(result(document, 1), "repeatability")
    assert (row["u"], row["dof"]) == pytest.approx((s / len(indicated.split()) ** 0.5, dof))
    assert ("scatter_above_study" in codes(document)) == (dof != 6)


@pytest.mark.parametrize(
    ("example", "standard", "is_raised"),
    [
        (worked_example, "20.00 20.04", False),
        (worked_example, "20.05 20.00", True),
        (thermometer, "19.90 20.10", False),
        (thermometer, "20.00 19.90 20.11", True),
    ],
)
def test_a_bath_that_drifts_beyond_its_limit_is_a_departure(example, standard, is_raised):
    document = example({BATH_POINT: bath_point("20", standard, standard)})
    assert codes(document).get("bath_drift", False) is is_raised


@pytest.mark.parametrize(("mass", "slips"), [("10.36", 0), ("10.38", 1), ("9.56", 1), ("99.7", 2)])
def test_an_error_of_more_than_five_tolerances_is_a_likely_slip_and_is_named_once(mass, slips):
    # Five tolerances are 0.40 mL, and K is 1.00288.
    found = evaluate(plastic_flask({f"{VOLUME}.fills": fills(mass, mass, water="20.4")}))["findings"]
    assert [finding["code"] for finding in found].count("likely_slip") == slips


@pytest.mark.parametrize(
    ("bath", "stem", "immersion", "field"),
    [
        ("100", "30 100 45", "total", None),
        ("100", "30 45 100", "total", "stem_temperature"),
        ("100", "30 45 100", None, "stem_temperature"),
        ("100", "30 25 45", "partial", None),
        ("25", "5 20 25", "partial", None),
        ("100", "-30 100 45", None, "length"),
        ("-40", "15 -40 10", None, None),
        ("-40", "15 10 -40", None, "stem_temperature"),
        ("-40", "-15 -40 10", None, "length"),
    ],
)
def test_a_stem_with_swapped_temperatures_or_a_negative_length_is_a_likely_slip(bath, stem, immersion, field):
    figures = dict(zip(("length", "reference_temperature", "stem_temperature"), stem.split(), strict=True))
    point = bath_point(bath, bath, bath, study=False) | {"emergent_stem": figures}
    found = evaluate(thermometer({BATH_POINT: point, "item.immersion": immersion}))["findings"]
    slips = [finding["field"] for finding in found if finding["code"] == "likely_slip"]
    assert slips == ([f"{BATH_POINT}.emergent_stem.{field}"] if field else [])


@pytest.mark.parametrize(
    ("example", "item", "is_raised"),
    [
        (worked_example, {"tolerance": "3"}, False),
        (worked_example, {"tolerance": "0.3"}, True),
        (plastic_flask, {"tolerance": "0.040"}, True),
        (plastic_flask, {"tolerance": "0.04", "class": "A"}, False),
        (plastic_flask, {"tolerance": "0.04", "nominal": "12"}, False),
        (plastic_flask, {"tolerance": "0.3", "kind": "cylinder"}, False),
        (glass_pipette, {"tolerance": "0.5"}, True),
        (density_refractometer, {"density_tolerance": "0.0002"}, False),
        (density_refractometer, {"refractive_index_tolerance": "0.002"}, True),
        (density_refractometer, {"tolerance": "0.002"}, True),
        (thermometer, {"tolerance": "1"}, False),
    ],
)
def test_a_stated_tolerance_is_questioned_where_a_table_lists_another(example, item, is_raised):
    document = example({f"item.{key}": value for key, value in item.items()})
    assert ("tolerance_differs" in codes(document)) is is_raised


@pytest.mark.parametrize(
    ("changes", "is_raised"),
    [
        ({"item.kind": "measuring_cup"}, True),
        ({"item.kind": "cylinder", "item.division": "0.1"}, True),
        ({"item.kind": "beaker", "item.neck_diameter": "25", f"{VOLUME}.uncertainties.meniscus": []}, True),
        ({"item.kind": "beaker", "uncertainties.meniscus": [{"half_width": "0.1"}]}, False),
        ({}, False),
    ],
)
def test_wide_plastic_ware_is_asked_for_a_meniscus_term(changes, is_raised):
    assert ("no_meniscus" in codes(plastic_flask(changes))) is is_raised


@pytest.mark.parametrize(
    ("changes", "is_raised"),
    [
        ({}, True),
        ({"air_density": "cipm2007"}, False),
        ({"environment.pressure": None}, False),
        ({f"{VOLUME}.cmc": {"constant": "0.01"}}, False),
    ],
)
def test_thin_air_is_pointed_out_only_where_it_is_ignored_and_outweighs_u(changes, is_raised):
    # At 500 hPa, the air's 0.0006 g/cm³ less moves 15 mL by 0.008 mL. U is 0.0066 mL.
    assert ("air_density_off" in codes(glass_pipette({"environment.pressure": "500"} | changes))) is is_raised


@pytest.mark.parametrize(
    ("water", "changes", "is_raised"),
    [
        # 0.00035 × 10 mL is 0.0035 mL a degree, and U is 0.0116 mL.
        ("23.0", {}, False),
        ("23.6", {}, True),
        ("16.4", {}, True),
        ("23.6", {"item.expansion_coefficient": "0.00033"}, False),
        ("23.6", {"item.material": "PMP"}, False),
    ],
)
def test_pfas_expansion_is_doubted_where_it_would_move_the_volume_by_more_than_u(water, changes, is_raised):
    pfa = {"item.material": "PFA", f"{VOLUME}.fills": fills("9.9650", "9.9698", water=water)}
    assert ("expansion_in_doubt" in codes(plastic_flask(pfa | changes))) is is_raised


def test_a_glass_graduated_pipette_has_a_listed_tolerance_in_class_a_only():
    def pipette(nominal, grade):
        return glass_pipette({"item.kind": "graduated_pipette", "item.nominal": nominal, "item.class": grade})

    listed = {"1": "0.008", "2": "0.012", "5": "0.025", "10": "0.05", "25": "0.10", "50": "0.10"}
    assert {size: result(pipette(size, "A"))["tolerance"] for size in listed} == listed
    assert refused_at(pipette("10", "B")) == refused_at(pipette("15", "A")) == ["item.tolerance"]


@pytest.mark.parametrize(
    ("document", "sources"),
    [
        (worked_example(), ["JJF(津) 3039-2025, table 1", "JJF(津) 3039-2025, clause 5.2"]),
        (worked_example({"item.tolerance": "1"}), ["stated for this item", "JJF(津) 3039-2025, clause 5.2"]),
        (plastic_flask({"item.kind": "single_mark_pipette"}), ["JJF(吉) 108-2022, table 3"]),
        (plastic_flask({"item.kind": "dropper"}), ["JJF(吉) 108-2022, table 5"]),
        (plastic_flask({"item.tolerance": "1"}), ["stated for this item"]),
        (glass_pipette(), ["JJG 196-2006, quoted at second hand"]),
        (glass_pipette({"item.tolerance": "1"}), ["stated for this item"]),
        (thermometer({"item.tolerance": "1"}), ["stated for this item"]),
        (thermometer(), [None]),
        (
            density_refractometer({"item.density_tolerance": "0.001"}),
            ["stated for this item", "JJF(豫) 207-2016, clause 4"],
        ),
    ],
)
def test_a_tolerance_says_where_it_came_from(document, sources):
    results = evaluate(document)["results"]
    assert list(dict.fromkeys(each.get("tolerance_source") for each in results)) == sources
    assert all(("tolerance" in each) == ("tolerance_source_zh" in each) for each in results)


@pytest.mark.parametrize(
    "document",
    [
        plastic_flask({"item.kind": "single_mark_pipette"}),
        plastic_flask({"item.kind": "burette", "item.nominal": "12", "item.tolerance": "0.05"}),
        glass_pipette(),
    ],
    ids=["listed", "a size with no range", "glass"],
)
def test_an_outflow_time_left_out_is_an_omission_and_no_departure(document):
    [omitted] = (finding for finding in evaluate(document)["findings"] if finding.get("omission"))
    assert (omitted["message_zh"], omitted["departure"]) == ("未测量流出时间。", False)
    document["readings"]["outflow_time"] = {"seconds": ["24.6"]}
    assert "outflow_omitted" not in codes(document)
