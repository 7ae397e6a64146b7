"""The entry page of a defined procedure, and what leads to it and from it."""

import re

import pytest
from django.core.exceptions import ValidationError

from calibration.sheets.drafts import Change, save_entries, start_run
from calibration.sheets.history import changed_entries
from calibration.sheets.layout import Layout
from calibration.sheets.sheet import Sheet
from lims.instruments.models import Instrument
from lims.orders.booking import book_items
from lims.orders.models import Order
from lims.orders.services import save_order
from lims.site.demo.register import add_standard
from lims.standards.models import AddedKind
from lims.standards.services import save_kind
from tests.support.api import Api
from tests.support.benches import Benches
from tests.support.defined import approved, defined_draft, entries_of
from tests.support.documents.defined import case, figure, of_figures
from tests.support.documents.defined_sheets import REPORTED, cell, of_size, weighed
from tests.support.laboratory import day

pytestmark = pytest.mark.slow

DOSE = "readings.doses.1"


@pytest.fixture
def lab(db, english):
    return Benches()


def draft_of(lab, document, typed=None, **standards):
    approved(lab, document)
    return defined_draft(lab, document, typed, **standards)


def html_of(lab, run):
    return lab.client(lab.technician).get(run.get_absolute_url()).content.decode()


@pytest.mark.parametrize(
    "document",
    [
        weighed(),
        of_figures(figure("a", "2"), figure("b", "a * 3", **REPORTED)),
        of_size(1, 20, [cell("a", count=200)]),
        of_size(2, 3, [cell(f"c{n}") for n in range(23)]),
        of_size(1, 9, [cell("a", "V", 8)]),
    ],
    ids=["two tables", "no cells", "200 readings", "23 cells", "results beside"],
)
def test_each_cell_and_each_figure_has_one_place_in_the_order_of_the_definition(lab, document):
    run = draft_of(lab, document)
    html, tables = html_of(lab, run), document["definition"]["tables"]
    cells = [entry.key for grid in Layout.of(run).shown for entry in grid.entries]
    assert re.findall(r'<input name="ROW\.([^"]+)"', html) == cells
    shown = re.findall(r'"ROW\.(?:working\.(\w+)|results\.(\w+)\.value)"', html)
    assert sorted(a or b for a, b in shown) == sorted(f["key"] for table in tables for f in table["figures"])
    rows = re.findall(r"<tr>(.*?)</tr>", html, re.DOTALL)
    assert max(row.count("<td") for row in rows) <= 17


def test_a_row_shows_its_figures_and_each_results_u_cmc_limit_and_verdict(lab):
    run = draft_of(lab, weighed(), {f"{DOSE}.mass.0": "12.6"})
    lab.configure("trial", scope={"error": [{"low": "0", "high": "50", "constant": "0.3"}]})
    figures = lab.state(run)["figures"]
    assert (figures[f"{DOSE}.point"], figures[f"{DOSE}.working.net.0"]) == ("10", "12.4000")
    # The mean is 10.5 mg, less 0.2 mg of drift.
    assert {key.rpartition(".")[2]: text for key, text in figures.items() if ".results.error." in key} == {
        **{"value": "3.00", "U": "0.30", "k": "2", "limit": "±2"},
        **{"cmc": "CMC 0.3", "floor": "Raised to the CMC", "fails": "Does not conform"},
    }
    assert figures["readings.blank.1.results.drift.limit"] == "≤ 0.5"


def test_a_fault_is_on_its_row_and_a_row_says_what_it_waits_for(lab):
    run = draft_of(lab, weighed(), {f"{DOSE}.nominal": "0"})
    assert list(lab.notes(run, "error")) == [DOSE]
    assert "“error” (error) cannot be worked out" in lab.notes(run, "error")[DOSE]
    run = lab.type_in(run, {f"{DOSE}.nominal": "10", "readings.blank.1.mass.1": ""})
    assert lab.notes(run, "waiting") == {DOSE: "This row is calculated once “Blank” is complete."}
    assert lab.notes(lab.type_in(run, {"readings.blank.1.mass.1": "1"}), "waiting") == {}


def test_a_label_and_a_unit_stay_text(lab):
    document = of_size(1, 1, [cell("a", "<u>", 14, '"><script>x</script>'), cell("b", "<u>", label="<s>")])
    document["definition"]["tables"][0]["figures"][0]["label"] = "<s>{0}</s>"
    html = html_of(lab, draft_of(lab, document))
    assert ("<script>x" in html, "<u>" in html, "<s>" in html) == (False, False, False)
    assert "&lt;s&gt;{0}" in html


def test_a_new_version_lays_the_page_out_again_and_names_what_the_item_lacks(lab):
    run = draft_of(lab, document := case("temperature-chamber"), logger=lab.bench["water_thermometer"])
    shape = lab.state(run)["shape"]
    document["definition"]["item"].append({"key": "size", "label": "Volume", "unit": "L"})
    document["item"]["size"] = "5"
    approved(lab, document)
    state = lab.state(run)
    assert state["shape"] != shape
    errors = [(note["key"], note["label"]) for note in state["notes"] if note["kind"] == "error"]
    assert errors == [("item.size", "Volume")]


