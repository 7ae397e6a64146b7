from django.db.models import QuerySet
from django.utils.translation import gettext as _

from certificates.filed.models import FiledCertificate
from lims.core.spreadsheets.exports import Column, fields, table_of
from lims.core.spreadsheets.tables import Table


def _columns() -> list[Column]:
    return [
        *fields(FiledCertificate, "number issuer"),
        (_("kind"), FiledCertificate.get_kind_display),
        (_("Instrument"), "instrument.name"),
        (_("serial number"), "instrument.serial_number"),
        *fields(FiledCertificate, "done_on valid_until"),
    ]


def own_filed_table(found: QuerySet[FiledCertificate]) -> Table:
    return table_of(_("Certificates made elsewhere"), found, _columns())


def filed_table(found: QuerySet[FiledCertificate]) -> Table:
    columns: list[Column] = [
        *_columns(),
        (_("customer"), "customer.name"),
        (_("State"), lambda filed: _("Void") if filed.is_void else _("On file")),
        *fields(FiledCertificate, "void_reason"),
    ]
    return table_of(_("Certificates made elsewhere"), found, columns)
