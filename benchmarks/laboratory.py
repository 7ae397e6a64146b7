"""Throwaway laboratories, whose parts are started by the product's own commands."""

import os
import secrets
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path
from typing import ParamSpec, TypeVar
from urllib.parse import urlsplit

import django
import psycopg
import redis

from lims.site.serving.health import web_answers
from tests.support.servers.processes import LOOPBACK, free_port, wait_for

PASSWORD = "still water 20.5"
_SETTINGS = ("LIMS_", "DJANGO_", "CELERY_", "DATABASE_URL")
_LIMS = (sys.executable, str(Path(__file__).parents[1] / "manage.py"))
P = ParamSpec("P")
T = TypeVar("T")


def _environment(settings: dict[str, str]) -> dict[str, str]:
    """No setting is inherited, so that no real laboratory is touched."""
    inherited = {key: value for key, value in os.environ.items() if not key.startswith(_SETTINGS)}
    return inherited | settings | {"DJANGO_SETTINGS_MODULE": "lims.site.settings"}


def set_up_django(settings: dict[str, str]) -> None:
    environment = _environment(settings)
    os.environ.clear()
    os.environ.update(environment)
    django.setup()


class Laboratory:
    def __init__(self, folder: Path, settings: dict[str, str], stack: ExitStack) -> None:
        self.folder, self.settings = folder, settings | {"LIMS_DATA_DIR": str(folder / "data")}
        self._inside = stack.enter_context(
            ProcessPoolExecutor(1, get_context("spawn"), set_up_django, (self.settings,))
        )

    def call(self, function: Callable[P, T], *arguments: P.args, **options: P.kwargs) -> T:
        """Call a module's function where Django is set up for this laboratory. It is always one process."""
        return self._inside.submit(function, *arguments, **options).result()

    def lims(self, *arguments: str) -> str:
        """Run a command to its end, and return what it printed."""
        done = subprocess.run(
            [*_LIMS, *arguments], env=_environment(self.settings), capture_output=True, text=True
        )
        if done.returncode:
            raise RuntimeError(f"lims {arguments[0]} failed:\n{done.stdout}{done.stderr}")
        return done.stdout

    def log(self, part: str) -> str:
        return (self.folder / f"{part}.log").read_text()

    @contextmanager
    def part(self, name: str, *arguments: str) -> Iterator[subprocess.Popen[bytes]]:
        """Start one part of the laboratory.

        Such as `part("worker", "--processes=2")` or `part("scheduler")`. It is not waited for.
        """
        with (self.folder / f"{name}.log").open("a") as log:
            process = subprocess.Popen(
                [*_LIMS, name, *arguments],
                env=_environment(self.settings),
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        try:
            yield process
        finally:
            process.terminate()
            with suppress(subprocess.TimeoutExpired):
                process.wait(15)
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()

    @contextmanager
    def web(self, processes: int = 2) -> Iterator[str]:
        """gunicorn's address, once it answers."""
        port = free_port()
        with self.part("web", f"--port={port}", f"--processes={processes}") as process:

            def answers() -> bool:
                if process.poll() is not None:
                    raise RuntimeError(f"lims web stopped:\n{self.log('web')}")
                return web_answers(LOOPBACK, port)

            wait_for(answers, "lims web", lambda: self.log("web"))
            yield f"http://{LOOPBACK}:{port}"


@dataclass
class Bench:
    """What a group measures with."""

    database_server: str
    broker_server: str
    is_quick: bool
    _laboratories: int = 0

    def size(self, real: int, quick: int) -> int:
        return quick if self.is_quick else real

    @contextmanager
    def _servers(self) -> Iterator[dict[str, str]]:
        # Redis has 16 databases.
        self._laboratories += 1
        name, number = f"bench_{secrets.token_hex(6)}", self._laboratories % 16
        database = urlsplit(self.database_server)._replace(path=f"/{name}").geturl()
        broker = urlsplit(self.broker_server)._replace(path=f"/{number}").geturl()
        with psycopg.connect(self.database_server, autocommit=True) as server:
            server.execute(f"CREATE DATABASE {name}")
            try:
                yield {"DATABASE_URL": database, "CELERY_BROKER_URL": broker}
            finally:
                server.execute(f"DROP DATABASE {name} WITH (FORCE)")
                with redis.Redis.from_url(broker) as queue:
                    queue.flushdb()

    @contextmanager
    def laboratory(self, *, embedded: bool = False, **settings: str) -> Iterator[Laboratory]:
        """A migrated, empty one: on PostgreSQL and Redis, or else on SQLite and the embedded broker."""
        with ExitStack() as stack:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="meniscus-bench-")))
            servers = {} if embedded else stack.enter_context(self._servers())
            laboratory = Laboratory(folder, servers | settings, stack)
            laboratory.lims("migrate")
            yield laboratory
