import re

from django import template
from django.db.models import Model

from lims.audit import display

register = template.Library()
register.filter("read_entries", display.read_entries)


@register.filter
def is_hash(text: str) -> bool:
    return bool(re.fullmatch("[0-9a-f]{64}", text))


@register.filter
def history_address(subject: Model) -> str:
    return display.history_address(subject._meta.label_lower, subject.pk)
