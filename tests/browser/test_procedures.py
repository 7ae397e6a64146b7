"""Each of the other procedures from a new instrument to its PDF, with the figures of its source's example."""

import secrets
from itertools import chain
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support.browser import button, link, paste, save_form, typed_rows
from tests.support.pdfs import lacking, text_of
from tests.support.sheet_page import HUMIDITY, ROOM, SheetPage

BURETTE = {"kind": "burette", "nominal": "25", "material": "PMP"}
WEIGHING = {"balance": "DEMO-B02", "water_thermometer": "DEMO-T01"}


@pytest.fixture
def new_sheet(visit):
    def new_sheet(procedure, item, standards):
        page = visit("technician", f"/instruments/add/?procedure={procedure}&customer=1")
        particulars = {f"item.{key}": value for key, value in item.items()}
        save_form(page, {"serial_number": secrets.token_hex(4)} | particulars)
        button(page, "Calibrate").click()
        page.wait_for_url("**/runs/*/")
        sheet = SheetPage(page)
        sheet[ROOM].fill("21.0")
        sheet[HUMIDITY].fill("50")
        sheet["appearance"].select_option("good")
        for role, number in standards.items():
            choose(sheet[f"standards.{role}"], number)
        return sheet

    return new_sheet


@pytest.fixture
def issue(visit, demo):
    """Submit, approve and sign a sheet. Gives the text of its certificate."""

    def issue(sheet):
        sheet.submit()
        sheet.expect_submitted()
        page = visit("reviewer", sheet.url)
        button(page, "Approve").click()
        expect(page.get_by_role("heading", level=1)).to_contain_text("Awaiting signature")
        page = visit("signatory", sheet.url)
        page.get_by_label("Your password", exact=True).fill(demo.demo_password)
        button(page, "Sign").click()
        with page.expect_download() as started:
            link(page, "Download the certificate").click()
        return text_of(Path(started.value.path()).read_bytes())

    return issue


def choose(field, number):
    field.select_option(field.locator("option", has_text=number).get_attribute("value"))


def lay_out(sheet, option, choice, new_cell):
    sheet[option].select_option(choice)
    expect(sheet[new_cell]).to_be_visible()
    sheet.expect_saved()


def expect_figures(sheet, quantity, name, *figures):
    for row, figure in enumerate(figures, 1):
        expect(sheet.figure(f"readings.{quantity}.{row}.reported.{name}")).to_have_text(figure)


def test_a_plastic_burette_is_pasted_with_merged_cells_and_judged(new_sheet, issue):
    sheet = new_sheet("plasticware", BURETTE, WEIGHING | {"stopwatch": "DEMO-S01"})
    lay_out(sheet, "weighing", "net", "readings.volume.1.fills.0.mass")
    sheet.page.get_by_text("Operating steps").click()
    expect(sheet.page.get_by_text("wait 30 s")).to_be_visible()
    assert [row[0] for row in typed_rows(sheet.volume)[::2]] == ["5", "10", "15", "20", "25"]

    points = (
        "5 4.9921 4.9874",
        "10 9.9850 9.9850",
        "15 14.9702 14.9431",
        "20 19.9528 19.9577",
        "25 24.9413 24.9347",
    )
    lines = (
        ([point, "22.7", first], ["", "22.7", second]) for point, first, second in map(str.split, points)
    )
    paste(sheet["readings.volume.1.nominal"], *chain(*lines))
    sheet.page.keyboard.press("Enter")
    sheet.type("48.2")
    sheet["conformity.rule"].select_option("guard_band")
    expect_figures(sheet, "volume", "value", "5.0054", "10.0163", "15.004", "20.018", "25.016")
    # At 10 mL, the demo's CMC of 0.002 mL + 0.02 % is above the calculated 0.0031 mL.
    expect_figures(sheet, "volume", "U", "0.0087", "0.0040", "0.049", "0.011", "0.014")
    expect(sheet.figure("readings.volume.2.remarks.floor")).to_have_text("Raised to the CMC")
    expect(sheet.figure("readings.volume.2.remarks.passes")).to_have_text("Conforms")
    expect(sheet.notes("readings.volume.3.nominal")).to_contain_text("a quarter of the tolerance")
    sheet["deviation"].fill("15 mL 点两次测量之差超过允差的 1/4。")

    rows = ("5.0054 -0.0054 0.0087 ±0.08 符合", "10.0163 -0.0163 0.0040")
    assert lacking(issue(sheet), *rows, "48.2 s", "保护带为 U", "DEMO-L0000") == []


