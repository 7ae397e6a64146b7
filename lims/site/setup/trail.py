"""How the guided path's audit entries read."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from lims.audit.kinds import ACTIONS, FIELDS, KINDS, Field, Kind
from lims.core.text.language import local
from lims.instruments.kinds import kind_choices
from lims.site.setup.services import CONFIRMED, OF_THE_STANDARD
from lims.standards import kinds
from lims.standards.figures import term_columns
from lims.standards.models import Standard


def _labels() -> dict[str, Any]:
    own = {field.name: field.verbose_name for field in Standard._meta.fields if field.name in OF_THE_STANDARD}
    return own | {e.key: local(e.label) for kind in kinds.KINDS.own.values() for e in kind.characteristics}


KINDS["setup.plan"] = Kind(
    _("Guided set-up"),
    name=lambda plan: str(_("Procedures")),
    fields=lambda plan: {"procedures": Field(_("Procedures"), lambda: dict(kind_choices()))}.get,
)
ACTIONS[CONFIRMED] = _("Starting values checked and confirmed")
FIELDS.update(
    {
        "checked_against": Field(_("Checked against the certificate")),
        "starting_kept": Field(_("Starting values kept"), _labels),
        "starting_changed": Field(_("Starting values replaced"), _labels),
        "starting_terms_kept": Field(_("Starting terms kept"), rows=term_columns("")),
        "starting_terms_changed": Field(_("Starting terms replaced"), rows=term_columns("")),
    }
)
