import time
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError
from django.db import connection

from certificates.models import Certificate
from lims.accounts.models import User
from lims.laboratory.models import Laboratory
from lims.site.demo import LOGINS, fill_demo
from lims.site.demo.password import demo_password
from lims.site.serving import parts, startup

RENDER_SECONDS = 120


def _refuse_real_laboratory() -> None:
    """Asked before migrating, so it reads no more than any release's tables have."""
    is_set_up = {User._meta.db_table, Laboratory._meta.db_table} <= set(
        connection.introspection.table_names()
    )
    if is_set_up and User.objects.exists() and not Laboratory.objects.filter(is_demo=True).exists():
        raise CommandError(
            "This database holds a real laboratory, and the demo will not touch it. "
            "Unset LIMS_DATA_DIR and DATABASE_URL, or point them at an empty place."
        )


class Command(BaseCommand):
    help = "Run a filled demonstration laboratory, on this machine only and in a data folder of its own."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parts.add_port(parser)

    def handle(self, *args: Any, port: int, **options: Any) -> None:
        with startup.laboratory(parts.LOOPBACK, port, _refuse_real_laboratory) as supervisor:
            is_new = not User.objects.exists()
            password = demo_password(is_new=is_new)
            if is_new:
                self.stdout.write("Filling the demonstration laboratory…")
                fill_demo(password, f"http://{parts.LOOPBACK}:{port}")
            startup.start_workers(supervisor)
            rendering = Certificate.objects.filter(state=Certificate.State.RENDERING)
            deadline = time.monotonic() + RENDER_SECONDS
            supervisor.run_until(lambda: not (is_new and rendering.exists()) or time.monotonic() > deadline)
            startup.start_web(supervisor, parts.LOOPBACK, port)
            self.stdout.write(
                f"\nThe Meniscus demo is running at http://{parts.LOOPBACK}:{port}/\n"
                f"  Logins:   {', '.join(LOGINS)}\n"
                f"  Password: {password}\n"
                f"  Data:     {settings.DATA_DIR} (delete it to start afresh)\n"
                "Press Ctrl-C to stop."
            )
            self.stdout.flush()
            supervisor.run_until()
