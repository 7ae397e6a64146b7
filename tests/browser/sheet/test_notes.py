"""What the sheet makes of what is typed."""

from playwright.sync_api import expect

from tests.support.browser import button
from tests.support.sheet_page import HUMIDITY, MASS_1, MASS_2, ROOM, VOLUME, WATER_1, WATER_2


def test_full_width_digits_and_units_are_understood_and_shown_plainly_once_left(sheet):
    sheet.fill_example()
    sheet[WATER_1].select_text()
    sheet.type("20.5℃", "１００．０２８８", "２０．５", "100.0365 g")
    for key, plain in {WATER_1: "20.5", MASS_1: "100.0288", WATER_2: "20.5", MASS_2: "100.0365"}.items():
        expect(sheet[key]).to_have_value(plain)
    expect(sheet.figure(VOLUME)).to_have_text("100.33")
    assert sheet.stored()[MASS_1] == "１００．０２８８"


def test_a_save_in_the_middle_of_a_number_does_not_rewrite_it(sheet):
    sheet[MASS_1].focus()
    for part in ("100.", "0", "288"):
        sheet.page.keyboard.type(part)
        sheet.expect_saved()
    assert sheet.stored()[MASS_1] == "100.0288"


def test_an_input_method_keeps_its_enter_and_only_its_finished_text_is_saved(sheet):
    sheet.in_new_tab().enter(ROOM, "21.5")
    keyboard = sheet.compose("place", "xianchang")
    keyboard.send(
        "Input.dispatchKeyEvent", {"type": "rawKeyDown", "key": "Enter", "windowsVirtualKeyCode": 229}
    )
    sheet.catch_up()
    expect(sheet[ROOM]).to_have_value("21.5")
    expect(sheet["place"]).to_be_focused()
    expect(sheet["place"]).to_have_value("xianchang")
    assert "place" not in sheet.stored()

    keyboard.send("Input.insertText", {"text": "现场"})
    sheet.expect_saved()
    assert sheet.stored()["place"] == "现场"


def test_a_comma_is_asked_about_and_a_button_settles_it(sheet):
    sheet.enter(MASS_1, "1,234")
    expect(sheet.notes(MASS_1).get_by_role("button")).to_have_text(["1.234", "1234"])
    expect(sheet[MASS_1]).to_have_value("1,234")
    button(sheet.notes(MASS_1), "1.234").click()
    expect(sheet[MASS_1]).to_have_value("1.234")
    expect(sheet[MASS_1]).to_be_focused()
    sheet.expect_saved()
    assert sheet.stored()[MASS_1] == "1.234"


def test_an_impossible_value_is_an_error_beside_its_field_until_it_is_corrected(sheet):
    sheet.fill_example()
    for key, wrong, right, message in (
        (WATER_1, "205", "20.5", "205 °C is not possible"),
        (MASS_2, "-100.0365", "100.0365", "-100.0365 g is not possible"),
        (ROOM, "NaN", "21.5", "“NaN” is not a number"),
        (HUMIDITY, "<b>5", "50", "“<b>5” is not a number"),
    ):
        sheet.enter(key, wrong)
        expect(sheet.notes(key)).to_contain_text(message)
        assert message in sheet.page.locator(f"#{sheet[key].get_attribute('aria-describedby')}").inner_text()
        sheet.submit()
        expect(sheet[key]).to_be_focused()
        expect(sheet[key]).to_have_attribute("aria-invalid", "true")
        sheet.enter(key, right)
        expect(sheet.notes(key)).to_be_empty()
    expect(sheet.summary).to_have_text("Ready to submit")


def test_the_count_of_errors_leads_to_one_that_is_out_of_sight(sheet):
    sheet.fill_example()
    sheet.enter(ROOM, "NaN")
    sheet["remarks"].focus()
    sheet.page.evaluate("scrollTo(0, document.body.scrollHeight)")
    expect(sheet[ROOM]).not_to_be_in_viewport()
    sheet.summary.get_by_role("button", name="To correct: 1").click()
    expect(sheet[ROOM]).to_be_focused()
    expect(sheet.notes(ROOM)).to_be_in_viewport()
    sheet.enter(ROOM, "21.5")
    expect(sheet.summary).to_have_text("Ready to submit")
    sheet.expect_saved()


def test_submitting_an_unfinished_sheet_goes_to_the_first_thing_missing(sheet):
    expect(sheet.notes(ROOM)).to_be_empty()
    sheet.submit()
    expect(sheet.notes(ROOM)).to_contain_text("This is required.")
    expect(sheet[ROOM]).to_be_focused()


def test_a_volume_ten_times_the_nominal_is_pointed_out(sheet):
    sheet.fill_example()
    sheet.enter(MASS_1, "1000.288")
    expect(sheet.notes(MASS_1)).to_contain_text("Fill 1 gives 1003.")
    expect(sheet.notes("slips_checked")).to_contain_text("looks mistyped")
    sheet.enter(MASS_1, "100.0288")
    expect(sheet["slips_checked"]).to_be_hidden()


def test_a_departure_needs_a_stated_deviation(sheet):
    sheet.fill_example()
    sheet.enter(HUMIDITY, "82")
    expect(sheet.notes(HUMIDITY)).to_contain_text("Departure")
    sheet.submit()
    expect(sheet["deviation"]).to_be_focused()
    expect(sheet.notes("deviation")).to_contain_text("state the deviation")
    sheet.page.keyboard.type("Humid day.\nThe customer agreed.")
    sheet.submit()
    sheet.expect_submitted()
    expect(sheet.page.locator("#record")).to_contain_text("The customer agreed.")
