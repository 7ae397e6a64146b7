"""Signing a run, which gives it its certificate's number; and withdrawing that signature's certificate."""

from collections.abc import Sequence
from itertools import count

from django.db import transaction
from django.utils import timezone

from calibration.batches import Outcome, Selected, check_selection, take_each
from calibration.frozen.content import kind_of, valid_until
from calibration.models import Action, Run
from calibration.sheets.drafts import locked
from calibration.workflow import take_step
from certificates.ending import end_certificate
from certificates.models import Certificate
from certificates.tasks import queue_rendering
from certificates.tracing.facts import note_facts
from lims.accounts.access import require_role
from lims.accounts.models import Role, User
from lims.accounts.passwords.lockout import confirm_password
from lims.audit.services import audit
from lims.core.merged import locked_survivor
from lims.core.text.reasons import read_reason
from lims.customers.models import Customer
from lims.numbering import drawing
from lims.numbering.spelling import amended, number_key, unamended


def sign_run(actor: User, run: Run, seen: str, password: str) -> Certificate:
    """Sign a reviewed run, draw its certificate's number, and queue its documents.

    `seen` is the hash of the content that the signatory was shown.
    """
    check_signatory(actor, password, run)
    return _sign(actor, run, seen)


def sign_runs(actor: User, selection: Sequence[Selected], password: str) -> Outcome:
    """One entry of the password, and a signature and a number for each run that is not refused."""
    require_role(actor, Role.SIGNATORY)
    check_selection(selection)
    check_signatory(actor, password, selection[0].run)
    return take_each(selection, lambda run, seen: _sign(actor, run, seen))


def withdraw_certificate(actor: User, certificate: Certificate, reason: str, password: str) -> Certificate:
    """Declare an issued certificate not valid. It cannot be undone, but the certificate can be amended."""
    require_role(actor, Role.SIGNATORY)
    reason = read_reason(reason)
    check_signatory(actor, password, certificate.run)
    with transaction.atomic():
        return end_certificate(
            take_step(actor, locked(certificate.run), Action.WITHDRAW, reason=reason), reason
        )


def check_signatory(actor: User, password: str, run: Run) -> None:
    require_role(actor, Role.SIGNATORY)
    # Outside any transaction: the check is slow on purpose, and a failure must stay counted.
    confirm_password(actor, password, subject=run)


def _sign(actor: User, run: Run, seen: str) -> Certificate:
    with transaction.atomic():
        signature = take_step(actor, locked(run), Action.SIGN, seen=seen)
        submission, amended_run = signature.run.frozen, signature.run.amends
        certificate = Certificate(
            run=signature.run,
            submission=submission,
            customer=locked_survivor(Customer, submission.content["customer"]["id"]),
            signed_at=signature.at,
            kind=kind_of(submission.content),
            verdict=submission.verdict,
            valid_until=valid_until(submission.content),
            replaces=amended_run.certificate if amended_run else None,
        )
        drawn = _give_number(certificate)
        certificate.save()
        note_facts(signature.run)
        audit(actor, "created", certificate, number=certificate.number, sha256=submission.sha256)
        if drawn:
            drawn.account_for(certificate)
        queue_rendering(certificate)
    return certificate


def _give_number(certificate: Certificate) -> drawing.Next | None:
    """An amendment draws none, unless it is another kind of document than the one that it replaces."""
    drawing.hold(certificate.kind)
    if (old := certificate.replaces) and old.kind == certificate.kind:
        certificate.counter, certificate.year, certificate.sequence = old.counter, old.year, old.sequence
        certificate.revision, certificate.number = _next_revision(old)
        drawn = None
    else:
        day = timezone.localdate(certificate.signed_at)
        drawn = drawing.draw(drawing.series_for(certificate.kind, certificate.run.procedure), day)
        certificate.counter, certificate.year, certificate.sequence = drawn.counter, day.year, drawn.sequence
        certificate.number = drawn.number
    certificate.number_key = number_key(certificate.number)
    return drawn


def _next_revision(old: Certificate) -> tuple[int, str]:
    """A pattern may have spelt an amendment's number already."""
    original = unamended(old.number) if old.revision else old.number
    numbers = ((revision, amended(original, revision)) for revision in count(old.revision + 1))
    return next(each for each in numbers if not Certificate.taken([number_key(each[1])]))
