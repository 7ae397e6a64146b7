"""Checking the signature pictures against the audit trail."""

from collections.abc import Iterator

from lims.accounts.models import SignaturePicture, User
from lims.accounts.signatures.services import REMOVED, UPLOADED
from lims.audit.models import AuditEntry


def check_signatures() -> Iterator[str]:
    entries = AuditEntry.objects.filter(subject_type=User._meta.label_lower, action__in=[UPLOADED, REMOVED])
    audited = {entry.subject_id: entry.details.get("signature_picture") for entry in entries.order_by("pk")}
    held = dict(SignaturePicture.objects.values_list("user", "file__sha256"))
    for user in User.objects.filter(pk__in={*audited, *held}):
        if held.get(user.pk) != audited.get(user.pk):
            yield f"The signature picture of {user.username} is not the one that they uploaded."
