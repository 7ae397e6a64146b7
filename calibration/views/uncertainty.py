"""A run's uncertainty page: each budget with its Monte Carlo check, and the way to the report."""

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from calibration.frozen.assessment import assessment_context
from calibration.frozen.display import content_context
from calibration.models import MonteCarloCheck
from calibration.monte_carlo.checks import checks_of, document_hash, present_content, request_check
from calibration.views.runs import visible_run
from lims.accounts.access import Request, staff_page
from lims.core.forms.pages import button_of


@staff_page()
def uncertainty(request: Request, pk: int) -> HttpResponse:
    run = visible_run(request, pk)
    context: dict[str, object] = {"run": run}
    if content := present_content(run):
        checks = checks_of(run, content)
        budgeted = [(n, r, checks.get(n)) for n, r in enumerate(content["results"]) if "budget" in r]
        context |= {**content_context(content), **assessment_context(content)}
        context |= {"budgeted": budgeted, "seen": document_hash(content)}
    return render(request, "calibration/uncertainty.html", context)


@staff_page()
@button_of("uncertainty")
def ask_for_check(request: Request, pk: int) -> HttpResponse:
    run, index = visible_run(request, pk), request.POST.get("index", "")
    position = int(index) if index.isdecimal() and len(index) < 10 else -1
    try:
        return redirect(request_check(request.user, run, request.POST.get("seen", ""), position))
    except ValidationError as refusal:
        messages.error(request, refusal.messages[0])
        return redirect("uncertainty", pk)


@staff_page()
def check_progress(request: Request, pk: int) -> HttpResponse:
    """Asked every second by the page, while the check is waiting."""
    check = get_object_or_404(MonteCarloCheck.objects.visible_to(request.user).defer("document"), pk=pk)
    if not request.headers.get("HX-Request"):
        return redirect(check)
    context = {"check": check, "run_id": check.run_id, "index": check.index, "seen": check.sha256}
    return render(request, "calibration/monte_carlo/check.html", context)
