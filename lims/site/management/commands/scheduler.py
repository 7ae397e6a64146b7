from typing import Any

from django.core.management import BaseCommand

from lims.site.database import plain_errors, require_up_to_date
from lims.site.serving import parts


class Command(BaseCommand):
    help = "Run the scheduler alone. One is enough; a second does no harm."

    def handle(self, *args: Any, **options: Any) -> None:
        with plain_errors():
            require_up_to_date()
            parts.prepare_for_tasks()
        parts.become(parts.scheduler())
