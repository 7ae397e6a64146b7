"""The system's Chromium, watched for what a page should never do."""

import os
import re
from contextlib import contextmanager
from urllib.parse import urlsplit

from playwright.sync_api import expect, sync_playwright

from tests.support.servers.processes import LOOPBACK
from tests.support.servers.programs import program

PATIENCE_MS = 60_000
# The headless shell is Chromium without its own windows, which cost more than most tests do.
_PROGRAMS = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"]
_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    "--no-proxy-server",
    f"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE {LOOPBACK}",
]


@contextmanager
def chromium():
    named = os.environ.get("LIMS_TEST_BROWSER")
    path = program(*([named] if named else _PROGRAMS))
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=_FLAGS)


class Visitors:
    """Opens browser profiles, and keeps every script error, console error and request to another host."""

    def __init__(self, browser):
        self._browser, self._contexts, self._faults, self._caused = browser, [], [], []

    def page(self, site, **options):
        defaults = {"locale": "en-GB", "viewport": {"width": 1366, "height": 900}}
        context = self._browser.new_context(base_url=site.url, **defaults | options)
        context.set_default_timeout(PATIENCE_MS)
        context.grant_permissions(["clipboard-read", "clipboard-write"])
        context.on("weberror", lambda event: self._faults.append(f"script: {event.error.stack}"))
        context.on("console", self._note_console)
        context.on("request", lambda request: self._note_request(site, request.url))
        self._contexts.append(context)
        return context.new_page()

    def expect_failed_saves(self, *causes):
        """Chromium logs each failed request. These are the statuses or network errors that a test causes."""
        self._caused += [rf"console: Failed to load resource: .*\b{cause}\b.*/save/" for cause in causes]

    def _note_console(self, message):
        if message.type == "error":
            self._faults.append(f"console: {message.text} {message.location['url']}")

    def _note_request(self, site, url):
        if urlsplit(url).scheme in {"http", "https"} and not url.startswith(f"{site.url}/"):
            self._faults.append(f"request to another host: {url}")

    def close(self):
        """The faults that no test caused."""
        for context in self._contexts:
            context.close()
        return [fault for fault in self._faults if not any(re.fullmatch(c, fault) for c in self._caused)]


def button(scope, name):
    return scope.get_by_role("button", name=name, exact=True)


def link(scope, name):
    return scope.get_by_role("link", name=name, exact=True)


def log_in(page, user, password):
    """From the login page."""
    page.locator("[name=username]").fill(user)
    page.locator("[name=password]").fill(password)
    button(page, "Log in").click()
    expect(button(page, "Log out")).to_be_visible()


def save_form(page, values):
    """Fill the fields of these names, and save."""
    page.wait_for_load_state()
    for name, value in values.items():
        field = page.locator(f'main [name="{name}"]')
        if value is True:
            field.check()
        elif isinstance(value, dict):
            field.set_input_files(value)
        elif field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(value)
        else:
            field.fill(value)
    button(page, "Save").click()
    expect(page.get_by_role("status")).to_have_text("Saved.")


def paste(field, *rows):
    """Through the clipboard, and written as Excel writes it."""
    text = "".join("\t".join(row) + "\r\n" for row in rows)
    field.focus()
    field.evaluate("(field, text) => navigator.clipboard.writeText(text)", text)
    field.press("ControlOrMeta+V")


def typed_rows(table):
    """The values in each of a table's rows that has fields."""
    return table.evaluate(
        """table => [...table.rows]
            .map(row => [...row.querySelectorAll("input, select")].map(field => field.value))
            .filter(values => values.length)"""
    )
