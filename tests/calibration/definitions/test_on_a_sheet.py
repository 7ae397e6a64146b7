"""A defined procedure's rows, as a sheet reads them."""

import pytest

from calibration.definitions.approval import obstacles
from calibration.definitions.bundled import bundled
from calibration.definitions.services import start_definition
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


def chamber(lab, count=3):
    document = case("temperature-chamber")
    document["definition"]["tables"][0]["cells"][0]["count"] = count
    for point in document["readings"]["log"]:
        del point["t"][count:]
    return approved(lab, document)


def test_a_page_that_is_open_while_a_cell_is_dropped_loses_no_reading(lab):
    chamber(lab)
    run = defined_draft(lab, "temperature-chamber", logger=lab.bench["water_thermometer"])
    chamber(lab, count=2)
    typed = {"readings.log.1.t.2": "36.5", "readings.log.1.t.0": "37.0"}
    sheet = Sheet(lab.type_in(run, typed))
    assert sheet.run.entries.items() >= typed.items()
    assert any("“36.5” was typed under t for another version" in each.text.en for each in sheet.findings)


def test_a_reading_that_is_ten_times_too_large_is_a_likely_slip(lab):
    approved(lab, document := case("digital-thermometer"))
    del document["readings"]["indication"][1:]
    typed = {
        "readings.indication.2": "",
        "readings.indication.3": "",
        "readings.indication.1.indicated.3": "10",
    }
    run = defined_draft(
        lab, document, typed, reference=lab.bench["standard_thermometer"], bath=lab.bench["bath"]
    )
    assert list(Sheet(run).blockers) == ["slips_checked"]


@pytest.mark.parametrize(
    ("part", "place", "fields"),
    [
        ("standards", 0, ["standards.0.used_at", "figures.0.terms.0.source", "figures.0.formula"]),
        ("cells", 0, ["figures.1.formula", "figures.1.terms.1.half_width", "figures.3.formula"]),
        ("figures", 3, ["figures.3.formula"]),
    ],
)
def test_a_unit_that_is_taken_for_another_keeps_a_definition_from_approval(lab, part, place, fields):
    gauge = bundled("pressure_gauge")
    gauge["definition"]["tables"][0][part][place]["unit"] = "kPa"
    found = obstacles(start_definition(lab.technician, **gauge))
    mixed = [each.field for each in found if "Formulas convert no units" in each.message]
    assert mixed == [f"definition.tables.0.{field}" for field in fields]
