"""The three parts of a running laboratory, each as the Python module and arguments that start it."""

import os
import sys
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable
from typing import NoReturn

from django.conf import settings
from django.core.management import CommandError

from certificates.seals.keys import SealError
from certificates.seals.sealing_certificates import check_sealing
from lims.site.celery import app
from lims.site.serving.supervisor import python_command

LOOPBACK = "127.0.0.1"
PROCESSES = 2
_CELERY = ("celery", "--quiet", "--app", "lims.site.celery")


def _from_one_to(most: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not (text.isdecimal() and 0 < int(text) <= most):
            raise ArgumentTypeError(f"give a number from 1 to {most}")
        return int(text)

    return read


def add_port(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--port", type=_from_one_to(65535), default=8000, help="the port to listen on (default: 8000)"
    )


def add_host(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--host", default=LOOPBACK, help="the address to listen on (default: this machine only)"
    )


def add_processes(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--processes", type=_from_one_to(64), default=PROCESSES, help="how many to run (default: %(default)s)"
    )


def in_address(host: str) -> str:
    return f"[{host}]" if ":" in host else host


def web(host: str, port: int, processes: int = PROCESSES) -> tuple[str, ...]:
    return (
        *("gunicorn", "lims.site.wsgi", "--preload", f"--workers={processes}", "--threads=4"),
        *("--graceful-timeout=5", "--log-level=warning", "--no-control-socket"),
        f"--bind={in_address(host)}:{port}",
    )


def worker(processes: int = PROCESSES) -> tuple[str, ...]:
    alone = ("--without-mingle", "--without-gossip", "--without-heartbeat")
    return (*_CELERY, "worker", "--concurrency", str(processes), *alone)


def scheduler() -> tuple[str, ...]:
    return (*_CELERY, "beat", "--scheduler", "lims.site.status.scheduler:Scheduler")


def prepare_for_tasks() -> None:
    try:
        check_sealing()
    except SealError as error:
        raise CommandError(str(error)) from None
    if settings.EMBEDDED_BROKER:
        # Processes that all find the tables missing would race to make them.
        with app.connection_for_write() as broker:
            broker.default_channel.queue_declare(app.conf.task_default_queue)
    # Celery warns root of pickled messages, which this app refuses.
    os.environ.setdefault("C_FORCE_ROOT", "1")
    os.environ.setdefault("PYTHONWARNINGS", "ignore:You're running the worker with superuser")
    # The command that starts them has run Django's checks already.
    os.environ.setdefault("CELERY_SKIP_CHECKS", "1")


def become(part: tuple[str, ...]) -> NoReturn:
    """The part takes this process's place, so that it gets the signals itself."""
    sys.stdout.flush()
    os.execv(sys.executable, python_command(*part))
