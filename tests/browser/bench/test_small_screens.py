"""What a laptop and a phone show on opening, and the calendar of a date field."""

import re
import secrets
from itertools import pairwise

from playwright.sync_api import expect

from tests.support.sheet_page import SheetPage

# 1366 × 768, less a task bar and a browser's tabs and address bar.
LAPTOP = {"viewport": {"width": 1366, "height": 625}}
PHONE = {"viewport": {"width": 390, "height": 740}, "is_mobile": True, "has_touch": True}
PROCEDURES = [
    "pyknometer",
    "glassware",
    "plasticware",
    "thermometer",
    "density_refractometer",
    "digital_thermometer",
    "electronic_balance",
    "piston_pipette",
    "pressure_gauge",
    "temperature_chamber",
]
IS_UNCOVERED = """element => {
    const { left, right, top, bottom } = element.getBoundingClientRect();
    const middle = (left + right) / 2;
    return [top + 2, bottom - 2].every(y => element.contains(document.elementFromPoint(middle, y)));
}"""
FORM = """async address => {
    const html = new DOMParser().parseFromString(await (await fetch(address)).text(), "text/html");
    return Object.fromEntries(new FormData(html.querySelector("main form")));
}"""


def new_sheet(page, procedure):
    """Of a copy of one of the demo's instruments. Gives its name and number."""
    listed = page.request.get(f"/instruments/?procedure={procedure}").text()
    copying = re.search(r"/instruments/[0-9]+/", listed)[0] + "copy/"
    form = page.evaluate(FORM, copying) | {"serial_number": secrets.token_hex(4)}
    token = {"csrfmiddlewaretoken": form["csrfmiddlewaretoken"]}
    instrument = page.request.post(copying, form=form, max_redirects=0).headers["location"]
    page.goto(page.request.post(f"{instrument}runs/start/", form=token, max_redirects=0).headers["location"])
    return SheetPage(page), form["serial_number"]


def expect_readings_and_item_in_sight(page, serial):
    assert page.locator("[data-grid] input:not([data-given])").first.evaluate(IS_UNCOVERED), page.url
    page.evaluate("scrollTo(0, document.body.scrollHeight)")
    expect(page.locator("h1 .serial")).to_have_text(serial)
    assert all(page.locator(f"h1 .{part}").evaluate(IS_UNCOVERED) for part in ("item", "serial"))


def test_a_laptop_shows_the_first_reading_of_every_procedure_and_keeps_the_item_in_sight(visit):
    page = visit("technician", "/account/", **LAPTOP)
    for procedure in PROCEDURES:
        sheet, serial = new_sheet(page, procedure)
        expect_readings_and_item_in_sight(page, serial)

    sheet, serial = new_sheet(page, "glassware")
    verdict = sheet.volume.get_by_role("columnheader", name="Verdict")
    expect(verdict).to_be_hidden()
    sheet["conformity.rule"].select_option("simple")
    expect(verdict).to_be_visible()

    day = sheet["received_on"]
    day.fill("２０２６.3.5")
    day.press("Alt+ArrowDown")
    calendar = page.locator("[type=date]")
    expect(calendar).to_have_value("2026-03-05")
    page.keyboard.press("Escape")
    calendar.fill("2026-03-06")
    expect(day).to_have_value("2026-03-06")
    sheet.expect_saved()
    assert sheet.stored()["received_on"] == "2026-03-06"

    with page.expect_navigation():
        sheet["verification.service"].select_option("verification")
    page.goto("/account/")
    page.goto(sheet.url)
    SheetPage(page)
    expect(verdict).to_be_hidden()
    expect_readings_and_item_in_sight(page, serial)


def test_the_portals_header_takes_two_rows_on_a_phone(visit):
    for locale in ("en-GB", "zh-CN"):
        page = visit("customer-a", "/portal/", locale=locale, **PHONE)
        parts = page.locator("header :is(a, button, .badge)").all()
        boxes = [part.bounding_box() for part in parts]
        middles = sorted(box["y"] + box["height"] / 2 for box in boxes)
        assert sum(b - a > 10 for a, b in pairwise(middles)) == 1
        assert max(box["x"] + box["width"] for box in boxes) <= 390
        assert page.locator("header").bounding_box()["height"] < 96

    page.locator("[data-calendar]").first.tap()
    page.locator("[type=date]").fill("2026-03-05")
    expect(page.locator("[name=since]")).to_have_value("2026-03-05")
