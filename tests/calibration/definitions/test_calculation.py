"""From a definition and its readings to results, budgets and verdicts."""

import math

import pytest

from calibration.metrology.monte_carlo import simulate
from calibration.procedures.document import DocumentError
from calibration.procedures.evaluation import evaluate, points_of, read_document
from tests.support.documents.defined import CASES, case, definition, document, expected, figure, of_figures
from tests.support.documents.pyknometer import worked_example


def faults_of(data):
    with pytest.raises(DocumentError) as refusal:
        evaluate(data)
    return {fault.field: fault.text.en for fault in refusal.value.faults}


@pytest.mark.parametrize("name", CASES)
def test_each_case_gives_the_results_that_come_with_it(name):
    for found, wanted in zip(evaluate(case(name))["results"], expected(name)["results"], strict=True):
        for key, given in wanted.items():
            if isinstance(given, dict):
                assert found[key].items() >= given.items()
            elif isinstance(given, str):
                assert found[key] == given
            elif key == "dof":
                assert min(found[key] or 1e4, 1e4) == pytest.approx(min(given or 1e4, 1e4), rel=1e-2)
            else:
                assert found[key] == pytest.approx(given, rel=1e-9 if key == "value" else 1e-3, abs=1e-12)


def test_the_pyknometers_volume_as_a_definition_gives_the_built_in_budget():
    built_in = worked_example()
    standards = [
        {"key": "balance", "label": "天平", "kind": "balance", "unit": "g", "used_at": "mass"},
        {
            "key": "water_thermometer",
            "label": "温度计",
            "kind": "thermometer",
            "unit": "°C",
            "used_at": "water",
        },
    ]
    repeatability = {"standard": "range(fills) / 1.13 / sqrt(2)", "dof": "0.9"}
    figures = [
        figure("weighing", terms=[{"source": "balance"}]),
        figure("t", "mean(water)", terms=[{"source": "water_thermometer"}]),
        figure("rho_B", "8", terms=[{"expanded": "0.14", "k": "2"}]),
        figure("rho_A", "0.0012", terms=[{"standard": "6.7e-7"}]),
        figure("rho_W", "water_density(mean(water))", terms=[{"half_width": "1e-4"}]),
        figure("beta", "10e-6", terms=[{"standard": "1e-6"}]),
        figure(
            "fills", "(mass + weighing) * (rho_B - rho_A) / (rho_B * (rho_W - rho_A)) * (1 + beta * (20 - t))"
        ),
        figure("V20", "mean(fills)", "mL", terms=[repeatability], report="uncertainty"),
    ]
    cells = [figure("mass", count=2), figure("water", count=2)]
    defined = definition({"key": "volume", "standards": standards, "cells": cells, "figures": figures})
    fills = {"nominal": "100", "mass": ["100.0288", "100.0365"], "water": ["20.5", "20.5"]}
    stated = {role["key"]: built_in["uncertainties"][role["key"]] for role in standards}
    (ours,) = evaluate(document(defined, {"volume": [fills]}, uncertainties=stated))["results"]
    theirs = evaluate(built_in)["results"][0]

    def rows(result):
        return [
            x
            for row in sorted((r["u"], r["sensitivity"], r["dof"] or 0) for r in result["budget"])
            for x in row
        ]

    assert rows(ours) == pytest.approx(rows(theirs), rel=1e-9)
    assert (ours["reported"]["value"], ours["reported"]["U"]) == ("100.33", "0.22")
    assert (ours["u_c"], ours["dof"]) == pytest.approx((theirs["u_c"], theirs["dof"]))


def test_a_figure_that_is_used_twice_is_one_quantity():
    x = figure("x", "5", terms=[{"standard": "3"}])
    twice, gone = (
        figure(k, f, report="uncertainty", terms=[{"standard": "8"}])
        for k, f in (("a", "x + x"), ("b", "x - x"))
    )
    assert [result["u_c"] for result in evaluate(of_figures(x, twice, gone))["results"]] == [10, 8]


