"""What pages say of a procedure that the laboratory gives new versions, or retires."""

from typing import Any

from django import template

from calibration.models import ProcedureDefinition, Run, State
from lims.instruments.kinds import KINDS

register = template.Library()


@register.simple_tag
def definition_of(key: str) -> ProcedureDefinition | None:
    """A procedure's latest approved version, if it has any."""
    if not KINDS[key].may_change:
        return None
    return (
        ProcedureDefinition.objects.filter(key=key)
        .exclude(approved_at=None)
        .defer("text", "examples_text")
        .first()
    )


@register.inclusion_tag("definitions/on_a_sheet.html")
def version_notice(run: Run) -> dict[str, Any]:
    """On a draft: that its procedure has changed since its readings were begun, and what to do."""
    if run.state != State.DRAFT or not (today := definition_of(run.procedure)):
        return {}
    if run.amends:
        begun: int | None = run.amends.frozen.content["procedure"]["version"]
    else:
        then = ProcedureDefinition.objects.filter(key=run.procedure, approved_at__lte=run.created_at)
        begun = then.values_list("number", flat=True).first()
    if run.method.version != today.number:
        # An amendment, under its original's definition.
        return {}
    return {"run": run, "today": today, "begun": begun if begun != today.number else None}
