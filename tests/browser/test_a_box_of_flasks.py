"""Twenty flasks from the desk to the customer's ZIP."""

import secrets
from zipfile import ZipFile

import pytest
from playwright.sync_api import expect

from tests.support.browser import button, link
from tests.support.pdfs import text_of
from tests.support.servers.processes import wait_for
from tests.support.sheet_page import HUMIDITY, MASS_2, ROOM, WATER_1, SheetPage

COUNT = 20
REMARK = "附磨口塞一只"
FLASK = {"kind": "volumetric_flask", "material": "borosilicate"}
# JJF(津) 3039-2025, appendix A: K is 1.00285 mL/g at 20.0 °C, so 49.8580 g is 50.000 mL.
WATER, FIRST_MASS, STEP = "20.0", 49.8580, 0.0020


def book_in(page, serials):
    link(page, "New order").click()
    page.get_by_label("Customer", exact=True).select_option("1")
    button(page, "Save").click()
    link(page, "Volumetric glassware").click()
    page.get_by_label("Serial numbers").fill("\n".join(serials))
    for key, choice in FLASK.items():
        page.locator(f'[name="item.{key}"]').select_option(choice)
    page.locator('[name="item.nominal"]').fill("50")
    page.locator('[name="item.neck_diameter"]').fill("12")
    button(page, "Save").click()
    expect(page.get_by_text(f"Booked in: {COUNT} new")).to_be_visible()
    return page.url


def mistype_and_correct(sheet, mass):
    """A refusal takes away the news of the flask before, and the bad cell can be typed over."""
    success = sheet.page.locator("main > .notice.success")
    expect(success).to_have_count(1)
    sheet["remarks"].fill(REMARK)
    sheet[MASS_2].fill("49..8")
    button(sheet.page, "Submit and next").press("Enter")
    expect(sheet[MASS_2]).to_be_focused()
    expect(success).to_have_count(0)
    sheet.page.keyboard.type(mass)
    expect(sheet[MASS_2]).to_have_value(mass)
    sheet.page.keyboard.press("Enter")


def measure(page, serials):
    """By keyboard alone. After the first flask, each costs its four readings and one more Enter."""
    expect(button(page, "Calibrate the next item")).to_be_focused()
    page.keyboard.press("Enter")
    for number, serial in enumerate(serials):
        expect(page.get_by_role("heading", level=1)).to_contain_text(serial)
        sheet = SheetPage(page)
        if not number:
            expect(sheet[ROOM]).to_be_focused()
            sheet.type("20.5", "50")
        expect(sheet[HUMIDITY]).to_have_value("50")
        expect(sheet[WATER_1]).to_be_focused()
        mass = f"{FIRST_MASS + number * STEP:.4f}"
        sheet.type(WATER, mass, WATER, mass)
        if number == 1:
            mistype_and_correct(sheet, mass)
        expect(button(page, "Submit and next")).to_be_focused()
        # Any quicker, and it would be the second half of a balance's CR LF.
        page.wait_for_timeout(60)
        page.keyboard.press("Enter")
    expect(page.get_by_text("Awaiting review")).to_have_count(COUNT)


def choose_all(page, action):
    link(page, action).click()
    page.get_by_label("Choose all that have no findings or changes").check()
    # The one whose entry was corrected is left out, to be chosen by itself.
    expect(page.locator("[name=together]:checked")).to_have_count(COUNT - 1)
    expect(page.locator("tbody:has([name=singly])")).to_contain_text(f"Remarks {REMARK}")
    page.locator("[name=singly]").check()


@pytest.mark.exhaustive
def test_twenty_flasks_are_booked_typed_reviewed_signed_and_downloaded_together(visit, demo):
    box = secrets.token_hex(2)
    serials = [f"{box}-{number:02d}" for number in range(1, COUNT + 1)]
    page = visit("technician", "/")
    order = book_in(page, serials)
    measure(page, serials)

    page = visit("reviewer", order)
    choose_all(page, "Review together")
    button(page, "Approve the chosen runs").click()
    expect(page.get_by_role("status")).to_have_text(f"Runs approved: {COUNT}")

    page = visit("signatory", order)
    choose_all(page, "Sign together")
    page.get_by_label("Your password", exact=True).fill(demo.demo_password)
    button(page, "Sign the chosen runs").click()
    expect(page.get_by_role("status")).to_have_text(f"Runs signed: {COUNT}")

    page = visit("customer-a", f"/portal/orders/?q={box}-")
    ready, english = f"{COUNT} of {COUNT} issued", {"Accept-Language": "en"}

    def is_ready():
        page.wait_for_timeout(500)
        return ready in page.request.get(page.url, headers=english).text()

    wait_for(is_ready, "the worker")
    page.reload()
    with page.expect_download() as started:
        link(page, "Download ZIP").click()
    with ZipFile(started.value.path()) as bundle:
        names = bundle.namelist()
        assert [name.removesuffix(".pdf").partition("_")[2] for name in names] == serials
        # 49.8580 and 49.8960 g, times 1.00285 mL/g.
        assert f"{serials[0]}5050.000" in text_of(bundle.read(names[0]))
        assert f"{serials[-1]}5050.038" in text_of(bundle.read(names[-1]))
