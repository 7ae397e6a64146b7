"""Signing a run, which gives it its certificate's number; and withdrawing that signature's certificate."""

from collections.abc import Sequence
from typing import Any

from django.db import transaction
from django.utils import timezone

from calibration.batches import Outcome, Selected, check_selection, take_each
from calibration.frozen.content import kind_of, valid_until
from calibration.models import Action, Run, Step
from calibration.sheets.drafts import locked
from calibration.workflow import take_step
from certificates.ending import end_certificate
from certificates.models import Certificate, YearCounter
from certificates.tasks import queue_rendering
from certificates.tracing.facts import note_facts
from lims.accounts.access import require_role
from lims.accounts.models import Role, User
from lims.accounts.passwords.lockout import confirm_password
from lims.audit.services import audit
from lims.core.text.reasons import read_reason
from lims.laboratory.models import Laboratory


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
        submission = signature.run.frozen
        certificate = Certificate.objects.create(
            run=signature.run,
            submission=submission,
            customer_id=submission.content["customer"]["id"],
            signed_at=signature.at,
            kind=kind_of(submission.content),
            valid_until=valid_until(submission.content),
            **_numbered(signature),
        )
        note_facts(signature.run)
        audit(actor, "created", certificate, number=certificate.number, sha256=submission.sha256)
        queue_rendering(certificate)
    return certificate


def _numbered(signature: Step) -> dict[str, Any]:
    if amended := signature.run.amends:
        old = amended.certificate
        stem, revision = old.number.removesuffix(f"-R{old.revision}"), old.revision + 1
        place = {"year": old.year, "sequence": old.sequence, "revision": revision}
        return {"number": f"{stem}-R{revision}", "replaces": old, **place}
    year = timezone.localdate(signature.at).year
    sequence = _draw(year)
    return {
        "number": f"{Laboratory.current().number_prefix}{year}-{sequence:05d}",
        "year": year,
        "sequence": sequence,
    }


def _draw(year: int) -> int:
    counter, _new = YearCounter.objects.select_for_update().get_or_create(year=year)
    counter.last += 1
    counter.save()
    return counter.last
