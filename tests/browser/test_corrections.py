from playwright.sync_api import expect

from tests.support.browser import button, link
from tests.support.sheet_page import MASS_1


def test_a_serial_number_is_corrected_after_the_review_and_taken_up_in_one_step(sheet, visit):
    page = sheet.page
    sheet.fill_example()
    sheet.submit()
    sheet.expect_submitted()
    address = page.url
    button(visit("reviewer", address), "Approve").click()
    link(page, "Instrument").click()
    link(page, "Edit").click()
    page.get_by_label("Serial number").fill("改正-17")
    button(page, "Save").click()

    signatory = visit("signatory", address)
    expect(signatory.locator("#corrections .now")).to_have_text("改正-17")
    expect(button(signatory, "Sign")).to_have_count(0)
    page.goto(address)
    button(page, "Take up and submit again").click()
    sheet.expect_submitted()
    expect(page.locator("#record")).to_contain_text("改正-17")
    expect(page.locator("#corrections")).to_have_count(0)


def test_an_order_that_is_booked_under_an_open_sheet_reaches_it(sheet, visit):
    page = sheet.page
    sheet.fill_example()
    serial = page.title().split()[1]
    desk = visit("technician", "/orders/add/?customer=1")
    desk.get_by_label("The customer agrees to a printed next date").check()
    button(desk, "Save").click()
    desk.goto(f"{desk.url}?procedure=pyknometer")
    desk.locator('[name="listed"]').fill(serial)
    button(desk, "Save").click()
    expect(desk.get_by_text("1 that have been here before")).to_be_visible()

    sheet.catch_up()
    expect(page.locator("#corrections")).to_contain_text("Next calibration")
    button(page, "Take up the changes").click()
    expect(sheet["next_due"]).not_to_have_value("")
    expect(sheet[MASS_1]).to_have_value("100.0288")
    sheet.submit()
    sheet.expect_submitted()
