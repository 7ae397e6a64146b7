from collections.abc import Callable

from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import Http404, HttpResponse
from django.utils.translation import gettext as _

from lims.accounts.access import INTAKE, require_role
from lims.accounts.models import Role, User
from lims.audit.services import audit, save_audited
from lims.core.text.reasons import read_reason
from lims.files.downloads import file_response
from lims.files.uploads import Upload
from lims.standards.models import IntermediateCheck, Standard, StandardCertificate

# Steps that need what only `certificates` knows. That app adds them as it starts.
AFTER_SAVING_A_CERTIFICATE: list[Callable[[User, StandardCertificate], None]] = []


def save_standard(actor: User, standard: Standard) -> Standard:
    require_role(actor, Role.MANAGER)
    if standard.pk and any(
        figures.exclude(standard__kind=standard.kind).exists()
        for figures in (standard.certificates, standard.checks)
    ):
        # The certificates' figures are in the old kind's unit.
        raise ValidationError({"kind": _("A standard that has certificates keeps its kind.")})
    return save_audited(actor, standard)


@transaction.atomic
def save_standard_certificate(
    actor: User, certificate: StandardCertificate, scan: Upload | None = None
) -> StandardCertificate:
    require_role(actor, Role.MANAGER)
    if scan:
        certificate.scan = scan.store()
    save_audited(actor, certificate)
    for step in AFTER_SAVING_A_CERTIFICATE:
        step(actor, certificate)
    return certificate


def send_scan(actor: User, certificate: StandardCertificate) -> HttpResponse:
    if not certificate.scan:
        raise Http404
    response = file_response(certificate.scan, certificate.number, download=True)
    audit(actor, "downloaded", certificate, document="scan")
    return response


@transaction.atomic
def record_check(actor: User, check: IntermediateCheck) -> IntermediateCheck:
    """A check that fails takes its standard out of service, until a manager puts it back."""
    require_role(actor, *INTAKE)
    if check.pk:
        raise ValidationError(_("A check cannot be changed. Void it, and record it again."))
    check.checked_by = actor
    if not save_audited(actor, check).passes:
        standard = Standard.objects.select_for_update().get(pk=check.standard_id)
        standard.in_service = False
        save_audited(actor, standard)
    return check


@transaction.atomic
def void_check(actor: User, check: IntermediateCheck, reason: str) -> None:
    require_role(actor, Role.MANAGER)
    reason = read_reason(reason)
    if IntermediateCheck.objects.filter(pk=check.pk, is_void=False).update(is_void=True):
        audit(actor, "changed", check, {"is_void": [False, True]}, reason=reason)
