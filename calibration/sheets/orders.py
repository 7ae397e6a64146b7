"""How an order shapes its items' runs: what a new sheet starts with, and which item comes next."""

from collections.abc import Mapping
from datetime import date

from django.db.models import Exists, F, OuterRef, Prefetch, QuerySet

from calibration.authorisations import authorised_procedures
from calibration.models import ENDED, Run, State
from calibration.sheets.layout import Layout
from lims.accounts.models import Role, User
from lims.instruments.models import Instrument
from lims.orders.models import Order, OrderItem

_LIVE = Run.objects.exclude(state__in=ENDED)


def waiting_item(instrument: Instrument) -> OrderItem | None:
    """The instrument's place in an open order, if no run has been started for that."""
    stays = instrument.stays.filter(order__returned_on=None, order__customer=instrument.customer_id)
    return stays.exclude(Exists(_LIVE.filter(order_item=OuterRef("pk")))).select_related("order").last()


def with_runs(items: QuerySet[OrderItem]) -> QuerySet[OrderItem]:
    """An order's items with their runs.

    Each with `live_runs`: its run, in a list that is empty until one is started.
    """
    runs = _LIVE.select_related("certificate").defer("entries")
    return items.select_related("instrument").prefetch_related(Prefetch("runs", runs, to_attr="live_runs"))


def orders_to_start(user: User) -> QuerySet[Order]:
    """Those with an item that this technician could start on, the earliest promised first."""
    unstarted = OrderItem.objects.filter(
        order=OuterRef("pk"), instrument__procedure__in=authorised_procedures(user, Role.TECHNICIAN)
    ).exclude(Exists(_LIVE.filter(order_item=OuterRef("pk"))))
    waiting = Order.objects.visible_to(user).filter(Exists(unstarted), returned_on=None)
    return waiting.order_by(F("promised_on").asc(nulls_last=True), "pk")


def next_item(actor: User, order: Order, after: int = 0) -> OrderItem | None:
    """The next item to measure, going round to the first.

    One that a colleague has open, or that the actor is not authorised for, is passed over.
    """
    if order.returned_on:
        return None
    own_drafts = {"state": State.DRAFT, "started_by": actor, "amends": None}
    taken = _LIVE.filter(order_item=OuterRef("pk")).exclude(**own_drafts)
    items = (
        order.items.filter(instrument__customer=order.customer_id).exclude(Exists(taken)).exclude(pk=after)
    )
    items = items.filter(instrument__procedure__in=authorised_procedures(actor, Role.TECHNICIAN))
    return items.filter(pk__gt=after).first() or items.first()


def as_ordered(item: OrderItem, layout: Layout, entries: Mapping[str, str], today: date) -> dict[str, str]:
    """The entries that follow from the order. Staff looked the item over as they booked it in."""
    order = item.order
    asked = {"received_on": order.received_on.isoformat(), "conformity.rule": order.decision_rule}
    asked |= {"appearance_note": item.condition} if item.condition else {"appearance": "good"}
    if order.prints_next_date:
        asked["next_due"] = item.instrument.due_after(today).isoformat()
    with_points = (grid for grid in layout.shown if any(entry.key == "nominal" for entry in grid.entries))
    if item.points and (grid := next(with_points, None)):
        for row in layout.rows(grid, entries):
            asked |= {row: "", f"{row}.nominal": ""}
        for position, point in enumerate(item.points, 1):
            asked |= {f"{grid.path}.{position}": str(position), f"{grid.path}.{position}.nominal": point}
    return asked


def carried_over(previous: Run, layout: Layout, today: date) -> dict[str, str]:
    """The room, the standards and the way of working, from the item that was measured just before."""
    if previous.calibrated_on != today:
        return {}
    keys = [key for key in layout.details if key.startswith("environment.")] + ["place"]
    if previous.procedure == layout.procedure.key:
        own = (entry.key for entry in (*layout.procedure.entries, *layout.procedure.options))
        keys += [*(key for key in own if key not in layout.procedure.per_item), *layout.roles]
    return {key: previous.entries[key] for key in keys if previous.entries.get(key)}
