"""The page's plots."""

from bisect import bisect_left
from collections import Counter
from typing import Any

from django.utils.translation import gettext as _

from lims.core.charts import columns
from lims.site.month.definitions import FIGURES
from lims.site.month.report import Report

# The last day of each band of turnarounds. A further one takes the rest.
BANDS = (1, 3, 5, 7, 10, 15, 30)
_LABELS = {"day": "%m-%d", "week": "%m-%d", "month": "%Y-%m", "year": "%Y"}


def turnaround_bands(report: Report) -> dict[str, int]:
    firsts = (0, *(last + 1 for last in BANDS))
    names = [*(f"{first}–{last}" for first, last in zip(firsts, BANDS, strict=False)), f"> {BANDS[-1]}"]
    counts = Counter(bisect_left(BANDS, days) for days in report.total.turnarounds)
    return {name: counts[place] for place, name in enumerate(names)}


def _over_time(report: Report, title: str, figures: tuple[str, str], *, is_adverse: bool) -> dict[str, Any]:
    step = report.period.step
    steps = {"day": _("by day"), "week": _("by week"), "month": _("by month"), "year": _("by year")}
    return columns(
        f"{title} · {steps[step]}",
        [part.since.strftime(_LABELS[step]) for part, _tally in report.over_time],
        {
            str(FIGURES[key].label): [tally.counts[key] for _part, tally in report.over_time]
            for key in figures
        },
        is_adverse=is_adverse,
    )


def plots_of(report: Report) -> list[dict[str, Any]]:
    """Only those that have something to show."""
    bands = turnaround_bands(report)
    plots = (
        _over_time(report, _("Work in and out"), ("certificates", "received"), is_adverse=False),
        columns(
            _("Turnaround / days"), list(bands), {str(FIGURES["certificates"].label): list(bands.values())}
        ),
        _over_time(report, _("Failures and returns"), ("failures", "returns"), is_adverse=True),
    )
    return [plot for plot in plots if plot["bars"]]
