from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand

from lims.site.serving import parts, startup
from lims.site.serving.addresses import first_manager_line, site_address, site_name


class Command(BaseCommand):
    help = "Run a laboratory on this machine: web server, worker and scheduler. Ctrl-C stops them all."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parts.add_port(parser)
        parts.add_host(parser)

    def handle(self, *args: Any, host: str, port: int, **options: Any) -> None:
        name = site_name(host)
        with startup.laboratory(host, port) as supervisor:
            startup.start_workers(supervisor)
            startup.start_web(supervisor, host, port)
            address = site_address(name, port)
            self.stdout.write(f"Meniscus is running at {address}/\nIts data is in {settings.DATA_DIR}")
            self.stdout.write(first_manager_line(address), ending="")
            self.stdout.write("Press Ctrl-C to stop.")
            self.stdout.flush()
            supervisor.run_until()
