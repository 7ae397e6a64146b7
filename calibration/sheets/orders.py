"""Which order a run belongs to, and which item comes next. `wishes.py` has what the order asks of it."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Exists, F, OuterRef, Prefetch, Q, QuerySet
from django.utils import timezone

from calibration.authorisations import authorised_procedures
from calibration.models import ENDED, Run, State
from calibration.procedures.findings import Finding
from calibration.sheets.layout import Layout
from lims.accounts.models import Role, User
from lims.audit.services import audit
from lims.core.text import Text
from lims.instruments.kinds import KINDS, NO_PROCEDURE
from lims.instruments.models import Instrument
from lims.orders.models import Order, OrderItem, Service
from lims.orders.stages import Stage, is_for_the_bench
from lims.orders.verifications import verifying_procedures

_LIVE = Run.objects.exclude(state__in=ENDED)
_BEFORE_RECEIPT = Text(
    "The date of calibration is before order {number} was received, on {day}. Check both dates.",
    "校准日期早于委托单 {number} 的接收日期 {day}，请核对。",
)
_AFTER_RETURN = Text(
    "The date of calibration is after the items of order {number} went back, on {day}. Check both dates.",
    "校准日期晚于委托单 {number} 的返还日期 {day}，请核对。",
)


def waiting_item(instrument: Instrument) -> OrderItem | None:
    """The instrument's place in an open order, if no run has been started for that."""
    stays = instrument.stays.filter(
        order__returned_on=None, order__customer=instrument.customer_id, ending=""
    )
    return stays.exclude(Exists(_LIVE.filter(order_item=OuterRef("pk")))).select_related("order").last()


def stay_on(run: Run, day: date | None) -> OrderItem | None:
    """The free place in its owner's orders that a run of that day belongs to.

    It is the stay during which the work was done, even if the item has gone back since. Failing that, a draft
    belongs to the open order.
    """
    others = _LIVE.filter(order_item=OuterRef("pk")).exclude(pk=run.pk)
    own = OrderItem.objects.filter(instrument=run.instrument_id, order__customer=run.instrument.customer_id)
    stays = list(own.filter(ending="").exclude(Exists(others)).select_related("order"))
    during = [
        stay for stay in stays if day and stay.order.received_on <= day <= (stay.order.returned_on or day)
    ]
    in_hand = [stay for stay in stays if not stay.order.returned_on and run.state == State.DRAFT]
    return next(reversed(during or in_hand), None)


def stay_of(run: Run) -> OrderItem | None:
    """The run's place in an order, which may have been booked after the run was started."""
    item = run.order_item
    if run.amends_id or (item and item.order.customer_id == run.instrument.customer_id):
        return item
    return stay_on(run, run.calibrated_on) or item


def dated_outside(order: Order, day: date) -> Iterator[Finding]:
    """Whether a day of calibration is one on which, by its order, the item was not in the laboratory."""
    if day < order.received_on:
        text = _BEFORE_RECEIPT.format(number=order.number, day=order.received_on)
        yield Finding("before_receipt", text, "calibrated_on")
    elif order.returned_on and day > order.returned_on:
        text = _AFTER_RETURN.format(number=order.number, day=order.returned_on)
        yield Finding("after_return", text, "calibrated_on")


def move_to(actor: User, run: Run, item: OrderItem | None) -> None:
    """Give a locked run another place in an order. The caller saves it."""
    if (new := item.pk if item else None) != (old := run.order_item_id):
        # The earlier item loses its run, which a client of the API must hear of.
        OrderItem.objects.filter(pk=old or 0).update(updated_at=timezone.now())
        audit(actor, "changed", run, {"order_item": [old, new]})
        run.order_item = item


def with_runs(items: QuerySet[OrderItem]) -> QuerySet[OrderItem]:
    """An order's items with their runs.

    Each with `live_runs`: its run, in a list that is empty until one is started.
    """
    runs = _LIVE.select_related("certificate", "submission").defer("entries", "submission__text")
    return items.select_related("instrument").prefetch_related(Prefetch("runs", runs, to_attr="live_runs"))


def _startable(user: User) -> QuerySet:
    retired = [key for key, kind in KINDS.items() if kind.is_retired]
    return authorised_procedures(user, Role.TECHNICIAN).exclude(procedure__in=retired)


def _can_be_done_here() -> Q:
    return Q(order__service=Service.CALIBRATION) | Q(instrument__procedure__in=verifying_procedures())


def orders_to_start(user: User) -> QuerySet[Order]:
    """Those with an item that this technician could start on, the earliest promised first.

    Anyone may take in hand an item that has no procedure.
    """
    is_startable = Q(instrument__procedure__in=_startable(user)) & _can_be_done_here()
    is_waiting = Q(instrument__procedure=NO_PROCEDURE, stage=Stage.WAITING)
    unstarted = OrderItem.objects.filter(
        is_startable | is_waiting, is_for_the_bench(OrderItem), order=OuterRef("pk")
    ).exclude(Exists(_LIVE.filter(order_item=OuterRef("pk"))))
    waiting = Order.objects.visible_to(user).filter(Exists(unstarted), returned_on=None)
    return waiting.order_by(F("promised_on").asc(nulls_last=True), "pk")


def next_item(actor: User, order: Order, after: int = 0) -> OrderItem | None:
    """The next item to measure, going round to the first.

    One that a colleague has open, or that the actor is not authorised for, is passed over. So is one that is
    with a subcontractor or done, and one that cannot be verified as its order asks.
    """
    if order.returned_on:
        return None
    own_drafts = {"state": State.DRAFT, "started_by": actor, "amends": None}
    taken = _LIVE.filter(order_item=OuterRef("pk")).exclude(**own_drafts)
    items = (
        order.items.filter(instrument__customer=order.customer_id).exclude(Exists(taken)).exclude(pk=after)
    )
    items = items.filter(
        is_for_the_bench(OrderItem), _can_be_done_here(), instrument__procedure__in=_startable(actor)
    )
    return items.filter(pk__gt=after).first() or items.first()


def carried_over(previous: Run, layout: Layout, today: date) -> dict[str, str]:
    """The room, the standards and the way of working, from the item that was measured just before."""
    if previous.calibrated_on != today:
        return {}
    keys = [key for key in layout.details if key.startswith("environment.")] + ["place"]
    if previous.procedure == layout.procedure.key:
        own = (entry.key for entry in (*layout.procedure.entries, *layout.procedure.options))
        keys += [*(key for key in own if key not in layout.procedure.per_item), *layout.roles]
    return {key: previous.entries[key] for key in keys if previous.entries.get(key)}
