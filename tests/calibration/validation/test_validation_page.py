"""The manager's page and the report."""

from importlib.metadata import version

import lxml.html
from django.template.loader import render_to_string
from django.urls import reverse

from calibration.validation.outcome import validate
from lims.core.printing.fonts import bundled_characters
from lims.laboratory.models import Laboratory
from tests.support.browsing import MARKUP, visit
from tests.support.pdfs import lacking, pages_of


def test_a_manager_reaches_the_outcome_from_the_procedures_and_others_get_no_link(lab, only):
    only("thermometer")
    page = visit(lab, lab.manager, reverse("procedures")).follow("Software validation")
    assert page.texts(".//p[@role='status']") == ["Passed: all 10 figures agree."]
    assert ["Degrees of freedom νeff", "", "36", "47", "47.20", "±0.5", "8", "Pass"] in page.rows
    assert "Erratum 8: Parts 3, 5 and 6" in page.text
    assert page.main.xpath(f".//a[@href='{reverse('validation_report')}']")
    assert "Software validation" not in visit(lab, lab.technician, reverse("procedures")).text
    for route in ("validation", "validation_report"):
        assert lab.client(lab.technician).get(reverse(route)).status_code == 403


def test_a_disturbed_constant_fails_the_page_and_marks_each_figure(lab, only, monkeypatch):
    only("pyknometer")
    monkeypatch.setattr("calibration.procedures.volume.CONVENTIONAL_AIR_DENSITY", 0.0013)
    page = visit(lab, lab.manager, reverse("validation"))
    assert page.texts(".//p[@role='alert']")[0].startswith("Failed.")
    assert ["Volume, fill 1", "mL", "100.3439", "100.3241", "100.3329", "±0.00005", "1", "Fail"] in page.rows
    assert len(page.main.xpath(".//details[@open]//td[contains(., '×')]")) == 101


def test_an_exception_in_the_calculation_is_shown_as_a_failure(lab, only, monkeypatch):
    def broken(t):
        raise RuntimeError(MARKUP)

    only("pyknometer")
    monkeypatch.setattr("calibration.metrology.water.water_density", broken)
    page = visit(lab, lab.manager, reverse("validation"))
    assert page.texts(".//p[@role='alert']")[0].startswith("Failed. Figures off: 121 of 129.")
    assert page.text.count(f"The calculation stopped: RuntimeError: {MARKUP}") == 3


def test_the_report_says_who_validated_what_and_leaves_room_for_approval(lab, only):
    only("thermometer")
    response = lab.client(lab.manager).get(reverse("validation_report"))
    assert response["Content-Type"] == "application/pdf"
    first, second = pages_of(response.content)
    named = (Laboratory.current().name, lab.manager.name, "JJG 130-2011", f"GTC {version('gtc')}")
    parts = (
        "结论：通过",
        "Verdict: passed",
        "未覆盖的内容",
        "Approved by",
        f"Meniscus {version('meniscus-lims')}",
    )
    assert lacking(first, *named, *parts) == []
    assert lacking(second, "36 47 47.20", "勘误 8", "一处为 36", "36 in one place", "End of report") == []


def test_the_products_own_fonts_hold_every_character_of_the_whole_report():
    html = render_to_string("validation/report.html", {"validation": validate(""), "printing": True})
    text = lxml.html.fromstring(html).body.text_content()
    assert "Erratum 9" in text
    assert set(text) - bundled_characters() == set()
    assert "$" not in text
    assert "_{" not in text
