"""Runs the processes of a laboratory on one machine: restarts any that dies, and stops them all together."""

import ctypes
import logging
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

logger = logging.getLogger(__name__)

STOP_SECONDS = 12
# A process that dies this soon after its start, this many times in a row, will not get better.
EARLY_SECONDS, EARLY_DEATHS = 15, 4
_PR_SET_PDEATHSIG = 1


class Stopped(Exception):
    """Someone asked for the laboratory to stop."""


class KeepsDying(Exception):
    pass


def python_command(*module_and_arguments: str) -> list[str]:
    # -P keeps the current folder, and any stray module in it, off the import path.
    return [sys.executable, "-P", "-m", *module_and_arguments]


def _die_with_parent() -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


@dataclass
class _Child:
    name: str
    command: list[str]
    early_deaths: int = 0

    def start(self) -> None:
        self.started = time.monotonic()
        # In a session of its own, Ctrl-C reaches it once, through the supervisor.
        self.process = subprocess.Popen(
            self.command, stdin=subprocess.DEVNULL, start_new_session=True, preexec_fn=_die_with_parent
        )

    def kill_group(self) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()

    def revive(self) -> None:
        if self.process.poll() is None:
            return
        self.kill_group()
        self.early_deaths = self.early_deaths + 1 if time.monotonic() - self.started < EARLY_SECONDS else 0
        if self.early_deaths >= EARLY_DEATHS:
            raise KeepsDying(f"The {self.name} keeps stopping. Its messages are above.")
        logger.warning("The %s stopped with status %s; restarting it.", self.name, self.process.returncode)
        self.start()


class Supervisor:
    def __init__(self) -> None:
        self._children: list[_Child] = []
        self._stopping = False

    def __enter__(self) -> Self:
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            # nohup ignores SIGHUP, and means it.
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, self._stop)
        return self

    def _stop(self, *_: object) -> None:
        self._stopping = True

    def start(self, name: str, *module_and_arguments: str) -> None:
        child = _Child(name, python_command(*module_and_arguments))
        child.start()
        self._children.append(child)

    def run_until(self, done: Callable[[], bool] = lambda: False) -> None:
        while not self._stopping:
            for child in self._children:
                child.revive()
            if done():
                return
            time.sleep(0.1)
        raise Stopped

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> bool:
        for child in self._children:
            child.process.terminate()
        deadline = time.monotonic() + STOP_SECONDS
        for child in self._children:
            with suppress(subprocess.TimeoutExpired):
                child.process.wait(max(0, deadline - time.monotonic()))
            child.kill_group()
        return kind is Stopped
