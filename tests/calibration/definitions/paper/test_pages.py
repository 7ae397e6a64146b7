"""A defined procedure's run on the pages that show it frozen, from review to its history."""

from copy import deepcopy

import pytest
from django.urls import reverse

from calibration.amendments import start_amendment
from calibration.batches import needs_a_look
from calibration.definitions.services import retire_definition
from calibration.frozen.corrections import compare
from calibration.procedures.evaluation import evaluate
from calibration.sheets.drafts import start_run
from calibration.workflow import submit_run
from certificates.views.uncertainty_report import report_html
from lims.site.demo.register import add_standard
from lims.standards.models import AddedKind
from lims.standards.services import save_kind
from tests.support.benches import Benches
from tests.support.browsing import MARKUP, visit
from tests.support.checks import ask, fewer_trials, work_on
from tests.support.defined import approved, defined_draft, entries_of
from tests.support.documents.defined import case, definition, document, figure
from tests.support.pdfs import blank_documents

LENGTH = "readings.main.1.x.0"


@pytest.fixture
def lab(db, english):
    with blank_documents():
        yield Benches()


def gauge(at_most="1000.5", label=MARKUP, unit="µm"):
    """A length of 1000.2 µm at the point 1 mm. Its u is 0.1, and 0.3/√3, so U is 0.40."""
    terms = [{"standard": "0.1", "dof": "50"}, {"half_width": "0.3", "label": MARKUP}]
    length = figure("length", "mean(x)", unit, report="uncertainty", terms=terms, at_most=at_most)
    table = {
        "key": "main",
        "unit": "mm",
        "cells": [{"key": "x", "label": {"en": "Reading"}, "unit": unit, "count": 2}],
        "figures": [length | {"label": label}, figure("spread", "range(x)", unit, report="value", places=1)],
    }
    return document(definition(table), {"main": [{"nominal": "1", "x": ["1000.1", "1000.3"]}]})


def test_a_reviewer_sees_each_row_once_and_a_figure_beyond_its_limit_is_not_passed_unread(lab):
    approved(lab, gauge())
    within = submit_run(lab.technician, defined_draft(lab, gauge()))
    beyond = submit_run(lab.technician, defined_draft(lab, gauge(), {LENGTH: "1001.1"}))
    assert (needs_a_look(within), needs_a_look(beyond)) == (False, True)
    batch = visit(lab, lab.reviewer, reverse("review_batch")).text
    assert f"1 mm Reading 1000.1 1000.3 {MARKUP} 1000.20 µm U = 0.40 spread 0.2 µm" in batch
    assert batch.count("Beyond the limit ≤ 1000.5") == 1
    page = visit(lab, lab.reviewer, within.get_absolute_url())
    assert page.texts(".//*[@class='budget']/h3") == [f"{MARKUP} · 1 mm"]
    assert page.main.xpath(".//script[not(starts-with(@src, '/static/'))] | .//b[contains(., '甲')]") == []


def test_the_check_and_the_report_outlive_the_definition_and_claim_no_type_for_its_terms(lab):
    version = approved(lab, gauge())
    run = lab.issue(defined_draft(lab, gauge())).run
    retire_definition(lab.manager, version, "停用")
    with fewer_trials():
        check = work_on(ask(lab, run))
    assert (check.outcome["mean"], check.outcome["u"]) == pytest.approx((1000.2, 0.2), abs=0.01)
    html = report_html(run, run.frozen.content)
    said = [
        "length = mean(x) + δ(length)",
        "standard uncertainty 0.1, ν = 50",
        "rule of a third is not applied",
    ]
    assert [each for each in said if each not in html] == []
    assert [each for each in ("<script", "Type B", "default", "1 µm") if each in html] == []
    page = visit(lab, lab.reviewer, reverse("uncertainty", args=[run.pk]))
    assert "The GUM interval is the wider" in page.text


