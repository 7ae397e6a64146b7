from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from lims.accounts.access import INTAKE, require_login_of, require_role
from lims.accounts.models import User
from lims.audit.services import save_audited
from lims.core.merged import locked_survivor
from lims.instruments.kinds import KINDS
from lims.instruments.models import Instrument
from lims.instruments.owners import leave_behind


def save_instrument(actor: User, instrument: Instrument) -> Instrument:
    """Add or change an instrument. A new owner takes over nothing that the old one chose.

    One that has no procedure may be given one, and keeps its history.
    """
    require_role(actor, *INTAKE)
    if stored := Instrument.objects.filter(pk=instrument.pk).first():
        if stored.procedure == instrument.procedure:
            instrument.follow_item(stored)
        elif stored.has_procedure:
            raise ValidationError(
                {"procedure": _("An instrument keeps its procedure. Add a new instrument instead.")}
            )
        elif instrument.procedure in KINDS:
            instrument.kind.require_in_use()
        leave_behind(stored, instrument)
        if stored.customer_id != instrument.customer_id and stored.department_id == instrument.department_id:
            instrument.department = None
    return save_audited(actor, instrument)


@transaction.atomic
def choose_interval(actor: User, instrument: Instrument, months: int) -> Instrument:
    """The one thing about an instrument that its owner changes."""
    instrument = locked_survivor(Instrument, instrument.pk)
    require_login_of(actor, instrument.customer_id)
    instrument.interval_months = months
    return save_audited(actor, instrument)
