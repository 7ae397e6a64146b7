"""Pins the installed release, once: `.venv/bin/python -m tests.releases.pin`.

It writes the folder that docs/compatibility.md describes. The laboratory in it is a demonstration on SQLite,
with keys and a password that are made up for it.
"""

import json
import os
import shutil
import sys
import tarfile
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

import django
import time_machine
from django.core.management import call_command
from django.db import connections
from django.utils import timezone

RELEASES = Path(__file__).parent


def write_json(path, value):
    path.write_text(json.dumps(value, ensure_ascii=False, indent=1) + "\n", encoding="utf-8")


def start_django(data):
    # A real laboratory's settings must not reach it.
    for name in [name for name in os.environ if name.startswith("LIMS_")]:
        del os.environ[name]
    os.environ.update(
        DJANGO_SETTINGS_MODULE="lims.site.settings",
        LIMS_DATA_DIR=str(data),
        LIMS_ALLOWED_HOSTS="testserver",
        LIMS_WEBHOOK_HOSTS="erp.lab.example",
        DATABASE_URL="",
        CELERY_BROKER_URL="",
    )
    django.setup()
    call_command("migrate", verbosity=0)


def store_laboratory(data, kept):
    from tests.releases.answers import addresses, answers
    from tests.releases.laboratory import fill

    held = fill()
    call_command("backup", kept / "backup.zip")
    connections.close_all()
    # Before anyone looks at it, as looking leaves audit entries.
    shutil.copytree(data, kept / "data")
    held["at"] = timezone.now().isoformat()
    with time_machine.travel(held["at"], tick=False):
        held["answers"] = answers(addresses(), held["tokens"])
    write_json(kept / "held.json", held)


def anonymous(member):
    member.uid, member.gid, member.uname, member.gname = 0, 0, "", ""
    return member


def main():
    release = RELEASES / version("meniscus-lims")
    if release.exists():
        sys.exit(f"{release.name} is pinned already, and a release's files are never changed.")
    with TemporaryDirectory() as folder:
        data, kept = Path(folder, "data"), Path(folder, "kept")
        kept.mkdir()
        start_django(data)
        from lims.api.description import description
        from tests.releases.interface import interface

        store_laboratory(data, kept)
        release.mkdir()
        write_json(release / "interface.json", interface())
        write_json(release / "openapi.json", json.loads(description()))
        shutil.copyfile(RELEASES.parents[1] / "docs/examples/client.py", release / "client.py")
        # One stream, so that the files which the backup repeats are stored once.
        with tarfile.open(release / "laboratory.tar.xz", "w:xz", preset=9) as archive:
            for path in sorted(kept.iterdir()):
                archive.add(path, path.name, filter=anonymous)


if __name__ == "__main__":
    main()
