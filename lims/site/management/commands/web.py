import logging
from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand

from lims.site.database import plain_errors, require_up_to_date
from lims.site.serving import parts
from lims.site.serving.addresses import first_manager_line, site_address, site_name

logger = logging.getLogger(__name__)


class Command(BaseCommand):
    help = "Run the web server alone. Any number may run, on any machines."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parts.add_host(parser)
        parts.add_port(parser)
        parts.add_processes(parser)

    def handle(self, *args: Any, host: str, port: int, processes: int, **options: Any) -> None:
        address = site_address(site_name(host), port)
        with plain_errors():
            require_up_to_date()
            if line := first_manager_line(address):
                logger.warning(line.strip())
        parts.become(parts.web(host, port, processes))
