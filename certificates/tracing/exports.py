"""The runs that a standard puts in doubt, as a spreadsheet: a line for each point."""

from collections.abc import Iterator

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from calibration.exports.lists import day_heading
from calibration.procedures.shifts import Shift
from certificates.models import RecallDecision
from certificates.tracing.impact import Affected
from lims.core.spreadsheets.tables import Cell, Table, figure
from lims.core.text.language import local


def _told(decision: RecallDecision | None) -> list[Cell]:
    if not (decision and (notice := decision.notice)):
        return [None] * 3
    return [notice.created_at, notice.delivery, " ".join(user.name for user in notice.read_by.all())]


def _figures(shift: Shift) -> list[Cell]:
    result, flags = shift.result, (shift.crosses_tolerance, shift.changes_verdict)
    return [
        *(figure(result["nominal"]), result["unit"], figure(shift.u)),
        *(shift.printed, shift.over_u, shift.over_tolerance),
        *(None if shift.by is None else bool(flag) for flag in flags),
        figure(shift.again.get("U")) if shift.again else None,
        *((local(shift.title), result.get("nominal_unit", "")) if shift.title else ()),
    ]


def _lines(each: Affected) -> Iterator[list[Cell]]:
    instrument, decision = each.instrument, each.decision
    described = [
        *(each.run.number, each.certificate.number if each.certificate else "", each.customer["name"]),
        *(instrument["name"], instrument["serial_number"], each.run.calibrated_on),
        " ".join(standard.number for standard in each.through),
        *((decision.get_outcome_display(), decision.reason) if decision else ("", "")),
        *_told(decision),
    ]
    return ([*described, *line] for line in list(map(_figures, each.shifts)) or [[]])


def impact_table(affected: list[Affected]) -> Table:
    heads = [
        *(_("Run"), _("Certificate"), _("customer"), _("Instrument"), _("serial number")),
        day_heading(any(each.run.service == "verification" for each in affected)),
        *(_("Through"), _("Decision"), _("Reason"), _("Customer notified"), _("Mail"), _("Read by")),
        *(_("Point"), _("Unit"), "U", _("Would move by")),
        *(_("Move / U"), _("Move / tolerance"), _("Crosses the tolerance"), _("The verdict changes")),
        _("U would be"),
    ]
    if any(shift.title for each in affected for shift in each.shifts):
        heads += [_("Quantity"), _("Unit of the point")]
    rows = (line for each in affected for line in _lines(each))
    return Table(_("Runs"), [capfirst(head) for head in heads], rows)
