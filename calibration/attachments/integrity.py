"""Checking attachments against the audit trail. `lims.files.integrity` checks their bytes."""

from collections.abc import Iterator

from calibration.attachments.models import Attachment
from lims.audit.integrity import batches, entries_about, vanished
from lims.audit.models import AuditEntry

_AUDITED = (
    "order",
    "item",
    "run",
    "standard",
    "name",
    "caption",
    "file",
    "thumbnail",
    "shared_with",
    "added_by",
)


def _altered(attachment: Attachment, entries: list[AuditEntry]) -> Iterator[str]:
    audited = {name: after for entry in entries for name, (_before, after) in entry.changes.items()}
    removals = [entry.reason for entry in entries if entry.action == "attachment_removed"]
    if removals and not attachment.item_id:
        # Its item may have been taken out since.
        audited["item"] = None
    for name in _AUDITED:
        if (attachment.serializable_value(name) or None) != (audited.get(name) or None):
            yield name
    if removals != ([attachment.removal_reason] if attachment.removed_at else []):
        yield "removal"


def check_attachments() -> Iterator[str]:
    for entry in vanished(Attachment):
        yield f"Attachment {entry.subject_id} ({entry.subject_name}) is missing."
    for batch in batches(Attachment.objects.all()):
        entries = entries_about(Attachment, batch)
        for each in batch:
            if altered := list(_altered(each, entries[each.pk])):
                yield f"Attachment {each.pk} ({each}) differs from the audit trail in: {', '.join(altered)}."
