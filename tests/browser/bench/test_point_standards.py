import secrets

from playwright.sync_api import expect

from tests.support.browser import button, save_form
from tests.support.sheet_page import SheetPage, point

ITEM = {"item.range_low": "-20", "item.range_high": "150", "item.division": "1", "item.liquid": "mercury"}


def choose(select, number):
    select.select_option(select.locator("option", has_text=number).last.get_attribute("value"))


def test_a_point_beyond_the_runs_bath_is_proposed_another(visit):
    page = visit("technician", "/instruments/add/?procedure=thermometer&customer=1")
    save_form(page, {"serial_number": secrets.token_hex(4)} | ITEM)
    button(page, "Calibrate").click()
    page.wait_for_url("**/runs/*/")
    sheet, lines = SheetPage(page), page.locator(".own-standards")
    choose(sheet["standards.standard_thermometer"], "DEMO-T03")
    choose(sheet["standards.bath"], "DEMO-H01")
    own = sheet[point(4, "standards.bath")]
    expect(own.locator("option:checked")).to_contain_text("DEMO-H02")
    expect(lines).to_have_count(1)
    expect(lines.get_by_text("Proposed by range")).to_be_visible()

    sheet[point(4, "standard.0")].focus()
    sheet.type("150.06", "150.4", "150.5", "150.08")
    expect(own).not_to_be_focused()
    expect(sheet.figure(point(4, "reported.U"))).not_to_be_empty()

    button(page, "Choose standards by point").press("Enter")
    expect(lines).to_have_count(4)
    page.keyboard.press("Tab")
    first = sheet[point(1, "standards.bath")]
    expect(first).to_be_focused()
    page.keyboard.press("ArrowDown")
    expect(first).not_to_have_value("")
    sheet.expect_saved()

    # The technician's next sheet opens with this bath, which covers every point.
    choose(sheet["standards.bath"], "DEMO-H02")
    expect(own).to_have_value("")
    sheet.expect_saved()
    assert sheet.stored()[point(1, "standards.bath")] == first.input_value()
