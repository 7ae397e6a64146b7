"""A run's readings, results and budget as a spreadsheet."""

from collections import Counter
from decimal import Decimal

import pytest

from calibration.sheets.drafts import Change, save_entries
from calibration.sheets.sheet import Sheet
from calibration.workflow import submit_run
from lims.audit.models import AuditEntry
from lims.site.demo.samples import SAMPLES
from tests.support.benches import Benches
from tests.support.laboratory import MASS, WATER, day
from tests.support.spreadsheets import csv_rows, download, records, workbook


def test_a_submitted_run_is_exported_as_it_was_frozen(lab):
    run = lab.submitted({MASS: "100.0290"})
    lab.edit(run.instrument, serial_number="changed")
    book = workbook(lab.client(lab.reviewer), run.get_absolute_url())
    assert book.sheetnames == ["Record", "Readings", "Results", "Uncertainty budgets"]
    details = {row["Particular"]: row["Value"] for row in records(book["Record"])}
    assert (details["Serial number"], details["SHA-256"]) == ("SN-1", run.frozen.sha256)
    assert details["Date of calibration"].date() == day()
    readings = {row[3].value: (row[4].value, row[4].number_format, row[5].value) for row in book["Readings"]}
    assert readings["Mass, fill 1"] == (100.029, "0.0000", "g")
    assert readings["Mass, fill 2"] == (100.0365, "0.0000", "g")
    assert readings["Nominal value"] == (100, "0", "mL")
    (frozen,) = (result for result in run.frozen.content["results"] if result["quantity"] == "volume")
    (volume,) = (row for row in records(book["Results"]) if row["Quantity"] == "Volume")
    assert (volume["Measured value"], volume["U"]) == tuple(
        float(frozen["reported"][n]) for n in ("value", "U")
    )
    terms = [row["|c_i|u"] for row in records(book["Uncertainty budgets"]) if row["Quantity"] == "Volume"]
    assert sum(term**2 for term in terms) ** 0.5 == pytest.approx(volume["u_c"], rel=0.01)
    assert AuditEntry.objects.about(run).last().details["file"] == f"{run.number}-{day()}.xlsx"


def test_a_draft_is_exported_as_far_as_it_is_filled_with_its_mistakes_as_typed(lab):
    run = lab.draft({MASS: "=1+1", WATER: ""})
    client = lab.client(lab.technician)
    rows = csv_rows(download(client, run.get_absolute_url(), "csv"))
    readings = {row[3]: row[4:] for row in rows[rows.index(["Readings"]) :] if len(row) == 7}
    assert readings["Mass, fill 1"][0] == "'=1+1"
    assert "number" in readings["Mass, fill 1"][2]
    assert (readings["Mass, fill 2"], "Water temperature, fill 1" in readings) == (
        ["100.0365", "g", ""],
        False,
    )
    assert AuditEntry.objects.about(run).last().details["file"] == f"{run.number}-draft-{day()}.csv"
    assert lab.client(lab.customer_a).get(run.get_absolute_url(), {"export": "csv"}).status_code == 404


def test_a_weighing_from_the_balance_is_marked_before_and_after_submission(lab):
    run = lab.draft({MASS: ""})
    run, _ = save_entries(lab.technician, run, {MASS: Change("100.0288", [""], "S S   100.0288 g")})

    def notes():
        rows = records(workbook(lab.client(lab.technician), run.get_absolute_url())["Readings"])
        return {row["Reading"]: row["Note"] for row in rows if row["Note"]}

    assert notes() == {"Mass, fill 1": "Captured from the balance"}
    submit_run(lab.technician, run)
    assert notes() == {"Mass, fill 1": "Captured from the balance"}


def test_a_reading_whose_cell_is_no_longer_shown_is_listed_as_unused(db, english):
    benches = Benches()
    run = benches.sample("flask")
    benches.type_in(run, {"fills": "3"})
    benches.type_in(run, {"readings.volume.1.fills.2.mass": "100.04"})
    benches.type_in(run, {"fills": "2"})
    rows = records(workbook(benches.client(benches.technician), run.get_absolute_url())["Readings"])
    assert [row["Value"] for row in rows if row["Note"] == "Not used"] == ["100.04"]


def test_the_balances_correction_of_a_weighing_by_difference_is_named(db, english):
    benches = Benches()
    rows = [{"at": "10", "correction": "0.0010"}, {"at": "25", "correction": "0.0010"}]
    benches.edit_certificate("fine_balance", corrections=rows)
    run = benches.sample("flask")
    rows = records(workbook(benches.client(benches.technician), run.get_absolute_url())["Readings"])
    assert [(row["Reading"], row["Unit"]) for row in rows if "orrection" in row["Reading"]] == [
        (f"Correction: Full, fill {n} − Empty, fill {n}", "g") for n in (1, 2)
    ]


def test_every_procedures_readings_are_all_there_and_the_same_before_and_after_submission(db, english):
    benches = Benches()
    client = benches.client(benches.technician)
    for name in SAMPLES:
        run = benches.sample(name)
        typed = [
            text
            for key, text in Sheet(run).values.items()
            if key.startswith("readings.") and "material" not in key
        ]
        draft = workbook(client, run.get_absolute_url())
        benches.freeze(run)
        frozen = workbook(client, run.get_absolute_url())
        for sheet in ("Readings", "Results", "Uncertainty budgets"):
            assert Counter(draft[sheet].values) == Counter(frozen[sheet].values), (name, sheet)
            assert frozen[sheet].max_row > 1
        assert list(draft["Record"].values)[3:] == list(frozen["Record"].values)[3:-1], name
        readings = records(frozen["Readings"])
        assert Counter(map(Decimal, typed)) <= Counter(Decimal(str(row["Value"])) for row in readings), name
        # A figure with no label would show under its key.
        assert [row["Reading"] for row in readings if row["Reading"].islower()] == [], name
