"""How the audit entries about certificates read."""

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from calibration.models import Run
from certificates.models import RecallDecision
from lims.audit.kinds import ACTIONS, FIELDS, KINDS, Field, Kind

_DOCUMENTS = {
    "preview": _("Preview"),
    "uncertainty": _("Uncertainty evaluation"),
    "validation": _("Validation report"),
    "receipt": _("Receipt"),
    "labels": _("Labels"),
    "scan": _("Scan"),
    "certificate": _("Certificate"),
    "record": pgettext_lazy("audit", "Record"),
    "dcc": "DCC",
}

KINDS.update(
    {
        "certificates.certificate": Kind(
            _("Certificate"), parts=lambda certificate: [Run.objects.filter(pk=certificate.run_id)]
        ),
        "certificates.sealingcertificate": Kind(pgettext_lazy("audit", "Sealing certificate")),
    }
)

ACTIONS.update(
    {
        "issued": pgettext_lazy("audit", "Documents stored"),
        "key_replaced": pgettext_lazy("audit", "Sealing key replaced"),
        "recall_decided": pgettext_lazy("audit", "Recall decided"),
        "recall_told": pgettext_lazy("audit", "Customer told of a recall"),
    }
)

FIELDS.update(
    {
        "bundle": Field(pgettext_lazy("audit", "In the ZIP")),
        "corrected": Field(pgettext_lazy("audit", "What was corrected")),
        "dcc": Field(pgettext_lazy("audit", "DCC's SHA-256")),
        "document": Field(pgettext_lazy("audit", "Document"), lambda: _DOCUMENTS),
        "fingerprint": Field(pgettext_lazy("audit", "Fingerprint")),
        "in_house": Field(pgettext_lazy("audit", "Calibrated in-house, by certificate")),
        "number": Field(_("number")),
        "outcome": Field(_("Decision"), lambda: dict(RecallDecision.Outcome.choices)),
        "pdf": Field(pgettext_lazy("audit", "Certificate's SHA-256")),
        "record": Field(pgettext_lazy("audit", "Record's SHA-256")),
        "sealed_with": Field(pgettext_lazy("audit", "Sealing certificate")),
    }
)
