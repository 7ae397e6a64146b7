from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Iterator
from typing import Any

from django.core.management import BaseCommand, CommandError

from calibration.attachments.integrity import check_attachments
from calibration.definitions.integrity import check_definitions
from calibration.integrity import check_runs
from calibration.models import Run
from certificates.integrity import check_certificates, check_numbers
from certificates.models import Certificate
from lims.accounts.signatures.integrity import check_signatures
from lims.audit.chain import Head, head_file, noted_head, present_head
from lims.audit.integrity import check_chain, check_entries, check_triggers
from lims.audit.models import AuditEntry
from lims.files.integrity import check_files
from lims.files.models import StoredFile
from lims.site.database import known_migrations, laboratory_migrations, one_instant, plain_errors


def _head(text: str) -> Head:
    try:
        return Head.read(text)
    except ValueError:
        raise ArgumentTypeError("give it whole, as `lims verify` or `lims backup` printed it") from None


def _faults(heads: dict[str, Head | None]) -> Iterator[str]:
    checks = {
        "triggers": check_triggers(),
        "audit entries": check_entries(),
        "audit chain": check_chain(heads),
        "definitions": check_definitions(),
        "runs": check_runs(),
        "certificates": check_certificates(),
        "numbers": check_numbers(),
        "attachments": check_attachments(),
        "signature pictures": check_signatures(),
        "files": check_files(),
    }
    for name, faults in checks.items():
        try:
            yield from faults
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            # An altered row can have any shape, and must not keep the other checks from running.
            yield f"The check of the {name} stopped at a row that cannot be read: {error!r}"


class Command(BaseCommand):
    help = (
        "Check the audit trail, the runs, the certificates and every stored file. It changes nothing, and "
        "can run while the laboratory works. The status is 1 if anything was altered or is missing."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--head", type=_head, help="a head of the chain that was printed earlier, and must still be in it"
        )

    @plain_errors()
    def handle(self, *args: Any, head: Head | None, **options: Any) -> None:
        if laboratory_migrations() != known_migrations():
            raise CommandError("This database is from an earlier release. Run `lims migrate` first.")
        # Read first: the file may move on while the database is being checked.
        noted, count = noted_head(), 0
        with one_instant():
            for fault in _faults({str(head_file()): noted, "--head": head}):
                self.stdout.write(fault)
                count += 1
            self._sum_up(is_noted=bool(noted))
        if count:
            raise CommandError(f"Verification failed. Faults found: {count}.")
        self.stdout.write("Nothing was altered, and nothing is missing.")

    def _sum_up(self, *, is_noted: bool) -> None:
        self.stdout.write(
            f"Checked: audit entries {AuditEntry.objects.count()}, runs {Run.objects.count()}, "
            f"certificates {Certificate.objects.count()}, files {StoredFile.objects.count()}."
        )
        if waiting := AuditEntry.objects.filter(link=None).count():
            self.stdout.write(f"Entries that are sealed, and still to be chained: {waiting}.")
        if head := present_head():
            self.stdout.write(f"The chain's head is {head}")
            if not is_noted:
                self.stdout.write(
                    f"{head_file()} holds no head yet, so a cut-off end shows only with --head."
                )
