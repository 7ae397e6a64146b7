"""A correction that is far too large for its standard is questioned."""

import pytest

from lims.site.demo.register import error_limit
from lims.site.imports.plans import carry_out, plan_import
from lims.standards.checks import control_chart
from lims.standards.plausibility import implausible_corrections
from tests.support.api import Api
from tests.support.browsing import visit
from tests.support.tracing import check, corrections

QUESTION = "The correction of 0.3 g at 200 g is more than 10 times"


@pytest.fixture
def fine(lab):
    return lab.edit(lab.standards["balance"].present_certificate, terms=[error_limit("示值误差", "0.0015")])


def test_the_limit_is_that_at_the_point(fine):
    fine.terms = [
        error_limit("误差", "0.0005") | {"high": "50"},
        error_limit("误差", "0.0015") | {"low": "50"},
    ]
    fine.corrections = corrections(("10", "-0.0051"), ("20", "0.005"), ("100", "0.015"), ("200", "0.0151"))
    assert [each.split(" is ")[0] for each in implausible_corrections(fine)] == [
        *("The correction of -0.0051 g at 10 g", "The correction of 0.0151 g at 200 g")
    ]


def test_the_form_asks_once_and_the_answer_holds_for_those_figures_only(lab, fine):
    address = f"/standards/certificates/{fine.pk}/edit/"
    page = visit(lab, lab.manager, address)
    assert "I have checked" not in page.text
    asked = page.submit({"corrections.at": "200", "corrections.correction": "0.3"})
    assert QUESTION in asked.text
    assert QUESTION in asked.submit().text
    tick = asked.main.xpath(".//input[@name='as_certified']/@value")
    again = asked.submit({"corrections.correction": "3"}, as_certified=tick)
    assert ("The correction of 3 g" in again.text, again.main.xpath(".//input[@checked]")) == (True, [])
    fine.refresh_from_db()
    assert fine.corrections == []
    asked.save(as_certified=tick)
    visit(lab, lab.manager, address).save(issuer="更名")
    fine.refresh_from_db()
    assert (fine.issuer, fine.corrections) == ("更名", corrections(("200", "0.3")))


def test_the_api_and_an_import_take_it_with_a_warning(lab, fine):
    api, path = Api(lab.api(lab.manager)), f"standard-certificates/{fine.pk}/"
    changed = api.patch(path, version=fine.version, corrections=corrections(("200", "0.3")))
    assert [QUESTION in warning for warning in changed["warnings"]] == [True]
    assert api.patch(path, version=changed["version"], corrections=[])["warnings"] == []

    table = f"number,certificate number,Point,Correction\nDEMO-B01,{fine.number},200,0.3\n"
    plan = plan_import(lab.manager, "standards", table.encode())
    assert [note for note in plan.notes if note.startswith(f"Row 2, certificate {fine.number}: {QUESTION}")]
    carry_out(plan, "a.csv")
    fine.refresh_from_db()
    assert fine.corrections == corrections(("200", "0.3"))


def test_the_control_chart_draws_each_limit_of_a_day(lab):
    balance = lab.standards["balance"]
    for point, limit in (("0", "0.0005"), ("100", "0.001"), ("100", "0.002"), ("200", "0.002")):
        check(lab, balance, 0, "0", limit, point)
    lines = [each["points"] for each in control_chart(balance)["series"] if each["of"].is_limit]
    assert sorted(point["value"].lstrip("-") for (point,) in lines) == sorted(
        ["0.0005", "0.001", "0.002"] * 2
    )
