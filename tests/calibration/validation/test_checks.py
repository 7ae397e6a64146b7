"""The comparison itself: what passes, what fails, and that a fault is reported and never raised."""

import sys
from dataclasses import replace
from decimal import Decimal

import pytest

import calibration.procedures
from calibration.procedures import procedures
from calibration.procedures.glassware.examples import EXAMPLES as PIPETTE
from calibration.procedures.worked import ERROR, Erratum, Example, Figure
from calibration.validation.checks import Check, check_example
from calibration.validation.outcome import fingerprint, validate
from calibration.validation.summary import summary

SLIP = Erratum(1, ERROR, ERROR)


def said(validation):
    return "\n".join(summary(validation))


def test_the_installed_calculation_meets_every_example_and_all_431_k_values_within_2e_5():
    validation = validate("")
    assert validation.passed, said(validation)
    assert validation.unchecked == []
    values = [check for section in validation.sections for table in section.tables for check in table.checks]
    assert len(values) == 431
    assert max(abs(check.computed - Decimal(check.figure.printed)) for check in values) <= Decimal("2e-5")
    assert sorted(e.number for section in validation.sections for e in section.errata) == list(range(1, 11))
    overruled = [check for s in validation.sections for check in s.checks if check.figure.erratum]
    as_printed = [replace(c, figure=replace(c.figure, recomputed="", erratum=None)) for c in overruled]
    assert [check.figure for check in as_printed if check.passed] == [], "These need no erratum."


@pytest.mark.parametrize(
    ("path", "due", "computed", "passed"),
    [
        ("u_c", {"printed": "0.11"}, "0.105", True),
        ("u_c", {"printed": "0.11"}, "0.1049", False),
        ("u_c", {"printed": "3.0e-5"}, "0.0000306", False),
        ("value", {"printed": "1.00200", "within": "2e-5"}, "1.00202", True),
        ("value", {"printed": "1.00200", "within": "2e-5"}, "1.0020201", False),
        ("value", {"printed": "36", "recomputed": "47", "erratum": SLIP}, "47.2", True),
        ("value", {"printed": "36", "recomputed": "47", "erratum": SLIP}, "36", False),
        ("reported.U", {"printed": "9.5e-5"}, "0.000095", True),
        ("reported.U", {"printed": "0.10"}, "0.1", False),
        ("reported.error", {"recomputed": "-0.33"}, "0.33", False),
    ],
)
def test_a_figure_must_meet_its_last_digit_and_a_reported_one_every_digit(path, due, computed, passed):
    assert Check(Figure(ERROR, "", path, **due), Decimal(computed)).passed is passed


@pytest.mark.parametrize("due", [{}, {"printed": "1", "recomputed": "2"}, {"printed": "1", "erratum": SLIP}])
def test_a_figure_needs_a_value_and_only_an_erratum_overrules_the_print(due):
    with pytest.raises(ValueError, match="u_c"):
        Figure(ERROR, "", "u_c", **due)


@pytest.mark.parametrize(
    ("key", "constant", "value", "named"),
    [
        ("pyknometer", "procedures.volume.WEIGHT_DENSITY", 7.95, "Volume, fill 1: computed 100.3240 mL"),
        ("pyknometer", "metrology.repeatability._RANGE_COEFFICIENT", 1.2, "Repeatability: computed 0.004551"),
        ("pyknometer", "metrology.air._DRY_AIR", 28.9635e-3, "Air density: computed 0.00119923"),
        ("thermometer", "procedures.thermometer.calculation.READING_RELIABILITY", Decimal("0.1"), "ν_eff"),
        ("glassware", "procedures.glassware.calculation.NINETY_FIVE", None, "The calculation stopped"),
    ],
)
def test_a_disturbed_constant_fails_and_is_named(only, monkeypatch, key, constant, value, named):
    only(key)
    monkeypatch.setattr(f"calibration.{constant}", value)
    validation = validate("")
    assert not validation.passed
    assert named in said(validation)
    assert said(validation).splitlines()[-1].startswith("FAILED")


@pytest.mark.parametrize("result", [{}, {"u_c": None}, {"u_c": float("nan")}, {"u_c": 1e300}, {"u_c": "x"}])
def test_a_missing_or_senseless_number_fails_that_figure_alone(monkeypatch, result):
    monkeypatch.setattr(
        "calibration.procedures.evaluation.evaluate", lambda _: {"results": [result | {"k": 2}]}
    )
    figures = (Figure(ERROR, "", "u_c", "1"), Figure(ERROR, "", "k", "2"))
    bad, good = check_example(Example(ERROR, ERROR, {}, figures)).checks
    assert (bad.passed, bool(bad.fault), bad.shown, good.passed) == (False, True, "", True)


def test_a_term_that_has_left_the_budget_is_named():
    [check] = check_example(replace(PIPETTE[0], figures=(Figure(ERROR, "", "budget.bath.u", "0"),))).checks
    assert (check.passed, check.fault) == (False, "LookupError: the budget has no bath")


@pytest.fixture
def with_toy(tmp_path, monkeypatch):
    """Validate a new procedure's folder, with the examples given, beside the procedures named."""

    def run(examples, *beside):
        (tmp_path / "toy").mkdir()
        (tmp_path / "toy" / "__init__.py").touch()
        if examples:
            (tmp_path / "toy" / "examples.py").write_text(examples)
        found = {key: procedures()[key] for key in beside}
        found["toy"] = replace(procedures()["glassware"], key="toy")
        monkeypatch.setattr(
            calibration.procedures, "__path__", [*calibration.procedures.__path__, str(tmp_path)]
        )
        monkeypatch.setattr("calibration.validation.checks.built_in", lambda: found)
        return validate("")

    yield run
    for name in ("calibration.procedures.toy", "calibration.procedures.toy.examples"):
        sys.modules.pop(name, None)


def test_a_new_procedures_examples_are_found_by_their_name_alone(with_toy):
    validation = with_toy("from calibration.procedures.glassware.examples import EXAMPLES")
    assert (validation.passed, validation.count) == (True, len(PIPETTE[0].figures))


def test_a_procedure_without_examples_is_said_to_be_not_covered(with_toy):
    validation = with_toy(None, "thermometer")
    assert validation.passed
    assert [section.procedure.key for section in validation.unchecked] == ["toy"]
    assert "Not covered" in said(validation)


def test_checking_nothing_is_no_pass(with_toy):
    assert not with_toy(None).passed


def test_examples_that_cannot_be_imported_fail(with_toy):
    validation = with_toy("import no_such_module", "thermometer")
    assert not validation.passed
    assert "could not be loaded: ModuleNotFoundError" in said(validation)


def test_the_fingerprint_changes_with_the_calculations_source(tmp_path):
    (tmp_path / "metrology").mkdir()
    hashes = []
    for source in ("RHO = 8.0", "RHO = 8.1", "RHO = 8.0"):
        (tmp_path / "metrology" / "weights.py").write_text(source)
        hashes.append(fingerprint(tmp_path))
    assert hashes[0] == hashes[2] != hashes[1]
