"""The CMC under a reported U, and statements of conformity."""

import pytest

from tests.support.documents.other_procedures import (
    density_refractometer,
    plastic_flask,
    refused_at,
    result,
    thermometer,
)
from tests.support.documents.pyknometer import BATH_POINT, VOLUME, bath_point, result_of

NOTHING = [{"standard": "0"}]


def with_expanded(expanded, indicated="20.3"):
    """A bath point whose U, at k = 2, is exactly this."""
    terms = {"bath": [{"expanded": expanded, "k": "2"}]}
    terms |= dict.fromkeys(["repeatability", "standard_thermometer", "reading"], NOTHING)
    point = bath_point("20", "20.0", indicated) | {"uncertainties": terms}
    return {BATH_POINT: point, "reporting.coverage": "k=2"}


@pytest.mark.parametrize(
    ("expanded", "cmc", "rounding", "digits", "reported", "is_applied"),
    [
        ("0.070", "0.05", "up", 2, "0.070", False),
        ("0.070", "0.07", "up", 2, "0.070", False),
        ("0.070", "0.2", "up", 2, "0.20", True),
        ("0.070", "0.121", "half_even", 2, "0.13", True),
        ("0.070", "0.121", "half_even", 1, "0.2", True),
        ("0.070", "0.0991", "up", 2, "0.10", True),
        ("0.124", "0.12", "half_even", 2, "0.12", False),
        ("0.124", "0.123", "half_even", 2, "0.13", True),
        ("0.124", "0.123", "up", 2, "0.13", False),
    ],
)
def test_no_rounding_takes_u_below_the_cmc(expanded, cmc, rounding, digits, reported, is_applied):
    rules = {"reporting.rounding": rounding, "reporting.digits": digits, f"{BATH_POINT}.cmc.constant": cmc}
    found = result(thermometer(with_expanded(expanded) | rules))
    assert (found["reported"]["U"], found["cmc"]) == (reported, {"value": cmc, "applied": is_applied})
    assert found["U"] == pytest.approx(float(expanded))


@pytest.mark.parametrize(
    ("cmc", "reported", "is_applied"),
    [("0.08", "0.08", False), ("0.083", "0.09", True), ("0.101", "0.11", True), ("0.2", "0.20", True)],
)
def test_the_pyknometers_thermometer_keeps_its_place_on_the_floor(cmc, reported, is_applied):
    changes = with_expanded("0.084") | {f"{BATH_POINT}.cmc.constant": cmc, "reporting.digits": 1}
    found = result_of("temperature", changes)
    assert (found["reported"]["U"], found["cmc"]["applied"]) == (reported, is_applied)
    assert found["reported"]["correction"] == "-0.30"


def test_a_result_ends_where_its_floored_u_does():
    found = result(plastic_flask({f"{VOLUME}.cmc": {"constant": "0.05", "relative": "0.01"}}))
    assert found["reported"] == {"value": "10.00", "error": "0.00", "U": "0.15", "k": "2"}


def test_the_relative_part_grows_below_zero_too():
    point = bath_point("-40", "-40.0", "-40.0") | {"cmc": {"constant": "0.1", "relative": "0.01"}}
    assert result(thermometer({BATH_POINT: point}))["reported"]["U"] == "0.50"


def test_without_a_request_there_is_no_verdict_and_without_a_scope_no_cmc():
    assert not {"conformity", "cmc"} & set(result(plastic_flask()))


@pytest.mark.parametrize(
    ("rule", "indicated", "cmc", "verdict"),
    [
        ("simple", "20.3", "0", "pass"),
        ("simple", "19.7", "0", "pass"),
        ("simple", "20.30001", "0", "fail"),
        ("simple", "19.69999", "0", "fail"),
        ("guard_band", "20.2299", "0", "pass"),
        ("guard_band", "19.7701", "0", "pass"),
        ("guard_band", "20.22991", "0", "fail"),
        ("guard_band", "20.2", "0.1", "pass"),
        ("guard_band", "20.20001", "0.1", "fail"),
    ],
)
def test_a_verdict_rests_on_unrounded_figures_and_the_limit_itself_passes(rule, indicated, cmc, verdict):
    asked = {"conformity.rule": rule, "item.tolerance": "0.3", f"{BATH_POINT}.cmc.constant": cmc}
    found = result(thermometer(with_expanded("0.0701", indicated) | asked))
    assert found["conformity"] == {"rule": rule, "tolerance": "0.3", "verdict": verdict}


def test_a_repeatability_has_no_guard_band_and_passes_on_its_limit():
    seven = ["1.24925"] * 3 + ["1.24930"] + ["1.24935"] * 3
    changes = {"conformity.rule": "guard_band", "readings.density_repeatability.indicated": seven}
    found = result(density_refractometer(changes), 3)
    assert found["conformity"] == {"rule": "simple", "tolerance": "0.00005", "verdict": "pass"}


@pytest.mark.parametrize(
    ("path", "value"),
    [("conformity.rule", "strict"), (f"{VOLUME}.cmc.constant", "-0.1"), (f"{VOLUME}.cmc.relative", "2")],
)
def test_an_impossible_rule_or_cmc_is_refused_at_its_field(path, value):
    assert refused_at(plastic_flask({path: value})) == [path]