def test_an_earlier_tables_figure_brings_no_terms_along():
    first = {"key": "first", "single": True, "figures": [figure("x", "5", terms=[{"standard": "3"}])]}
    y = figure("y", "first.x", report="uncertainty", terms=[{"standard": "4"}])
    answer = evaluate(document(definition(first, {"key": "second", "single": True, "figures": [y]})))
    assert (answer["results"][0]["u_c"], answer["working"]) == (
        4,
        {"first": [{"x": "5"}], "second": [{"y": "5"}]},
    )


@pytest.mark.parametrize(
    ("limits", "rule", "verdict"),
    [
        ({"tolerance": "0.3"}, "simple", "pass"),
        ({"tolerance": "0.3"}, "guard_band", "fail"),
        ({"tolerance": "0.32"}, "guard_band", "pass"),
        ({"at_most": "0.3"}, "simple", "pass"),
        ({"at_most": "0.3199"}, "guard_band", "fail"),
        ({"at_least": "0.28", "at_most": "0.32"}, "guard_band", "pass"),
        ({"at_least": "0.2801"}, "guard_band", "fail"),
    ],
)
def test_a_value_on_its_limit_passes_and_a_guard_band_narrows_each_limit(limits, rule, verdict):
    y = figure("y", "0.1 + 0.2", report="uncertainty", terms=[{"standard": "0.01"}], **limits)
    (result,) = evaluate(of_figures(y, conformity={"rule": rule}))["results"]
    assert (result["conformity"]["verdict"], result["tolerance_source"]) == (verdict, "LAB 1")


def test_a_documents_reporting_overrides_the_definitions_key_by_key_and_the_cmc_is_a_floor():
    data = of_figures(figure("y", "1", report="uncertainty", terms=[{"standard": "0.0111"}]))
    data["definition"]["reporting"] = {"coverage": "k=3", "digits": 1}

    def reported(**changes):
        return evaluate(data | changes)["results"][0]["reported"]

    assert reported() == {"value": "1.00", "U": "0.04", "k": "3"}
    assert reported(reporting={"digits": 2}) == {"value": "1.000", "U": "0.034", "k": "3"}
    assert reported(readings={"main": {"cmc": {"y": {"constant": "0.2"}}}})["U"] == "0.3"
    as_two = {"coverage": "p=0.9545", "digits": 2}
    assert reported(readings={"main": {"cmc": {"y": {"constant": "0.2"}}}}, reporting=as_two)["U"] == "0.20"


def test_a_monte_carlo_check_goes_through_the_formulas():
    """Two squares of errors with u = 0.005 add up to 25e-6 χ²(2), whose mean and u are both 50e-6."""
    inputs = [figure(key, terms=[{"standard": "0.005"}]) for key in ("a", "b")]
    y = figure("y", "a^2 + max(b * b, 0)", report="uncertainty", terms=[{"standard": "1e-9"}])
    procedure, read = read_document(of_figures(*inputs, y))
    ((_path, quantity, point),) = points_of(procedure, read)
    found = quantity.result(read, point).uncertainty
    outcome = simulate(found.model, found.budget, found.coverage, 0, seed=1, trials=200_000)
    assert (outcome.mean, outcome.u) == pytest.approx((50e-6, 50e-6), rel=0.02)


def changed(name, path, value):
    data = holder = case(name)
    *steps, last = (int(step) if step.isdecimal() else step for step in path.split("."))
    for step in steps:
        holder = holder[step]
    holder[last] = value
    return data


FIGURES = "definition.tables.0.figures"


