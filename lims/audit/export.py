"""The trail as a spreadsheet: a line for each changed field, so that it can be filtered by field."""

from collections.abc import Iterator
from itertools import islice

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from lims.audit.display import Change, Told, read_entries
from lims.audit.models import AuditEntry
from lims.core.spreadsheets.tables import Cell, Table

BATCH = 500


def _heads() -> list[str]:
    return [
        *(pgettext("audit", "Entry"), pgettext("audit", "Time"), pgettext("audit", "Person")),
        *(pgettext("audit", "Channel"), pgettext("audit", "Kind"), pgettext("audit", "Subject")),
        *(pgettext("audit", "Action"), pgettext("audit", "Field"), pgettext("audit", "Before")),
        *(pgettext("audit", "After"), _("Reason"), pgettext("audit", "Details")),
    ]


def _lines(told: Told) -> Iterator[list[Cell]]:
    entry, details = told.entry, "; ".join(f"{label}: {value}" for label, value in told.details)
    start: list[Cell] = [
        entry.pk,
        entry.at,
        told.actor,
        entry.get_channel_display(),
        told.kind,
        told.subject,
        told.action,
    ]
    for change in told.changes or [Change("", "", "")]:
        yield [*start, *change, entry.reason, details]


def _rows(entries: QuerySet[AuditEntry]) -> Iterator[list[Cell]]:
    oldest_first = entries.order_by("pk").iterator(BATCH)
    while batch := read_entries(islice(oldest_first, BATCH)):
        for told in batch:
            yield from _lines(told)


def trail_table(entries: QuerySet[AuditEntry]) -> Table:
    return Table(_("Audit trail"), _heads(), _rows(entries), entries.count())
