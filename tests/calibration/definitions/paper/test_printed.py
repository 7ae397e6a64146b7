"""The record, the certificate and the DCC of a defined procedure, whatever the definition's shape."""

from copy import copy

import lxml.html
import pytest
from django.template.loader import render_to_string
from django.utils import translation

from calibration.frozen.display import frozen_context
from calibration.frozen.freezing import printed_texts
from certificates.dcc import write_dcc
from certificates.dcc.units import d_si
from certificates.documents.declarations import DCC, declarations
from certificates.views.uncertainty_report import report_html
from lims.core.printing.pdf import print_pdf
from lims.core.printing.unprintable import unprintable
from tests.support import dccs
from tests.support.browsing import MARKUP
from tests.support.documents.defined import CASES, case, definition, document, expected, figure, of_figures
from tests.support.documents.defined_runs import LONG, TERMS, holding, reading, shaped
from tests.support.documents.layouts import Layout
from tests.support.documents.runs import layout_of
from tests.support.laboratory import NO_FONT_HAS

pytestmark = [pytest.mark.django_db, pytest.mark.slow]
GUARDED = {"conformity": {"rule": "guard_band"}}


def printed(kind, held):
    context = {**frozen_context(held.submission), "certificate": held, "printing": True}
    with translation.override("zh-hans"):
        return lxml.html.fromstring(render_to_string(f"certificates/print/{kind}.html", context))


def words(element):
    return " ".join(element.text_content().split())


def rows(page):
    return [
        " | ".join(map(words, row)) for table in page.find_class("defined") for row in table.find("tbody")
    ]


def test_the_chambers_certificate_has_its_one_sided_limits_and_not_its_log(signed):
    assert rows(printed("certificate", holding(signed, case("temperature-chamber")))) == [
        "上偏差Upper deviation | 0.700 | 0.099 | ≤ 2 | 符合Conforms",
        "下偏差Lower deviation | −0.400 | 0.099 | ≥ −2 | 符合Conforms",
        "均匀度Uniformity | 0.78 | / | ≤ 2 | 符合Conforms",
        "波动度Fluctuation | 0.15 | / | ≤ 0.5 | 符合Conforms",
    ]


def test_only_the_record_has_the_limits_where_no_verdict_was_asked_for(signed):
    held = holding(signed, of_figures(figure("a", "1.5", report="value", places=1, at_most="7")))
    assert (rows(printed("certificate", held)), rows(printed("record", held))[-1]) == (
        ["a | 1.5"],
        "a | 1.5 | ≤ 7",
    )


def test_a_record_has_each_reading_and_figure_in_its_place_and_marks_a_weighing(signed):
    captured = [{"quantity": "main", "point": 1, "cell": "x.10", "line": "S S 101.0107 g"}]
    page = printed("record", holding(signed, shaped(2, 12, 1), captured=captured))
    assert rows(page)[3:6] == [
        "1 | 1–5 | " + " | ".join(reading(1, n) for n in range(5)),
        "1 | 6–10 | " + " | ".join(reading(1, n) for n in range(5, 10)),
        "1 | 11–12 | 101.0107† | 101.0117" + " | " * 3,
    ]
    assert rows(page)[11].startswith("1 | 11–12 | 100.0107 | 100.0117 |")
    assert words(page).count("†") == 3
    assert "each = x - nominal f0 = mean(x) / 1" in words(page)


def test_a_list_of_lists_is_printed_list_by_list(signed):
    log = {"key": "log", "cells": [{"key": "t", "label": "t", "unit": "", "count": 2}], "figures": []}
    twice = [figure("twice", "2 * log.t"), figure("most", "max(twice)", report="value", places=0)]
    readings = {"log": [{"nominal": "1", "t": ["3", "4"]}, {"nominal": "2", "t": ["5", "6"]}]}
    held = holding(
        signed, document(definition(log, {"key": "all", "single": True, "figures": twice}), readings)
    )
    assert rows(printed("record", held))[:4] == [
        "1 | 3 | 4",
        "2 | 5 | 6",
        "1: 1–2 | 6 | 8",
        "2: 1–2 | 10 | 12",
    ]


