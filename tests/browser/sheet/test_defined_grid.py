"""A defined procedure's grids. The demo has no list that wraps, so this serves a laboratory of its own."""

from pathlib import Path

import pytest
from playwright.sync_api import expect
from pytest_django.live_server_helper import LiveServer

from tests.support.browser import Visitors, button, chromium, paste
from tests.support.defined import approved, defined_draft, entries_of
from tests.support.documents.defined_sheets import weighed
from tests.support.laboratory import Lab
from tests.support.servers.processes import LOOPBACK
from tests.support.sheet_page import SheetPage

BLANK, DOSE = "readings.blank.1", "readings.doses.1"


@pytest.fixture
def sheet(transactional_db, settings):
    lab = Lab()
    approved(lab, document := weighed())
    unread = {key: "" for key in entries_of(document) if ".mass." in key or key.endswith(".t")}
    run, cookies = defined_draft(lab, document, unread), lab.client(lab.technician).cookies
    settings.ALLOWED_HOSTS = [LOOPBACK]
    site = LiveServer(LOOPBACK)
    try:
        with chromium() as browser:
            page = (visitors := Visitors(browser)).page(site)
            page.context.add_cookies(
                [{"name": k, "value": v.value, "url": site.url} for k, v in cookies.items()]
            )
            page.add_init_script(path=Path(__file__).with_name("simulated_port.js"))
            page.goto(run.get_absolute_url())
            yield SheetPage(page)
            assert visitors.close() == []
    finally:
        site.stop()


def test_a_wrapped_list_takes_keys_blocks_and_the_balance(sheet):
    page = sheet.page

    def masses(row=0):
        return page.locator(
            f'[data-grid="readings.doses"] tbody >> nth={row} >> [name*=".mass."]'
        ).evaluate_all("fields => fields.map(field => field.value)")

    sheet[f"{DOSE}.t"].focus()
    sheet.type("20.0", "1")
    for key, reached in (
        ("ArrowDown", "mass.11"),
        ("ArrowUp", "mass.1"),
        ("ArrowUp", "t"),
        ("Tab", "mass.0"),
    ):
        page.keyboard.press(key)
        expect(sheet[f"{DOSE}.{reached}"]).to_be_focused()

    numbers, first = [str(n) for n in range(1, 14)], sheet[f"{DOSE}.mass.0"]
    paste(first, *([n] for n in numbers))
    expect(sheet.trouble).to_contain_text("the block has 13 readings, and there is room for 12")
    paste(first, numbers[:6], numbers[6:12])
    expect(sheet.trouble).to_contain_text("lines do not match")
    assert masses() == ["1", *[""] * 11]
    paste(first, numbers[:10], numbers[10:12])
    assert masses() == numbers[:12]
    paste(first, *([n] for n in numbers[1:]))
    assert masses() == numbers[1:]
    paste(sheet[f"{DOSE}.nominal"], ["10", "20.0", *["10.2", "10.4"] * 6], ["20", "20.0", *["21.2"] * 12])
    assert (masses(0), masses(1)) == (["10.2", "10.4"] * 6, ["21.2"] * 12)
    expect(sheet.notes(f"{DOSE}.t")).to_contain_text("calculated once “Blank” is complete")

    paste(sheet[f"{BLANK}.mass.0"], ["1.0000"], ["1.0002"])
    expect(sheet.figure(f"{DOSE}.results.error.value")).to_have_text("1.00")
    expect(page.locator(f'[data-figures="{DOSE}.working.net"] span')).to_have_text(["10.0000", "10.2000"] * 6)
    second = page.locator('[data-follows="readings.doses"] tbody').nth(1)
    expect(second.locator(".result").first).to_have_text("5.00")
    expect(second.locator(".judged").first).to_have_text("Does not conform")

    button(page, "Connect a balance").click()
    button(page, "Choose the port").click()
    expect(page.get_by_role("dialog")).to_be_hidden()
    page.evaluate("balance.answers.push('S S    0.01140 g\\r\\n')")
    first.press("F8")
    expect(first).to_have_value("11.40")
    expect(sheet.figure(f"{DOSE}.results.error.value")).to_have_text("2.00")
    expect(page.locator("td.captured input")).to_have_attribute("name", f"{DOSE}.mass.0")
