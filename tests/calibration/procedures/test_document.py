"""What a measurement document may hold, and how a bad one is refused."""

import json

import pytest

from calibration.procedures.document import DocumentError, validate
from calibration.procedures.evaluation import evaluate
from calibration.procedures.pyknometer.schema import PyknometerDocument
from tests.support.documents.pyknometer import (
    ABSENT,
    BATH_POINT,
    FILL,
    VOLUME,
    faults_of,
    fills,
    worked_example,
)


def test_evaluating_leaves_the_document_as_it_was_and_gives_the_same_json_again():
    document = worked_example()
    first = json.dumps(evaluate(document), allow_nan=False)
    assert document == worked_example()
    assert json.dumps(evaluate(document)) == first


@pytest.mark.parametrize("mass", [100.0288, "１００。０２８８", "100028.8 mg"])
def test_a_figure_may_be_a_json_number_or_typed_text(mass):
    assert evaluate(worked_example({f"{FILL}.mass": mass})) == evaluate(worked_example())


def test_volumes_come_before_temperatures_whatever_the_order_of_the_keys():
    document = worked_example()
    document["readings"] = dict(reversed(document["readings"].items()))
    found = [(result["quantity"], result["unit"]) for result in evaluate(document)["results"]]
    assert found == [("volume", "mL"), ("temperature", "°C")]


@pytest.mark.parametrize(
    "path",
    [
        "item",
        "item.nominal",
        "item.division",
        "environment",
        "environment.temperature",
        "environment.humidity",
        "readings",
        f"{FILL}.mass",
        f"{FILL}.water_temperature",
        f"{BATH_POINT}.standard_correction",
    ],
)
def test_a_missing_field_is_named(path):
    assert faults_of({path: ABSENT}) == {path: "This is required."}


@pytest.mark.parametrize(
    "path", ["remark", "item.colour", "readings.density", f"{FILL}.weight", "reporting.k"]
)
def test_an_unknown_key_is_named(path):
    assert faults_of({path: "1"}) == {path: "This key is unknown."}


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("procedure", "burette", "pyknometer"),
        ("procedure", ["pyknometer"], "pyknometer"),
        ("item", "100 mL", "object"),
        ("item.division", "0", "at least 0.001"),
        ("item.material", "PP", "borosilicate"),
        ("item.expansion_coefficient", "10", "at most 0.001"),
        ("environment.humidity", "101", "at most 100"),
        ("environment.pressure", "101325", "at most 1100"),
        ("air_density", "0.0012", "cipm2007"),
        ("reporting.digits", 3, "1 or 2"),
        ("reporting.digits", True, "1 or 2"),
        ("reporting.rounding", "down", "half_even"),
        ("reporting.coverage", "95 %", "p=0.95"),
        (f"{FILL}.mass", "0", "more than 0"),
        (f"{FILL}.mass", "100,028", "Which do you mean"),
        (f"{FILL}.mass", "100 mL", "in g"),
        (f"{FILL}.mass", float("nan"), "not a number"),
        (f"{FILL}.mass", True, "not a number"),
        (f"{FILL}.water_temperature", "40.1", "at most 40"),
        (f"{VOLUME}.fills", [], "at least 1"),
        (f"{VOLUME}.fills", fills(*["100"] * 201), "at most 200"),
        (f"{BATH_POINT}.indicated", ["20.1"], "as many readings"),
        ("uncertainties.balance.1", {"expanded": "0.1"}, "go together"),
    ],
)
def test_an_impossible_value_is_refused_at_its_field(path, value, message):
    faults = faults_of({path: value})
    assert list(faults) == [path]
    assert message in faults[path]


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({f"{FILL}.empty": "41", f"{FILL}.full": "141"}, f"{FILL}.mass"),
        ({f"{FILL}.mass": ABSENT, f"{FILL}.empty": "41"}, f"{FILL}.full"),
        ({f"{FILL}.mass": ABSENT, f"{FILL}.empty": "141", f"{FILL}.full": "41"}, f"{FILL}.full"),
        (
            {f"{FILL}.water_temperature": "40", f"{FILL}.water_temperature_correction": "0.1"},
            f"{FILL}.water_temperature",
        ),
        ({"air_density": "cipm2007"}, "environment.pressure"),
        ({"item.nominal": "250"}, "item.tolerance"),
        ({"readings": {}}, "readings.volume"),
    ],
)
def test_fields_that_do_not_fit_together_are_refused_at_the_one_to_mend(changes, field):
    assert list(faults_of(changes)) == [field]


def test_several_bad_fields_are_named_at_once():
    changes = {"environment.humidity": "damp", f"{FILL}.mass": "-1", f"{BATH_POINT}.standard.1": ""}
    assert set(faults_of(changes)) == set(changes)


@pytest.mark.parametrize("data", [None, [], "pyknometer"])
def test_a_document_must_be_an_object(data):
    with pytest.raises(DocumentError, match="document: This must be an object"):
        evaluate(data)


def test_a_volume_alone_needs_no_division():
    document = worked_example({"readings.temperature": ABSENT, "item.division": ABSENT})
    assert [result["quantity"] for result in evaluate(document)["results"]] == ["volume"]


def test_a_draft_may_lack_readings_but_not_hold_impossible_ones():
    half_filled = worked_example({"environment": {}, f"{FILL}.mass": ABSENT})
    assert validate(PyknometerDocument, half_filled, draft=True).points("volume")[0].fills[0].m is None
    with pytest.raises(DocumentError, match=f"{FILL}.mass"):
        validate(PyknometerDocument, worked_example({f"{FILL}.mass": "-1"}), draft=True)
