"""The lists of runs, studies and authorisations as spreadsheets."""

from collections.abc import Iterable

from django.db.models import QuerySet
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from calibration.authorisations import Standing
from calibration.legal_metrology.entries import SERVICE
from calibration.models import RepeatabilityStudy, Run
from lims.core.spreadsheets.exports import Column, fields, table_of
from lims.core.spreadsheets.tables import Table, figure
from lims.core.tags import named
from lims.core.text.language import local
from lims.core.verdicts.exports import verdict_column


def day_heading(has_verifications: bool) -> str:
    """Of a column with the day of the work. A sheet of calibrations alone does not speak of verification."""
    return capfirst(_("date of calibration or verification")) if has_verifications else _("Calibrated on")


def run_table(found: QuerySet[Run]) -> Table:
    verified = found.filter(service="verification").exists()
    columns: list[Column] = [
        (_("Run"), "number"),
        (_("procedure"), lambda run: local(run.instrument.kind.title)),
        (_("Instrument"), lambda run: named(run.instrument)),
        (_("serial number"), "instrument.serial_number"),
        (_("model"), "instrument.model"),
        (_("customer"), lambda run: named(run.instrument.customer)),
        (day_heading(verified), "calibrated_on"),
        (_("Technician"), lambda run: ", ".join(person.name for person in run.technicians.all())),
        (_("State"), Run.get_state_display),
        (_("Amendment"), lambda run: bool(run.amends_id)),
        (_("Findings"), lambda run: run.submission and run.submission.finding_count),
    ]
    if verified:
        columns.append((local(SERVICE.label), Run.get_service_display))
    return table_of(_("Runs"), found, [*columns, *verdict_column(found, "submission__verdict")])


def study_table(found: QuerySet[RepeatabilityStudy]) -> Table:
    columns: list[Column] = [
        (_("Procedure and quantity"), "title"),
        *fields(RepeatabilityStudy, "performed_on"),
        (_("for points from"), lambda study: figure(study.range_low)),
        (_("for points up to"), lambda study: figure(study.range_high)),
        (_("standard deviation s"), lambda study: figure(study.s)),
        (_("Unit"), "unit"),
        (_("number of readings n"), "n"),
        (_("readings"), lambda study: "; ".join(study.readings.split())),
        (_("Withdrawn"), "is_withdrawn"),
        *fields(RepeatabilityStudy, "notes"),
        (_("like items"), "items_in_words"),
        (_("degrees of freedom"), "degrees_of_freedom"),
        (_("Pooled from issued runs"), "is_pooled"),
    ]
    return table_of(_("Repeatability studies"), found, columns)


def authorisation_table(standings: Iterable[Standing]) -> Table:
    heads = [capfirst(_("full name")), _("Procedure"), _("Role"), _("Valid until")]
    in_order = sorted(standings, key=lambda each: (each.user.username, each.procedure))
    rows = ((each.user.name, each.title, str(each.role.label), each.until) for each in in_order)
    return Table(_("Authorisations"), heads, rows)
