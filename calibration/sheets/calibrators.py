"""Who took a run's readings, and when they were typed in. The audit trail has every save."""

import re
from datetime import date

from django.utils import timezone

from calibration.models import Run
from calibration.sheets.history import SAVES
from lims.accounts.models import User
from lims.audit.models import AuditEntry

# What someone must have been at the bench for: not a remark, a date, a point or the choice of a standard.
_MEASURED = re.compile(r"environment\.|checks\.|readings\.\w+\.\w+\.(?!nominal$|standards\.)")


def first_run(run: Run) -> Run:
    """The run in which the work was done: this one, or the one at the start of its amendments."""
    while run.amends:
        run = run.amends
    return run


def _saves_of_readings(run: Run) -> list[AuditEntry]:
    saves = AuditEntry.objects.about(run).filter(action__in=SAVES)
    return [save for save in saves if any(map(_MEASURED.match, save.changes))]


def calibrators(run: Run) -> list[User]:
    """Those whom the certificate names. Whoever only added a remark, submitted or amended is not one."""
    measured = first_run(run)
    worked = list(measured.technicians.order_by("pk"))
    if len(worked) < 2:
        return worked
    entered = {save.actor_id for save in _saves_of_readings(measured)}
    return [each for each in worked if each.pk in entered] or worked


def days_entered(run: Run) -> list[date]:
    """The days on which the readings were entered. An amendment's are among the changed entries."""
    return sorted({timezone.localdate(save.at) for save in _saves_of_readings(first_run(run))})
