"""The uncertainty evaluation report. One is rendered; the others are read as the HTML that would be."""

from dataclasses import replace
from html import unescape
from unittest.mock import patch

import pytest
from django.urls import reverse
from django.utils.html import strip_tags

from calibration.frozen.assessment import Requirement
from calibration.monte_carlo.checks import present_content
from calibration.procedures import built_in, procedures
from calibration.templatetags.uncertainty import formula
from certificates.views.uncertainty_report import report_html
from lims.core.printing.pdf import print_pdf
from lims.core.text import Text
from tests.support.benches import Benches
from tests.support.checks import ask, fewer_trials, sample_drafts, work_on
from tests.support.laboratory import MASS, NO_FONT_HAS
from tests.support.pdfs import lacking, pages_of, squeezed


def words(run, content=None):
    return squeezed(unescape(strip_tags(report_html(run, content or present_content(run)))))


def test_a_thermometers_report_has_the_sources_parts_in_order_and_its_figures(lab):
    (run,) = sample_drafts(lab, "thermometer")
    with fewer_trials():
        work_on(ask(lab, run, 3))
    ask(lab, run, 0)
    printed = print_pdf(report_html(run, present_content(run)), {})
    assert not printed.unprintable
    pages = pages_of(printed.pdf)
    assert all("PREVIEW" in page and run.number in page for page in pages)
    text = "".join(pages)
    parts = [
        "不确定度评定报告",
        "1测量过程的评定",
        "2测量模型",
        "3各校准点",
        "4测量不确定度报告",
        "5蒙特卡洛",
        "以下空白",
    ]
    assert sorted(parts, key=text.index) == parts
    # The source's own requirement and terms: ±1.0 °C, (15～35) °C, 0.09/√3 and 0.1/√3.
    assert not lacking(pages[0], "±1.0 0.333", "(15～35) °C", "DEMO-T03", "各校准点均满足", "演示校准员")
    assert not lacking(
        text, "0.09/√3 = 0.0520", "0.1/√3 = 0.0577", "A 类评定", "依据证书 DEMO-T03-", "B 类评定", "同 3.1"
    )
    assert (text.count("随机数种子Seed"), "核验员" in text) == (1, False)


def test_only_an_issued_runs_report_loses_the_watermark(lab, printer):
    assert "PREVIEW" in words(lab.signed().run)
    certificate = lab.issued()
    text = words(certificate.run)
    assert "PREVIEW" not in text
    # The pyknometer specification's appendix D gives U = 0.22 mL.
    assert not lacking(text, certificate.number, "SPECIMEN", "演示批准人", "U = 0.22 mL", "极差法")
    assert certificate.submission.sha256 in text
    assert lacking(text, "包含概率约为 95 %", "不声明包含概率") == ["不声明包含概率"]


def test_the_assessment_owns_up_to_departures_and_to_what_is_not_known(lab):
    run = lab.draft({"environment.humidity": "82", "deviation": f"<b>湿度偏高{NO_FONT_HAS}"})
    content = present_content(run)
    for result, tolerance in zip(content["results"], ["0.6", "9", "9", None], strict=True):
        result["tolerance"] = tolerance
    text = words(run, content)
    assert not lacking(
        text, "相对湿度为 82 %", "<b>湿度偏高[U+10FFFD]", "not met at 1 of 4", "stated for 1 of 4"
    )
    assert [claim for claim in ("均符合要求", "均满足", "未记录对规范的偏离") if claim in text] == []


def test_each_sample_has_a_report_and_a_floor_is_stated_where_it_applied(lab):
    texts = {run.instrument.serial_number: words(run) for run in sample_drafts(lab)}
    assert all("测量模型" in text and "_{" not in text for text in texts.values())
    # The burette's two fills at 10 mL are identical, and its CMC there is 0.002 mL + 0.02 %.
    assert not lacking(texts["burette"], "CMC = 0.004 mL", "故按 CMC 报告", "0.00400 (CMC)")
    assert "CMC=" not in texts["thermometer"]
    assert texts["density_refractometer"].count("Δρ=") == 1


def test_a_procedure_that_it_has_never_heard_of_needs_no_equation(lab):
    run = lab.draft()
    content, known = present_content(run), procedures()["pyknometer"]
    length = replace(
        known.quantities[0], key="length", title=Text("Length", "长度"), equation="", symbols=None
    )
    content["procedure"]["key"] = "ruler"
    content["results"] = [content["results"][0] | {"quantity": "length"}]
    content["document"]["readings"] = {"length": [{}]}
    with patch.dict(built_in(), ruler=replace(known, key="ruler", quantities=(length,))):
        assert not lacking(words(run, content), "3.1 长度", "states no equation", "U = 0.22")


def test_an_incomplete_draft_has_no_report(lab):
    run = lab.draft({MASS: ""})
    answer = lab.client(lab.manager).get(reverse("uncertainty_report", args=[run.pk]))
    assert answer.url == reverse("uncertainty", args=[run.pk])


@pytest.mark.parametrize(
    ("result", "is_met", "compared"),
    [
        ({"U": 0.1 + 1e-17, "tolerance": "0.3"}, True, ["0.100", "0.100"]),
        ({"U": 0.10001, "tolerance": "0.3"}, False, ["0.10001", "0.10000"]),
        # Reported, this U would be 0.34.
        ({"U": 0.331, "tolerance": "1.0"}, True, ["0.331", "0.333"]),
        ({"U": 0.1, "tolerance": "1.0", "cmc": {"value": "0.4"}}, False, ["0.400", "0.333"]),
        ({"U": 0.1}, None, ["0.100"]),
    ],
)
def test_a_third_of_the_tolerance_is_judged_unrounded_and_never_below_the_cmc(result, is_met, compared):
    requirement = Requirement(None, result)
    assert (requirement.is_met, requirement.compared) == (is_met, compared)


def test_symbols_are_set_in_italics_but_not_words_units_or_markup():
    assert formula("ρ_{<B>} = 2 t") == '<i class="greek">ρ</i><sub>&lt;B&gt;</sub> = 2 <i>t</i>'
    assert formula("s is a bath's °C, <br>", "s C") == "<i>s</i> is a bath&#x27;s °C, &lt;br&gt;"


def test_the_report_says_of_omissions_and_of_coverage_what_the_certificate_says(db):
    lab = Benches()
    run = lab.sample("pipette", {"readings.outflow_time.1.seconds.0": "", "deviation": "无"})
    html = report_html(run, present_content(run))
    assert "The outflow time was not measured." in html
    assert ("No deviation from it" in html, "Stated deviation" in html) == (False, False)

    run = lab.draft()
    content = present_content(run)
    assert squeezed("the coverage probability is about 95 %") in words(run, content)
    assert squeezed("the coverage probability is about 95 %") not in words(run, content | {"wording": 1})
