from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand

from lims.site.database import plain_errors, require_up_to_date
from lims.site.serving import parts


class Command(BaseCommand):
    help = "Run a worker alone. Any number may run, on any machines."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parts.add_processes(parser)

    def handle(self, *args: Any, processes: int, **options: Any) -> None:
        with plain_errors():
            require_up_to_date()
            parts.prepare_for_tasks()
        parts.become(parts.worker(processes))
