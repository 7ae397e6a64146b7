"""The end of an issued certificate: it is superseded or withdrawn. Its files stay as they are."""

from calibration.models import Action, State, Step
from calibration.sheets.drafts import locked
from calibration.workflow import take_step
from certificates.due import note_last_calibration
from certificates.models import Certificate
from certificates.webhooks.events import announce
from lims.audit.services import audit, save_audited
from lims.core.text import Text, name_of
from lims.mail.notices import tell_customer
from lims.mail.wording import paragraphs
from lims.standards.models import Standard

_SUBJECTS = {
    State.SUPERSEDED.value: Text("Certificate {number} has been replaced", "证书 {number} 已被替代"),
    State.WITHDRAWN.value: Text("Certificate {number} has been withdrawn", "证书 {number} 已撤回"),
}
_NO_LONGER_VALID = Text(
    "Certificate {number}, for {name} {serial}, is no longer valid. Please stop using it and any copies.",
    "{name} {serial} 的校准证书 {number} 已失效，请停止使用该证书及其复制件。",
)
_REPLACED = Text("Certificate {number} replaces it.", "该证书由 {number} 替代。")
_REASON = Text("Reason: {reason}", "原因：{reason}")


def standards_resting_on(certificate: Certificate) -> list[Standard]:
    """The laboratory's own standards that are in service under this certificate."""
    linked = Standard.objects.filter(
        in_service=True, certificates__in_house__certificate=certificate
    ).distinct()
    return [
        standard
        for standard in linked
        if (source := getattr(standard.present_certificate, "in_house", None))
        and source.certificate == certificate
    ]


def _tell(
    certificate: Certificate, key: str, subject: Text, reason: str, replacement: Certificate | None
) -> None:
    item = certificate.content["instrument"]
    body = paragraphs(
        _NO_LONGER_VALID.format(number=certificate.number, name=name_of(item), serial=item["serial_number"]),
        _REPLACED.format(number=replacement.number) if replacement else None,
        _REASON.format(reason=reason) if reason else None,
    )
    tell_customer(
        certificate.customer, f"{key}:{certificate.pk}", subject.format(number=certificate.number), body
    )


def end_certificate(step: Step, reason: str) -> Certificate:
    """Follow the step that ended a locked run. `reason` is what its customer may read."""
    certificate = Certificate.objects.select_for_update().get(run=step.run)
    certificate.state, certificate.ended_at, certificate.end_reason = step.run.state, step.at, reason
    certificate.save()
    note_last_calibration(certificate)
    changes = {"state": [Certificate.State.ISSUED, certificate.state]}
    audit(step.actor, step.action, certificate, changes, reason=step.reason)
    for standard in standards_resting_on(certificate):
        standard.in_service = False
        save_audited(step.actor, standard)
    _tell(certificate, certificate.state, _SUBJECTS[certificate.state], reason, certificate.own_replacement)
    announce(certificate)
    return certificate


def supersede(old: Certificate, new: Certificate) -> None:
    """End a certificate that its amendment replaces, and tell its customer.

    Within the transaction that issues the amendment. One that was withdrawn stays so.
    """
    run, reason = locked(old.run), new.content["amends"]["reason"]
    is_same_customer = old.customer_id == new.customer_id
    if run.state == State.ISSUED:
        # The reason is written for the amendment's customer, and may name them.
        end_certificate(
            take_step(None, run, Action.SUPERSEDE, reason=reason), reason if is_same_customer else ""
        )
    elif is_same_customer:
        _tell(old, "replaced", _SUBJECTS[State.SUPERSEDED], reason, new)
