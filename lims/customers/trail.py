"""How the audit entries about contacts and departments read."""

from django.utils.translation import pgettext_lazy

from lims.audit.kinds import KINDS, Kind

KINDS["customers.contact"] = Kind(pgettext_lazy("audit", "Contact"))
KINDS["customers.department"] = Kind(pgettext_lazy("audit", "Department"))
