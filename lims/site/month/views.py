from collections.abc import Sequence
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from lims.accounts.access import Request, staff_page
from lims.accounts.models import Role
from lims.core.spreadsheets.exports import back_to_page, send_export, wants_export
from lims.site.month.definitions import FIGURES, OF_ALL, OF_CUSTOMER, OF_PERSON, OF_PROCEDURE
from lims.site.month.exports import tables_of
from lims.site.month.links import link_to
from lims.site.month.periods import NAMED, Period, PeriodForm
from lims.site.month.plots import plots_of
from lims.site.month.report import Line, Report, Tally, report_for

# Of each table. The export has all its rows.
SHOWN = 30
_ADVERSE = ("failures", "late_orders")


def _cells(tally: Tally, figures: Sequence[str], period: Period, *whose: Any) -> dict[str, dict[str, Any]]:
    return {
        key: {
            "of": FIGURES[key],
            "value": tally[key],
            "link": link_to(key, period, *whose) if tally[key] else "",
            "is_adverse": key in _ADVERSE and bool(tally[key]),
        }
        for key in figures
    }


def _table(report: Report, of: str, lines: list[Line], figures: Sequence[str]) -> dict[str, Any]:
    """Without the columns in which nothing happened."""
    used = [key for key in figures if key == "certificates" or any(line.tally[key] for line in lines)]
    return {
        "of": of,
        "count": len(lines),
        "heads": [FIGURES[key] for key in used],
        "rows": [
            (line.name, _cells(line.tally, used, report.period, of, line.key)) for line in lines[:SHOWN]
        ],
    }


def _shown(report: Report) -> dict[str, Any]:
    return {
        "report": report,
        "names": report.names,
        "shown": SHOWN,
        "total": _cells(report.total, OF_ALL, report.period),
        "plots": plots_of(report),
        "by_person": _table(report, "person", report.people, OF_PERSON),
        "by_procedure": _table(report, "procedure", report.procedures, OF_PROCEDURE),
        "by_customer": _table(report, "customer", report.customers, OF_CUSTOMER),
        "late": report.late[:SHOWN],
        "returns": report.returns[:SHOWN],
        "uncertified": report.uncertified[:SHOWN],
        "figures": FIGURES.values(),
    }


@require_safe
@staff_page(Role.MANAGER)
def month(request: Request) -> HttpResponse:
    form = PeriodForm(request.GET)
    period = form.chosen if form.is_valid() else None
    choices = [(name, label, Period.named(name) == period) for name, (label, *_length) in NAMED.items()]
    if not period:
        if wants_export(request):
            return back_to_page(request)
        return render(request, "month/month.html", {"form": form, "periods": choices})
    report, ends = report_for(request.user, period), {"since": period.since, "until": period.until}
    if wants_export(request):
        name = f"{_('Statistics')}-{period.since:%Y%m%d}-{period.until:%Y%m%d}"
        return send_export(request, name, tables_of(report), search=ends)
    context = {"form": PeriodForm(initial=ends), "periods": choices, **_shown(report)}
    return render(request, "month/month.html", context)
