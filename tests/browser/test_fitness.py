from playwright.sync_api import expect

from tests.support.browser import button, link, save_form


def test_a_bath_that_falls_short_asks_for_a_deviation(sheet):
    sheet.fill_example()
    fit = sheet["standards.bath"].input_value()
    short = sheet["standards.bath"].locator("optgroup[label='Needs a stated deviation'] option")
    sheet["standards.bath"].select_option(short.get_attribute("value"))
    expect(sheet.notes("standards.bath")).to_contain_text(
        "DEMO-H02 falls short of the specification's table 2"
    )
    expect(sheet.notes("deviation")).to_contain_text("state the deviation")
    # The technician's next sheet opens with this bath.
    sheet["standards.bath"].select_option(fit)
    expect(sheet.summary).to_have_text("Ready to submit")
    sheet.expect_saved()


def test_a_manager_renews_an_authorisation_from_the_home_page(visit):
    page = visit("manager", "/")
    expect(page.locator("#expiring-standards")).to_contain_text("DEMO-H02")
    expect(page.locator("#turnaround")).to_contain_text("Receipt to signature")
    due = page.locator("#expiring-authorisations")
    expect(due).to_contain_text("Volumetric glassware")
    link(due, "演示校准员乙").click()
    page.get_by_label("Volumetric glassware").check()
    button(page, "Save").click()
    link(page, "My work").click()
    expect(due).to_contain_text("Plastic volumetric ware")
    expect(due).not_to_contain_text("Volumetric glassware")


def test_a_manager_adds_a_kind_and_a_box_of_gauge_blocks(visit):
    page = visit("manager", "/standards/")
    link(page, "Kinds of standard").click()
    link(page, "Add a kind").click()
    save_form(
        page, {"name": "量块", "name_en": "Gauge block", "key": "gauge_block", "unit": "mm", "is_set": True}
    )
    expect(page.locator("#kind-gauge_block")).to_contain_text("Sets of pieces")
    page.goto("/standards/add/")
    box = {"number": "LK-01", "name": "量块组", "range_low": "1", "range_high": "10"}
    save_form(page, {"kind": "gauge_block"} | box)
    link(page, "Add a certificate").click()
    for row, typed in enumerate([("1.005", "0.00004", "0.00010"), ("10", "-0.00007", "0.00011")]):
        for column, text in zip(("nominal", "correction", "value", "k"), (*typed, "2"), strict=True):
            page.locator(f'[name="pieces.{column}"]').nth(row).fill(text)
    dates = {"valid_from": "2020-01-05", "valid_until": "2099-01-04"}
    save_form(page, {"issuer": "演示计量科学研究院", "number": "LK-2020", "accuracy": "3 等"} | dates)
    expect(page.locator("table.pieces tbody tr")).to_contain_text(["1.005", "−0.00007"])
