"""How the audit entries about regulations and the laboratory's authorisation read."""

from collections.abc import Callable

from django.utils.translation import gettext_lazy as _

from calibration.legal_metrology.models import Regulation
from calibration.legal_metrology.tables import dependencies
from lims.audit.kinds import ACTIONS, KINDS, Field, Kind
from lims.core.text.language import local


def _fields(regulation: Regulation) -> Callable[[str], Field | None]:
    method, tables = regulation.method, regulation.tables
    names = {key: local(label) for key, label in dependencies(method).items()}
    fields = {
        f"limits.{quantity.key}": Field(
            _("%(quantity)s: limits") % {"quantity": local(quantity.title)},
            rows=tables.limit_columns(quantity),
        )
        for quantity in method.quantities
    }
    fields["checks"] = Field(_("Further checks"), rows=tables.check_columns)
    for name in ("class_field", "depends_on"):
        fields[name] = Field(Regulation.label(name), lambda: names)
    return fields.get


KINDS["legal_metrology.regulation"] = Kind(
    _("Regulation and limits"),
    parts=lambda regulation: [Regulation.objects.filter(procedure=regulation.procedure)],
    name=lambda regulation: f"{local(regulation.method.title)} · {regulation.code}",
    fields=_fields,
)
ACTIONS["regulation_confirmed"] = _("Limits confirmed")
KINDS["legal_metrology.institute"] = Kind(_("Authorisation to verify"))
