"""Whether an instrument from the register may be booked in, and what is said of a retired one."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from lims.core.tags import named
from lims.instruments.models import Instrument
from lims.orders.models import Order
from lims.orders.stages import is_here


def check_is_away(instrument: Instrument, order: Order) -> None:
    """One that was taken back is away, although its order may still be open."""
    if stay := instrument.stays.filter(is_here()).first():
        raise ValidationError(_("This item is already in order %(number)s.") % {"number": stay.order.number})
    if instrument.stays.filter(order=order).exists():
        raise ValidationError(
            _("This item was taken back from this order. Undo its ending, or book it into a new order.")
        )


def retirement_question(instrument: Instrument) -> str:
    message = _("This instrument was retired on %(day)s. Booking it in brings it back into use.")
    return message % {"day": instrument.retired_on}


def retirement_warning(instrument: Instrument) -> str:
    """Where nobody can be asked, it is booked in and stays retired."""
    message = _("%(instrument)s is retired, and will not fall due until it is brought back into use.")
    return message % {"instrument": f"{named(instrument)} {instrument.serial_number}"}