def test_a_row_names_the_pieces_of_its_load(lab):
    save_kind(lab.manager, AddedKind(key="weight", name="砝码", name_en="Weight", unit="g", is_set=True))
    stated = {"correction": "0", "form": "expanded", "value": "0.0001", "k": "2"}
    pieces = [{"nominal": nominal, **stated} for nominal in ("20", "30", "200")]
    box = add_standard(
        lab.manager, ("weight", "W1", "砝码", "", "20", "200"), {"accuracy": "E2", "pieces": pieces}
    )
    run = draft_of(lab, case("electronic-balance"), weights=box)
    assert lab.state(run)["figures"]["readings.indication.1.loads.weights"] == "30 g + 20 g"
    assert 'data-figure="ROW.loads.weights"' in html_of(lab, run)


@pytest.mark.parametrize(("unit", "held"), [("g", "1.02880"), ("mg", "1028.80"), ("kg", "0.00102880")])
def test_a_balance_fills_a_cell_in_any_unit_of_mass(lab, unit, held):
    run = draft_of(lab, of_size(1, 1, [cell("m", unit), cell("v", "mL")]))
    key, weighing = "readings.main.1.m", Change("1.02880 g", ["1.25"], "S S 1.02880 g")
    with pytest.raises(ValidationError, match="cannot be taken from a balance"):
        save_entries(lab.technician, run, {"readings.main.1.v": weighing})
    run, _conflicts = save_entries(lab.technician, run, {key: weighing})
    assert html_of(lab, run).count("data-weighing") == 1
    content = lab.freeze(run)
    assert content["document"]["readings"]["main"][0]["m"] == held
    assert content["captured"] == [{"quantity": "main", "point": 0, "cell": "m", "line": weighing.line}]
    assert f"{held}†" in re.sub("<[^>]*>", "", html_of(lab, run))


def test_an_orders_points_reach_the_table_that_reports_and_the_next_item_takes_the_bench_over(lab):
    document = case("digital-thermometer")
    log = {"key": "log", "label": "Log", "unit": "min", "points": ["5"], "figures": []}
    document["definition"]["tables"].insert(0, log)
    document["readings"]["log"] = [{"nominal": "5"}]
    approved(lab, document)
    order = save_order(lab.technician, Order(customer=lab.customers[0], received_on=day()))
    like = Instrument(procedure="digital_thermometer", name="温度计", item=document["item"])
    book_items(lab.technician, order, like, "A1\nA2", "10 20")
    first, second = (item.instrument for item in order.items.order_by("pk"))
    run = start_run(lab.technician, first)
    assert {key: text for key, text in run.entries.items() if key.endswith("nominal")} == {
        "readings.log.1.nominal": "5",
        "readings.indication.1.nominal": "10",
        "readings.indication.2.nominal": "20",
    }
    bench = {"environment.temperature": "21.5", "environment.humidity": "48"}
    bench |= {"standards.reference": str(lab.bench["standard_thermometer"].pk)}
    bench |= {"standards.bath": str(lab.bench["bath"].pk)}
    read = {
        f"readings.indication.{row}.{name}.{n}": f"{row}0.1"
        for row in (1, 2)
        for name in ("standard", "indicated")
        for n in range(4)
    }
    run = lab.type_in(run, bench | read)
    assert Sheet(run).blockers == {}
    lab.client(lab.technician).post(f"/runs/{run.pk}/submit/", {"version": run.version, "then": "next"})
    entries = second.runs.get().entries
    assert (entries.items() >= bench.items(), entries.keys() & read.keys()) == (True, set())


def test_a_changed_reading_is_named_by_its_table_point_and_cell(lab):
    run = lab.type_in(draft_of(lab, weighed()), {f"{DOSE}.mass.11": "9.9", "readings.blank.1.mass.0": "2"})
    assert [(each["label"], each["label_zh"]) for each in changed_entries(run)] == [
        ("Blank: Mass 1", "空白：质量 1"),
        ("Doses at 10 µL: Mass 12", "剂量 10 µL 点：质量 12"),
    ]
    trail = lab.client(lab.manager).get(f"/history/run-{run.pk}/").content.decode()
    assert "Doses at 10 µL: Mass 12" in trail


def test_a_program_fills_a_sheet_in_from_its_layout(lab):
    approved(lab, document := weighed())
    api = Api(lab.api(lab.technician))
    described = {"name": "器具", "serial_number": "P1", "procedure": "trial", "item": document["item"]}
    instrument = api.post("instruments/", customer=lab.customers[0].pk, **described)
    path = f"runs/{api.post('runs/', instrument=instrument['id'])['id']}/"
    blank, doses = api.get(f"{path}layout/")["grids"]
    assert (blank["fixed"], doses["rows"], len(doses["cells"])) == (True, [DOSE], 14)
    assert [doses["cells"][2][key] for key in ("key", "label_zh", "unit")] == ["mass.0", "质量 1", "mg"]
    run = api.patch(path, entries=entries_of(document) | {f"{DOSE}.nominal": "0"})
    assert [(each["field"], each["code"]) for each in run["problems"]] == [(f"entries.{DOSE}", "invalid")]
    run = api.patch(path, entries={f"{DOSE}.nominal": "10"})
    assert [
        (each["quantity"], each["nominal"], each["conformity"]["verdict"]) for each in run["results"]
    ] == [
        ("drift", "", "pass"),
        ("error", "10", "pass"),
    ]
    assert run["working"]["blank"] == [{"drift": "0.2000"}]
    frozen = api.post(f"{path}submit/", version=run["version"])
    assert (frozen["results"], frozen["working"]) == (run["results"], run["working"])
