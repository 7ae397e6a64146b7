"""What a formula means, and how its faults are named."""

import math
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from calibration.procedures.document import DocumentError
from calibration.procedures.evaluation import evaluate
from tests.support.documents.defined import definition, document, figure, of_figures

QUICK = settings(derandomize=True, database=None, deadline=None, max_examples=120)


def with_formula(formula, **more):
    """x is 3, xs is 1, 2, 6, and log.t is two rows of three."""
    cells = [figure("x"), figure("xs", count=3), figure("pair", count=2)]
    log = {"key": "log", "cells": [figure("t", count=3)], "figures": []}
    y = figure("y", formula, **({"report": "value", "places": 12} | more))
    classes = [{"key": key, "label": key} for key in ("A", "1.6")]
    defined = definition(
        log,
        {"key": "main", "single": True, "cells": cells, "figures": [y, figure("later", "1")]},
        item=[{"key": "class", "label": "等级", "choices": classes}, figure("量程")],
        lookups={"limits": [["2", "10"], ["6", "20"]]},
    )
    readings = {
        "log": [{"nominal": "0", "t": ["1", "5", "2"]}, {"nominal": "2", "t": ["4", "3", "2"]}],
        "main": {"x": "3", "xs": ["1", "2", "6"], "pair": ["1", "2"]},
    }
    return document(defined, readings, item={"class": "1.6", "量程": "40"})


def fault_of(data):
    with pytest.raises(DocumentError) as refusal:
        evaluate(data)
    return refusal.value.faults[0]


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        *(
            ("-x^2", -9),
            ("2^-1", 0.5),
            ("2^3^2", 512),
            ("1 - 2 - 3", -4),
            ("12 / 3 / 2", 2),
            ("2 + 3 * 4", 14),
        ),
        *(
            ("=AVERAGE（xs，7）×２÷４", 2),
            ("Sqrt(16) + STDEV.S(pair)^2", 4.5),
            ("量程 − 1.5e1", 25),
            ("+.5", 0.5),
        ),
        *(("sum(xs * x)", 27), ("count(xs, log.t)", 9), ("range(xs)", 5), ("rss(3, 4)", 5)),
        *(
            ("stdev(xs)", math.sqrt(7)),
            ("maxabs(1 - xs)", -5),
            ("min(xs) + max(log.t)", 6),
            ("sum(xs ^ 2 - xs)", 32),
        ),
        *(
            ("sum(bycol(log.t, range))", 5),
            ("max(bycol(log.t, AVERAGE))", 4),
            ("sum(log.t - log.nominal)", 11),
        ),
        *(("round(2.5, 0) + round(0.135, 2)", 2.14), ("round(1250, -2)", 1200), ("abs(-x) + ln(exp(2))", 5)),
        *(("log10(1000)", 3), ("pi()", math.pi), ("room.temperature", 20.5), ("sum(lookup(limits, xs))", 40)),
        *(('if(class = "1.6", 1, 1 / 0)', 1), ("if(class ≠ “A”, 1, 2)", 1), ("if((x >= 3), 7, sqrt(-1))", 7)),
        *(
            ("if(0.1 + 0.2 <= 0.3, 1, 0)", 1),
            ("if(1 / 3 * 3 = 1, 1, 0)", 1),
            ("if(2 / 3 * 3 - 2 > 0, 1, 0)", 0),
        ),
        ("+".join(["1"] * 1000), 1000),
        ("(" * 50 + "x" + ")" * 50, 3),
    ],
    ids=lambda each: str(each)[:30],
)
def test_a_formula_has_the_value_that_it_would_on_paper(formula, value):
    assert evaluate(with_formula(formula))["results"][0]["value"] == pytest.approx(value, rel=1e-14)


def test_water_and_k_are_those_of_the_tables():
    """Tanaka's table has 0.9982067 g/cm³ at 20 °C, and JJF(津) 3039-2025 has K = 1.00285."""
    assert evaluate(with_formula("water_density(20)"))["results"][0]["value"] == pytest.approx(
        0.9982067, abs=1e-7
    )
    assert evaluate(with_formula("k_factor(20, 1e-5)"))["results"][0]["value"] == pytest.approx(
        1.00285, abs=1e-5
    )


