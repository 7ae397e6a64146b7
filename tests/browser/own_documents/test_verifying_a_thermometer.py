"""From a regulation's limits, pasted in by a manager, to the verdict that a reviewer reads."""

import secrets

from playwright.sync_api import expect

from tests.support.browser import button, link, paste
from tests.support.sheet_page import HUMIDITY, ROOM, SheetPage, point

# Made up: the division, the points, the limit, and how many points are needed.
LIMITS = (["0.5; 1", "-30～50", "±0.7", "4"], ["0.5; 1", ">50～100", "±0.9", "4"])
READINGS = [[t, t, t, t] for t in ("-20.0", "0.0", "40.0", "100.0")]


def enter_limits(page):
    page.goto("/regulations/thermometer/edit/")
    page.get_by_label("Longest interval, in months").fill("12")
    for name in ("Division", "The point"):
        page.get_by_role("checkbox", name=name).check()
    button(page, "Lay the tables out").click()
    division = page.locator('[name="limits.temperature.item.division"]').first
    expect(division).to_be_visible()
    page.wait_for_load_state()
    paste(division, *LIMITS)
    expect(page.locator('[name="limits.temperature.limit"]').nth(1)).to_have_value("±0.9")
    page.get_by_label("I have checked all this").check()
    page.get_by_label("Reason for the change").fill("Made-up limits")
    button(page, "See what it alters").click()
    button(page, "Confirm the change").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Can verify")


def new_sheet(page):
    """Of a thermometer like the demo's."""
    page.goto("/instruments/?q=401")
    page.locator("tbody tr", has_text="(−20～100)").get_by_role("link").first.click()
    link(page, "Add a like instrument").click()
    page.locator("main [name=serial_number]").fill(secrets.token_hex(4))
    button(page, "Save").click()
    button(page, "Calibrate").click()
    return SheetPage(page)


def test_the_verdict_follows_the_readings_and_reaches_the_reviewer(visit):
    enter_limits(visit("manager"))
    sheet = new_sheet(visit("technician"))
    sheet["verification.service"].select_option("verification")
    verdict = sheet.page.locator("#verdict")
    expect(verdict).to_contain_text("Not yet decided")
    for role, number in (("standard_thermometer", "DEMO-T03"), ("bath", "DEMO-H02")):
        field = sheet[f"standards.{role}"]
        field.select_option(field.locator("option", has_text=number).get_attribute("value"))
    sheet[ROOM].fill("21.5")
    sheet[HUMIDITY].fill("50")
    sheet["appearance"].select_option("good")
    paste(sheet[point(1, "standard.0")], *READINGS)
    expect(verdict.locator("h2")).to_contain_text("Pass")
    sheet.enter(ROOM, "36")
    expect(verdict.locator("h2")).to_contain_text("Cannot pass")
    sheet.enter(ROOM, "21.5")
    for cell in ("indicated.0", "indicated.1"):
        sheet.enter(point(3, cell), "40.8")
    expect(verdict.locator("tr.fail")).to_contain_text("±0.7 °C")
    sheet.submit()
    sheet.expect_submitted()
    expect(visit("reviewer", sheet.url).locator("#decision")).to_contain_text("It gives a notice")
