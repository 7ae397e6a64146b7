"""The two side by side, and the names of what is counted."""

from collections.abc import Iterator
from typing import NamedTuple

from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from lims.core.text.language import local
from lims.instruments.models import Instrument
from lims.site.merging.rules import Mergeable, taken_over

_FIELDS = {
    "customer": "name name_en address address_en contact phone email declines_reminders",
    "instrument": "name name_en serial_number model maker asset_number department interval_months retired_on",
}
# What is not here is an index or a link, which nobody would miss from the list of what moves.
TITLES = {
    "certificates.certificate": _("Certificates"),
    "orders.order": _("Orders"),
    "instruments.instrument": _("Instruments"),
    "attachments.attachment": _("Shared attachments"),
    "calibration.run": _("Runs"),
    "orders.orderitem": _("Items in orders"),
    "filed.filedcertificate": _("Certificates made elsewhere"),
    "orders.calibrationrequest": _("Requests"),
    "mail.notice": _("Notices from the laboratory"),
    "accounts.user": _("Logins"),
    "customers.contact": _("Contacts"),
    "customers.department": _("Departments"),
}


class Line(NamedTuple):
    label: str
    gone: str
    kept: str
    is_taken_over: bool = False


def _text(value: object) -> str:
    return str(_("Yes")) if value is True else str(value or "")


def side_by_side(gone: Mergeable, kept: Mergeable) -> Iterator[Line]:
    taken = {name.removesuffix("_id") for name in taken_over(gone, kept)}
    for name in _FIELDS[str(gone._meta.model_name)].split():
        label = str(capfirst(gone._meta.get_field(name).verbose_name))  # type: ignore[union-attr]
        if any(texts := (_text(getattr(gone, name)), _text(getattr(kept, name)))):
            yield Line(label, *texts, name in taken)
    if isinstance(gone, Instrument) and isinstance(kept, Instrument):
        yield Line(str(capfirst(_("procedure"))), local(gone.kind.title), local(kept.kind.title))
        one, other = dict(gone.particulars), dict(kept.particulars)
        yield from (Line(label, one.get(label, ""), other.get(label, "")) for label in other | one)
