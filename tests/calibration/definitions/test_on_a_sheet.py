"""A defined procedure's rows, as a sheet reads them."""

import pytest

from calibration.sheets.sheet import Sheet
from calibration.workflow import submit_run
from tests.support.benches import Benches, reported
from tests.support.defined import approved, defined_draft
from tests.support.documents.defined import case


@pytest.fixture
def lab(db, english):
    return Benches()


def test_a_row_takes_its_standards_terms_and_correction_from_the_register(lab):
    approved(lab, document := case("digital-thermometer"))
    del document["readings"]["indication"][1:]
    unasked = dict.fromkeys(["readings.indication.2", "readings.indication.3"], "")
    run = defined_draft(
        lab, document, unasked, reference=lab.bench["standard_thermometer"], bath=lab.bench["bath"]
    )
    lab.configure("digital_thermometer", scope={"error": [{"low": "0", "high": "50", "constant": "0.2"}]})
    content = submit_run(lab.technician, run).frozen.content
    (point,) = content["document"]["readings"]["indication"]
    assert (point["used_at"], len(point["uncertainties"]["reference"])) == (
        {"reference": "0.0225", "bath": "0"},
        2,
    )
    # 0.1 − (0.0225 − 0.02) is 0.0975, and U is the CMC.
    assert (reported(content, "value U"), content["settings"]["in_scope"]) == (["0.10 0.20"], True)
    assert content["document"]["definition"]["key"] == "digital_thermometer"


def test_a_table_that_rests_on_an_earlier_one_waits_until_all_of_that_is_filled(lab):
    approved(lab, case("temperature-chamber"))
    last = "readings.log.4.t.2"
    run = defined_draft(lab, "temperature-chamber", {last: ""}, logger=lab.bench["water_thermometer"])
    assert (Sheet(run).results, list(Sheet(run).blockers)) == ([], [last])
    sheet = Sheet(lab.type_in(run, {last: "36.8"}))
    assert [row.working["spread"] for row in sheet.rows[:4]] == ["0.7", "0.8", "0.8", "0.8"]
    assert [result["value"] for result in sheet.results] == [0.7, -0.4, 0.775, 0.15]
    assert sheet.blockers == {}
