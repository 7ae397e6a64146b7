"""The second promise: what a laboratory stored with a release opens, whole, in every later one.

A failure here is mended in the product, and never in a release's files.
"""

import json
import shutil
import sqlite3
from contextlib import closing, nullcontext
from datetime import datetime, timedelta
from io import StringIO
from operator import itemgetter

import pytest
import time_machine
from django.core.management import call_command
from django.db import connection
from django.test import Client

from calibration.frozen.content import Content, Details
from calibration.models import MonteCarloCheck, Run, State, Submission
from calibration.monte_carlo.checks import make_check
from certificates.issuing import issue_certificate
from certificates.models import Certificate
from tests.releases.answers import answers
from tests.releases.corrected import CORRECTED, tally
from tests.releases.losses import lost_from_answer, lost_from_json
from tests.support.api import Api
from tests.support.documents.shapes import misfits
from tests.support.installations import empty_installation
from tests.support.integrity import faults
from tests.support.pdfs import blank_documents, lacking, text_of
from tests.support.servers.site import Site

pytestmark = pytest.mark.slow

FIRST_FIVE = {"pyknometer", "plasticware", "glassware", "thermometer", "density_refractometer"}
FIRST_STATES = {"draft", "submitted", "reviewed", "signed", "issued", "cancelled", "superseded", "withdrawn"}
WAITING = (State.DRAFT, State.SUBMITTED, State.REVIEWED, State.SIGNED)


@pytest.fixture
def empty(transactional_db, stored, settings, tmp_path):
    """An installation, at the moment when the release was left."""
    settings.PASSWORD_HASHERS = [
        *settings.PASSWORD_HASHERS,
        "django.contrib.auth.hashers.PBKDF2PasswordHasher",
    ]
    with time_machine.travel(datetime.fromisoformat(stored.held["at"]), tick=False) as clock:
        yield empty_installation(settings, tmp_path / "new"), clock


def upgrade(stored, folder):
    if connection.vendor != "sqlite":
        pytest.skip("The release's data folder has a SQLite database. Its backup is restored here too.")
    for name in ("files", "keys"):
        shutil.copytree(stored.data / name, folder / name, dirs_exist_ok=True)
    with closing(sqlite3.connect(stored.data / "meniscus.sqlite3")) as released:
        released.backup(connection.connection)
    call_command("migrate", verbosity=0)


def restore(stored, folder):
    call_command("restore", str(stored.backup), stdout=StringIO())


def lost(stored, visits):
    said = stored.held["answers"]
    now = answers(visits, stored.held["tokens"])
    return [loss for visit in visits for loss in lost_from_answer(visit, said[visit], now[visit])]


@pytest.mark.parametrize("take_over", [upgrade, pytest.param(restore, marks=pytest.mark.postgres)])
@pytest.mark.exhaustive
def test_its_pages_and_api_say_what_they_said(release, stored, empty, take_over):
    folder, clock = empty
    take_over(stored, folder)
    held = set(Run.objects.values_list("procedure", "state"))
    assert held >= {(key, state) for key in FIRST_FIVE for state in FIRST_STATES}
    assert [
        fault for each in Submission.objects.all() for fault in misfits(each.content, Content, [Details])
    ] == []
    assert faults() == []
    corrected = CORRECTED.get(release.name, {})
    losses = lost(stored, list(stored.held["answers"]))
    assert tally(losses, corrected) == corrected

    # By then, every standard's certificate and every authorisation in it has run out.
    clock.shift(timedelta(days=3650))
    signed = Run.objects.filter(certificate__issued_at__isnull=False)
    assert lost(stored, [f"manager en {run.get_absolute_url()}uncertainty/" for run in signed]) == []
    assert faults() == []


def test_an_upgrade_logs_nobody_out(stored, empty, client, settings):
    upgrade(stored, empty[0])
    settings.SECRET_KEY = (stored.data / "keys/secret-key").read_text()
    client.cookies[settings.SESSION_COOKIE_NAME] = stored.held["sessions"]["technician"]
    assert client.get("/runs/").status_code == 200


def finish(run, held):
    """As a program of that release would."""
    technician, reviewer, signatory = (
        Api(Client(headers={"Authorization": f"Bearer {held['tokens'][name]}"}))
        for name in ("technician", "reviewer", "signatory")
    )
    path = f"runs/{run.pk}/"
    now = technician.get(path)
    if now["state"] == "draft":
        now = technician.post(f"{path}submit/", version=now["version"])
    if now["state"] == "submitted":
        now = reviewer.post(f"{path}approve/", sha256=now["sha256"])
    if now["state"] == "reviewed":
        now = signatory.post(f"{path}sign/", sha256=now["sha256"], password=held["password"])
    address = f"certificates/{now['certificate']['id']}/"
    if technician.get(address)["state"] == "failed":
        technician.post(f"{address}retry/")
    issue_certificate(now["certificate"]["id"])
    return technician.get(address)


def reported(answer):
    """A draft lists its quantities as its sheet does, and a certificate as it prints them."""
    return [result["reported"] for result in sorted(answer["results"], key=itemgetter("quantity"))]


def test_its_waiting_runs_can_be_finished(stored, empty):
    folder, clock = empty
    restore(stored, folder)
    clock.shift(timedelta(minutes=1))
    printed = set()
    for run in Run.objects.filter(state__in=WAITING).order_by("pk"):
        shown = stored.held["answers"][f"manager en /api/v1/runs/{run.pk}/"]["json"]
        figures = reported(shown)
        is_printed = run.state == State.SIGNED and run.procedure not in printed
        with nullcontext() if is_printed else blank_documents():
            certificate = finish(run, stored.held)
        assert certificate["state"] == "issued", run
        assert list(lost_from_json(figures, reported(certificate))) == []
        if is_printed:
            printed.add(run.procedure)
            text = text_of(Certificate.objects.get(run=run).pdf.read())
            assert lacking(text, certificate["number"], *(each["U"] for each in figures if "U" in each)) == []
    assert printed >= FIRST_FIVE
    for check in MonteCarloCheck.objects.owed():
        make_check(check.pk)
    assert set(MonteCarloCheck.objects.values_list("state", flat=True)) == {"done"}
    assert faults() == []


@pytest.mark.exhaustive
def test_its_data_folder_is_served_and_its_queue_is_worked_off(stored, tmp_path):
    site = Site(tmp_path, {})
    shutil.copytree(stored.data, site.data)

    def unissued():
        status, body = site.get("/api/v1/certificates/", token)
        assert status == 200
        return [each["number"] for each in json.loads(body)["results"] if not each["pdf"]]

    def messages():
        with closing(sqlite3.connect(site.data / "broker.sqlite3", timeout=30)) as broker:
            return broker.execute("SELECT count(*) FROM kombu_message WHERE visible").fetchone()[0]

    assert messages() > 0
    try:
        site.start("serve")
        token = site.token("manager")
        site.wait_for(lambda: not messages() and not unissued(), "the worker to do what was owed")
    finally:
        site.discard()
    assert "Traceback" not in site.output
    assert "unregistered task" not in site.output
