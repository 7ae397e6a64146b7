"""`lims serve` and `lims demo`, as real processes."""

import json
import os
import signal
import socket
import stat
import sys
from pathlib import Path

import pytest

from tests.support.servers.processes import LOOPBACK, free_port, wait_for
from tests.support.servers.site import new_site

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="Processes are found through /proc."),
    pytest.mark.slow,
    pytest.mark.exhaustive,
]

PARTS = ("gunicorn", "worker", "beat")
SHOW_KEY = "from django.conf import settings; print(settings.SECRET_KEY)"
ADD_MANAGER = """
from lims.accounts.first_manager import create_first_manager
create_first_manager(User(username="wang", name="王"), "still water 20.5")
"""


@pytest.fixture
def site(tmp_path):
    with new_site(tmp_path) as site:
        yield site


@pytest.fixture(scope="module")
def serving(tmp_path_factory):
    with new_site(tmp_path_factory.mktemp("serving")) as site:
        yield site.start("serve")


def parts(site):
    """The process id of each part that the command itself started."""
    children = [process for process in site.processes() if process.parent == site.process.pid]
    return {part: child.pid for part in PARTS for child in children if part in child.arguments}


def helpers_of(site, pid):
    return {process.pid for process in site.processes() if process.parent == pid}


def assert_stops_cleanly(site, number):
    assert set(parts(site)) == set(PARTS)
    assert site.stop(number) == 0
    wait_for(lambda: not site.processes(), "every process to end", site.processes)
    assert "Traceback" not in site.output
    with pytest.raises(ConnectionRefusedError):
        site.get("/healthz")


def refusal(result):
    assert result.returncode == 1
    assert "Traceback" not in result.stderr
    return result.stderr


def shell(site, code):
    result = site.lims("shell", "--verbosity=0", "--command", code)
    assert result.returncode == 0, result.stderr
    return result.stdout.strip()


def test_serve_runs_a_web_server_a_worker_and_a_scheduler(serving):
    assert set(parts(serving)) == set(PARTS)
    assert serving.get("/healthz") == (200, b"ok\n")
    assert f"Create the first manager at {serving.url}/setup/" in serving.output


def test_each_process_keeps_its_scratch_files_in_the_data_folder(serving):
    for pid in parts(serving).values():
        assert f"TMPDIR={serving.data / 'tmp'}" in Path(f"/proc/{pid}/environ").read_text().split("\0")


def test_debug_pages_are_off(serving):
    status, page = serving.get("/no-such-page/")
    assert status == 404
    assert b"URLconf" not in page
    status, page = serving.get("/healthz", Host="elsewhere.invalid")
    assert status == 400
    assert b"ALLOWED_HOSTS" not in page


def test_each_laboratory_makes_a_secret_key_of_its_own(serving, site):
    first, second = (shell(each, SHOW_KEY) for each in (serving, site))
    assert first != second
    assert min(len(first), len(second)) >= 50
    kept = serving.data / "keys" / "secret-key"
    assert kept.read_text() == first
    assert stat.S_IMODE(kept.stat().st_mode) == 0o600


@pytest.mark.parametrize("same_port", [True, False])
def test_a_second_start_on_one_folder_is_refused(serving, same_port):
    port = serving.port if same_port else free_port()
    assert f"already running on {serving.data}" in refusal(serving.lims("serve", "--port", str(port)))
    assert serving.get("/healthz")[0] == 200


def test_a_port_in_use_is_named(site):
    with socket.create_server((LOOPBACK, 0)) as taken:
        port = taken.getsockname()[1]
        message = refusal(site.lims("serve", "--port", str(port)))
    assert f"port {port}: Address already in use. Try another --port." in message


def test_a_killed_worker_is_replaced_and_its_pool_goes_with_it(serving):
    before = parts(serving)
    pool = serving.wait_for(lambda: helpers_of(serving, before["worker"]), "the worker's pool")
    os.kill(before["worker"], signal.SIGKILL)
    serving.wait_for(lambda: parts(serving).get("worker") not in {None, before["worker"]}, "a new worker")
    serving.wait_for(lambda: helpers_of(serving, parts(serving)["worker"]), "the new worker's pool")
    assert not pool & {process.pid for process in serving.processes()}
    assert parts(serving) | {"worker": before["worker"]} == before
    assert "The worker stopped with status -9; restarting it." in serving.output


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=lambda number: number.name)
def test_a_signal_stops_every_process_of_serve(site, number):
    assert_stops_cleanly(site.start("serve"), number)


@pytest.mark.parametrize(("name", "status"), [("SIGINT", 0), ("SIGKILL", -9)])
def test_a_signal_during_the_start_leaves_no_process(site, name, status):
    site.launch("serve")
    site.wait_for(lambda: set(parts(site)) == set(PARTS), "every part")
    assert site.stop(signal.Signals[name]) == status
    wait_for(lambda: not site.processes(), "every process to end", site.processes)


def test_the_demo_stops_on_either_signal_and_keeps_its_data_for_the_next_start(site):
    site.start("demo")
    password, token = site.demo_password, site.token("manager")

    def certificates():
        listed = json.loads(site.get("/api/v1/certificates/", token)[1])["results"]
        return [
            (each["state"], site.get(f"/api/v1/certificates/{each['id']}/pdf/", token)) for each in listed
        ]

    before = certificates()
    assert sorted(state for state, _answer in before) == ["issued"] * 12 + ["superseded", "withdrawn"]
    assert {(status, pdf[:5]) for _state, (status, pdf) in before} == {(200, b"%PDF-")}
    assert_stops_cleanly(site, signal.SIGINT)

    site.start("demo")
    assert site.demo_password == password
    assert certificates() == before
    assert_stops_cleanly(site, signal.SIGTERM)


def test_the_demo_neither_fills_nor_migrates_a_real_laboratory(site):
    # Its sessions table is still to be made, as after an upgrade.
    migrate = "from django.core.management import call_command as run\nrun('migrate')\n"
    shell(site, f"{migrate}run('migrate', 'sessions', 'zero'){ADD_MANAGER}")
    assert "holds a real laboratory" in refusal(site.lims("demo", "--port", str(free_port())))
    look = "print(User.objects.get().username, 'django_session' in connection.introspection.table_names())"
    assert shell(site, f"from django.db import connection\n{look}") == "wang False"
