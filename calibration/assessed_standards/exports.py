from collections.abc import Sequence
from dataclasses import replace

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from calibration.assessed_standards.dossier import Dossier
from calibration.assessed_standards.models import AssessedStandard, AssessmentCertificate
from calibration.models import RepeatabilityStudy
from lims.core.spreadsheets.exports import Column, fields, table_of
from lims.core.spreadsheets.tables import Table, figure
from lims.standards.exports import standard_table
from lims.standards.models import IntermediateCheck, StandardCertificate


def assessed_standard_table(found: QuerySet[AssessedStandard]) -> Table:
    columns: list[Column] = [
        *fields(AssessedStandard, "name name_en range uncertainty"),
        (_("Procedures that it serves"), lambda each: ", ".join(title for _key, title in each.served)),
        (_("Assessment certificate"), lambda each: str(each.present_certificate or "")),
        (_("valid until"), "last_valid_day"),
        *fields(AssessedStandard, "out_of_use_from notes"),
    ]
    return table_of(_("Assessed standards"), found.prefetch_related("certificates"), columns)


def _checks(found: QuerySet[IntermediateCheck]) -> Table:
    columns: list[Column] = [
        (_("Standard"), "standard.number"),
        *fields(IntermediateCheck, "checked_on"),
        (_("checked at"), lambda check: figure(check.point)),
        (_("error found"), lambda check: figure(check.error)),
        (_("permitted error"), lambda check: figure(check.limit)),
        (_("Unit"), "standard.unit"),
        (_("State"), lambda check: _("Within the limit") if check.passes else _("Beyond the limit")),
        *fields(IntermediateCheck, "notes"),
    ]
    return table_of(_("Intermediate checks"), found, columns)


def _studies(found: QuerySet[RepeatabilityStudy]) -> Table:
    columns: list[Column] = [
        (_("Procedure and quantity"), "title"),
        *fields(RepeatabilityStudy, "performed_on"),
        (_("Points covered"), "range"),
        (_("like items"), "items_in_words"),
        (_("standard deviation s"), lambda study: figure(study.s)),
        (_("Unit"), "unit"),
        (_("number of readings n"), "n"),
        (_("degrees of freedom"), "degrees_of_freedom"),
    ]
    return table_of(_("Repeatability studies"), found, columns)


def dossier_tables(assessed: AssessedStandard, dossier: Dossier) -> Sequence[Table]:
    """All that its page gathers, with every check."""
    assessments = fields(AssessmentCertificate, "number issuer valid_from valid_until")
    certified = fields(StandardCertificate, "number issuer valid_from valid_until accuracy lot")
    return [
        assessed_standard_table(AssessedStandard.objects.filter(pk=assessed.pk)),
        table_of(_("Assessment certificates"), assessed.certificates.filter(is_void=False), assessments),
        replace(
            standard_table(assessed.standards.prefetch_related("certificates")), title=_("Main standards")
        ),
        replace(
            standard_table(assessed.auxiliaries.prefetch_related("certificates")),
            title=_("Auxiliary equipment"),
        ),
        table_of(
            _("Its standards' certificates"),
            dossier.certificates,
            [(_("Standard"), "standard.number"), *certified],
        ),
        _checks(dossier.checks),
        _studies(dossier.studies),
    ]
