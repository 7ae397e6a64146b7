from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import Http404, HttpResponse
from django.utils.translation import gettext as _

from certificates.due import note_documents
from certificates.filed.models import FiledCertificate
from certificates.filed.owners import settle_owner
from certificates.filed.twins import refuse_twins
from lims.accounts.access import INTAKE, require_role
from lims.accounts.models import User
from lims.audit.context import because
from lims.audit.services import audit, save_audited
from lims.core.locks import take_turn
from lims.core.text.reasons import read_reason
from lims.files.downloads import file_response
from lims.files.uploads import Upload

# Twins are looked for across instruments and customers, so no one row would do as a lock.
_LOCK = b"filed"


def _save(actor: User, filed: FiledCertificate, upload: Upload | None) -> FiledCertificate:
    settle_owner(filed)
    filed.full_clean()
    refuse_twins(filed, upload)
    if upload:
        filed.file = upload.store()
    save_audited(actor, filed)
    note_documents(filed.instrument_id, filed.customer_id)
    return filed


def _standing(filed: FiledCertificate) -> FiledCertificate:
    """It as it is stored."""
    stored = FiledCertificate.objects.get(pk=filed.pk)
    if stored.is_void or filed.is_void:
        raise ValidationError(_("A void certificate cannot be changed."), code="wrong_state")
    return stored


@transaction.atomic
def file_certificate(actor: User, filed: FiledCertificate, upload: Upload | None = None) -> FiledCertificate:
    """File a certificate that was made elsewhere. Its `customer` may be left for `settle_owner` to find."""
    require_role(actor, *INTAKE)
    if filed.pk:
        raise ValidationError(_("This certificate is already filed under this instrument."))
    take_turn(_LOCK)
    return _save(actor, filed, upload)


@transaction.atomic
def correct_filed_certificate(
    actor: User, filed: FiledCertificate, reason: str, upload: Upload | None = None
) -> FiledCertificate:
    """Save changes to one. A file that is replaced stays in the store, and in the audit trail."""
    require_role(actor, *INTAKE)
    reason = read_reason(reason)
    take_turn(_LOCK)
    stored = _standing(filed)
    if stored.instrument_id != filed.instrument_id:
        raise ValidationError({"instrument": _("Void it, and file it under the other instrument.")})
    with because(reason):
        _save(actor, filed, upload)
    if stored.customer_id != filed.customer_id:
        note_documents(stored.instrument_id, stored.customer_id)
    return filed


@transaction.atomic
def add_missing_file(actor: User, filed: FiledCertificate, upload: Upload) -> FiledCertificate:
    """For one that was filed without its file. That corrects nothing, and so needs no reason."""
    require_role(actor, *INTAKE)
    take_turn(_LOCK)
    if (stored := _standing(filed)).file_id:
        raise ValidationError(_("It has a file already. Correct it to replace that."), code="wrong_state")
    return _save(actor, stored, upload)


@transaction.atomic
def void_filed_certificate(actor: User, filed: FiledCertificate, reason: str) -> FiledCertificate:
    """It then counts for nothing, and leaves the portal. Staff still see it."""
    require_role(actor, *INTAKE)
    reason = read_reason(reason)
    take_turn(_LOCK)
    filed = FiledCertificate.objects.get(pk=filed.pk)
    if filed.is_void:
        return filed
    filed.is_void, filed.void_reason = True, reason
    with because(reason):
        save_audited(actor, filed)
    note_documents(filed.instrument_id, filed.customer_id)
    return filed


def send_filed_certificate(actor: User, filed: FiledCertificate) -> HttpResponse:
    """Always as a download: nobody here answers for what the file holds."""
    if not (filed.file and FiledCertificate.objects.visible_to(actor).filter(pk=filed.pk).exists()):
        raise Http404
    response = file_response(filed.file, filed.number, download=True)
    audit(actor, "downloaded", filed)
    return response
