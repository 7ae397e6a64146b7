"""The entry sheet in a browser, and the worked example of JJF(津) 3039-2025, appendices D and E."""

import json
import re
from contextlib import contextmanager

from playwright.sync_api import expect

from tests.support.browser import button, paste, typed_rows
from tests.support.servers.processes import wait_for

ROOM, HUMIDITY = "environment.temperature", "environment.humidity"
WATER_1, MASS_1, WATER_2, MASS_2 = (
    f"readings.volume.1.fills.{fill}.{cell}" for fill in (0, 1) for cell in ("water_temperature", "mass")
)
FILLS = [["20.5", "100.0288"], ["20.5", "100.0365"]]
COMPARISONS = [
    ["0.02", "0.10", "0.10", "0.02"],
    ["20.04", "20.15", "20.20", "20.06"],
    ["39.96", "39.85", "39.85", "39.98"],
]
VOLUME, VOLUME_U = "readings.volume.1.reported.value", "readings.volume.1.reported.U"


def point(row, cell):
    return f"readings.temperature.{row}.{cell}"


class SheetPage:
    def __init__(self, page):
        self.page, self.url = page, page.url
        self.status, self.trouble = page.locator("#saving"), page.locator("#trouble")
        self.summary = page.locator("#summary")
        self.volume = page.locator('[data-grid="readings.volume"]')
        self.thermometer = page.locator('[data-grid="readings.temperature"]')
        expect(self.status).not_to_be_empty()

    def __getitem__(self, key):
        return self.page.locator(f'[name="{key}"]')

    def figure(self, key):
        return self.page.locator(f'[data-figure="{key}"]')

    def notes(self, key):
        """Those beside a field."""
        return self.page.locator("[data-scope]", has=self[key]).locator("[data-notes]")

    def unfold(self, title):
        part = self.page.locator("details", has=self.page.get_by_text(title, exact=True))
        part.locator("summary").click()
        return part

    def type(self, *texts):
        """Each where the cursor is, followed by Enter."""
        for text in texts:
            self.page.keyboard.type(text)
            self.page.keyboard.press("Enter")

    def enter(self, key, text):
        self[key].fill(text)
        self.expect_saved()

    def compose(self, key, letters):
        """Start an input method's composition. Returns the session that can go on with it."""
        session = self.page.context.new_cdp_session(self.page)
        self[key].focus()
        cursor = dict.fromkeys(["selectionStart", "selectionEnd"], len(letters))
        session.send("Input.imeSetComposition", {"text": letters} | cursor)
        return session

    def catch_up(self):
        """As on coming back to the tab. Under Playwright, no tab ever loses the focus."""
        self.page.evaluate("dispatchEvent(new Event('focus'))")

    @contextmanager
    def slow_save(self, key, text):
        """Enter a text, whose request is on its way for as long as the block lasts."""
        held = []
        self.page.route("**/save/", lambda route: held.append(route), times=1)
        self[key].fill(text)
        # Playwright calls the handler only while it is itself being called.
        wait_for(lambda: self.page.title() and held, "the page to save")
        yield
        held[0].continue_()

    def expect_saved(self):
        expect(self.status).to_have_text("All saved")

    def expect_unsaved(self, reason):
        expect(self.trouble).to_contain_text(reason)
        expect(self.status).to_have_text("Not saved")

    def expect_submitted(self):
        expect(self.page.get_by_role("heading", level=1)).to_contain_text("Awaiting review")

    def fill_example(self):
        self[ROOM].fill("21.5")
        self[HUMIDITY].fill("50")
        self["appearance"].select_option("good")
        for grid, first, block in (
            (self.volume, WATER_1, FILLS),
            (self.thermometer, point(1, "standard.0"), COMPARISONS),
        ):
            paste(self[first], *block)
            assert typed_rows(grid)[-1][-1] == block[-1][-1]
        self.expect_saved()
        expect(self.summary).to_have_text("Ready to submit")

    def submit(self):
        button(self.page, "Submit for review").click()

    def in_new_tab(self):
        page = self.page.context.new_page()
        page.goto(self.url)
        return SheetPage(page)

    def stored(self):
        """The entries that the server has, asked for without running the page's script."""
        html = self.page.request.get(self.url).text()
        return json.loads(re.search(r'id="sheet-state"[^>]*>(.*?)</script>', html)[1])["entries"]
