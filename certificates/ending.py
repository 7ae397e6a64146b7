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

_TITLES: dict[str, Text] = {
    Certificate.Kind.CALIBRATION: Text("Certificate", "证书"),
    Certificate.Kind.VERIFICATION: Text("Verification certificate", "检定证书"),
    Certificate.Kind.NOTICE: Text("Notice of verification results", "检定结果通知书"),
}
_SUBJECTS = {
    State.SUPERSEDED.value: Text("{title} {number} has been replaced", "{title} {number} 已被替代"),
    State.WITHDRAWN.value: Text("{title} {number} has been withdrawn", "{title} {number} 已撤回"),
}
_ENDED: dict[str, Text] = {
    Certificate.Kind.CALIBRATION: Text(
        "Certificate {number}, for {name} {serial}, is no longer valid. Please stop using it and any copies.",
        "{name} {serial} 的校准证书 {number} 已失效，请停止使用该证书及其复制件。",
    ),
    Certificate.Kind.VERIFICATION: Text(
        "Verification certificate {number}, for {name} {serial}, is no longer valid. "
        "Please stop using it and any copies.",
        "{name} {serial} 的检定证书 {number} 已失效，请停止使用该证书及其复制件。",
    ),
    Certificate.Kind.NOTICE: Text(
        "Notice of verification results {number}, for {name} {serial}, no longer stands. "
        "Please stop using it and any copies.",
        "{name} {serial} 的检定结果通知书 {number} 已失效，请停止使用该通知书及其复制件。",
    ),
}
_REPLACED = Text("Certificate {number} replaces it.", "该证书由 {number} 替代。")
_REPLACED_BY: dict[str, Text] = {
    Certificate.Kind.CALIBRATION: Text(
        "Calibration certificate {number} replaces it.", "现由校准证书 {number} 替代。"
    ),
    Certificate.Kind.VERIFICATION: Text(
        "Verification certificate {number} replaces it. It gives a pass, valid until {day}.",
        "现由检定证书 {number} 替代，检定结论为合格，有效期至 {day}。",
    ),
    Certificate.Kind.NOTICE: Text(
        "Notice of verification results {number} replaces it. The instrument failed its verification.",
        "现由检定结果通知书 {number} 替代，检定结论为不合格。",
    ),
}
_NOT_A_PASS = Text("This does not mean that the instrument has passed.", "撤回通知书不表示该器具检定合格。")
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


def _what_follows(ended: Certificate, replacement: Certificate | None) -> Text | None:
    if not replacement:
        return _NOT_A_PASS if ended.is_notice and ended.state == Certificate.State.WITHDRAWN else None
    if not (ended.is_of_verification or replacement.is_of_verification):
        return _REPLACED.format(number=replacement.number)
    return _REPLACED_BY[replacement.kind].format(number=replacement.number, day=replacement.valid_until)


def _tell(
    certificate: Certificate, key: str, subject: Text, reason: str, replacement: Certificate | None
) -> None:
    item = certificate.content["instrument"]
    body = paragraphs(
        _ENDED[certificate.kind].format(
            number=certificate.number, name=name_of(item), serial=item["serial_number"]
        ),
        _what_follows(certificate, replacement),
        _REASON.format(reason=reason) if reason else None,
    )
    subject = subject.format(title=_TITLES[certificate.kind], number=certificate.number)
    tell_customer(certificate.customer, f"{key}:{certificate.pk}", subject, body)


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
