"""The whole report as a workbook, with every row that the page leaves out."""

from collections.abc import Iterable, Sequence

from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from lims.core.spreadsheets.tables import Cell, Table
from lims.core.tags import named
from lims.site.month.definitions import FIGURES, OF_ALL, OF_CUSTOMER, OF_PERSON, OF_PROCEDURE
from lims.site.month.plots import turnaround_bands
from lims.site.month.report import Line, Report


def _table(title: str, heads: Sequence[str], rows: Iterable[Sequence[Cell]]) -> Table:
    listed = list(rows)
    return Table(title, [capfirst(head) for head in heads], listed, len(listed))


def _labels(figures: Sequence[str]) -> list[str]:
    return [str(FIGURES[key].label) for key in figures]


def _by(title: str, head: str, lines: list[Line], figures: Sequence[str]) -> Table:
    rows = ([line.name, *(line.tally[key] for key in figures)] for line in lines)
    return _table(title, [head, *_labels(figures)], rows)


def _summary(report: Report) -> Table:
    rows: list[Sequence[Cell]] = [
        [pgettext("audit", "From"), report.period.since, None],
        [pgettext("audit", "To"), report.period.until, None],
        *([str(each.label), report.total[key], str(each.meaning)] for key, each in FIGURES.items()),
    ]
    heads = [pgettext("month", "Figure"), pgettext("month", "Value"), _("What it counts")]
    return _table(pgettext("month", "In all"), heads, rows)


def _details(report: Report) -> list[Table]:
    people, customers = report.names["people"], report.names["customers"]
    late = (
        [
            one.order.number,
            customers[one.order.customer_id],
            one.order.promised_on,
            one.finished_on,
            one.days_late,
        ]
        for one in report.late
    )
    returns = (
        [
            timezone.localdate(one.step.at),
            one.step.run.number,
            people.get(one.technician),
            one.step.name,
            one.step.reason,
        ]
        for one in report.returns
    )
    uncertified: Iterable[Sequence[Cell]] = (
        [
            *(one.day, one.item.order.number, customers[one.item.order.customer_id]),
            *(named(one.item.instrument), one.item.instrument.serial_number),
            *(one.item.get_ending_display() or _("Given back"), one.item.ending_reason),
        ]
        for one in report.uncertified
    )
    titles, day = _labels(("late_orders", "returns", "uncertified")), pgettext("month", "Date")
    return [
        _table(
            titles[0],
            [_("Order"), _("customer"), _("promised date"), pgettext("month", "Finished on"), _("Days late")],
            late,
        ),
        _table(titles[1], [day, _("Run"), _("Technician"), _("Sent back by"), _("Reason")], returns),
        _table(
            titles[2],
            [day, _("Order"), _("customer"), _("Instrument"), _("serial number"), _("State"), _("Reason")],
            uncertified,
        ),
    ]


def tables_of(report: Report) -> list[Table]:
    over_time = (
        [part.since, part.until, *(tally[key] for key in OF_ALL)] for part, tally in report.over_time
    )
    ends = [pgettext("audit", "From"), pgettext("audit", "To")]
    return [
        _summary(report),
        _by(_("By person"), _("full name"), report.people, OF_PERSON),
        _by(_("By procedure"), _("Procedure"), report.procedures, OF_PROCEDURE),
        _by(_("By customer"), _("customer"), report.customers, OF_CUSTOMER),
        _table(_("Over time"), [*ends, *_labels(OF_ALL)], over_time),
        _table(
            _("Turnaround"),
            [_("Turnaround / days"), *_labels(["certificates"])],
            turnaround_bands(report).items(),
        ),
        *_details(report),
    ]
