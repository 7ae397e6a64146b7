"""The waiting runs that have stopped. One corrected address can stop a whole box of them."""

import re

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from calibration.batches import MAX_RUNS, Selected, check_selection, take_each
from calibration.frozen.corrections import COMPARED, WAITING, corrections_since
from calibration.models import Run, State
from calibration.queues import waiting_for
from calibration.workflow import take_up_corrections
from lims.accounts.access import Request, require_role, staff_page
from lims.accounts.models import Role

# A run that has stopped cannot move on, so it is soon among the oldest.
OLDEST_CHECKED = 20
_ID = re.compile(r"[0-9]{1,12}")
_CHOICE = re.compile(r"([0-9]{1,12}):([0-9a-f]{64})")


def _take_up(request: Request) -> None:
    require_role(request.user, Role.TECHNICIAN)
    ticks = filter(None, map(_CHOICE.fullmatch, request.POST.getlist("chosen")))
    seen = {int(tick[1]): tick[2] for tick in ticks}
    chosen = Run.objects.visible_to(request.user).filter(pk__in=list(seen)[: MAX_RUNS + 1]).order_by("pk")
    selection = [Selected(run, seen[run.pk], singly=True) for run in chosen]
    check_selection(selection)
    outcome = take_each(selection, lambda run, sha256: take_up_corrections(request.user, run, sha256))
    drafts = [run.number for run in chosen.filter(pk__in=[run.pk for run in outcome.done], state=State.DRAFT)]
    if again := len(outcome.done) - len(drafts):
        messages.success(request, _("Runs submitted again: %(count)d") % {"count": again})
    if drafts:
        left = _("These are drafts again, as their sheets now lack something: %(numbers)s")
        messages.warning(request, left % {"numbers": ", ".join(drafts)})
    for run, reasons in outcome.refused[:10]:
        messages.error(request, f"{run.number}: {' '.join(reasons)}")


@staff_page()
def stopped(request: Request) -> HttpResponse:
    if request.method == "POST":
        try:
            _take_up(request)
        except ValidationError as refusal:
            messages.error(request, refusal.messages[0])
        return redirect(request.get_full_path())
    after = int(typed) if _ID.fullmatch(typed := request.GET.get("after", "")) else 0
    waiting = Run.objects.visible_to(request.user).filter(state__in=WAITING, pk__gt=after).order_by("pk")
    # Each is calculated again, so a long queue goes in portions.
    runs = list(waiting.select_related(*COMPARED)[: MAX_RUNS + 1])
    checked = [(run, corrections_since(run)) for run in runs[:MAX_RUNS]]
    context = {
        "stopped": [(run, corrections) for run, corrections in checked if corrections],
        "checked": len(checked),
        "more_after": checked[-1][0].pk if runs[MAX_RUNS:] else None,
    }
    return render(request, "calibration/stopped.html", context)


@staff_page()
def mine(request: Request) -> HttpResponse:
    """A notice for the home page, which asks for it once it has loaded, as each run is calculated again."""
    user, visible = request.user, Run.objects.visible_to(request.user).select_related(*COMPARED)
    own = visible.filter(state__in=WAITING, technicians=user).order_by("pk")
    queues = (own, *(waiting_for(user, role, visible) for role in (Role.REVIEWER, Role.SIGNATORY)))
    runs = dict.fromkeys(run for queue in queues for run in queue[:OLDEST_CHECKED])
    return render(
        request, "calibration/stopped_notice.html", {"stopped": list(filter(corrections_since, runs))}
    )
