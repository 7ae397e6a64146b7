"""Telling customers what was decided about their certificates. The reasons stay in the laboratory."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from calibration.frozen.content import Content
from calibration.frozen.served_points import has_several_in_a_role, listed_points
from calibration.models import Run
from calibration.procedures import frozen_procedure
from calibration.procedures.shifts import Shift
from certificates.models import Certificate, FrozenFact, RecallDecision
from certificates.tracing.corrected_runs import affected_by_correction
from certificates.tracing.corrections import correction_of
from certificates.tracing.impact import Affected, chosen_among, chosen_runs
from lims.accounts.access import require_role
from lims.accounts.models import Role, User
from lims.audit.services import audit
from lims.core.locks import take_turn
from lims.core.text import Text, name_of, tidy
from lims.mail.models import Notice
from lims.mail.notices import tell_customer
from lims.mail.wording import listed, paragraphs
from lims.standards.checks import Doubt
from lims.standards.models import Standard

MAX_MESSAGE = 2000
Decided = tuple[Certificate, RecallDecision, list[Shift]]

_SUBJECT = Text("A review of your calibration certificates", "校准证书复查通知")
_SUBJECT_OF_ANY = Text("A review of your certificates or notices", "证书（通知书）复查通知")
_OPENING = Text(
    "A measurement standard on which these certificates depend has come into doubt. "
    "We have reviewed each of them, and decided as follows.",
    "下列证书所依据的一件标准器的准确性存疑。本实验室已逐份复查，处理意见如下。",
)
_CORRECTED = Text(
    "We have corrected a record on which these certificates depend. "
    "We have reviewed each of them, and decided as follows.",
    "下列证书所依据的一项记录已更正。本实验室已逐份复查，处理意见如下。",
)
_LINE = Text("{number}, {name} {serial}: {outcome}", "{number}，{name} {serial}：{outcome}")
_ONLY_AT = Text("{line} This concerns only: {points}.", "{line}仅涉及：{points}。")
_OF_FIGURE = Text("{title} {point}", "{title} {point}")
_OUTCOMES: dict[str, Text] = {
    RecallDecision.Outcome.STANDS: Text("the result stands.", "结果仍然有效。"),
    RecallDecision.Outcome.AMEND: Text("the certificate will be amended.", "证书将予以修改。"),
    RecallDecision.Outcome.RECALIBRATE: Text(
        "please send the instrument back to be calibrated again.", "请将器具送回重新校准。"
    ),
}
_VERIFY_AGAIN = Text("please send the instrument back to be verified again.", "请将器具送回重新检定。")
_OUTCOMES_BY_KIND: dict[str, dict[str, Text]] = {
    Certificate.Kind.CALIBRATION: _OUTCOMES,
    Certificate.Kind.VERIFICATION: _OUTCOMES | {RecallDecision.Outcome.RECALIBRATE: _VERIFY_AGAIN},
    Certificate.Kind.NOTICE: {
        RecallDecision.Outcome.STANDS: Text(
            "the notice stands: the instrument failed its verification.",
            "维持原检定结果通知书，结论仍为不合格。",
        ),
        RecallDecision.Outcome.AMEND: Text("the notice will be amended.", "检定结果通知书将予以修改。"),
        RecallDecision.Outcome.RECALIBRATE: _VERIFY_AGAIN,
    },
}


@dataclass(frozen=True)
class Told:
    """The notices that a recall's customers were sent.

    `passed_over` are the chosen runs that have no issued certificate, or no decision.
    """

    notices: list[Notice]
    passed_over: list[Run]


def numbers_of(runs: Iterable[Run]) -> str:
    """As the list shows them: by the certificate's number, once there is one."""
    return ", ".join(getattr(run, "certificate", run).number for run in runs)


