from collections.abc import Iterable

from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import Http404, HttpResponse
from django.utils.translation import gettext as _

from calibration.assessed_standards.models import AssessedStandard, AssessmentCertificate
from lims.accounts.access import require_role
from lims.accounts.models import Role, User
from lims.audit.context import because
from lims.audit.services import audit, save_audited
from lims.core.text.reasons import read_reason
from lims.files.downloads import file_response
from lims.files.uploads import Upload
from lims.standards.models import Standard


@transaction.atomic
def save_assessed_standard(
    actor: User,
    assessed: AssessedStandard,
    standards: Iterable[Standard] | None = None,
    auxiliaries: Iterable[Standard] | None = None,
) -> AssessedStandard:
    """Add or change one, with its main standards and auxiliary equipment. A list that is None stays."""
    require_role(actor, Role.MANAGER)
    given = {"standards": standards, "auxiliaries": auxiliaries}
    before = {
        name: sorted(each.pk for each in getattr(assessed, name).all()) if assessed.pk else []
        for name in given
    }
    after = {
        name: before[name] if new is None else sorted({each.pk for each in new})
        for name, new in given.items()
    }
    if not after["standards"]:
        raise ValidationError({"standards": _("Choose at least one main standard.")})
    if set(after["standards"]) & set(after["auxiliaries"]):
        raise ValidationError({"auxiliaries": _("A standard is either main or auxiliary, not both.")})
    save_audited(actor, assessed)
    if changes := {name: [before[name], after[name]] for name in given if before[name] != after[name]}:
        for name in changes:
            getattr(assessed, name).set(after[name])
        # So that a form which was opened before cannot undo this unseen.
        assessed.version += 1
        assessed.save(update_fields=["version", "updated_at"])
        audit(actor, "changed", assessed, changes)
    return assessed


@transaction.atomic
def save_assessment_certificate(
    actor: User, certificate: AssessmentCertificate, scan: Upload | None = None
) -> AssessmentCertificate:
    """Enter the first certificate or a renewal, or correct one."""
    require_role(actor, Role.MANAGER)
    if certificate.is_void:
        raise ValidationError(_("A void certificate cannot be changed."), code="wrong_state")
    if scan:
        certificate.scan = scan.store()
    return save_audited(actor, certificate)


@transaction.atomic
def void_assessment_certificate(
    actor: User, certificate: AssessmentCertificate, reason: str
) -> AssessmentCertificate:
    """For one that was entered by mistake, or never held. It then counts for no day at all."""
    require_role(actor, Role.MANAGER)
    reason = read_reason(reason)
    certificate = AssessmentCertificate.objects.select_for_update().get(pk=certificate.pk)
    if certificate.is_void:
        return certificate
    certificate.is_void, certificate.void_reason = True, reason
    with because(reason):
        return save_audited(actor, certificate)


def send_assessment_scan(actor: User, certificate: AssessmentCertificate) -> HttpResponse:
    require_role(actor, *Role)
    if not certificate.scan:
        raise Http404
    response = file_response(certificate.scan, certificate.number, download=True)
    audit(actor, "downloaded", certificate, document="scan")
    return response
