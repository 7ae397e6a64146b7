"""Taking an instrument out of use, and bringing it back. Its history stays."""

from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from lims.accounts.access import INTAKE, require_login_of, require_role
from lims.accounts.models import User
from lims.audit.services import audit
from lims.core.text import tidy
from lims.core.text.reasons import read_reason
from lims.instruments.models import Instrument


def require_say_over(actor: User, instrument: Instrument) -> None:
    if actor.is_staff:
        require_role(actor, *INTAKE)
    else:
        require_login_of(actor, instrument.customer_id)


def _locked_for(actor: User, instrument: Instrument) -> Instrument:
    instrument = Instrument.objects.select_for_update().get(pk=instrument.pk)
    require_say_over(actor, instrument)
    return instrument


def _store(actor: User, instrument: Instrument, day: date | None, reason: str) -> Instrument:
    # Not `save_audited`: data that today's rules would refuse must not keep an instrument in use.
    reason = read_reason(reason) if tidy(reason) else ""
    days = [each and each.isoformat() for each in (instrument.retired_on, day)]
    instrument.retired_on = day
    instrument.version += 1
    instrument.save()
    audit(actor, "changed", instrument, {"retired_on": days}, reason=reason)
    return instrument


@transaction.atomic
def retire_instrument(
    actor: User, instrument: Instrument, reason: str = "", on: date | None = None
) -> Instrument:
    """For staff and for its owner. One that is retired already keeps its day."""
    instrument, today = _locked_for(actor, instrument), timezone.localdate()
    if on and on > today:
        raise ValidationError({"retired_on": _("This date is in the future.")})
    return instrument if instrument.retired_on else _store(actor, instrument, on or today, reason)


@transaction.atomic
def bring_back_instrument(actor: User, instrument: Instrument, reason: str = "") -> Instrument:
    """It falls due again, by its latest certificate."""
    instrument = _locked_for(actor, instrument)
    return _store(actor, instrument, None, reason) if instrument.retired_on else instrument