@pytest.mark.parametrize(
    ("formula", "marked", "words"),
    [
        ("x + XS", "XS", "Do you mean “xs”?"),
        ("1 + avrage(xs)", "avrage", "no function"),
        ("later * 2", "later", "before it is worked out"),
        ("y + 1", "y", "before it is worked out"),
        ("sum(xs + pair)", "xs + pair", "unequal lengths, 3 and 2"),
        ("2 x", "x", "an operator"),
        ("（x + 1", "（", "not closed"),
        ("x +", "+", "ends too soon"),
        ("x % 2", "%", "cannot stand here"),
        ("x > 1", "x > 1", "first argument of if"),
        ("if(x, 1, 2)", "x", "must be a comparison"),
        ("if(xs > 1, 1, 2)", "xs", "one number"),
        ('if(class = "B", 1, 2)', '"B"', '"A", "1.6"'),
        ("class + 1", "class", "a choice can only"),
        ("round(x)", "round(x)", "arguments: 2"),
        ("lookup(limit, x)", "limit", "one of: limits"),
        ("correction(balance)", "balance", "no standard"),
        ("bycol(xs, max)", "xs", "list of lists"),
        ("1e101", "1e101", "larger than"),
        ("__import__(1)", "_", "cannot stand here"),
        ("x.real", "x.real", "nothing is called"),
        ("-" * 51 + "x", "-", "50 levels"),
        ("1" + " " * 2000, " ", "2000 characters"),
    ],
    ids=lambda each: each[:20],
)
def test_a_fault_is_named_by_its_path_and_its_place(formula, marked, words):
    fault = fault_of(with_formula(formula))
    assert (fault.field, formula[fault.start : fault.end]) == (
        "definition.tables.1.figures.0.formula",
        marked,
    )
    assert words in fault.text.en
    assert fault.text.zh != fault.text.en


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("1 / (x - 3)", "divides by zero"),
        ("0 ^ -1", "divides by zero"),
        ("sqrt(-x)", "sqrt has no value for -3"),
        ("ln(0)", "ln has no value for 0"),
        ("(-8) ^ 0.5", "no value for -8, 0.5"),
        ("water_density(41)", "no value for 41"),
        ("lookup(limits, 7)", "past the last row"),
        ("9 ^ 9 ^ 9 ^ 9", "passes 10¹⁰⁰"),
        ("1e100 * 10 / 100", "passes 10¹⁰⁰"),
        ("round(x, 0.5)", "whole number"),
        ("stdev(x)", "at least two"),
        ("sum(log.nominal + xs)", "unequal lengths, 2 and 3"),
    ],
)
def test_a_value_that_cannot_be_had_names_the_point_and_the_figure(formula, words):
    fault = fault_of(with_formula(formula))
    assert (fault.field, words in fault.text.en, "“y”" in fault.text.zh) == ("readings.main.y", True, True)


PIECES = [
    *'+-*/^(),<>="（ .',
    "x",
    "xs",
    "log.t",
    "class",
    "2",
    "0",
    "1e99",
    "if",
    "mean",
    "bycol",
    "lookup",
    "round",
    "\0",
]


@QUICK
@given(st.one_of(st.lists(st.sampled_from(PIECES), max_size=12).map("".join), st.text(max_size=20)))
def test_any_text_gives_a_value_or_a_fault_with_a_place(formula):
    try:
        assert math.isfinite(evaluate(with_formula(formula or " "))["results"][0]["value"])
    except DocumentError as refusal:
        (fault,) = refusal.faults
        assert fault.field in {"definition", "definition.tables.1.figures.0.formula", "readings.main.y"}
        assert 0 <= getattr(fault, "start", 0) <= getattr(fault, "end", 0) <= len(formula)


def combined(inner):
    def join(a, sign, b):
        return f"({a[0]} {sign} {b[0]})", lambda x: {
            "+": a[1](x) + b[1](x),
            "-": a[1](x) - b[1](x),
            "*": a[1](x) * b[1](x),
        }[sign]

    return st.builds(join, inner, st.sampled_from("+-*"), inner)


TYPED = st.decimals("0.01", "99", places=2).map(lambda number: (str(number), lambda x: Fraction(number)))
POLYNOMIALS = st.recursive(st.one_of(TYPED, st.just(("x", lambda x: x))), combined, max_leaves=7)


@QUICK
@given(POLYNOMIALS)
def test_sums_and_products_are_exact_and_their_sensitivity_is_their_slope(polynomial):
    (formula, at), x, step = polynomial, Fraction("1.7"), Fraction(1, 10**15)
    figures = [figure("x", "1.7", terms=[{"standard": "1"}]), figure("y", formula, report="value", places=15)]
    figures.append(figure("z", "y + 0 * x", report="uncertainty", terms=[{"standard": "1"}]))
    exact, uncertain = evaluate(of_figures(*figures))["results"]
    assert Fraction(Decimal(exact["reported"]["value"])) == at(x)
    slope = float((at(x + step) - at(x - step)) / (2 * step))
    assert uncertain["budget"][0]["sensitivity"] == pytest.approx(slope, rel=1e-9, abs=1e-6)