def test_the_record_names_the_pieces_of_each_load_and_lists_only_those_used(signed):
    given = case("electronic-balance")
    given["readings"]["indication"][0]["uncertainties"] = {
        "weights": [{"name": "30 g + 20 g", "standard": "1e-5"}]
    }
    held = holding(signed, given)
    pieces = [
        {"nominal": nominal, "correction": "0.00001", "form": "standard", "value": "0.000005"}
        for nominal in ("10", "20", "30")
    ]
    box = held.content["standards"][0]
    box |= {"role": "weights", "unit": "g", "certificate": box["certificate"] | {"pieces": pieces}}
    page = printed("record", held)
    assert any(row.startswith("50 | 50.0003 | 30 g + 20 g | 0.00002") for row in rows(page))
    assert [words(row[1]) for row in page.iter("tr") if words(row[0]) == box["number"]] == ["20 g", "30 g"]


@pytest.mark.parametrize("kind", ["record", "certificate"])
def test_a_label_stays_text_and_one_language_is_printed_once(signed, kind):
    given = shaped(label=MARKUP, unit="<u>&")
    given["definition"]["item"] = [{"key": "items", "label": {"zh": "量程"}, "unit": "mm"}]
    page = printed(kind, holding(signed, given | {"item": {"items": "25"}}))
    assert page.xpath("//script | //u") == []
    assert f"{MARKUP} / <u>&" in words(page)
    assert MARKUP * 2 not in words(page)
    assert "量程： 25 mm" in words(page)


def test_the_rule_names_only_the_limits_and_the_guard_band_that_were_applied(signed):
    def rule(*figures):
        return declarations(holding(signed, of_figures(*figures, **GUARDED)).content, DCC).rule.en

    upper = figure("a", "1", report="uncertainty", terms=TERMS, at_most="2")
    plain = figure("b", "1", report="value", places=0, at_least="0")
    assert "“Guard band of U”: a result conforms where result ≤ upper limit − U. It" in rule(upper)
    assert "“Simple acceptance”: a result conforms where result ≥ lower limit. It" in rule(plain)
    assert rule(upper, plain).endswith("A result that has no U is judged with no guard band.")
    assert "None is made" in rule(figure("c", "1", report="value", places=0))


def test_a_certificate_with_no_u_and_no_standard_claims_neither(signed):
    held = holding(signed, of_figures(figure("a", "1", report="value", places=0)), standards=[])
    xml = write_dcc(held)
    for text in (words(printed("certificate", held)), xml.decode()):
        assert "No measurement uncertainty is stated" in text
        assert "no traceability is claimed" in text
        assert [claim for claim in ("JJF 1059", "coverage", "are traceable", "NaN") if claim in text] == []
    assert (dccs.texts(xml, "//traceable"), dccs.schema_errors(xml)) == (["false"], [])


def test_a_definitions_texts_are_checked_for_printing_but_not_its_note(signed):
    def found(given):
        texts = printed_texts(holding(signed, given).content)
        return [name for name, text in texts if unprintable(text)]

    given = shaped(figures=1)
    given["definition"]["note"] = NO_FONT_HAS
    assert found(given) == []
    given["definition"]["tables"][0]["cells"][0]["label"] = NO_FONT_HAS
    assert found(given) == ["The procedure's definition"]


@pytest.mark.parametrize("name", CASES)
def test_the_dcc_of_each_case_is_valid_and_has_its_reported_figures(signed, name):
    xml = write_dcc(holding(signed, case(name)))
    wanted = expected(name)["results"]
    for key in {result["quantity"] for result in wanted}:
        found = [(each["figure"], each.get("U")) for each in map(dccs.figures, dccs.points(xml, key))]
        assert found == [
            (r["reported"]["value"], r["reported"].get("U")) for r in wanted if r["quantity"] == key
        ]
    assert dccs.schema_errors(xml) == []


