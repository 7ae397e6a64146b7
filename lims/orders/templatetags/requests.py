from typing import Any

from django import template
from django.template.context import RequestContext
from django.utils.translation import gettext as _

from lims.orders.models import CalibrationRequest
from lims.orders.verifications import verifying_procedures

register = template.Library()
SHOWN = 10


@register.simple_tag(takes_context=True)
def open_requests(context: RequestContext) -> dict[str, Any]:
    """How many there are, and those that have waited longest."""
    waiting = CalibrationRequest.objects.visible_to(context["user"]).open()
    return {"count": waiting.count(), "oldest": waiting.for_lists().order_by("pk")[:SHOWN]}


@register.simple_tag
def request_title() -> str:
    """What a customer's way to a new request is called."""
    return (
        _("Request a calibration or verification") if verifying_procedures() else _("Request a calibration")
    )
