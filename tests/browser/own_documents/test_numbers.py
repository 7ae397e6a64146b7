import re

from playwright.sync_api import expect

from tests.support.browser import button, link


def test_a_manager_sees_the_next_number_while_typing_a_pattern_and_then_ends_the_series(visit):
    page = visit("manager", "/laboratory/numbers/")
    link(page.locator("#record"), "Add a group").click()
    page.wait_for_load_state()
    preview = page.locator("#preview")
    page.get_by_label("Pattern").fill("温记第{年}号")
    expect(preview).to_contain_text("exactly one running number")
    page.get_by_label("Pattern").fill("温记第｛年｝-{4位}号")
    page.get_by_label("First number").fill("351")
    page.locator("[name=procedures][value=thermometer]").check()
    number = re.compile(r"温记第\d{4}-0351号")
    expect(preview).to_contain_text(number)
    button(page, "Save").click()

    row = page.get_by_role("row").filter(has_text=number)
    link(row, "Edit").click()
    page.wait_for_load_state()
    button(page, "Stop using this series").click()
    button(page, "Stop using it").click()
    expect(page.get_by_role("status")).to_contain_text("is no longer used")
    expect(row).to_have_count(0)
