"""How the entries about series and their numbers read."""

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from lims.audit.kinds import ACTIONS, FIELDS, KINDS, Field, Kind
from lims.instruments.kinds import kind_choices
from lims.numbering.drawing import PASSED_OVER

_CAUSES = {"first_number": _("A first number was set"), "taken": _("Another pattern had given them")}

KINDS["numbering.series"] = Kind(
    pgettext_lazy("audit", "Series of numbers"),
    fields=lambda series: {"procedures": Field(_("Procedures"), lambda: dict(kind_choices()))}.get,
)
ACTIONS[PASSED_OVER] = pgettext_lazy("audit", "Numbers passed over")
FIELDS.update(
    {
        "passed_from": Field(_("From running number")),
        "passed_to": Field(_("To running number")),
        "passed_for": Field(pgettext_lazy("audit", "Cause"), lambda: _CAUSES),
    }
)
