import secrets
from functools import cache

import pytest

from tests.support.browser import Visitors, chromium, log_in
from tests.support.servers.site import new_site
from tests.support.sheet_page import SheetPage


# No wider than a module: while Playwright's event loop runs, Django refuses to use its database.
@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def visitors(browser):
    visitors = Visitors(browser)
    yield visitors
    assert visitors.close() == []


@pytest.fixture(scope="session")
def start_demo(tmp_path_factory):
    """One demo for all the tests, started only once there is a browser to look at it."""
    with new_site(tmp_path_factory.mktemp("demo")) as site:
        yield cache(lambda: site.start("demo"))


@pytest.fixture
def demo(browser, start_demo):
    site = start_demo()
    earlier = len(site.output)
    yield site
    assert "Traceback" not in site.output[earlier:]


@pytest.fixture(scope="session")
def logins():
    """Each user's cookies. Checking a password is slow by design."""
    return {}


@pytest.fixture
def visit(visitors, demo, logins):
    """Opens a page of the demo as one of its users, in a browser profile of its own."""

    def visit(user, path=None, **options):
        if user not in logins:
            page = visitors.page(demo)
            page.goto("/login/")
            log_in(page, user, demo.demo_password)
            logins[user] = page.context.storage_state()
        page = visitors.page(demo, storage_state=logins[user], **options)
        if path:
            page.goto(path)
        return page

    return visit


@pytest.fixture
def sheet(visit):
    """The empty sheet of a new 100 mL pyknometer."""
    page = visit("technician")
    (token,) = (cookie["value"] for cookie in page.context.cookies() if cookie["name"] == "csrftoken")

    def post(path, form):
        answer = page.request.post(path, form=form | {"csrfmiddlewaretoken": token}, max_redirects=0)
        assert answer.status == 302, answer.text()
        return answer.headers["location"]

    flask = {"customer": "1", "name": "附温比重瓶", "item.nominal": "100", "item.division": "0.5"}
    instrument = post("/instruments/1/copy/", flask | {"serial_number": secrets.token_hex(4)})
    page.goto(post(f"{instrument}runs/start/", {}))
    return SheetPage(page)
