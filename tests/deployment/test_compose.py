"""The compose file's own commands and environment, on real PostgreSQL and Redis. No image is built."""

import json
import os
import stat
import subprocess
import tempfile
from contextlib import ExitStack, closing
from hashlib import sha256
from http.client import HTTPConnection
from pathlib import Path

import pytest
from lxml import html

from tests.deployment.composing import ROOT, Composition
from tests.support.pdfs import lacking, seal_status, text_of
from tests.support.servers.databases import postgresql
from tests.support.servers.object_store import object_store
from tests.support.servers.processes import LOOPBACK, PATIENCE, wait_for

pytestmark = pytest.mark.slow

PARTS = ("web", "worker", "scheduler")
PROXY = {"Host": "lims.lab.example", "X-Forwarded-Proto": "https", "X-Forwarded-For": "192.0.2.7"}
SIGN = """
import json
from django.test import Client
from lims.accounts.tokens import create_token
from tests.support.laboratory import Lab

lab = Lab.__new__(Lab)
lab.fill()
certificate = lab.signed()
session = lab.client(lab.manager).cookies["meniscus_session"].value
print(json.dumps([certificate.pk, create_token(None, lab.customer_a), session]))
"""


@pytest.fixture
def deployed(tmp_path):
    if not os.environ.get("LIMS_TEST_DATABASE_URL"):
        pytest.skip("`make test-postgres` runs this.")
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="meniscus-server-")))
        database, store = stack.enter_context(postgresql(folder)), stack.enter_context(object_store())
        composition = Composition(tmp_path, database, store.settings("files"))
        stack.callback(composition.discard)
        yield composition, store


def get(composition, path, **headers):
    with closing(HTTPConnection(LOOPBACK, composition.port, timeout=PATIENCE)) as connection:
        connection.request("GET", path, headers=PROXY | {"Accept-Language": "en"} | headers)
        answer = connection.getresponse()
        return answer.status, answer.read()


def states(composition, session):
    _, page = get(composition, "/laboratory/status/", Cookie=f"meniscus_session={session}")
    return {
        row.get("id"): row.find_class("badge")[0].text for row in html.fromstring(page).xpath("//tr[@id]")
    }


def test_the_services_take_a_signature_to_a_pdf_in_the_object_store(deployed):
    composition, store = deployed
    assert "Run `lims migrate` first" in composition.run("worker", "lims", "worker").stderr
    assert not any(composition.is_healthy(part) for part in PARTS)
    for name in composition.services:
        composition.start(name)
    for part in PARTS:
        composition.wait_until_healthy(part)
    assert "Create the first manager at https://lims.lab.example/setup/?code=" in composition.log("web")
    assert get(composition, "/login/", **{"X-Forwarded-Proto": "http"})[0] == 301

    script = f"import sys; sys.path.append({str(ROOT)!r})\n{SIGN}"
    signed = composition.run("migrate", "lims", "shell", "--verbosity=0", "--command", script)
    assert signed.returncode == 0, signed.stderr
    pk, token, session = json.loads(signed.stdout)
    wait_for(lambda: "is issued" in composition.log("worker"), "the PDF", lambda: composition.log("worker"))
    status, pdf = get(composition, f"/api/v1/certificates/{pk}/pdf/", Authorization=f"Bearer {token}")
    assert (status, lacking(text_of(pdf), "校准证书", "100.33")) == (200, [])
    assert seal_status(pdf).bottom_line
    digest = sha256(pdf).hexdigest()
    assert store.objects("files")[f"{digest[:2]}/{digest}.pdf"] == pdf
    verified = composition.run("migrate", "lims", "verify")
    assert verified.returncode == 0, verified.stdout + verified.stderr

    in_order = ("database", "broker", "worker", "scheduler", "pdfs", "files", "mail")
    assert states(composition, session) == dict.fromkeys(in_order, "In order") | {"backup": "Needs attention"}
    assert composition.stop("worker", "scheduler", "broker") == [0, 0, 0]
    assert not list(composition.scratch("worker").glob("weasyprint-*"))
    assert states(composition, session)["broker"] == "Not working"
    assert composition.stop("web") == [0]

    logs = {part: [json.loads(line) for line in composition.log(part).splitlines()] for part in PARTS}
    (download,) = (line for line in logs["web"] if line.get("route") == f"/api/v1/certificates/{pk}/pdf/")
    assert download["status"] == 200
    assert {"time", "level", "request_id", "user", "ms"} <= set(download)
    (issued,) = (line for line in logs["worker"] if line.get("certificate") == pk)
    assert issued["task"] == "certificates.render"
    assert token not in composition.log("web")


def test_the_secrets_are_new_private_and_never_replaced(tmp_path):
    def new_env(folder):
        folder.mkdir(exist_ok=True)
        status = subprocess.run([ROOT / "deploy/new-env", "lims.lab.example"], cwd=folder).returncode
        return status, (folder / ".env").read_text()

    (status, first), (_, second) = new_env(tmp_path / "a"), new_env(tmp_path / "b")
    secrets = {word for text in (first, second) for word in text.replace("=", " ").split() if len(word) == 64}
    assert (status, len(secrets)) == (0, 6)
    assert stat.S_IMODE((tmp_path / "a/.env").stat().st_mode) == 0o600
    assert new_env(tmp_path / "a") == (1, first)
