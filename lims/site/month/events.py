"""What happened in a period. Each query starts from an index on a date, and none reads frozen content."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import Min, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.utils import timezone

from calibration.models import Action, Run, Step
from certificates.models import Certificate
from lims.accounts.models import User
from lims.core.lists.queries import row_by_row
from lims.core.text import InputError
from lims.core.text.dates import read_date
from lims.core.verdicts import Verdict
from lims.orders import stages
from lims.orders.models import Order, OrderItem
from lims.orders.progress import filed_for
from lims.site.month.periods import DAY, Period


@dataclass(frozen=True)
class Event:
    """One more of a `figure`, for whichever of a procedure, a customer and a person it names."""

    figure: str
    day: date
    procedure: str | None = None
    customer: int | None = None
    person: int | None = None
    turnaround: int | None = None


@dataclass(frozen=True)
class Returned:
    step: Step
    procedure: str
    customer: int
    technician: int | None


@dataclass(frozen=True)
class Uncertified:
    item: OrderItem
    day: date


@dataclass(frozen=True)
class Promised:
    """An order whose date has passed. `finished_on` is None while one of its items is still owed."""

    order: Order
    finished_on: date | None

    @property
    def days_late(self) -> int:
        assert self.order.promised_on
        return max(((self.finished_on or timezone.localdate()) - self.order.promised_on).days, 0)


def _actor(action: Action) -> Subquery:
    return Subquery(Step.objects.filter(submission=OuterRef("submission"), action=action).values("actor"))


def _turnaround(typed: object, booked: date | None, signed: date) -> int | None:
    try:
        received: date | None = read_date(str(typed))
    except InputError:
        received = booked
    return max((signed - received).days, 0) if received else None


def of_certificates(user: User, period: Period) -> Iterator[Event]:
    visible: Any = Certificate.objects.visible_to(user).order_by().annotate(technician=_actor(Action.SUBMIT))
    whose = ("run__procedure", "customer", "technician")
    signed = visible.filter(period.moments_of("signed_at")).values(
        *(*whose, "signed_at", "replaces", "verdict"),
        *("run__entries__received_on", "run__order_item__order__received_on"),
        reviewer=_actor(Action.APPROVE),
        signatory=_actor(Action.SIGN),
    )
    for row in signed.iterator():
        day, names = timezone.localdate(row["signed_at"]), [row[name] for name in whose]
        procedure, customer, technician = names
        if row["replaces"]:
            yield Event("amendments", day, *names)
            continue
        days = _turnaround(row["run__entries__received_on"], row["run__order_item__order__received_on"], day)
        yield Event("certificates", day, procedure, customer, technician, days)
        yield Event("reviewed", day, person=row["reviewer"])
        yield Event("signed", day, person=row["signatory"])
        if row["verdict"] not in {"", Verdict.UNDECIDED}:
            yield Event("judged", day, *names)
        if row["verdict"] == Verdict.FAIL:
            yield Event("failures", day, *names)
    withdrawn = visible.filter(
        period.moments_of("ended_at"), row_by_row(Q(state=Certificate.State.WITHDRAWN))
    )
    for at, *names in withdrawn.values_list("ended_at", *whose):
        yield Event("withdrawals", timezone.localdate(at), *names)


def returns(user: User, period: Period) -> list[Returned]:
    """The latest first."""
    runs = Run.objects.visible_to(user).filter(pk=OuterRef("run"))
    customer = Subquery(runs.values(of=Coalesce("order_item__order__customer", "instrument__customer")))
    steps: Any = Step.objects.filter(period.moments_of("at"), action=Action.RETURN).order_by("-at")
    steps = steps.select_related("run").defer("run__entries", "run__captured", "run__wishes")
    return [
        Returned(step, step.run.procedure, step.customer, step.technician)
        for step in steps.annotate(customer=customer, technician=_actor(Action.SUBMIT))
        if step.customer
    ]


def _items(user: User) -> QuerySet[OrderItem]:
    return OrderItem.objects.visible_to(user).order_by()


def received(user: User, period: Period) -> Iterator[Event]:
    items = _items(user).filter(period.days_of("order__received_on"))
    for day, procedure, customer in items.values_list(
        "order__received_on", "instrument__procedure", "order__customer"
    ):
        yield Event("received", day, procedure, customer)


def _with_days(user: User, items: QuerySet[OrderItem]) -> Any:
    """As rows that `_done_otherwise_on` and `_finished_on` can read."""
    filed = filed_for(user).filter(order_item=OuterRef("pk")).order_by().values("order_item")
    own = Certificate.objects.filter(run__order_item=OuterRef("pk")).order_by().values("run__order_item")
    own = own.filter(row_by_row(~Q(state=Certificate.State.WITHDRAWN)))
    return items.values(
        *("pk", "order", "order__customer", "order__returned_on", "instrument__procedure"),
        *("stage", "stage_on", "ended_on"),
        has_run=stages.has_run(OrderItem),
        filed_at=Subquery(filed.annotate(first=Min("created_at")).values("first")),
        signed_at=Subquery(own.annotate(first=Min("signed_at")).values("first")),
    )


def _done_otherwise_on(item: dict[str, Any]) -> date | None:
    marked_on = item["stage_on"] if item["stage"] == stages.Stage.DONE else None
    filed_on = item["filed_at"] and timezone.localdate(item["filed_at"])
    if item["has_run"] or item["ended_on"] or not (marked_on or filed_on):
        return None
    return min(filter(None, (marked_on, filed_on, item["order__returned_on"])))


def _finished_on(item: dict[str, Any]) -> date | None:
    papers = (timezone.localdate(at) for at in (item["signed_at"], item["filed_at"]) if at)
    days = (*papers, _done_otherwise_on(item), item["ended_on"], item["order__returned_on"])
    return min(filter(None, days), default=None)


def done_otherwise(user: User, period: Period) -> Iterator[Event]:
    filed = filed_for(user).filter(period.moments_of("created_at")).values("order_item")
    marked = period.days_of("stage_on") & Q(stage=stages.Stage.DONE)
    signs = (marked, Q(pk__in=filed), period.days_of("order__returned_on"))
    without_run = _items(user).filter(~stages.has_run(OrderItem))
    found = {item["pk"]: item for sign in signs for item in _with_days(user, without_run.filter(sign))}
    for item in found.values():
        if (day := _done_otherwise_on(item)) and day in period:
            yield Event("done_otherwise", day, item["instrument__procedure"], item["order__customer"])


def uncertified(user: User, period: Period) -> list[Uncertified]:
    """The latest first."""
    items = _items(user).select_related("order", "instrument")
    left = stages.is_by_hand(OrderItem) & ~Q(stage=stages.Stage.DONE)
    ended = [(item, item.ended_on) for item in items.filter(period.days_of("ended_on"))]
    given_back = items.filter(period.days_of("order__returned_on"), row_by_row(left))
    dated = [*ended, *((item, item.order.returned_on) for item in given_back)]
    found = [Uncertified(item, day) for item, day in dated if day]
    return sorted(found, key=lambda each: (each.day, each.item.pk), reverse=True)


def promised(user: User, period: Period) -> list[Promised]:
    """The furthest behind first. An order that is promised for today can still be on time."""
    passed = Period(period.since, min(period.until, timezone.localdate() - DAY))
    finished: dict[int, list[Any]] = defaultdict(list)
    for item in _with_days(user, _items(user).filter(passed.days_of("order__promised_on"))):
        finished[item["order"]].append(_finished_on(item))
    found = (
        Promised(order, max(days) if all(days) else None)
        for order in Order.objects.visible_to(user).filter(passed.days_of("promised_on")).order_by()
        if (days := finished[order.pk])
    )
    return sorted(found, key=lambda each: (-each.days_late, each.order.pk))
