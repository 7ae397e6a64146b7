from collections import defaultdict
from typing import Any

from django import template
from django.db.models import BooleanField, Count, ExpressionWrapper, Q
from django.template.context import RequestContext

from lims.instruments.kinds import NO_PROCEDURE
from lims.instruments.models import Instrument
from lims.orders import stages
from lims.orders.models import Order, OrderItem
from lims.orders.progress import filed_for, followed_by_hand

register = template.Library()
# Any other item without a run only waits for one.
_HAS_A_STAGE = Q(instrument__procedure=NO_PROCEDURE) | ~Q(stage=stages.Stage.WAITING)


@register.simple_tag(takes_context=True)
def stay_of(context: RequestContext, instrument: Instrument) -> OrderItem | None:
    """Its place in an order that has not been given back. `is_followed` says whether its stage tells."""
    stays = OrderItem.objects.visible_to(context["user"]).select_related("order")
    is_followed = ExpressionWrapper(_HAS_A_STAGE & stages.is_by_hand(OrderItem), BooleanField())
    return stays.filter(stages.is_here(), instrument=instrument).annotate(is_followed=is_followed).last()


@register.simple_tag
def by_hand_in(order: Order) -> dict[str, int]:
    """The `count` of items whose progress can be recorded, and how many are `followed` in that way."""
    items = followed_by_hand(order.items.all())
    return items.aggregate(count=Count("pk"), followed=Count("pk", filter=_HAS_A_STAGE))


@register.simple_tag(takes_context=True)
def filed_in(context: RequestContext, order: Order) -> dict[int, list[Any]]:
    """The certificates from elsewhere, by the id of their item."""
    by_item = defaultdict(list)
    for filed in filed_for(context["user"]).filter(order_item__order=order):
        by_item[filed.order_item_id].append(filed)
    return dict(by_item)


@register.simple_tag
def cancelled_in(order: Order) -> dict[int, list[tuple[str, str]]]:
    """The number and address of each cancelled run of an item that has ended, by the id of that item."""
    by_item = defaultdict(list)
    if order.ended_count:
        for run in stages.cancelled_with(OrderItem).filter(order_item__order=order).defer("entries"):
            by_item[run.order_item_id].append((run.number, run.get_absolute_url()))
    return dict(by_item)


@register.filter
def of_item(by_item: dict[int, list[Any]], item: OrderItem) -> list[Any]:
    return by_item.get(item.pk, [])
