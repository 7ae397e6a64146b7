"""Whose a filed certificate is. Only the audit trail remembers an instrument's former owners."""

from datetime import date

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from certificates.filed.models import FiledCertificate
from lims.audit.models import AuditEntry
from lims.core.merged import surviving_id
from lims.customers.models import Customer
from lims.instruments.models import Instrument


def former_owners(instrument: Instrument) -> list[tuple[int, date]]:
    """Each one's id, with the day on which the register gave the instrument to the next; the first first."""
    ids = [instrument.pk, *instrument.merged.values_list("pk", flat=True)]
    about = AuditEntry.objects.filter(subject_type=instrument._meta.label_lower, subject_id__in=ids)
    changes = about.filter(action="changed", changes__has_key="customer").order_by("pk")
    return [
        (surviving_id(Customer, each.changes["customer"][0]), timezone.localdate(each.at)) for each in changes
    ]


def settle_owner(filed: FiledCertificate) -> None:
    """Make it out to the customer of its order, or else to the instrument's owner.

    After a change of owner it must be said. The register cannot tell a sale from the correction of a slip,
    and a guess would show one customer another's file.
    """
    former = former_owners(filed.instrument)
    if filed.order_item:
        if filed.order_item.instrument_id != filed.instrument_id:
            raise ValidationError({"order_item": _("This item is of another instrument.")})
        if filed.customer_id not in (None, filed.order_item.order.customer_id):
            raise ValidationError({"order_item": _("This item is in another customer's order.")})
        filed.customer = filed.order_item.order.customer
    elif filed.customer_id is None:
        if any(filed.done_on and filed.done_on <= until for _owner, until in former):
            raise ValidationError(
                {"customer": _("The instrument has changed owner since. Say whose certificate it is.")}
            )
        filed.customer = filed.instrument.customer
    elif filed.customer_id not in {filed.instrument.customer_id, *dict(former)}:
        raise ValidationError({"customer": _("This customer has never owned the instrument.")})
