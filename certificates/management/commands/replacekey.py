from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.management import BaseCommand, CommandError
from django.db import connection
from django.utils import translation

from certificates.models import SealingCertificate
from certificates.seals.sealing_certificates import replace_key


class Command(BaseCommand):
    help = "Replace the product's own sealing key. The laboratory may keep running; old seals still verify."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--reason", required=True, help="why, for the audit trail")

    def handle(self, *args: Any, reason: str, **options: Any) -> None:
        if SealingCertificate._meta.db_table not in connection.introspection.table_names():
            raise CommandError(
                f"There is no up-to-date laboratory in {settings.DATA_DIR}. "
                "Set LIMS_DATA_DIR to its data folder, or run `lims migrate`."
            )
        with translation.override("en"):
            try:
                new = replace_key(None, reason)
            except ValidationError as refusal:
                raise CommandError(refusal.messages[0]) from None
        self.stdout.write(f"The new sealing certificate's SHA-256 fingerprint is\n{new.shown_fingerprint}")
