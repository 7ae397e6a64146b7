"""How the audit entries about assessed standards read."""

from django.utils.translation import gettext_lazy as _

from lims.audit.kinds import KINDS, Field, Kind
from lims.instruments.kinds import kind_choices

_LISTS = {
    "procedures": Field(_("Procedures that it serves"), lambda: dict(kind_choices())),
    "standards": Field(_("Main standards"), model="standards.standard"),
    "auxiliaries": Field(_("Auxiliary equipment"), model="standards.standard"),
}
_OWNER = {"assessed_standard": Field(_("Assessed standard"), model="assessed_standards.assessedstandard")}

KINDS.update(
    {
        "assessed_standards.assessedstandard": Kind(
            _("Assessed standard"),
            parts=lambda assessed: [assessed.certificates.all()],
            fields=lambda assessed: _LISTS.get,
        ),
        "assessed_standards.assessmentcertificate": Kind(
            _("Assessment certificate"), fields=lambda certificate: _OWNER.get
        ),
    }
)
