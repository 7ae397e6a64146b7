from django.db.models import QuerySet
from django.utils.translation import gettext as _

from lims.core.spreadsheets.exports import Column, fields, table_of
from lims.core.spreadsheets.tables import Table, figure
from lims.standards.models import Standard, StandardCertificate


def _state(standard: Standard) -> str:
    if not standard.in_service:
        return _("Out of service")
    return _("Valid") if standard.present_certificate else _("No valid certificate")


def _certified(name: str, *, is_figure: bool = False) -> Column:
    """A field of the certificate that holds today."""
    ((head, _name),) = fields(StandardCertificate, name)
    read = figure if is_figure else lambda value: value
    return head, lambda standard: read(getattr(standard.present_certificate, name, None))


def standard_table(found: QuerySet[Standard]) -> Table:
    columns: list[Column] = [
        *fields(Standard, "number name name_en"),
        (_("kind"), Standard.get_kind_display),
        *fields(Standard, "model maker"),
        (_("range from"), lambda standard: figure(standard.range_low)),
        (_("range to"), lambda standard: figure(standard.range_high)),
        (_("Unit"), "unit"),
        *map(_certified, ("issuer", "number", "valid_from", "valid_until", "accuracy", "lot")),
        _certified("certified_value", is_figure=True),
        (_("State"), _state),
        *fields(Standard, "notes"),
    ]
    return table_of(_("Measurement standards"), found, columns)
