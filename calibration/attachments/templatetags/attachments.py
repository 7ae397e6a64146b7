from django import template
from django.db.models import Q
from django.template.context import RequestContext

from calibration.attachments.cards import Card, Page, card_of
from calibration.attachments.models import Attachment
from lims.instruments.models import Instrument
from lims.orders.models import Order

register = template.Library()


@register.simple_tag(takes_context=True)
def attachments_of(context: RequestContext, page: Page) -> Card:
    return card_of(page, context["user"], context.get("attach_form"))


@register.simple_tag(takes_context=True)
def shared_attachments(context: RequestContext, page: Order | Instrument) -> list[Attachment]:
    """What the portal shows: an order's with those of its items and runs, or an instrument's."""
    visible = Attachment.objects.visible_to(context["user"]).kept().for_lists()
    if isinstance(page, Instrument):
        return list(visible.of_instrument(page.pk).order_by("-pk"))
    return list(visible.filter(Q(order=page) | Q(run__order_item__order=page)))
