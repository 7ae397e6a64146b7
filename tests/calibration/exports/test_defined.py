"""A defined procedure's run as a workbook."""

import pytest

from calibration.sheets.drafts import Change, save_entries
from calibration.workflow import submit_run
from tests.support.benches import Benches
from tests.support.defined import approved, defined_draft
from tests.support.documents.defined import case
from tests.support.documents.defined_sheets import weighed
from tests.support.spreadsheets import records, workbook


@pytest.fixture
def lab(db, english):
    return Benches()


def lines(sheet, *heads):
    return [tuple(row[head] for head in heads) for row in records(sheet)]


@pytest.mark.parametrize("is_frozen", [False, True])
def test_a_run_has_its_readings_figures_results_and_budgets(lab, is_frozen):
    approved(lab, document := weighed())
    weighing = {"readings.doses.1.mass.0": Change("0.0102 g", ["10.2"], "S S 0.0102 g")}
    run, _conflicts = save_entries(lab.technician, defined_draft(lab, document), weighing)
    if is_frozen:
        submit_run(lab.technician, run)
        document["definition"]["tables"][1]["label"] = "Renamed since"
        approved(lab, document)
    client = lab.client(lab.technician)
    book = workbook(client, run.get_absolute_url())
    assert book.sheetnames == ["Record", "Readings", "Figures", "Results", "Uncertainty budgets"]
    assert ("Tolerance", 2, "%") in lines(book["Record"], "Particular", "Value", "Unit")
    read = lines(book["Readings"], "Table", "Point", "Reading", "Value", "Unit", "Note")
    assert (len(read), read[1]) == (16, ("Blank", None, "Mass 2", 1.0002, "g", None))
    assert read[4] == ("Doses", 10, "Mass 1", 10.2, "mg", "Captured from the balance")
    figures = lines(book["Figures"], "Figure", "Value", "Unit")
    assert figures[:3] == [("drift", 0.2, "mg"), ("net 1", 10, "mg"), ("net 2", 10.2, "mg")]
    heads = ("Quantity", "Point", "Unit of the point", "Value", "Unit", "U", "Tolerance", "Upper limit")
    assert lines(book["Results"], *heads, "Statement of conformity") == [
        ("drift", None, None, 0.2, "mg", None, None, 0.5, "Conforms"),
        ("error", 10, "µL", 1, "%", 0.1, 2, None, "Conforms"),
    ]
    assert lines(book["Uncertainty budgets"], "Unit of the point", "Unit", "u(x_i)") == [("µL", "%", 0.05)]
    assert lines(workbook(client, "/runs/").active, "Procedure") == [("试用",)]
    assert lines(workbook(client, "/instruments/").active, "Procedure", "Tolerance / %") == [("试用", 2)]


def test_a_standards_correction_is_named_and_nothing_else_is_added(lab):
    approved(lab, document := case("digital-thermometer"))
    run = defined_draft(lab, document, reference=lab.bench["standard_thermometer"], bath=lab.bench["bath"])
    book = workbook(lab.client(lab.technician), run.get_absolute_url())
    first = [row for row in lines(book["Readings"], "Row", "Reading", "Unit") if row[0] == 1]
    label = document["definition"]["tables"][0]["standards"][0]["label"]["en"]
    assert first[9:] == [(1, f"Correction: {label}", "°C")]
