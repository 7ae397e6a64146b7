from typing import Any

from django import template
from django.template.context import RequestContext
from django.utils import timezone

from certificates import due, error_history
from lims.core.verdicts import verdict_words
from lims.instruments.models import Instrument

register = template.Library()


@register.inclusion_tag("instruments/due.html")
def due_date(instrument: Instrument) -> dict[str, Any]:
    noted = due.as_noted(instrument)
    day = due.due_on(noted)
    return {
        "due": day,
        "is_over": day and day < timezone.localdate(),
        "is_soon": day and day <= due.soon(),
        "failed_on": noted.failed_on,
        "retired_on": instrument.retired_on,
        "latest": {
            "verdict": (verdict := getattr(noted, "verdict", "")),
            "verdict_words": verdict_words(verdict, is_verification=bool(noted.is_verified)),
        },
    }


@register.simple_tag(takes_context=True)
def history_of(context: RequestContext, instrument: Instrument) -> dict[str, Any]:
    return error_history.history_of(context["user"], instrument)
