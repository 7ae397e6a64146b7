"""A running laboratory with reviewed runs to sign, and ways to do it harm."""

import hashlib
import json
import os
import re
import sqlite3
from contextlib import ExitStack, closing, contextmanager, suppress
from http.client import HTTPConnection
from urllib.parse import urlencode

import psycopg

from tests.support.laboratory import PASSWORD
from tests.support.pdfs import seal_status
from tests.support.servers.processes import LOOPBACK, PATIENCE
from tests.support.servers.site import Site

RUNS = 29
_FILL = f"""
import json
from django.core.management import call_command
call_command("migrate", verbosity=0)
from calibration.sheets.drafts import start_run
from calibration.workflow import approve_run, submit_run
from lims.accounts.tokens import create_token
from lims.site.demo import runs
from lims.site.demo.register import fill_register

register = fill_register({PASSWORD!r})
technician, reviewer = register.users["technician"], register.users["reviewer"]
typed = runs.ROOM | runs.THERMOMETER | runs.fills("100.0288", "100.0365")
typed |= dict(("standards." + role, str(each.pk)) for role, each in register.standards.items())
waiting = []
for serial in range({RUNS}):
    instrument = runs.add_pyknometer(technician, register.customers[0], str(serial))
    run = submit_run(technician, runs.type_in(technician, start_run(technician, instrument), typed))
    waiting.append((approve_run(reviewer, run, run.frozen.sha256).pk, run.frozen.sha256))
print(json.dumps([create_token(None, reviewer), waiting]))
"""


class Stricken(Site):
    def __init__(self, folder, database=None, broker=None):
        servers = {"DATABASE_URL": database.url, "CELERY_BROKER_URL": broker.url} if database else {}
        super().__init__(folder, servers)
        self._environment["LIMS_SWEEP_SECONDS"] = "2"
        self.database, self.broker, self._cookies = database, broker, {}

    def open(self):
        self._token, self.waiting = json.loads(self.shell(_FILL))
        self._pictures = [
            self.data / "files" / path for (path,) in self.ask("SELECT path FROM files_storedfile")
        ]
        self.start("serve")
        self._send("GET", "/login/")
        assert self._send("POST", "/login/", username="signatory", password=PASSWORD) == 302
        return self

    def shell(self, code):
        result = self.lims("shell", "--verbosity=0", "--command", code)
        assert result.returncode == 0, result.stderr
        return result.stdout

    def _send(self, method, path, **form):
        cookies = "; ".join(f"{name}={value}" for name, value in dict(self._cookies).items())
        headers = {"Cookie": cookies, "Content-Type": "application/x-www-form-urlencoded"}
        body = urlencode(form | {"csrfmiddlewaretoken": self._cookies["csrftoken"]}) if form else None
        with closing(HTTPConnection(LOOPBACK, self.port, timeout=PATIENCE)) as connection:
            connection.request(method, path, body, headers)
            response = connection.getresponse()
            for cookie in response.headers.get_all("Set-Cookie", []):
                if kept := re.match(r"(csrftoken|meniscus_session)=([^;]*)", cookie):
                    self._cookies[kept[1]] = kept[2]
            return response.status

    def sign(self, waiting=None):
        """Press the page's button. Returns the run's id."""
        run, seen = waiting or self.waiting.pop()
        assert self._send("POST", f"/runs/{run}/sign/", seen=seen, password=PASSWORD) == 302, self.output
        return run

    def ask(self, query):
        connection = (
            psycopg.connect(self.database.url)
            if self.database
            else sqlite3.connect(self.data / "meniscus.sqlite3", timeout=30)
        )
        with closing(connection):
            return connection.execute(query).fetchall()

    def certificate(self, run, columns):
        (row,) = self.ask(f"SELECT {columns} FROM certificates_certificate WHERE run_id = {run}")
        return row

    def issued_once(self, run):
        """Waits for the run's certificate, checks that it is one whole and sealed file, and returns that."""
        self.wait_for(lambda: self.certificate(run, "state") == ("issued",), f"the certificate of run {run}")
        (pk,) = self.certificate(run, "id")
        steps = self.ask(f"SELECT action FROM calibration_step WHERE run_id = {run} ORDER BY id")
        assert [action for (action,) in steps] == ["submit", "approve", "sign", "issue"]
        about = f"subject_type = 'certificates.certificate' AND subject_id = {pk}"
        assert len(self.ask(f"SELECT id FROM audit_auditentry WHERE {about} AND action = 'issued'")) == 1
        described = json.loads(self.get(f"/api/v1/certificates/{pk}/", self._token)[1])
        status, pdf = self.get(f"/api/v1/certificates/{pk}/pdf/", self._token)
        assert (status, hashlib.sha256(pdf).hexdigest()) == (200, described["pdf"]["sha256"])
        assert seal_status(pdf).bottom_line
        return pdf

    def worker(self):
        """The id of its main process, and those of its pool."""
        found = [process for process in self.processes() if "worker" in process.arguments]
        (main,) = (process.pid for process in found if process.parent == self.process.pid)
        return main, [process.pid for process in found if process.parent == main]

    @contextmanager
    def store_refusing(self):
        """A plain file stands where each folder should be, as permissions would not stop root."""
        with ExitStack() as undo:
            for folder in (self.data / "files" / f"{prefix:02x}" for prefix in range(256)):
                if not any(picture.parent == folder for picture in self._pictures):
                    if folder.exists():
                        undo.callback(folder.rename(folder.with_suffix(".away")).rename, folder)
                    folder.touch()
                    undo.callback(folder.unlink)
            yield

    @contextmanager
    def held_in_mid_render(self):
        """Signs a run, and holds the worker that renders it on a pipe, which stands in for a picture."""
        picture = self._pictures[0]
        pipe, kept, content = picture.with_suffix(".pipe"), picture.with_suffix(".kept"), picture.read_bytes()
        os.mkfifo(pipe)
        os.link(picture, kept)
        # Signing reads the pictures too, so the first attempt must fail before the pipe is laid.
        with self.store_refusing():
            run = self.sign()
            self.wait_for(lambda: self.certificate(run, "state") == ("failed",), "a failed attempt")
            pipe.replace(picture)

        def opened():
            with suppress(OSError):
                return os.open(picture, os.O_WRONLY | os.O_NONBLOCK)

        try:
            held = self.wait_for(opened, "the worker to read the picture")
        finally:
            kept.replace(picture)
        os.set_blocking(held, True)
        with suppress(BrokenPipeError), os.fdopen(held, "wb") as writer:
            yield run
            writer.write(content)