@pytest.mark.parametrize(
    ("path", "value", "at", "words"),
    [
        ("definition.colour", "red", "", "unknown"),
        ("definition.format", 2, "", "one of: 1"),
        ("definition.key", "thermometer", "", "built-in"),
        ("procedure", "other", "", "the definition's key"),
        ("definition.title", {}, "", "required"),
        ("definition.title", "温度计\ud800", "definition", "not text"),
        ("definition.title", "温度计\0", "definition", "not text"),
        ("definition.tables", [{}] * 21, "", "at most 20"),
        (FIGURES, [{}] * 101, "", "at most 100"),
        ("definition.tables.0.cells.0.count", 201, "", "1 to 200"),
        ("definition.tables.0.cells.1.key", "standard", "", "given twice"),
        ("definition.tables.0.cells.1.key", "limit", "", "given twice"),
        ("definition.tables.0.cells.1.key", "nominal", "", "of its own"),
        ("definition.lookups", {"a": [["2", "1"], ["2", "3"]]}, "definition.lookups.a.1", "ascend"),
        (f"{FIGURES}.0.formula", "standard", "", "a list"),
        (f"{FIGURES}.0.terms.0.source", "balance", "", "no standard"),
        (f"{FIGURES}.0.terms.0", {"expanded": "1"}, f"{FIGURES}.0.terms.0.k", "required"),
        (f"{FIGURES}.0.terms.0", {"standard": "1", "series": "standard"}, "", "exactly one"),
        (f"{FIGURES}.0.terms.0", {"series": "nominal"}, f"{FIGURES}.0.terms.0.series", "at least two"),
        (f"{FIGURES}.2.formula", "nominal", f"{FIGURES}.2.report", "No term"),
        (f"{FIGURES}.2.report", "value", f"{FIGURES}.2.places", "required"),
        (f"{FIGURES}.2.tolerance", "indicated", "", "one number"),
        (f"{FIGURES}.2.tolerance", "-1", "readings.indication.0.error", "below zero"),
        (f"{FIGURES}.0.terms.0", {"half_width": "-1"}, "readings.indication.0.actual", "at least 0"),
        (f"{FIGURES}.2.tolerance", "room.pressure", "environment.pressure", "required"),
        ("readings.indication.1.standard", ["1"], "", "4 readings"),
        ("readings.indication.1.corrections.other", "1", "", "unknown"),
        ("readings.indication", [], "", "required"),
        ("uncertainties.bath", [], "readings.indication.0.uncertainties.bath", "State this"),
        ("item.limit", "wide", "", "not a number"),
    ],
    ids=lambda each: str(each)[:40],
)
def test_a_fault_is_refused_by_its_path(path, value, at, words):
    assert words in faults_of(changed("digital-thermometer", path, value))[at or path]


def test_a_room_outside_the_definitions_limits_is_a_departure():
    (finding,) = evaluate(changed("digital-thermometer", "environment.temperature", "36"))["findings"][:1]
    assert (finding["code"], finding["departure"]) == ("room_temperature", True)


def test_keys_that_python_and_its_libraries_use_are_ordinary():
    keys = ("class", "range", "standard", "copy", "model_config", "table", "mean")
    y = figure("json", " + ".join(keys), report="value", places=0)
    defined = definition(
        {"key": "schema", "single": True, "cells": [figure(key) for key in keys], "figures": [y]}
    )
    assert evaluate(document(defined, {"schema": dict.fromkeys(keys, "2")}))["results"][0]["value"] == 14


def test_long_formulas_on_long_lists_are_refused_before_they_hold_a_server(monkeypatch):
    monkeypatch.setattr("calibration.definitions.formulas.values.MAX_STEPS", 1000)
    y = figure("y", "sum(xs + xs + xs)", report="value", places=0)
    defined = definition({"key": "main", "cells": [figure("xs", count=200)], "figures": [y]})
    rows = [{"nominal": str(n), "xs": ["1"] * 200} for n in range(2)]
    assert math.isclose(evaluate(document(defined, {"main": rows[:1]}))["results"][0]["value"], 600)
    assert "steps of arithmetic" in faults_of(document(defined, {"main": rows}))["readings.main.1.y"]