def test_the_dcc_has_each_kind_of_limit_and_the_points_own_unit_under_chinese_keys(signed):
    figures = [
        figure("误差", "reference - 1", "kPa", report="value", places=1, tolerance="2"),
        figure("上", "reference", "%", report="uncertainty", terms=TERMS, at_most="3"),
        figure("下", "reference", "格", report="value", places=1, at_least="-4"),
    ]
    cells = [{"key": "reference", "label": MARKUP, "unit": ""}]
    table = {"key": "示值", "unit": "MPa", "cells": cells, "figures": figures}
    given = document(
        definition(table, key="results"), {"示值": [{"nominal": "5", "reference": "1.5"}]}, **GUARDED
    )
    xml = write_dcc(holding(signed, given))

    def stated(key):
        (point,) = dccs.points(xml, key)
        return [
            (each.get("refType").split("_")[1], *dccs.texts(each, "./si:real/si:value | ./si:real/si:unit"))
            for each in dccs.find(point, ".//quantity")
        ]

    assert stated("误差") == [
        ("nominalValue", "5", r"\mega\pascal"),
        ("value", "0.5", r"\kilo\pascal"),
        ("toleranceLimitLower", "-2", r"\kilo\pascal"),
        ("toleranceLimitUpper", "2", r"\kilo\pascal"),
    ]
    assert stated("上")[2:] == [("toleranceLimitUpper", "3", r"\percent")]
    assert stated("下")[2:] == [("toleranceLimitLower", "-4", "|格")]
    assert dccs.schema_errors(xml) == []


def test_units_are_composed_as_the_d_si_writes_them_and_never_guessed_at():
    known = {
        "µL": r"\micro\litre",
        "℃": r"\degreecelsius",
        "nm": r"\nano\metre",
        "mΩ": r"\milli\ohm",
        "MΩ": r"\mega\ohm",
        "mV": r"\milli\volt",
        "ms": r"\milli\second",
        "mS": r"\milli\siemens",
        "%RH": r"\percent",
        "N·m": r"\newton\metre",
        "m³/h": r"\metre\tothe{3}\hour\tothe{-1}",
        "mL/min": r"\milli\litre\minute\tothe{-1}",
        "K⁻¹": r"\kelvin\tothe{-1}",
        "W/(m·K)": r"\watt\metre\tothe{-1}\kelvin\tothe{-1}",
    }
    assert {unit: d_si(unit) for unit in known} == known
    unknown = ["pH", "Gs", "F", "C", "psi", "bar", "mpa", "m/s/s", "W/m·K", "kg/", "/", "mmH2O", "格"]
    assert list(map(d_si, unknown)) == [f"|{unit}" for unit in unknown]


SHAPES = {
    "long labels": pytest.param(shaped(1, 11, 2, label=LONG, unit="mmH2O/(kg·min·kPa)")),
    "200 readings": pytest.param(shaped(2, 200, 1, unit=""), marks=pytest.mark.exhaustive),
    "20 figures": pytest.param(
        shaped(3, 4, 20, reporting={"coverage": "p=0.95"}), marks=pytest.mark.exhaustive
    ),
    "80 points": pytest.param(shaped(80, 2, 2), marks=pytest.mark.exhaustive),
    "unbroken": pytest.param(shaped(1, 2, 3, label="W" * 200, unit="W" * 20), marks=pytest.mark.exhaustive),
    **{name: pytest.param(case(name) | GUARDED, marks=pytest.mark.exhaustive) for name in CASES},
}


@pytest.mark.slow
@pytest.mark.parametrize("given", SHAPES.values(), ids=SHAPES)
def test_nothing_is_outside_the_margins_or_cut(signed, given):
    held = holding(signed, given)
    assert {kind: layout_of(kind, held).faults()[:5] for kind in ("certificate", "record")} == {
        "certificate": [],
        "record": [],
    }


@pytest.mark.slow
@pytest.mark.exhaustive
@pytest.mark.parametrize("given", [shape.values[0] for shape in SHAPES.values()], ids=SHAPES)
def test_nor_in_the_evaluation_report(signed, given):
    draft = copy(signed.run)
    draft.submission = None
    assert Layout(print_pdf, report_html(draft, holding(signed, given).content), {}).faults()[:5] == []
