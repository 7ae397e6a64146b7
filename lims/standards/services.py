from collections.abc import Callable, Iterable

from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import Http404, HttpResponse
from django.utils.translation import gettext as _

from lims.accounts.access import INTAKE, require_role
from lims.accounts.models import Role, User
from lims.audit.services import audit, save_audited
from lims.core.live import read_again
from lims.core.text.reasons import read_reason
from lims.files.downloads import file_response
from lims.files.uploads import Upload
from lims.standards.kinds import KINDS
from lims.standards.models import AddedKind, IntermediateCheck, Standard, StandardCertificate

# Steps that need what only `certificates` knows. That app adds them as it starts.
AFTER_SAVING_A_CERTIFICATE: list[Callable[[User, StandardCertificate], None]] = []
# The keys of the kinds that procedures ask for. `calibration` adds this as it starts.
KINDS_ASKED_FOR: list[Callable[[], Iterable[str]]] = []
FIXED_IN_USE = ("key", "unit", "is_set")


def is_in_use(kind: AddedKind) -> bool:
    return Standard.objects.filter(kind=kind.key).exists() or any(
        kind.key in keys() for keys in KINDS_ASKED_FOR
    )


@transaction.atomic
def save_kind(actor: User, kind: AddedKind) -> AddedKind:
    """Figures are stored without their unit, so a kind that is in use can change only its names."""
    require_role(actor, Role.MANAGER)
    stored = AddedKind.objects.select_for_update().filter(pk=kind.pk).first()
    changed = [name for name in FIXED_IN_USE if stored and getattr(kind, name) != getattr(stored, name)]
    if stored and changed and is_in_use(stored):
        raise ValidationError(dict.fromkeys(changed, _("This cannot change, as the kind is in use.")))
    save_audited(actor, kind)
    read_again()
    return kind


@transaction.atomic
def save_standard(actor: User, standard: Standard) -> Standard:
    require_role(actor, Role.MANAGER)
    if standard.kind not in KINDS.own:
        # Its kind must not change between being read and coming into use.
        list(AddedKind.objects.select_for_update().filter(key=standard.kind))
        read_again()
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
