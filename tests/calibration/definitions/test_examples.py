import pytest

from calibration.definitions.bundled import bundled, bundled_keys
from calibration.definitions.calculation.examples import compare_example
from calibration.procedures.document import DocumentError


@pytest.mark.parametrize("key", bundled_keys())
def test_each_bundled_definition_meets_its_worked_example_and_says_that_it_is_a_starting_point(key):
    definition, (example,) = bundled(key)["definition"], bundled(key)["examples"]
    assert {each.is_met for each in compare_example(definition, example)} == {True}
    assert "follows no regulation" in definition["note"]["en"]


def with_expected(**figures):
    """At 0.8 MPa the error is 0.0148, and U = 2 √((0.0008² + 0.01² + 0.005²) / 3) = 0.01294."""
    gauge = bundled("pressure_gauge")
    expected = [{"quantity": "error", "nominal": "0.80"} | figures]
    return compare_example(gauge["definition"], gauge["examples"][0] | {"expected": expected})


@pytest.mark.parametrize(
    ("figures", "is_met"),
    [
        *(({"value": "0.015"}, True), ({"value": "０.0148 MPa"}, True), ({"value": "0.0149"}, False)),
        *(
            ({"U": "0.013"}, True),
            ({"U": "0.01294"}, True),
            ({"U": "0.012"}, False),
            ({"verdict": "fail"}, False),
        ),
        # Too few digits to show anything.
        *(({"value": "0"}, False), ({"U": "0.01"}, False)),
    ],
)
def test_an_expected_figure_is_met_as_reported_or_to_more_digits(figures, is_met):
    assert [each.is_met for each in with_expected(**figures)] == [is_met]


def test_an_expected_result_that_the_readings_do_not_give_is_named():
    with pytest.raises(DocumentError, match=r"expected\.0: .* no such result"):
        with_expected(nominal="0.9", value="0")
