"""What an import makes of readings."""

import pytest

from calibration.models import Run
from calibration.sheets.drafts import start_run
from calibration.sheets.layout import Layout
from calibration.workflow import submit_run
from lims.accounts.models import User
from lims.accounts.services import save_user
from lims.core.text import InputError
from lims.instruments.models import Instrument
from lims.orders.booking import book_items
from lims.orders.models import Order
from lims.orders.services import save_order
from lims.site.demo.samples import SAMPLES
from lims.site.imports.kinds import KINDS
from lims.site.imports.plans import carry_out
from lims.standards.models import Standard
from tests.support.benches import Benches
from tests.support.imports import A, B, as_csv, imported, planned, refusals
from tests.support.laboratory import MASS, PASSWORD, day

HEAD = "客户,出厂编号,第1次质量值,校准温度点,被校温度计第1次读数\n"


def file_of(run, serial):
    """A typed sheet as a file: a row for what is outside its grids, and one for each point."""
    layout, rows = Layout.of(run), {"": {"customer": A, "serial_number": serial}}
    for key, text in run.entries.items():
        grid, row = layout.grid_of(key), layout.row_of(key)
        if text and key != row:
            text = Standard.objects.get(pk=text).number if layout.role_of(key) else text
            cells = rows.setdefault(row, {"part": grid.quantity.title.zh}) if grid else rows[""]
            cells[key.replace(row, "cell") if grid else key] = text
    used = [column for column in KINDS["readings"].columns() if any(column.key in r for r in rows.values())]
    lines = ([row.get(column.key, "") for column in used] for row in rows.values())
    return as_csv([[column.labels[0].zh for column in used], *lines])


@pytest.mark.parametrize("name", SAMPLES)
def test_imported_readings_give_the_results_of_typed_ones(db, english, name):
    lab = Benches()
    instrument = SAMPLES[name].add(lab.technician, lab.customers[0], "0099")
    typed = lab.sample(name)
    content = file_of(typed, "0099")
    imported(lab.technician, "readings", content)
    ours, theirs = lab.freeze(instrument.runs.get()), lab.freeze(typed)
    assert (ours["document"], ours["results"]) == (theirs["document"], theirs["results"])
    assert set(imported(lab.technician, "readings", content)) == {"unchanged"}


def test_each_instrument_gets_a_draft_of_its_own_and_the_importer_worked_on_it(lab):
    first, second = lab.instrument(), lab.instrument(lab.customers[1])
    imported(lab.technician, "readings", HEAD + f"{A},sn-1,100.10,,\n{B},SN-2,99.90,,")
    for instrument, mass in ((first, "100.10"), (second, "99.90")):
        run = instrument.runs.get()
        assert (run.state, run.entries[MASS], list(run.technicians.all())) == (
            "draft",
            mass,
            [lab.technician],
        )


def test_an_open_draft_is_filled_but_nothing_typed_is_replaced(lab):
    run = lab.type_in(start_run(lab.technician, lab.instrument()), {MASS: "100.0288"})
    assert refusals(lab.technician, "readings", HEAD + f"{A},SN-1,100.0299,,") == [
        "Row 2: Mass, fill 1: The draft already has “100.0288” here, and the file has “100.0299”. "
        "Correct it on the sheet, or in the file."
    ]
    rows = f"{A},SN-1,100.0288,20.0,20.10\n,,,30,30.05"
    assert imported(lab.technician, "readings", HEAD + rows) == ["updated", "updated"]
    run.refresh_from_db()
    points = [f"readings.temperature.{row}" for row in (2, 4)]
    read = [(run.entries[f"{point}.nominal"], run.entries[f"{point}.indicated.0"]) for point in points]
    assert read == [("20", "20.10"), ("30", "30.05")]


def test_what_is_typed_between_the_plan_and_the_import_is_kept(lab):
    instrument = lab.instrument()
    plan = planned(lab.technician, "readings", HEAD + f"{A},SN-1,100.1,,")
    lab.type_in(start_run(lab.technician, instrument), {MASS: "100.2"})
    with pytest.raises(InputError, match="Someone changed this"):
        carry_out(plan, "a.csv")
    assert Run.objects.get().entries[MASS] == "100.2"


def test_a_file_does_not_come_in_again_after_a_correction_or_a_submission(lab):
    instrument, content = lab.instrument(), HEAD + f"{A},SN-1,100.0882,,"
    imported(lab.technician, "readings", content)
    corrected = lab.type_in(instrument.runs.get(), {MASS: "100.0288"})
    assert imported(lab.technician, "readings", content) == ["unchanged"]
    submit_run(lab.technician, lab.draft(instrument=corrected.instrument))
    assert imported(lab.technician, "readings", content) == ["unchanged"]
    assert imported(lab.technician, "readings", HEAD + f"{A},SN-1,100.0301,,") == ["created"]


def test_a_label_names_the_item_and_the_run_joins_its_order(lab):
    order = save_order(lab.technician, Order(customer=lab.customers[0], received_on=day(-2)))
    like = Instrument(procedure="pyknometer", name="附温比重瓶", item={"nominal": "100", "division": "0.5"})
    book_items(lab.technician, order, like, "007", "")
    item = order.items.get()
    content = f"标签号,出厂编号,第1次质量值 (mg)\nL{item.pk:06},{{}},100028.0"
    assert "This label is on 附温比重瓶 007" in refusals(lab.technician, "readings", content.format("008"))[0]
    imported(lab.technician, "readings", content.format(""))
    run = Run.objects.get()
    assert (run.order_item, run.entries["received_on"], run.entries[MASS]) == (item, str(day(-2)), "100.0280")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (HEAD + f"{B},SN-1,100.1,,", "Row 2: Serial number: The customer has no such instrument."),
        (HEAD + ",,100.1,,", "Row 2: Customer: This must be filled in."),
        (HEAD + f"{A},SN-1,100.1,,\n,,100.2,,", "Row 3: Mass, fill 1: Row 2 has “100.1” here, not “100.2”."),
        (HEAD + f"{A},SN-1,,,20.1", "Row 2: Calibration point: This must be filled in."),
        (HEAD + f"{A},SN-1,,20,20.1\n,,,20,20.2", "Row 3: An earlier row has this point."),
        (f"客户,出厂编号,流出时间\n{A},SN-1,20", "Row 2: Outflow time: This instrument's sheet has no such"),
        (f"客户,出厂编号,天平\n{A},SN-1,DEMO-T01", "Row 2: Balance: There is no standard “DEMO-T01”"),
        ("标签号,室温\nL999999,20", "Row 2: Label: No item has the label “L999999”."),
    ],
    ids=range(8),
)
def test_a_reading_that_has_no_certain_place_is_refused(lab, content, cause):
    lab.instrument()
    (refusal,) = refusals(lab.technician, "readings", content)
    assert refusal.startswith(cause)


def test_a_technician_needs_an_authorisation_for_the_procedure(lab):
    lab.instrument()
    novice = save_user(lab.manager, User(username="new", name="new", is_technician=True), PASSWORD)
    (refusal,) = refusals(novice, "readings", HEAD + f"{A},SN-1,100.1,,")
    assert "authoris" in refusal
