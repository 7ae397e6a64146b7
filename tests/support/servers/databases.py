"""A throwaway PostgreSQL and Redis. Run as a module, it gives them to the command that follows."""

import os
import pwd
import secrets
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import psycopg
import redis

from tests.support.servers.processes import LOOPBACK, free_port, wait_for


def _program(name, package):
    """From PATH, or else from where Debian keeps PostgreSQL, the newest first."""
    versions = sorted(Path("/usr/lib/postgresql").glob("[0-9]*/bin"), key=lambda at: -float(at.parent.name))
    found = shutil.which(name, path=os.pathsep.join([*os.get_exec_path(), *map(str, versions)]))
    if not found:
        sys.exit(f"These tests need {package}, but {name} was not found.")
    return Path(found).resolve()


def _unprivileged():
    """Options for subprocess, as PostgreSQL refuses to run as root."""
    if os.geteuid() != 0:
        return {}
    try:
        account = pwd.getpwnam("postgres")
    except KeyError:
        account = pwd.getpwnam("nobody")
    return {"user": account.pw_uid, "group": account.pw_gid, "extra_groups": []}


class Server:
    """It runs within a `with`, and a test may crash it and start it again."""

    def __init__(self, url, command, folder, connect, crash_signal, **options):
        self.url, self._command, self._folder, self._connect = url, command, folder, connect
        self._crash_signal, self._options = crash_signal, options

    def start(self):
        name, log = Path(self._command[0]).name, self._folder / "server.log"

        def answers():
            if self._process.poll() is not None:
                sys.exit(f"{name} did not start:\n{log.read_text()}")
            with suppress(psycopg.OperationalError, redis.RedisError):
                return self._connect()

        # In a session of its own, it outlasts Ctrl-C for as long as the tests need to clean up.
        with log.open("w") as output:
            self._process = subprocess.Popen(
                self._command,
                cwd=self._folder,
                stdout=output,
                stderr=output,
                start_new_session=True,
                **self._options,
            )
        try:
            wait_for(answers, name, log.read_text)
        except BaseException:
            self._end(signal.SIGINT)
            raise
        return self

    def _end(self, number):
        self._process.send_signal(number)
        self._process.wait()

    def crash(self):
        self._end(self._crash_signal)

    __enter__ = start

    def __exit__(self, *_):
        # To both servers this means: stop now, without waiting for clients.
        self._end(signal.SIGINT)


def postgresql(folder, durable=False):
    initdb = _program("initdb", "PostgreSQL")
    account, port, password = _unprivileged(), free_port(), secrets.token_hex(16)
    (folder / "password").write_text(password)
    if account:
        for path in (folder, folder / "password"):
            os.chown(path, account["user"], account["group"])
    options = ("--username=lims", "--pwfile=password", "--auth=scram-sha-256", "--no-sync")
    made = subprocess.run(
        [initdb, "--pgdata=data", "--encoding=UTF8", "--no-locale", *options],
        cwd=folder,
        capture_output=True,
        text=True,
        **account,
    )
    if made.returncode:
        sys.exit(f"initdb failed:\n{made.stderr}")
    url = f"postgresql://lims:{password}@{LOOPBACK}:{port}/postgres"

    def connect():
        with closing(psycopg.connect(url)):
            return True

    command = [initdb.with_name("postgres"), "-D", "data", "-h", LOOPBACK, "-p", str(port), "-k", ""]
    command.append(f"--fsync={'on' if durable else 'off'}")
    # SIGQUIT ends every backend with no checkpoint, so that the next start must recover.
    return Server(url, command, folder, connect, signal.SIGQUIT, **account)


def broker(folder):
    program = _program("redis-server", "Redis")
    port = free_port()
    url = f"redis://{LOOPBACK}:{port}/0"
    # One program is both the server and its checking tools, and goes by the name that it is called by.
    command = ["redis-server", "--bind", LOOPBACK, "--port", str(port), "--save", ""]
    return Server(url, command, folder, redis.Redis.from_url(url).ping, signal.SIGKILL, executable=program)


def _run(command, environment):
    try:
        process = subprocess.Popen(command, env=os.environ | environment)
    except OSError as error:
        sys.exit(f"Cannot run {command[0]}: {error.strerror}.")
    signal.signal(signal.SIGTERM, lambda number, _: process.send_signal(number))
    # The terminal sends Ctrl-C to the command itself.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    status = process.wait()
    return status if status >= 0 else 128 - status


@contextmanager
def own_servers(durable=False):
    """A PostgreSQL and a Redis, each on a free loopback port. Only a durable one waits for the disk."""
    with ExitStack() as stack:

        def folder():
            return Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="meniscus-server-")))

        yield stack.enter_context(postgresql(folder(), durable)), stack.enter_context(broker(folder()))


def main(command):
    if not command:
        sys.exit("usage: python -m tests.support.servers.databases COMMAND...")
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    with own_servers() as (database, queue):
        return _run(command, {"LIMS_TEST_DATABASE_URL": database.url, "LIMS_TEST_BROKER_URL": queue.url})


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
