"""Like advice is said once, and a verdict has a column only where one was asked for."""

import lxml.html
import pytest

from calibration.sheets.advice import said_once
from calibration.sheets.layout import Layout
from calibration.templatetags.defined_grids import entry_plans
from calibration.workflow import submit_run
from certificates.documents.pdfs import preview_html
from tests.support.benches import Benches
from tests.support.browsing import visit
from tests.support.defined import approved, defined_draft
from tests.support.documents.defined_sheets import weighed


@pytest.fixture
def lab(db, english):
    return Benches()


def finding(row, en, zh="", code="advice", *, departure=False):
    return {"code": code, "message": en, "message_zh": zh, "field": f"readings.{row}", "departure": departure}


def test_advice_that_differs_in_its_point_alone_names_the_points():
    found = [
        finding(f"t.{n}", f"At {t} °C, U is over 1/3 of ±0.5.", f"{t} °C 点的 U 大于 ±0.5 的 1/3。")
        for n, t in enumerate(["-20", "0.5", "0.5", "150"])
    ]
    assert said_once(found) == [
        finding(
            "t",
            "At -20, 0.5 and 150 °C, U is over 1/3 of ±0.5.",
            "-20、0.5、150 °C 点的 U 大于 ±0.5 的 1/3。",
        )
    ]
    outside = [finding(f"v.{n}", f"{n} mL is outside.") for n in (5, 10)]
    assert said_once(outside) == [finding("v", "Each of 5 and 10 mL is outside.")]


def test_no_point_loses_its_own_figure():
    found = [finding(f"v.{n}", f"At {n} mL, only {dof}.") for n, dof in ((5, 1.5), (10, 1.5), (15, 4))]
    assert [each["message"] for each in said_once(found)] == [
        "At 5, 10 and 15 mL, only 1.5, 1.5 and 4. (The figures are in the order of the points.)"
    ]


def test_slips_cells_other_tables_and_departures_with_figures_stay_apart():
    found = [
        *(finding(f"v.{n}", f"At {n} mL, check.", code="likely_slip") for n in (1, 2)),
        *(finding(f"v.{n}.mass", f"At {n} mL, a cell.") for n in (1, 2)),
        *(finding(f"table{n}.1", f"At {n} mL, a table.") for n in (1, 2)),
        *(finding(f"v.{n}", f"At {n} mL, off by 0.{n}.", departure=True) for n in (1, 2)),
    ]
    assert said_once(found) == found


def test_each_page_and_a_new_record_say_it_once_and_the_content_keeps_every_point(lab):
    words, draft = "degrees of freedom. ", lab.sample("burette")
    state = lab.state(draft)
    (note,) = (each for each in state["notes"] if words in each["message"])
    assert (note["key"], state["is_judged"]) == ("readings.volume", True)
    assert note["message"].startswith("At 5, 15, 20 and 25 mL, U rests on only")

    run = submit_run(lab.technician, draft)
    content = run.frozen.content
    assert [each["code"] for each in content["findings"]].count("low_dof") == 4
    for address in (run.get_absolute_url(), "/runs/review/"):
        assert visit(lab, lab.reviewer, address).text.count("U rests on only") == 1, address
    for printed, times in ((content, 1), (content | {"wording": 2}, 4)):
        text = lxml.html.fromstring(preview_html(printed, "record")).text_content()
        assert text.count("U rests on only") == times


def test_a_definitions_limits_and_verdicts_are_not_laid_out_for_a_verification(lab):
    approved(lab, document := weighed())
    draft = defined_draft(lab, document, {"conformity.rule": ""})
    page = lab.page(draft)
    assert not page.response.context["state"]["is_judged"]
    assert page.texts(".//th").count("Limit") == page.texts(".//th[@class='judged']").count("Verdict") > 0

    grids = {grid.quantity.key: grid for grid in Layout.of(draft).shown}
    plans = entry_plans(draft.method, grids, regulation="a regulation")
    shown = [each for plan in plans for part in (plan["beside"], *plan["parts"]) for each in part]
    assert any(each.figure.limits for each in shown)
    assert not any(each.has_limits for each in shown)
