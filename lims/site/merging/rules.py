"""Which two may be merged, and what the one that is kept takes over."""

from collections.abc import Iterator
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from calibration.sheets.drafts import open_draft
from lims.customers.models import Contact, Customer
from lims.instruments.models import Instrument
from lims.mail.models import Told
from lims.orders.stages import is_here

Mergeable = Customer | Instrument
# Nothing that a calculation reads, nor an address in English, which may be of another place.
_FILLED_IN = {Customer: (), Instrument: ("asset_number", "maker", "department_id")}
_LONGEST_NOTES = 2000


def _against_instruments(gone: Instrument, kept: Instrument) -> Iterator[str]:
    if gone.customer_id != kept.customer_id:
        yield _("They belong to different customers. Merge the customers, or correct the owner, first.")
    if gone.has_procedure and not kept.has_procedure:
        yield _("Keep the one that has a procedure.")
    elif gone.has_procedure and gone.procedure != kept.procedure:
        yield _("They have different procedures, so they are not one instrument.")
    here = [each.stays.filter(is_here()).first() for each in (gone, kept)]
    if together := gone.stays.filter(order__items__instrument=kept).first():
        message = _("Both are in order %(number)s. If that is a mistake, take one out of it first.")
        yield message % {"number": together.order.number}
    elif here[0] and here[1]:
        message = _(
            "Both are in the laboratory, in %(one)s and %(other)s. Take one out, or give it back, first."
        )
        yield message % {"one": here[0].order.number, "other": here[1].order.number}
    if (one := open_draft(gone)) and (other := open_draft(kept)):
        message = _("Each has a draft, %(one)s and %(other)s. Cancel or submit one first.")
        yield message % {"one": one.number, "other": other.number}


def check_pair(gone: Any, kept: Any) -> None:
    if gone.pk == kept.pk:
        raise ValidationError({"into": _("Choose another one to merge it into.")})
    if merged := next((each for each in (gone, kept) if each.merged_into_id), None):
        message = _("%(name)s has already been merged into %(kept)s.")
        raise ValidationError(message % {"name": merged, "kept": merged.merged_into}, code="wrong_state")
    if isinstance(gone, Instrument) and (reasons := list(_against_instruments(gone, kept))):
        raise ValidationError([ValidationError(reason, code="wrong_state") for reason in reasons])


def taken_over(gone: Mergeable, kept: Mergeable) -> dict[str, Any]:
    """The new values of the one that is kept: its blanks filled in, and the notes of both."""
    blank = (name for name in _FILLED_IN[type(kept)] if not getattr(kept, name))
    values = {name: value for name in blank if (value := getattr(gone, name))}
    if gone.notes not in kept.notes:
        values["notes"] = f"{kept.notes}\n{gone.notes}".strip()[:_LONGEST_NOTES]
    return values


def first_contact(gone: Customer, kept: Customer) -> Contact | None:
    """The other's first contact as a further one, unsaved. It goes on getting mail."""
    own = (gone.contact, gone.phone, gone.email)
    known = [(kept.contact, kept.phone, kept.email), *kept.contacts.values_list("name", "phone", "email")]
    if not any(own) or own in known:
        return None
    name = gone.contact or gone.name[:100]
    return Contact(customer=kept, name=name, phone=gone.phone, email=gone.email, gets_mail=bool(gone.email))


def carry_reminders(gone: Instrument, kept: Instrument) -> None:
    """A due date that its owner was told of under one id is no news under the other."""
    for key in Told.objects.filter(key__startswith=f"due:{gone.pk}:").values_list("key", flat=True):
        Told.objects.get_or_create(key=f"due:{kept.pk}:{key.rpartition(':')[2]}")
