"""How the audit entries about merges read."""

from django.utils.translation import pgettext_lazy

from lims.audit.kinds import ACTIONS, FIELDS, Field

ACTIONS.update(
    {
        "merged": pgettext_lazy("audit", "Merged into another"),
        "took_in": pgettext_lazy("audit", "Another merged into it"),
        "moved_by_merge": pgettext_lazy("audit", "Moved by a merge"),
    }
)
FIELDS.update(
    {
        "merged_into": Field(pgettext_lazy("audit", "Merged into")),
        "merged_from": Field(pgettext_lazy("audit", "Merged away")),
        "gained_sight": Field(pgettext_lazy("audit", "Logins that see more"), model="accounts.user"),
        "moved_runs": Field(pgettext_lazy("audit", "Runs moved"), model="calibration.run"),
        "moved_certificates": Field(
            pgettext_lazy("audit", "Certificates moved"), model="certificates.certificate"
        ),
    }
)
