"""What `lims serve` and `lims demo` share: one laboratory, with its web server, worker and scheduler."""

import os
import shutil
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from django.conf import settings
from django.core.management import CommandError, call_command
from django.db import OperationalError, connections

from lims.site.database import applied_migrations, refuse_later
from lims.site.serving import parts
from lims.site.serving.health import web_answers
from lims.site.serving.locks import data_folder_lock
from lims.site.serving.supervisor import KeepsDying, Supervisor


def _check_port(host: str, port: int) -> None:
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
        raise CommandError(f"Cannot listen on {host}, port {port}: {cause}. Try another --port.") from None


def _own_scratch_folder() -> None:
    """The renderer keeps copies of its fonts there. In /tmp, a cleaner would delete them from under it."""
    scratch = settings.DATA_DIR / "tmp"
    shutil.rmtree(scratch, ignore_errors=True)
    scratch.mkdir(exist_ok=True)
    os.environ["TMPDIR"] = str(scratch)


@contextmanager
def laboratory(host: str, port: int, check: Callable[[], None] = lambda: None) -> Iterator[Supervisor]:
    """Claim the data folder and bring its database up to date, unless `check` refuses it."""
    with data_folder_lock(), Supervisor() as supervisor:
        _check_port(host, port)
        _own_scratch_folder()
        try:
            check()
            refuse_later(applied_migrations(), "This database")
            call_command("migrate", verbosity=0, interactive=False)
            yield supervisor
        except OperationalError as error:
            raise CommandError(f"The database cannot be used: {error}") from None
        except KeepsDying as error:
            raise CommandError(str(error)) from None


def start_workers(supervisor: Supervisor) -> None:
    parts.prepare_for_tasks()
    supervisor.start("worker", *parts.worker(min(parts.PROCESSES, os.cpu_count() or 1)))
    supervisor.start("scheduler", *parts.scheduler())


def start_web(supervisor: Supervisor, host: str, port: int) -> None:
    """Start gunicorn, and wait until it answers."""
    supervisor.start("web server", *parts.web(host, port))
    connections.close_all()
    supervisor.run_until(lambda: web_answers({"0.0.0.0": parts.LOOPBACK, "::": "::1"}.get(host, host), port))
