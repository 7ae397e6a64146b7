"""No reading is lost to a reload, a dropped connection or an expired login."""

import pytest
from playwright.sync_api import expect

from tests.support.browser import button, link, log_in
from tests.support.sheet_page import MASS_1, MASS_2, VOLUME, WATER_1, SheetPage

OFFLINE = "The server cannot be reached."


@pytest.fixture
def go_offline(visitors, sheet):
    visitors.expect_failed_saves("ERR_INTERNET_DISCONNECTED")
    return lambda: sheet.page.context.set_offline(True)


@pytest.fixture
def expire_login(visitors, sheet):
    visitors.expect_failed_saves(401, 403)
    return lambda **which: sheet.page.context.clear_cookies(**which)


def log_in_on_another_tab(sheet, user, demo):
    other = sheet.page.context.new_page()
    other.goto("/login/")
    log_in(other, user, demo.demo_password)
    other.close()


def stop_timers(sheet):
    """So that what is typed next is still unsent when the page goes."""
    sheet.page.evaluate("() => { window.setTimeout = () => {}; }")


def close_unsent(sheet):
    """The last try of a closing page is to fail too, however late it goes out."""
    sheet.page.evaluate("() => { window.fetch = () => Promise.reject(); }")
    sheet.page.close()


def cancel(sheet):
    button(sheet.page, "Cancel the run").click()
    dialog = sheet.page.get_by_role("dialog")
    dialog.get_by_label("Reason").fill("The flask broke.")
    button(dialog, "Cancel the run").click()


def expect_cancelled_with(sheet, key, text):
    expect(sheet.page.get_by_role("heading", level=1)).to_contain_text("Cancelled")
    expect(sheet.page.get_by_text("The flask broke.")).to_be_visible()
    expect(sheet[key]).to_have_value(text)
    expect(sheet[key]).to_be_disabled()


def test_a_reload_keeps_half_typed_and_unsent_text(sheet):
    sheet.enter(WATER_1, "20.5.")
    stop_timers(sheet)
    sheet[MASS_1].fill("100.02")
    assert MASS_1 not in sheet.stored()
    sheet.page.reload()
    expect(sheet[WATER_1]).to_have_value("20.5.")
    expect(sheet[MASS_1]).to_have_value("100.02")
    sheet.expect_saved()
    assert sheet.stored()[MASS_1] == "100.02"


def test_the_budgets_and_changes_are_up_to_date_when_unfolded_and_then_follow_the_typing(sheet):
    sheet.fill_example()
    budgets, changes = sheet.unfold("Uncertainty budgets"), sheet.unfold("Changed entries")
    expect(budgets).to_contain_text("Volume")
    expect(changes).to_contain_text("No entry was changed")
    sheet.enter(MASS_2, "")
    expect(budgets).not_to_contain_text("Volume")
    expect(changes).to_contain_text("100.0365")


def test_what_is_typed_offline_is_saved_when_the_connection_is_back(sheet, go_offline):
    sheet.fill_example()
    go_offline()
    sheet[MASS_2].fill("100.0765")
    sheet.expect_unsaved(OFFLINE)
    expect(sheet.figure(VOLUME)).to_be_empty()
    sheet.page.context.set_offline(False)
    sheet.expect_saved()
    expect(sheet.trouble).to_be_empty()
    # One of two fills gains 0.04 g.
    expect(sheet.figure(VOLUME)).to_have_text("100.35")


def test_what_is_typed_offline_outlives_its_page(sheet, go_offline):
    go_offline()
    sheet[MASS_1].fill("100.0288")
    button(sheet.page, "Add a point").click()
    sheet.type("30", "30.01")
    sheet.expect_unsaved(OFFLINE)
    close_unsent(sheet)
    sheet.page.context.set_offline(False)
    assert MASS_1 not in sheet.stored()

    reopened = sheet.in_new_tab()
    reopened.expect_saved()
    assert {"100.0288", "30", "30.01"} <= set(sheet.stored().values())
    expect(reopened.thermometer.get_by_label("Standard, reading 1").last).to_have_value("30.01")
    assert reopened.page.evaluate("localStorage.length") == 0


def test_two_closed_pages_that_disagree_both_get_their_say(sheet, go_offline):
    tabs = {"100.0288": sheet, "100.0299": sheet.in_new_tab()}
    go_offline()
    for mass, tab in tabs.items():
        tab[MASS_1].fill(mass)
        tab.expect_unsaved(OFFLINE)
        close_unsent(tab)
    sheet.page.context.set_offline(False)
    reopened = sheet.in_new_tab()
    expect(reopened.notes(MASS_1)).to_contain_text("Conflict")
    assert {reopened[MASS_1].input_value(), sheet.stored()[MASS_1]} == set(tabs)


