from typing import Any

from django import template
from django.template.context import RequestContext

from certificates.filed.models import FiledCertificate
from lims.instruments.models import Instrument

SHOWN = 20
register = template.Library()


@register.simple_tag(takes_context=True)
def filed_under(context: RequestContext, instrument: Instrument) -> dict[str, Any]:
    """The latest of those that the reader may see, and whether there are more."""
    visible = FiledCertificate.objects.visible_to(context["user"]).for_lists()
    found = list(visible.filter(instrument=instrument)[: SHOWN + 1])
    return {"latest": found[:SHOWN], "has_more": len(found) > SHOWN}
