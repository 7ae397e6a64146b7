"""`/api/v1/reports/month/`."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import Any, TypedDict

from django.core.exceptions import ValidationError
from django.utils import timezone
from drf_spectacular.utils import OpenApiParameter
from rest_framework.decorators import action
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from lims.accounts.models import Role
from lims.api.fields import Numbered, Typed
from lims.api.views import Endpoint, operation
from lims.site.month.definitions import FIGURES, OF_ALL, OF_CUSTOMER, OF_PERSON, OF_PROCEDURE
from lims.site.month.periods import MAX_YEARS, NAMED, PeriodForm
from lims.site.month.plots import turnaround_bands
from lims.site.month.report import Line, Report, Tally, report_for


class RunFigures(TypedDict):
    certificates: int
    median_days: float | None
    longest_days: int | None
    judged: int
    failures: int
    returns: int
    amendments: int
    withdrawals: int


class ItemFigures(RunFigures):
    received: int
    done_otherwise: int
    uncertified: int


class OrderFigures(ItemFigures):
    orders_promised: int
    late_orders: int


class PersonFigures(RunFigures):
    """A certificate counts for the technician who submitted it."""

    id: int
    name: str
    reviewed: int
    signed: int
    sent_back: int


class ProcedureFigures(ItemFigures):
    key: str
    name: str


class CustomerFigures(OrderFigures):
    id: int
    name: str


class PartFigures(OrderFigures):
    """A day, a week, a month or a year of the period, by the period's length."""

    since: date
    until: date


class LateOrder(Numbered):
    """An order that missed its date. `finished_on` is null while an item is still owed."""

    customer: int
    promised_on: date | None
    finished_on: date | None
    days_late: int


class ReturnedRun(Numbered):
    at: datetime
    technician: int | None
    by: int | None
    reason: str


class UncertifiedItem(TypedDict):
    """An item with no certificate. `ending` is empty for one that was only given back."""

    id: int
    order: int
    on: date
    ending: str
    reason: str


class Month(TypedDict):
    """A period's figures, with their `definitions`. `turnarounds` counts the certificates by their days."""

    since: date
    until: date
    total: OrderFigures
    over_time: list[PartFigures]
    by_person: list[PersonFigures]
    by_procedure: list[ProcedureFigures]
    by_customer: list[CustomerFigures]
    turnarounds: dict[str, int]
    late_orders: list[LateOrder]
    returns: list[ReturnedRun]
    uncertified: list[UncertifiedItem]
    definitions: dict[str, str]


def _figures(tally: Tally, figures: Sequence[str]) -> Any:
    middle = tally["median_days"]
    return {key: tally[key] for key in figures} | {"median_days": None if middle is None else float(middle)}


def _lines(lines: list[Line], key: str, figures: Sequence[str]) -> Any:
    return [{key: line.key, "name": line.name} | _figures(line.tally, figures) for line in lines]


class MonthSerializer(Typed):
    def to_representation(self, report: Report) -> Month:
        return {
            "since": report.period.since,
            "until": report.period.until,
            "total": _figures(report.total, OF_ALL),
            "over_time": [vars(part) | _figures(tally, OF_ALL) for part, tally in report.over_time],
            "by_person": _lines(report.people, "id", OF_PERSON),
            "by_procedure": _lines(report.procedures, "key", OF_PROCEDURE),
            "by_customer": _lines(report.customers, "id", OF_CUSTOMER),
            "turnarounds": turnaround_bands(report),
            "late_orders": [
                {
                    "id": each.order.pk,
                    "number": each.order.number,
                    "customer": each.order.customer_id,
                    "promised_on": each.order.promised_on,
                    "finished_on": each.finished_on,
                    "days_late": each.days_late,
                }
                for each in report.late
            ],
            "returns": [
                {
                    "id": each.step.run_id,
                    "number": each.step.run.number,
                    "at": timezone.localtime(each.step.at),
                    "technician": each.technician,
                    "by": each.step.actor_id,
                    "reason": each.step.reason,
                }
                for each in report.returns
            ],
            "uncertified": [
                {
                    "id": each.item.pk,
                    "order": each.item.order_id,
                    "on": each.day,
                    "ending": each.item.ending,
                    "reason": each.item.ending_reason,
                }
                for each in report.uncertified
            ],
            "definitions": {key: str(figure.meaning) for key, figure in FIGURES.items()},
        }


class ReportViewSet(Endpoint):
    """The laboratory's own figures. For managers."""

    filter_backends, pagination_class = (), None

    @operation(
        "Count a period's work",
        MonthSerializer,
        roles=[Role.MANAGER],
        parameters=[
            OpenApiParameter("period", str, enum=list(NAMED), description="Unless you give dates."),
            OpenApiParameter("since", date, description="Left out, the first of `until`'s month."),
            OpenApiParameter(
                "until", date, description=f"Left out, today. Within {MAX_YEARS} years of `since`."
            ),
        ],
    )
    @action(detail=False)
    def month(self, request: Any) -> Response:
        """This month's, unless you name another period. Days are those of the laboratory's time zone."""
        form = PeriodForm(request.query_params)
        if not form.is_valid():
            raise ValidationError(form.errors.as_data())
        return Response(MonthSerializer(report_for(self.user, form.chosen)).data)


router = SimpleRouter(use_regex_path=False)
router.register("reports", ReportViewSet, "api-report")
