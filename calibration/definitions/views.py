"""The list of definitions, a version's page, and the steps that it offers."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Exists, OuterRef
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from calibration.definitions import services
from calibration.definitions.approval import needs_another, obstacles
from calibration.definitions.differences import differences
from calibration.definitions.effects import RECENT, effects
from calibration.definitions.readiness import still_needed
from calibration.definitions.reading import checked
from calibration.models import ProcedureDefinition, Run
from calibration.models import State as RunState
from lims.accounts.access import Request, staff_page
from lims.core.forms.fields import TextField
from lims.core.forms.pages import button_of, form_page, posted
from lims.core.text.language import local

State = ProcedureDefinition.State
# A new table of many figures is hundreds of differences.
MOST_DIFFERENCES = 300


@staff_page()
def definitions(request: Request) -> HttpResponse:
    stored = ProcedureDefinition.objects.select_related("approved_by").defer("examples_text")
    later = stored.filter(key=OuterRef("key"), number__gt=OuterRef("number"), approved_at__isnull=False)
    rows: dict[str, dict[str, ProcedureDefinition]] = {}
    # A key's draft comes first, so its approved version names the row.
    for version in stored.exclude(Exists(later)):
        column = "draft" if version.state == State.DRAFT else "approved"
        rows.setdefault(version.key, {}).update({column: version, "named": version})
    context = {"rows": rows.values(), "may_draft": request.user.holds(*services.DRAFTERS)}
    return render(request, "definitions/list.html", context)


def _found(pk: int) -> ProcedureDefinition:
    return get_object_or_404(ProcedureDefinition.objects, pk=pk)


@staff_page()
def definition(request: Request, pk: int) -> HttpResponse:
    user, version = request.user, _found(pk)
    versions = list(ProcedureDefinition.objects.filter(key=version.key).defer("text", "examples_text"))
    approved = [each for each in versions if each.approved_at]
    before = next((each for each in approved if each.number < version.number), None)
    shown = checked(version)
    context: dict[str, Any] = {
        "version": version,
        "versions": versions,
        "checked": shown,
        "before": before,
        "is_latest": not approved or approved[0].number <= version.number,
        "draft": next((each for each in versions if each.state == State.DRAFT), None),
        "may_draft": user.holds(*services.DRAFTERS),
        "may_approve": user.holds(*services.APPROVERS),
    }
    if version.state == State.DRAFT:
        context |= {
            "obstacles": obstacles(version, list(shown.tried)),
            "needs_another": needs_another(version, user),
            "may_discard": services.may_discard(user, version),
            "open_sheets": before and Run.objects.filter(procedure=version.key, state=RunState.DRAFT).count(),
        }
    elif version.state == State.APPROVED and shown.procedure:
        context["needs"] = still_needed(shown.procedure)
    if before:
        found = differences(before.definition, version.definition)
        context |= {
            "differences": found[:MOST_DIFFERENCES],
            "further": max(0, len(found) - MOST_DIFFERENCES),
            "examples_differ": before.examples != version.examples,
        }
    if before and shown.procedure:
        tried = effects(user, version)
        affected = [each for each in tried if each.moved or each.why_not]
        context |= {"recent": RECENT, "tried_count": len(tried), "effects": affected}
    return render(request, "definitions/version.html", context)


def _step(request: Request, pk: int, take: Callable[[ProcedureDefinition], Any]) -> HttpResponse:
    """Take a step on a version as the page showed it. `take` returns where to go."""
    version, seen = _found(pk), request.POST.get("version", "")
    version.version = int(seen) if seen.isascii() and seen.isdecimal() and len(seen) < 10 else -1
    try:
        return redirect(take(version))
    except ValidationError as refusal:
        is_stale = getattr(refusal, "code", "") == "stale"
        stale = _("This draft was changed after you opened it. Check it again.")
        messages.error(request, stale if is_stale else " ".join(refusal.messages[:3]))
        return redirect(version)


@staff_page(*services.APPROVERS)
@button_of("definition")
def approve(request: Request, pk: int) -> HttpResponse:
    def take(draft: ProcedureDefinition) -> ProcedureDefinition:
        services.approve_definition(request.user, draft)
        messages.success(request, _("Approved. New runs of this procedure use this version."))
        return draft

    return _step(request, pk, take)


@staff_page(*services.DRAFTERS)
@button_of("definition")
def discard(request: Request, pk: int) -> HttpResponse:
    def take(draft: ProcedureDefinition) -> str:
        services.discard_definition(request.user, draft)
        messages.success(request, _("The draft was discarded."))
        return "definitions"

    return _step(request, pk, take)


@staff_page(*services.DRAFTERS)
@button_of("definition")
def revise(request: Request, pk: int) -> HttpResponse:
    """Start the next version from this one, or go on with the draft that there is."""

    def take(version: ProcedureDefinition) -> ProcedureDefinition:
        draft = ProcedureDefinition.objects.filter(key=version.key, state=State.DRAFT).first()
        return draft or services.start_definition(request.user, version.definition, version.examples)

    return _step(request, pk, take)


class RetireForm(forms.Form):
    reason = TextField(label=gettext_lazy("Reason"), max_length=services.MAX_REASON)


@staff_page(*services.APPROVERS)
def retire(request: Request, pk: int) -> HttpResponse:
    version = _found(pk)
    return form_page(
        request,
        RetireForm(**posted(request)),
        lambda form: services.retire_definition(request.user, version, form.cleaned_data["reason"]),
        title=_("Retire “%(title)s”") % {"title": local(version.title)},
        back=version.get_absolute_url(),
        template="definitions/retire.html",
    )
