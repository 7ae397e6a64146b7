from django import template

from lims.instruments.models import MAX_EDITED

register = template.Library()


@register.simple_tag
def batch_limit() -> int:
    return MAX_EDITED
