"""A real `lims serve` or `lims demo`, in a data folder of its own.

It runs on SQLite and the embedded broker, or on the servers that LIMS_TEST_DATABASE_URL and
LIMS_TEST_BROKER_URL name. There, it has a database and a Redis database to itself.
"""

import os
import re
import secrets
import signal
import subprocess
import sys
from contextlib import ExitStack, closing, contextmanager, suppress
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import psycopg
import redis

from tests.support.servers.processes import LOOPBACK, PATIENCE, free_port, processes_with, wait_for

LIMS = Path(sys.executable).with_name("lims")
_SETTINGS = ("LIMS_", "DJANGO_", "CELERY_", "DATABASE_URL")


def _beside(url, name):
    return urlsplit(url)._replace(path=f"/{name}").geturl()


@contextmanager
def _own_database(server):
    name = f"meniscus_{secrets.token_hex(6)}"
    with psycopg.connect(server, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
        try:
            yield _beside(server, name)
        finally:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


@contextmanager
def _own_broker(server):
    """Laboratories that shared a queue would take each other's messages."""
    for url in (_beside(server, number) for number in range(16)):
        with redis.Redis.from_url(url) as broker:
            if not broker.dbsize() and broker.set("meniscus-tests", "taken", nx=True):
                try:
                    yield url
                finally:
                    broker.flushdb()
                return
    raise RuntimeError("This Redis has no empty database.")


class Site:
    program = LIMS

    def __init__(self, folder, servers):
        self.data, self._log, self._servers = folder / "data", folder / "output.log", servers
        self._environment = {key: value for key, value in os.environ.items() if not key.startswith(_SETTINGS)}
        self._environment |= servers | {"LIMS_DATA_DIR": str(self.data)}
        self.process = None

    @property
    def output(self):
        return self._log.read_text()

    @property
    def url(self):
        return f"http://{LOOPBACK}:{self.port}"

    @property
    def demo_password(self):
        return re.search(r"Password: (\S+)", self.output)[1]

    def lims(self, *arguments):
        """Run a command on this laboratory, to its end."""
        return subprocess.run(
            [self.program, *arguments],
            env=self._environment,
            capture_output=True,
            text=True,
            timeout=PATIENCE,
        )

    def launch(self, command):
        self.port = free_port()
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                [self.program, command, "--port", str(self.port)],
                env=self._environment,
                stdout=log,
                stderr=log,
            )

    def start(self, command):
        self.launch(command)
        self.wait_for(lambda: "Press Ctrl-C" in self.output, f"lims {command} to start")
        self._check_servers()
        return self

    def wait_for(self, condition, what):
        def while_running():
            assert self.process.poll() is None, f"The laboratory stopped:\n{self.output}"
            return condition()

        return wait_for(while_running, what, lambda: self.output)

    def _check_servers(self):
        database, broker = self._servers.get("DATABASE_URL"), self._servers.get("CELERY_BROKER_URL")
        assert (self.data / "meniscus.sqlite3").exists() == (not database)
        assert (self.data / "broker.sqlite3").exists() == (not broker)
        if database:
            with psycopg.connect(database) as connection:
                assert connection.execute("SELECT count(*) FROM django_migrations").fetchone()[0]
        if broker:
            with redis.Redis.from_url(broker) as connection:
                self.wait_for(lambda: connection.exists("_kombu.binding.celery"), "the worker to use Redis")

    def stop(self, number=signal.SIGTERM):
        self.process.send_signal(number)
        try:
            return self.process.wait(PATIENCE)
        finally:
            self.process.kill()

    def discard(self):
        """End it at once where its processes can be found, as Celery takes seconds to stop in order."""
        while found := self.processes():
            for process in found:
                with suppress(ProcessLookupError):
                    os.kill(process.pid, signal.SIGKILL)
        if self.process:
            self.stop()

    def processes(self):
        return processes_with("LIMS_DATA_DIR", self.data)

    def token(self, user):
        made = self.lims("token", user)
        assert made.returncode == 0, made.stderr
        return made.stdout.strip()

    def get(self, path, token=None, **headers):
        """The status and the body."""
        if token:
            headers["Authorization"] = f"Bearer {token}"
        with closing(HTTPConnection(LOOPBACK, self.port, timeout=PATIENCE)) as connection:
            connection.request("GET", path, headers=headers)
            response = connection.getresponse()
            return response.status, response.read()


@contextmanager
def new_site(folder):
    """A laboratory that is yet to be started, and that is stopped afterwards."""
    with ExitStack() as stack:
        servers = {}
        if server := os.environ.get("LIMS_TEST_DATABASE_URL"):
            servers["DATABASE_URL"] = stack.enter_context(_own_database(server))
        if server := os.environ.get("LIMS_TEST_BROKER_URL"):
            servers["CELERY_BROKER_URL"] = stack.enter_context(_own_broker(server))
        site = Site(folder.resolve(), servers)
        try:
            yield site
        finally:
            site.discard()
