"""Runs the services of docker-compose.yml as processes, where a container engine would run containers.

Commands, environment, order and health checks are the file's. Only what a container gives is put in: loopback
ports for the services' addresses, and folders for the volumes and /tmp.
"""

import os
import re
import signal
import subprocess
from contextlib import suppress
from pathlib import Path

import psycopg
import yaml
from psycopg import sql

from tests.support.servers.processes import LOOPBACK, PATIENCE, free_port, wait_for
from tests.support.servers.site import LIMS

ROOT = Path(__file__).parents[2]
IMAGE = "meniscus-lims:local"


def interpolated(text, values):
    def value(found):
        name, kind, word = found.groups()
        assert values.get(name) or kind == "-", f"{name}: {word}"
        return values.get(name) or word

    return re.sub(r"\$\{(\w+):([-?])([^}]*)\}", value, text)


class Composition:
    def __init__(self, folder, database, more_settings):
        """Read the compose file, with a new `.env`.

        `database` is a server to stand for that service, whose image alone knows how to start it.
        """
        subprocess.run([ROOT / "deploy/new-env", "lims.lab.example"], cwd=folder, check=True)
        lines = [line for line in (folder / ".env").read_text().splitlines() if not line.startswith("#")]
        self._folder, self._env_file = folder, dict(line.split("=") for line in lines) | more_settings
        text = interpolated((ROOT / "docker-compose.yml").read_text(), self._env_file)
        self.services, self.running = yaml.safe_load(text)["services"], {}
        self.port, self._broker_port = free_port(), free_port()
        with psycopg.connect(database.url, autocommit=True) as connection:
            self._database_port, asked = connection.info.port, self.services["database"]["environment"]
            user, name = sql.Identifier(asked["POSTGRES_USER"]), sql.Identifier(asked["POSTGRES_DB"])
            connection.execute(sql.SQL("CREATE USER {} PASSWORD {}").format(user, asked["POSTGRES_PASSWORD"]))
            connection.execute(sql.SQL("CREATE DATABASE {} OWNER {}").format(name, user))

    def _here(self, words):
        places = {
            "0.0.0.0": LOOPBACK,
            "8000": self.port,
            "5432": self._database_port,
            "6379": self._broker_port,
        }
        return [str(places.get(word, word)) for word in words]

    def scratch(self, name):
        return self._folder / f"{name}-tmp"

    def _environment(self, name):
        service, scratch = self.services[name], self.scratch(name)
        scratch.mkdir(exist_ok=True)
        given = {"PATH": f"{LIMS.parent}{os.pathsep}{os.environ['PATH']}", "TMPDIR": str(scratch)}
        given |= {key: os.environ[key] for key in ("HOME", "PYTHONPATH") if key in os.environ}
        if service["image"] != IMAGE:
            return given
        (data,) = re.findall(r"^ENV LIMS_DATA_DIR=(.*)", (ROOT / "Dockerfile").read_text(), re.MULTILINE)
        (volume,) = (each.split(":")[0] for each in service["volumes"] if each.endswith(f":{data}"))
        assert service["env_file"] == ".env"
        own = {
            key: str(value)
            .replace("@database:5432", f"@{LOOPBACK}:{self._database_port}")
            .replace("//broker:6379", f"//{LOOPBACK}:{self._broker_port}")
            for key, value in service["environment"].items()
        }
        return given | {"LIMS_DATA_DIR": str(self._folder / volume)} | self._env_file | own

    def run(self, name, *command):
        """As `docker compose run`."""
        return subprocess.run(
            self._here(command),
            env=self._environment(name),
            cwd=self._folder,
            capture_output=True,
            text=True,
            timeout=PATIENCE,
        )

    def is_healthy(self, name):
        kind, *command = self.services[name]["healthcheck"]["test"]
        assert kind == "CMD"
        return self.run(name, *command).returncode == 0

    def log(self, name):
        return (self._folder / f"{name}.log").read_text()

    def wait_until_healthy(self, name):
        def healthy():
            assert name == "database" or self.running[name].poll() is None, self.log(name)
            return self.is_healthy(name)

        wait_for(healthy, f"{name} to be healthy", pause=0.5)

    def start(self, name):
        service = self.services[name]
        if name == "database" or name in self.running:
            return
        for other, wanted in service.get("depends_on", {}).items():
            self.start(other)
            if wanted["condition"] == "service_healthy":
                self.wait_until_healthy(other)
            else:
                assert self.running[other].wait(PATIENCE) == 0, self.log(other)
        command = self._here(service["command"]) + (["--bind", LOOPBACK] if name == "broker" else [])
        with (self._folder / f"{name}.log").open("w") as log:
            self.running[name] = subprocess.Popen(
                command,
                env=self._environment(name),
                cwd=self._folder,
                stderr=log,
                start_new_session=True,
            )

    def stop(self, *names):
        """Their exit statuses."""
        for name in names:
            self.running[name].terminate()
        return [self.running[name].wait(PATIENCE) for name in names]

    def discard(self):
        for process in self.running.values():
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