def test_a_block_with_one_line_to_a_point_is_not_spread_over_its_fills(new_sheet):
    sheet = new_sheet("plasticware", BURETTE, {})
    before = typed_rows(sheet.volume)
    paste(sheet["readings.volume.1.nominal"], ["5", "22.7", "4.9921"], ["10", "22.7", "9.9850"])
    expect(sheet.trouble).to_contain_text("each point takes 2 lines")
    assert typed_rows(sheet.volume) == before


def test_a_glass_pipette_is_typed_six_times_and_gets_its_k_from_a_probability(new_sheet, issue):
    item = {"kind": "single_mark_pipette", "nominal": "15", "material": "soda_lime", "neck_diameter": "5.35"}
    sheet = new_sheet("glassware", item, WEIGHING)
    lay_out(sheet, "fills", "6", "readings.volume.1.fills.5.mass")
    sheet["readings.volume.1.fills.0.water_temperature"].focus()
    for mass in ("14.9603", "14.9534", "14.9514", "14.9524", "14.9583", "14.9504"):
        sheet.type("20.0", mass)
    expect_figures(sheet, "volume", "value", "14.9970")
    expect_figures(sheet, "volume", "k", "2.09")
    assert lacking(issue(sheet), "JJG 196-2006", "14.9970 0.0030 0.0067 2.09 0.95") == []


def test_a_thermometer_read_once_rests_on_the_study_and_bears_no_mark(new_sheet, issue):
    item = {"range_low": "0", "range_high": "100", "division": "1.0", "liquid": "mercury"}
    sheet = new_sheet("thermometer", item, {"standard_thermometer": "DEMO-T03", "bath": "DEMO-H02"})
    sheet["pairs"].select_option("1")
    expect(sheet["readings.temperature.1.standard.1"]).to_have_count(0)
    sheet["readings.temperature.1.standard.0"].focus()
    sheet.type("－0.01", "-0.2", "50.00", "50.1", "100.04", "100.3")
    # The standard's correction at 50 °C is halfway between 0.01 and −0.04, so the tie 0.115 goes to even.
    expect_figures(sheet, "temperature", "correction", "0.20", "−0.12", "−0.30")
    expect_figures(sheet, "temperature", "U", "0.19", "0.19", "0.19")
    certificate = issue(sheet)
    assert lacking(certificate, "100 0.30 -0.30 0.19 2.01 0.95") == []
    assert "DEMO-L0000" not in certificate


def test_a_density_refractometer_is_read_against_the_registers_materials(new_sheet, issue):
    resolutions = {"density_resolution": "0.0001", "refractive_index_resolution": "0.0001"}
    sheet = new_sheet("density_refractometer", resolutions, {})
    expect(sheet.figure("readings.density.2.material.certified_value")).to_have_text("1.24932")
    sheet["readings.density.1.indicated.0"].focus()
    # Enter passes over the materials, which are chosen as they were last time.
    for readings in (
        "0.7488 0.7487 0.7488 1.2493 1.2493 1.2492 1.4832 1.4833 1.4833",
        "1.2493 1.2493 1.2492 1.2492 1.2492 1.2493 1.2493",
        "1.4217 1.4217 1.4216 1.5462 1.5463 1.5463 1.6580 1.6579 1.6580",
        "1.5462 1.5463 1.5463 1.5462 1.5462 1.5463 1.5462",
    ):
        sheet.type(*readings.split())
    expect_figures(sheet, "density", "error", "0.000007", "−0.000053", "0.000087")
    expect_figures(sheet, "refractive_index", "error", "−0.000013", "0.000007", "0.000047")
    expect_figures(sheet, "density_repeatability", "value", "0.000053")
    # 2 × √(3.09² + 1.50² + 2.89² + 1.74²) × 10⁻⁵ = 9.62 × 10⁻⁵, rounded up.
    assert lacking(issue(sheet), "1.24932 1.249267 -0.000053 0.000097", "DEMO-002", "= 0.000053 g/cm3") == []


def test_choosing_adjusted_keeps_the_repeatability_read_so_far_as_that_before_the_adjustment(new_sheet):
    resolutions = {"density_resolution": "0.0001", "refractive_index_resolution": "0.0001"}
    sheet = new_sheet("density_refractometer", resolutions, {})
    sheet["readings.density_repeatability.1.indicated.0"].focus()
    sheet.type(*["1.2493"] * 5, "1.2492", "1.2492")
    lay_out(sheet, "adjusted", "yes", "readings.density_repeatability_after_adjustment.1.indicated.0")
    expect(
        sheet.page.get_by_role("heading", name="Density, repeatability, before adjustment")
    ).to_be_visible()
    expect_figures(sheet, "density_repeatability", "value", "0.000049")
    expect(sheet["readings.density_repeatability_after_adjustment.1.indicated.0"]).to_have_value("")
