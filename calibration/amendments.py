"""Correcting an issued certificate (ISO/IEC 17025, 7.8.8): a new run that starts as a copy of the old."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from calibration.attachments.services import carry_over_attachments
from calibration.authorisations import require_authorisation
from calibration.joint_sheets.sharing import join_amendment
from calibration.models import Run, State
from calibration.sheets.drafts import locked
from calibration.sheets.wishes import taken_wishes
from calibration.upgrades.rules import recounted_next_date
from lims.accounts.models import Role, User
from lims.audit.services import audit

AMENDABLE = (State.ISSUED, State.WITHDRAWN)
_UNCHANGED = {"amendment.reason": "", "amendment.settings": "original", "amendment.customer": "original"}


@transaction.atomic
def start_amendment(actor: User, run: Run) -> Run:
    """Open the amendment's sheet, or give the one that there is. The original stands until that is issued."""
    require_authorisation(actor, Role.TECHNICIAN, run.procedure)
    # Before the run's joint sheet, as in `start_run`.
    Run.hold_numbers()
    run = locked(run)
    if amendment := run.amendment:
        return amendment
    if run.state not in AMENDABLE:
        raise ValidationError(_("Only a certificate that was issued can be amended."), code="wrong_state")
    entries = {key: text for key, text in (run.entries | _UNCHANGED).items() if text}
    wishes = taken_wishes(run)
    if next_due := recounted_next_date(run):
        entries["next_due"] = wishes["next_due"] = next_due
    amendment = Run.objects.create(
        amends=run,
        order_item=run.order_item,
        instrument=run.instrument,
        procedure=run.procedure,
        entries=entries,
        captured=run.captured,
        wishes=wishes,
        calibrated_on=run.calibrated_on,
        service=run.service,
        started_by=actor,
    )
    # The readings are still theirs, so they can no more review or sign this than the original.
    amendment.technicians.set(run.technicians.all())
    audit(actor, "created", amendment, {key: ["", text] for key, text in entries.items()}, amends=run.number)
    carry_over_attachments(actor, run, amendment)
    join_amendment(actor, amendment)
    audit(actor, "amendment_started", run, amendment=amendment.number)
    return amendment
