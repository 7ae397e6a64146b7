from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from calibration import guards, workflow
from calibration.amendments import AMENDABLE, start_amendment
from calibration.exports.lists import run_table
from calibration.exports.runs import run_tables
from calibration.filters import RunSearch
from calibration.frozen.corrections import corrections_since
from calibration.frozen.display import frozen_context
from calibration.models import Action, Run
from calibration.queues import waiting_for
from calibration.sheets.drafts import start_run
from calibration.sheets.orders import next_item
from calibration.views.sheet import sheet_page
from lims.accounts.access import Request, staff_page
from lims.accounts.models import Role
from lims.core.forms.pages import button_of
from lims.core.lists.search import list_page
from lims.core.spreadsheets.exports import send_export, wants_export
from lims.files.models import StoreDown
from lims.instruments.models import Instrument


def visible_run(request: Request, pk: int) -> Run:
    return get_object_or_404(
        Run.objects.visible_to(request.user).select_related("instrument__customer"), pk=pk
    )


@staff_page()
def runs(request: Request) -> HttpResponse:
    return list_page(
        request,
        "calibration/runs.html",
        RunSearch,
        Run.objects.visible_to(request.user).for_lists(),
        run_table,
    )


@staff_page()
def run(request: Request, pk: int) -> HttpResponse:
    found = visible_run(request, pk)
    if wants_export(request):
        # The file may be passed on, so its name says if nobody has handed these figures in.
        name = found.number if found.submission else f"{found.number}-{found.state}"
        return send_export(request, name, run_tables(found), subject=found)
    return run_page(request, found)


def _objections(onward: workflow.Transition, request: Request, run: Run) -> list[str]:
    try:
        return onward.objections(request.user, run, but=guards.nothing_was_corrected)
    except StoreDown as fault:
        # The run can still be read, and returned.
        return [str(fault.advice)]


def run_page(request: Request, run: Run, errors: dict[str, list[str]] | None = None) -> HttpResponse:
    if not run.submission:
        return sheet_page(request, run)
    offered = workflow.open_to(request.user, run)
    onward = offered.get(Action.APPROVE) or offered.get(Action.SIGN)
    roles = (role for role in (Role.REVIEWER, Role.SIGNATORY) if not onward)
    visible = Run.objects.visible_to(request.user).exclude(pk=run.pk)
    context = {
        "run": run,
        "steps": run.steps.all(),
        "offered": offered,
        "objections": _objections(onward, request, run) if onward else [],
        "corrections": corrections_since(run),
        "errors": errors or {},
        "is_amendable": run.state in AMENDABLE,
        "next_run": next(
            filter(None, (waiting_for(request.user, role, visible).first() for role in roles)), None
        ),
    }
    return render(request, "calibration/run.html", context | frozen_context(run.submission))


def act(
    request: Request,
    pk: int,
    service: Callable[[Run], object],
    done: str | Callable[[Run], str],
    then: Callable[[Run], Any] = lambda run: run,
) -> HttpResponse:
    """Take a step, and show the run again with what came of it; or, if it was taken, what `then` gives."""
    try:
        service(visible_run(request, pk))
    except ValidationError as refusal:
        found = visible_run(request, pk)
        if hasattr(refusal, "error_dict") and found.submission:
            return run_page(request, found, refusal.message_dict)
        for message in refusal.messages[:10]:
            messages.error(request, message)
    else:
        found = visible_run(request, pk)
        messages.success(request, done(found) if callable(done) else done)
        return redirect(then(found))
    return redirect("run", pk)


@staff_page(Role.TECHNICIAN)
@button_of("instrument")
def start(request: Request, instrument_id: int) -> HttpResponse:
    instrument = get_object_or_404(Instrument.objects.visible_to(request.user), pk=instrument_id)
    return redirect(start_run(request.user, instrument))


@staff_page(Role.TECHNICIAN)
@button_of("run")
def amend(request: Request, pk: int) -> HttpResponse:
    done = _("Correct what is wrong, and give the reason. The original stands until this is issued.")
    return act(request, pk, lambda run: start_amendment(request.user, run), done, lambda run: run.amendment)


@staff_page(Role.TECHNICIAN)
@button_of("run")
def submit(request: Request, pk: int) -> HttpResponse:
    def as_seen(run: Run) -> Run:
        seen = request.POST.get("version", "")
        run.version = int(seen) if seen.isdecimal() and len(seen) < 10 else -1
        return workflow.submit_run(request.user, run)

    def onward(run: Run) -> Any:
        if run.amends_id or not (item := run.order_item):
            return run
        following = next_item(request.user, item.order, item.pk)
        return start_run(request.user, following.instrument, after=run) if following else item.order

    if request.POST.get("then") == "next":
        done = _("%(serial)s is submitted for review.") % {
            "serial": visible_run(request, pk).instrument.serial_number
        }
        return act(request, pk, as_seen, done, onward)
    return act(request, pk, as_seen, _("Submitted for review."))


@staff_page(Role.TECHNICIAN)
@button_of("run")
def take_up(request: Request, pk: int) -> HttpResponse:
    seen = request.POST.get("seen")

    def done(run: Run) -> str:
        if run.submission:
            return _("The changes are taken up, and the run is submitted again.")
        return _("The changes are taken up. Check the sheet, and submit it.")

    return act(request, pk, lambda run: workflow.take_up_corrections(request.user, run, seen), done)


@staff_page(Role.TECHNICIAN)
@button_of("run")
def cancel(request: Request, pk: int) -> HttpResponse:
    reason = request.POST.get("reason", "")
    return act(
        request, pk, lambda run: workflow.cancel_run(request.user, run, reason), _("The run is cancelled.")
    )


@staff_page(Role.REVIEWER)
@button_of("run")
def approve(request: Request, pk: int) -> HttpResponse:
    seen = request.POST.get("seen", "")
    return act(
        request, pk, lambda run: workflow.approve_run(request.user, run, seen), _("Passed on for signing.")
    )


@staff_page(Role.REVIEWER, Role.SIGNATORY)
@button_of("run")
def send_back(request: Request, pk: int) -> HttpResponse:
    seen, reason = request.POST.get("seen", ""), request.POST.get("reason", "")
    done = _("Returned to the technician.")
    return act(request, pk, lambda run: workflow.return_run(request.user, run, seen, reason), done)
