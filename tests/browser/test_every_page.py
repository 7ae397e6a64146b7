"""Each page that a link leads to, checked by axe-core, and for text that runs off the screen.

With LIMS_TEST_SHOTS=FOLDER, it goes through both languages, and leaves a picture of each page there.
"""

import json
import os
import re
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.urls import Resolver404, resolve

SHOTS = os.environ.get("LIMS_TEST_SHOTS")
DESK, PHONE = {"width": 1366, "height": 768}, {"width": 390, "height": 844}
_NO_PAGE = re.compile(
    r"^api|pdf|preview_|_report|_receipt|_labels|_zip|_dcc|_template|picture|scan|order_certificates|seal_certificate"
    r"|export_definition|download"
)
_LINKS = "links => links.filter(link => link.origin === location.origin).map(link => link.href)"


def kind_of(address):
    parts = urlsplit(address)
    try:
        name = resolve(parts.path).url_name
    except Resolver404:
        return None
    return None if _NO_PAGE.search(name) or "export=" in parts.query else name


def faults_of(page, name):
    found = [
        f"{name}: {violation['id']} at {violation['nodes'][0]['html'][:120]}"
        for violation in Axe().run(page).response["violations"]
    ]
    if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
        found.append(f"{name}: wider than the screen")
    if SHOTS:
        language = page.locator("html").get_attribute("lang")[:2]
        page.screenshot(path=Path(SHOTS, language, f"{name}.png"), full_page=True)
    return found


def walk(page, starts, seen):
    """Follow the links of some pages, and gather each page's faults.

    `starts` has an address for each name. Of the pages that they lead to, one of each kind is visited.
    """
    waiting, faults = list(starts.items()), []
    seen |= set(starts)
    for name, address in waiting:
        assert page.goto(address).ok, address
        faults += faults_of(page, name)
        for link in page.locator("a[href]").evaluate_all(_LINKS):
            if (kind := kind_of(link)) and kind not in seen:
                seen.add(kind)
                waiting.append((kind, link))
    return faults


@pytest.mark.exhaustive
@pytest.mark.parametrize("locale", ["zh-CN", "en-GB"] if SHOTS else ["zh-CN"])
def test_every_page_is_accessible_and_fits_the_screen(visit, visitors, demo, locale):
    runs = json.loads(demo.get("/api/v1/runs/?page_size=100", demo.token("manager"))[1])["results"]
    sheets = {f"sheet-{run['procedure']}": f"/runs/{run['id']}/" for run in runs if run["state"] == "draft"}
    by_state = {f"run-{run['state']}": f"/runs/{run['id']}/" for run in runs if run["state"] != "draft"}
    verify = visit("reviewer", by_state["run-issued"]).locator("a[href^='/verify/']").get_attribute("href")
    seen, faults = {"run", "home"}, []
    for user, screen, starts in [
        (None, PHONE, {"login": "/login/", "verify": verify, "verify_file": "/verify/"}),
        ("customer-a", PHONE, {"portal": "/portal/"}),
        ("manager", DESK, {"home-manager": "/", "search": "/search/?words=1"}),
        ("technician", DESK, {"home-technician": "/"} | sheets),
        ("reviewer", DESK, {"home-reviewer": "/"}),
        ("signatory", DESK, by_state),
    ]:
        options = {"locale": locale, "viewport": screen}
        faults += walk(visit(user, **options) if user else visitors.page(demo, **options), starts, seen)
    assert not faults, "\n".join(faults)
    assert len(seen) > 70