@transaction.atomic
def tell_of_recall(
    actor: User, standard: Standard, doubt: Doubt, runs: Iterable[int], message: str = ""
) -> Told:
    """One notice for each customer of the chosen runs. A decision that has been told is not told again."""
    require_role(actor, Role.MANAGER)
    # The second of two clicks waits here, and then finds everything told.
    Standard.objects.select_for_update().get(pk=standard.pk)
    return _tell_each(actor, chosen_runs(actor, standard, doubt, runs), _OPENING, message)


@transaction.atomic
def tell_of_correction(actor: User, fact: FrozenFact, runs: Iterable[int], message: str = "") -> Told:
    """As `tell_of_recall`, for the runs that rest on a corrected fact."""
    require_role(actor, Role.MANAGER)
    take_turn(b"recalls")
    affected = affected_by_correction(actor, correction_of(fact))
    return _tell_each(actor, chosen_among(affected, runs), _CORRECTED, message)


def _tell_each(actor: User, chosen: list[Affected], opening: Text, message: str) -> Told:
    if len(message := tidy(message, lines=True)) > MAX_MESSAGE:
        raise ValidationError(
            _("The message may have at most %(limit)d characters.") % {"limit": MAX_MESSAGE}
        )
    by_customer: dict[int, list[Decided]] = defaultdict(list)
    unready = []
    for each in chosen:
        certificate, decision = each.certificate, each.decision
        if not (certificate and certificate.issued_at and decision):
            unready.append(each.run)
        elif not decision.notice_id:
            by_customer[certificate.customer_id].append((certificate, decision, each.shifts))
    if len(unready) == len(chosen):
        refusal = _(
            "Nobody was notified. Choose only issued certificates that have a decision, not: %(runs)s"
        )
        raise ValidationError(refusal % {"runs": numbers_of(unready)})
    return Told([_tell(actor, decided, opening, message) for decided in by_customer.values()], unready)


def _points_concerned(content: Content, shifts: list[Shift]) -> Text | None:
    """Where the standard served only some of a certificate's points, the others were never in doubt."""
    if not (has_several_in_a_role(content) and 0 < len(shifts) < len(content["results"])):
        return None
    titles = {quantity.key: quantity.title for quantity in frozen_procedure(content).quantities}
    has_several = len({result["quantity"] for result in content["results"]}) > 1
    named = (
        _OF_FIGURE.format(
            title=titles[shift.result["quantity"]] if has_several or not shift.point else "",
            point=shift.point.replace("-", "−"),
        )
        for shift in shifts
    )
    return listed_points(dict.fromkeys(Text(each.en.strip(), each.zh.strip()) for each in named))


def _line(certificate: Certificate, decision: RecallDecision, shifts: list[Shift]) -> Text:
    instrument = certificate.content["instrument"]
    line = _LINE.format(
        number=certificate.number,
        name=name_of(instrument),
        serial=instrument["serial_number"],
        outcome=_OUTCOMES_BY_KIND[certificate.kind][decision.outcome],
    )
    points = _points_concerned(certificate.content, shifts)
    return _ONLY_AT.format(line=line, points=points) if points else line


def _tell(actor: User, decided: list[Decided], opening: Text, message: str) -> Notice:
    lines = listed([_line(*each) for each in decided], limit=len(decided))
    body = paragraphs(opening, lines, Text(message, message) if message else None)
    first_certificate, first_decision, _shifts = decided[0]
    subject = _SUBJECT_OF_ANY if any(each.is_of_verification for each, *_rest in decided) else _SUBJECT
    notice = tell_customer(first_certificate.customer, f"recall:{first_decision.pk}", subject, body)
    for certificate, decision, _shifts in decided:
        decision.notice = notice
        decision.save(update_fields=["notice"])
        about: dict[str, Any] = {"outcome": decision.outcome, "notice": notice.pk}
        if decision.standard_id:
            about["standard"] = decision.standard_id
        audit(actor, "recall_told", certificate.run, reason=message, **about)
    return notice
