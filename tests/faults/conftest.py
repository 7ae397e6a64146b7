"""One real laboratory for all the faults. Where the tests are on PostgreSQL, it has servers of its own."""

import os
import sys
from contextlib import ExitStack

import pytest

from tests.faults.stricken import Stricken
from tests.support.servers.databases import own_servers


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    if sys.platform != "linux":
        pytest.skip("Processes are found through /proc.")
    with ExitStack() as stack:
        servers = stack.enter_context(own_servers()) if os.environ.get("LIMS_TEST_DATABASE_URL") else ()
        site = Stricken(tmp_path_factory.mktemp("faults").resolve(), *servers)
        stack.callback(site.discard)
        yield site.open()


@pytest.fixture
def redis_server(site):
    return site.broker or pytest.skip("`make test-postgres` runs this.")
