"""Instruments in the order of their due dates."""

from typing import Any

from django.db.models import Case, F, FilteredRelation, IntegerField, Q, QuerySet, When
from django.db.models.functions import Coalesce, ExtractDay, ExtractMonth, ExtractYear
from django.db.models.lookups import LessThan

from lims.core.lists.sorting import Sort

# More than any month has, so that a day before the first or after the last keeps its place.
_DAYS = 32


def _place(field: str) -> Any:
    """A number that rises with the date. Adding months to it needs no calendar, on either database."""
    day = f"own_last__{field}"
    return (ExtractYear(day) * 12 + ExtractMonth(day)) * _DAYS + ExtractDay(day)


class ByDueDate(Sort):
    """As `due_on` gives it. No index holds that date, so the database works it out for each row."""

    def keyed(self, rows: QuerySet, *, in_english: bool = False) -> tuple[QuerySet, Any]:
        own = FilteredRelation("last_calibrations", condition=Q(last_calibrations__customer=F("customer")))
        due = Coalesce(_place("valid_until"), _place("calibrated_on") + F("interval_months") * _DAYS - 1)
        failed = _place("failed_on") - 1
        retired = When(retired_on__isnull=False, then=None)
        key = Case(
            retired, When(LessThan(failed, due), then=failed), default=due, output_field=IntegerField()
        )
        return rows.alias(own_last=own), key
