"""Dates as people type them. Only year-first forms are taken: 03/05/2026 has two meanings."""

import re
from collections.abc import Iterable
from datetime import date

from lims.core.text import InputError, Text, narrow, tidy

_YEAR_FIRST = re.compile(r"([0-9]{4}) *[-/.年] *([0-9]{1,2}) *[-/.月] *([0-9]{1,2}) *[日号]?")
_COMPACT = re.compile(r"([0-9]{4})([0-9]{2})([0-9]{2})")
YEARS = range(1950, 2200)


def read_date(value: str) -> date:
    whole = tidy(value)
    match = _YEAR_FIRST.fullmatch(narrow(whole)) or _COMPACT.fullmatch(narrow(whole))
    typed = whole[:40]
    if not match:
        raise InputError(
            Text(
                "“{typed}” is not a date with the year first, such as 2026-03-05.",
                "“{typed}”不是按年、月、日书写的日期，如 2026-03-05。",
            ).format(typed=typed)
        )
    year, month, day = map(int, match.groups())
    impossible = InputError(
        Text("“{typed}” is not a possible date.", "“{typed}”不是有效日期。").format(typed=typed)
    )
    if year not in YEARS:
        raise impossible
    try:
        return date(year, month, day)
    except ValueError:
        raise impossible from None


def covered_until(periods: Iterable[tuple[date, date]], day: date) -> date | None:
    """The last day of the unbroken cover that holds on a day, or of the latest that ended before it."""
    last = None
    for first_day, last_day in sorted(periods):
        if first_day <= day or (last and (first_day - last).days <= 1):
            last = max(last or last_day, last_day)
    return last
