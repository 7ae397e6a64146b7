"""Where other pages lead to joint sheets."""

from typing import Any

from django import template
from django.template.context import RequestContext

from calibration.joint_sheets.candidates import candidates
from calibration.joint_sheets.models import JointSheet, Member
from calibration.joint_sheets.signed import corrected_since_signing, members_in_doubt
from calibration.models import Run, State
from lims.accounts.models import Role
from lims.orders.models import Order

register = template.Library()
MOST_AT_HOME = 30


@register.inclusion_tag("joint_sheets/order_buttons.html", takes_context=True)
def joint_sheet_button(context: RequestContext, order: Order) -> dict[str, Any]:
    user = context["user"]
    sheets = JointSheet.objects.visible_to(user).filter(
        members__run__order_item__order=order,
        members__run__state__in=(State.DRAFT, State.SUBMITTED, State.REVIEWED),
    )
    may_start = user.holds(Role.TECHNICIAN) and len(candidates(user, order)) > 1
    return {"order": order, "sheets": sheets.distinct().defer("entries"), "may_start": may_start}


@register.inclusion_tag("joint_sheets/run_notice.html", takes_context=True)
def joint_sheet_notice(context: RequestContext, run: Run) -> dict[str, Any]:
    member = Member.objects.select_related("sheet").filter(run=run).first()
    if member:
        member.run = run
    return {
        "run": run,
        "sheet": member and member.sheet,
        "corrections": corrected_since_signing(member) if member else [],
        "user": context["user"],
    }


@register.inclusion_tag("joint_sheets/home.html", takes_context=True)
def joint_sheets_at_home(context: RequestContext) -> dict[str, Any]:
    user = context["user"]
    drafts = Member.objects.filter(run__state=State.DRAFT, run__technicians=user).values("sheet")
    sheets = JointSheet.objects.visible_to(user).filter(pk__in=drafts).defer("entries")
    return {
        "in_doubt": members_in_doubt(user)[:MOST_AT_HOME],
        "sheets": sheets[:MOST_AT_HOME] if user.holds(Role.TECHNICIAN) else [],
    }
