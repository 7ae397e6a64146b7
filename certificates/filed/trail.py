"""How the audit entries about filed certificates read."""

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from lims.audit.kinds import KINDS, Field, Kind

_FIELDS = {"order_item": Field(pgettext_lazy("audit", "Item of an order"), model="orders.orderitem")}

KINDS["filed.filedcertificate"] = Kind(_("Certificate made elsewhere"), fields=lambda filed: _FIELDS.get)