def test_an_amendment_and_the_api_name_a_point_in_its_own_unit(lab):
    approved(lab, gauge(label="Length"))
    certificate = lab.issue(defined_draft(lab, gauge(), {"conformity.rule": "simple"}))
    length, spread = lab.api(lab.customer_a).get(f"/api/v1/certificates/{certificate.pk}/").json()["results"]
    assert (length["nominal_unit"], length["at_most"], spread["conformity"]) == ("mm", "1000.5", None)
    draft = lab.type_in(
        start_amendment(lab.technician, certificate.run), {"amendment.reason": "抄录有误。", LENGTH: "1000.9"}
    )
    amended = submit_run(lab.technician, draft).frozen.content
    assert [(each["label"], each["before"], each["after"]) for each in amended["amends"]["differences"]][
        :3
    ] == [
        ("Length, 1 mm: value", "1000.20 µm", "1000.60 µm"),
        ("Length, 1 mm: conformity", "Conforms", "Does not conform"),
        ("spread, 1 mm: value", "0.2 µm", "0.6 µm"),
    ]
    stricter = deepcopy(amended)
    stricter["results"][0]["at_most"] = "1000.4"
    assert [(each["label"], each["after"]) for each in compare(amended, stricter)] == [
        ("Length, 1 mm: upper limit", "1000.4 µm")
    ]


def test_a_figure_is_plotted_across_versions_with_its_limit_even_once_it_is_dropped(lab):
    approved(lab, gauge(label="Old name"))
    instrument = lab.issue(defined_draft(lab, gauge())).run.instrument
    renamed = gauge("1001", "Width")
    renamed["definition"]["tables"][0]["figures"][0]["key"] = "width"
    for given in (gauge("1001", "Length"), renamed):
        version = approved(lab, given)
        lab.issue(lab.type_in(start_run(lab.technician, instrument), entries_of(given)))
    retire_definition(lab.manager, version, "停用")
    staff = visit(lab, lab.reviewer, instrument.get_absolute_url())
    for page in (staff, visit(lab, lab.customer_a, reverse("portal_instrument", args=[instrument.pk]))):
        assert [text for text in page.texts(".//h2") if "years" in text] == [
            "Width over the years / µm",
            "Length over the years / µm",
        ]
        assert page.texts(".//figcaption") == ["1 mm", "1 mm"]
        assert [row[1:5] for row in page.rows[-2:]] == [
            ["1000.20", "0.40", "2", "≤ 1001"],
            ["1000.20", "0.40", "2", "≤ 1000.5"],
        ]
        # The scale spans the bars and the limit. From zero, it would show nothing.
        assert sorted(page.texts(".//figure//text[@text-anchor='end']")[-3:]) == ["1000.4", "1001", "999.8"]


def test_the_review_page_has_the_pieces_that_the_register_chose_for_each_load(lab):
    save_kind(lab.manager, AddedKind(key="weight", name="砝码", unit="g", is_set=True))
    pieces = [
        {"nominal": nominal, "correction": correction, "form": "standard", "value": "0.00002"}
        for nominal, correction in (("10", "0"), ("20", "0.00001"), ("30", "-0.00004"), ("200", "0.0001"))
    ]
    box = add_standard(
        lab.manager, ("weight", "W01", "砝码组", "Weights", "0", "200"), {"accuracy": "E2", "pieces": pieces}
    )
    approved(lab, given := case("electronic-balance"))
    run = submit_run(lab.technician, defined_draft(lab, given, weights=box))
    cells = visit(lab, lab.reviewer, run.get_absolute_url()).cells
    assert "W01 20 g 0.00001 g u = 0.00002 g W01 30 g −0.00004 g" in cells
    assert ("50 50.0003 30 g + 20 g −0.00003" in cells, "W01 10 g" in cells) == (True, False)


def test_a_limit_from_the_items_data_is_not_put_down_to_the_specification_alone():
    given = gauge(at_most="most") | {"item": {"most": "1001"}, "conformity": {"rule": "simple"}}
    given["definition"]["item"] = [{"key": "most", "label": "上限", "unit": "µm"}]
    sources = [evaluate(each)["results"][0]["tolerance_source"] for each in (given, gauge())]
    assert sources == ["LAB 1, with the data of this item", "LAB 1"]