def test_an_answer_that_is_lost_after_the_server_saved_is_no_conflict(sheet, visitors):
    def lose_the_answer(route):
        route.fetch()
        route.abort()

    visitors.expect_failed_saves("ERR_FAILED")
    sheet.page.route("**/save/", lose_the_answer)
    sheet[MASS_1].fill("100.02")
    sheet.expect_unsaved(OFFLINE)
    assert sheet.stored()[MASS_1] == "100.02"
    sheet.page.keyboard.type("88")
    sheet.page.unroute_all(behavior="wait")
    sheet.expect_saved()
    assert sheet.stored()[MASS_1] == "100.0288"


def test_typing_goes_on_while_an_answer_is_slow(sheet):
    with sheet.slow_save(MASS_1, "100.02"):
        sheet.page.keyboard.type("88")
    sheet.expect_saved()
    expect(sheet[MASS_1]).to_have_value("100.0288")
    assert sheet.stored()[MASS_1] == "100.0288"


def test_an_answer_from_a_proxy_is_not_taken_for_a_save(sheet, visitors):
    visitors.expect_failed_saves(502)
    answers = [(502, "<h1>Bad Gateway</h1>"), (502, '{"message": "no upstream"}'), (200, "{}"), (200, "null")]
    for digit, (status, body) in enumerate(answers):
        sheet.page.route("**/save/", lambda route, _, s=status, b=body: route.fulfill(status=s, body=b))
        with sheet.page.expect_response("**/save/"):
            sheet[MASS_1].fill(f"100.028{digit}")
        sheet.expect_unsaved(OFFLINE)
    # Nothing prompts the page: it tries again by itself.
    sheet.page.unroute_all(behavior="wait")
    sheet.expect_saved()
    assert sheet.stored()[MASS_1] == "100.0283"


@pytest.mark.parametrize("which", [{"name": "meniscus_session"}, {}], ids=["session", "every cookie"])
def test_an_expired_login_loses_nothing(sheet, demo, expire_login, which):
    expire_login(**which)
    sheet[MASS_1].fill("100.0288")
    sheet.expect_unsaved("Your login has expired.")
    link(sheet.trouble, "Log in").click()
    log_in(sheet.page, "technician", demo.demo_password)
    SheetPage(sheet.page).expect_saved()
    assert sheet.stored()[MASS_1] == "100.0288"


def test_readings_wait_for_their_own_technician_when_someone_else_has_logged_in(sheet, demo, expire_login):
    expire_login()
    log_in_on_another_tab(sheet, "manager", demo)
    sheet[MASS_1].fill("100.0288")
    sheet.expect_unsaved("Someone else has logged in")
    assert MASS_1 not in sheet.stored()
    link(sheet.trouble, "Log in").click()
    sheet.page.locator("[name=username]").fill("technician")
    sheet.page.locator("[name=password]").fill(demo.demo_password)
    sheet.page.keyboard.press("Enter")
    SheetPage(sheet.page).expect_saved()
    assert sheet.stored()[MASS_1] == "100.0288"


def test_a_browser_that_cannot_keep_entries_says_so_and_asks_before_leaving(sheet, go_offline):
    sheet.page.evaluate("() => { Storage.prototype.setItem = () => { throw new Error('full'); }; }")
    go_offline()
    sheet[MASS_1].press_sequentially("100.0288")
    sheet.expect_unsaved("This browser cannot keep your entries")
    with sheet.page.expect_event("dialog") as asked:
        # Not by closing the page: Chromium can crash if the profile closes while that is undecided.
        sheet.page.evaluate("() => { setTimeout(() => location.reload()); }")
    asked.value.dismiss()
    assert asked.value.type == "beforeunload"
    expect(sheet[MASS_1]).to_have_value("100.0288")


def test_the_cancel_dialog_can_be_left_and_cancelling_keeps_the_last_reading(sheet):
    button(sheet.page, "Cancel the run").click()
    button(sheet.page, "Keep it").click()
    expect(sheet.page.get_by_role("dialog")).to_be_hidden()
    stop_timers(sheet)
    sheet[MASS_1].fill("100.0288")
    cancel(sheet)
    expect_cancelled_with(sheet, MASS_1, "100.0288")


def test_a_run_is_not_cancelled_before_its_readings_are_saved(sheet, demo, expire_login):
    expire_login(name="meniscus_session")
    sheet[MASS_1].fill("100.0288")
    cancel(sheet)
    expect(sheet.page.get_by_role("dialog")).to_be_hidden()
    sheet.expect_unsaved("Your login has expired.")
    log_in_on_another_tab(sheet, "technician", demo)
    cancel(sheet)
    expect_cancelled_with(sheet, MASS_1, "100.0288")
