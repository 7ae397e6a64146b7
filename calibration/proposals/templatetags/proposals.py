"""Where other pages tell a manager of proposed changes."""

from datetime import timedelta
from typing import Any

from django import template
from django.db.models import Q
from django.utils import timezone

from calibration.proposals.models import Proposal, State
from lims.accounts.models import User

register = template.Library()
# For so long, its author is told of a proposal that came to nothing.
TOLD_FOR = timedelta(days=3)


@register.simple_tag
def proposals_for(user: User) -> list[Proposal]:
    """Those that are open, and the user's own that have lately been declined or overtaken."""
    failed = Q(author=user, state__in=(State.DECLINED, State.OVERTAKEN), proposed_at__isnull=False)
    lately = Q(decided_at__gte=timezone.now() - TOLD_FOR)
    return list(Proposal.objects.visible_to(user).filter(Q(state=State.OPEN) | failed & lately)[:20])


@register.inclusion_tag("proposals/notice.html", takes_context=True)
def open_proposals(context: dict[str, Any], kind: str, key: str = "") -> dict[str, Any]:
    """A notice for the page of the thing that they would change."""
    visible = Proposal.objects.visible_to(context["user"])
    return {"waiting": visible.filter(kind=kind, key=key, state=State.OPEN)}
