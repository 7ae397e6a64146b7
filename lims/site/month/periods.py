"""The days that the figures are for, in the laboratory's time zone."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any, Literal

from dateutil.relativedelta import relativedelta
from django import forms
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from lims.core.forms.fields import DayField

MAX_YEARS = 10
DAY = timedelta(days=1)
# Each with its length in months, and how many such periods ago it was.
NAMED = {
    "this_month": (_("This month"), 1, 0),
    "last_month": (_("Last month"), 1, 1),
    "this_quarter": (_("This quarter"), 3, 0),
    "last_quarter": (_("Last quarter"), 3, 1),
    "this_year": (_("This year"), 12, 0),
    "last_year": (_("Last year"), 12, 1),
}
Step = Literal["day", "week", "month", "year"]


@dataclass(frozen=True)
class Period:
    """Both days are in it."""

    since: date
    until: date

    @classmethod
    def named(cls, name: str) -> "Period":
        (_label, months, ago), today = NAMED[name], timezone.localdate()
        first = today.replace(month=today.month - (today.month - 1) % months, day=1)
        since = first - relativedelta(months=months * ago)
        return cls(since, since + relativedelta(months=months) - DAY)

    def __contains__(self, day: date | None) -> bool:
        return day is not None and self.since <= day <= self.until

    def days_of(self, field: str) -> Q:
        return Q(**{f"{field}__range": (self.since, self.until)})

    def moments_of(self, field: str) -> Q:
        """Not `__date`, which no index serves."""
        start, end = (
            timezone.make_aware(datetime.combine(d, time.min)) for d in (self.since, self.until + DAY)
        )
        return Q(**{f"{field}__gte": start, f"{field}__lt": end})

    @property
    def step(self) -> Step:
        """The finest that leaves a plot few enough columns to read."""
        days = (self.until - self.since).days + 1
        return "day" if days <= 31 else "week" if days <= 26 * 7 else "month" if days <= 731 else "year"

    def part_of(self, day: date) -> date:
        """The first day of the part that holds a day. Weeks start on Monday."""
        into = {"day": 0, "week": day.weekday(), "month": day.day - 1, "year": day.timetuple().tm_yday - 1}
        return max(day - into[self.step] * DAY, self.since)

    def parts(self) -> list["Period"]:
        days = (self.since + count * DAY for count in range((self.until - self.since).days + 1))
        last_days = {self.part_of(day): day for day in days}
        return [Period(*ends) for ends in last_days.items()]


class PeriodForm(forms.Form):
    """Typed dates go before a name. With neither, it is this month."""

    period = forms.ChoiceField(
        label=pgettext_lazy("month", "Period"),
        choices=[(name, label) for name, (label, _months, _ago) in NAMED.items()],
        required=False,
    )
    since = DayField(label=pgettext_lazy("audit", "From"), required=False)
    until = DayField(label=pgettext_lazy("audit", "To"), required=False)

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if self.errors:
            return given
        if not (given["since"] or given["until"]):
            self.chosen = Period.named(given["period"] or "this_month")
            return given
        until = given["until"] or max(timezone.localdate(), given["since"])
        self.chosen = Period(given["since"] or until.replace(day=1), until)
        if self.chosen.since > until:
            self.add_error("until", _("This is before the first day of the period."))
        elif until >= self.chosen.since + relativedelta(years=MAX_YEARS):
            self.add_error("until", _("A period is at most %(years)d years long.") % {"years": MAX_YEARS})
        return given
