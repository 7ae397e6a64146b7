import gc
import os
from pathlib import Path

import pytest

# With so much imported, the usual threshold has the collector walk it all again and again.
gc.set_threshold(50_000)
BROWSER_TESTS = Path(__file__).with_name("browser")


def group_of(item):
    """Tests that share a server or a module's fixtures go to one worker, which makes those once."""
    return "demo" if "start_demo" in item.fixturenames else item.path.stem.removeprefix("test_")


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.is_relative_to(BROWSER_TESTS):
            item.add_marker(pytest.mark.browser)
            item.add_marker(pytest.mark.slow)
        item.add_marker(pytest.mark.xdist_group(group_of(item)))
    yield
    if os.environ.get("PYTEST_XDIST_WORKER"):
        # The long groups start first, so that no worker is left alone with one at the end.
        slow = {group_of(item) for item in items if item.get_closest_marker("slow")}
        browser = {group_of(item) for item in items if item.get_closest_marker("browser")}
        items.sort(key=lambda item: [group_of(item) not in long for long in ({"demo"}, browser, slow)])


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """A worker cannot send a report whose log holds a stray byte, and tests of bad input log some."""
    report = yield
    report.sections = [(title, text.encode(errors="replace").decode()) for title, text in report.sections]
    return report


def pytest_collection(session):
    """Where a test may not use the database, the laboratory has added nothing of its own."""
    from django.db.backends.base.base import BaseDatabaseWrapper

    from lims.core import live

    live.is_readable = lambda: BaseDatabaseWrapper.ensure_connection.__name__ != "_blocking_wrapper"


@pytest.fixture
def english():
    from django.utils import translation

    with translation.override("en"):
        yield


@pytest.fixture
def lab(db, english):
    """The demo's register, with no instruments yet. Messages are in English."""
    from tests.support.laboratory import Lab

    return Lab()


@pytest.fixture(autouse=True)
def _no_head_of_an_earlier_chain():
    """A rollback takes a test's audit entries, but not the file that notes the last of them."""
    from lims.audit.chain import head_file

    head_file().unlink(missing_ok=True)


@pytest.fixture(autouse=True)
def _no_counts_of_earlier_requests():
    """Every test's requests come from one address, and many tests fit in a minute."""
    from django.conf import settings

    (settings.DATA_DIR / "rates.sqlite3").unlink(missing_ok=True)


@pytest.fixture(scope="session", autouse=True)
def _flush_past_the_triggers():
    """A test that commits ends by emptying every table."""
    from django.db.backends.base.operations import BaseDatabaseOperations

    from tests.support.tampering import unguarded

    flush = BaseDatabaseOperations.execute_sql_flush

    def flush_unguarded(operations, statements):
        with unguarded():
            flush(operations, statements)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(BaseDatabaseOperations, "execute_sql_flush", flush_unguarded)
        yield


@pytest.fixture
def server(lab, settings):
    """A real mail server, which the laboratory uses."""
    from tests.support.servers.mail import mailing

    with mailing(lab, settings) as server:
        yield server
