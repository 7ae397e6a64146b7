"""The entry page, and the exchange by which it saves itself. static/sheet/ is the other end."""

import json
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from calibration.authorisations import unauthorised
from calibration.frozen.display import finding_kind
from calibration.frozen.verification_words import for_verification
from calibration.legal_metrology.entries import SERVICE, VERDICT, offers_service
from calibration.legal_metrology.freezing import standing_of_draft
from calibration.models import Action, Run, State
from calibration.procedures.document import MAX_POINTS, REQUIRED
from calibration.sheets.advice import said_once
from calibration.sheets.drafts import Change, save_entries
from calibration.sheets.fitness import offers
from calibration.sheets.history import changed_entries
from calibration.sheets.live_figures import live_figures
from calibration.sheets.point_standards import point_choices, with_proposals
from calibration.sheets.sheet import Sheet
from lims.accounts.access import Request
from lims.accounts.models import Role
from lims.core.json_errors import error_body
from lims.core.text.language import local
from lims.standards.models import Standard

_WITH_A_REASON = {Action.RETURN, Action.TAKE_UP, Action.CANCEL, Action.REOPEN}


def sheet_page(request: Request, run: Run) -> HttpResponse:
    sheet, day = Sheet(run), run.calibrated_on or timezone.localdate()
    layout, standards = sheet.layout, list(Standard.objects.prefetch_related("certificates"))
    offered = {
        role: list(
            offers(
                layout, role, standards, day, sheet.register.used_at.get(role.key, []), sheet.register.served
            )
        )
        for role in {*layout.roles.values(), *(role for grid in layout.shown for role in grid.picks.values())}
    }
    may_edit = run.state == State.DRAFT and request.user.holds(Role.TECHNICIAN)
    refusal = unauthorised(request.user, Role.TECHNICIAN, run.procedure) if may_edit else None
    last = run.steps.last()
    context = {
        "run": run,
        "procedure": run.method,
        "folder": sheet.procedure.folder,
        "details": sheet.layout.details,
        "service": SERVICE if offers_service(run) else None,
        "regulation": layout.regulation,
        "reword": for_verification if layout.regulation else None,
        "checks": layout.checks,
        "grids": {grid.quantity.key: grid for grid in sheet.layout.shown},
        "options": sheet.layout.options,
        "offered": offered,
        "roles": [(key, role, offered[role]) for key, role in sheet.layout.roles.items()],
        "steps": run.method.steps(run.instrument.item),
        "state": _state(sheet) | {name: render_part(sheet) for name, render_part in _FOLDED.items()},
        "has_weighings": any(entry.is_weighing for grid in layout.shown for entry in grid.entries),
        "max_rows": MAX_POINTS,
        "may_edit": may_edit and not refusal,
        "unauthorised": refusal,
        "last_step": last if last and last.action in _WITH_A_REASON else None,
        "corrections": [wish.difference for wish in sheet.new_wishes] if run.state == State.DRAFT else [],
    }
    return render(request, "calibration/sheets/sheet.html", context)


# A redirect to the login page would look like an answer. The page needs to know that nothing was saved.
@login_not_required
@require_POST
def save_sheet(request: Request, pk: int) -> HttpResponse:
    if not request.user.is_authenticated:
        return JsonResponse(error_body("not_authenticated", _("Your login has expired.")), status=401)
    run = get_object_or_404(Run.objects.visible_to(request.user), pk=pk)
    try:
        run, conflicts = save_entries(request.user, run, changes_sent(request))
    except PermissionDenied as refusal:
        return JsonResponse(error_body("permission_denied", str(refusal)), status=403)
    except ValidationError as refusal:
        return JsonResponse(error_body(refusal.code or "invalid", refusal.messages[0]), status=409)
    sheet, opened = with_proposals(request.user, run), request.GET.getlist("with")
    parts = {name: render_part(sheet) for name, render_part in _FOLDED.items() if name in opened}
    return JsonResponse(_state(sheet) | parts | {"conflicts": conflicts})


def changes_sent(request: Request) -> dict[str, Change]:
    try:
        body = json.loads(request.body)
        changes = {
            key: _change(sent["text"], sent["seen"], sent.get("line", ""))
            for key, sent in body["changes"].items()
        }
        is_own = body["user"] == request.user.pk
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise ValidationError(_("The page sent something that cannot be read. Reload it.")) from None
    if not is_own:
        # Otherwise one person's readings would be recorded under the name of the next to log in here.
        raise PermissionDenied(_("Someone else has logged in on this browser. Log in as yourself again."))
    return changes


def _change(text: Any, seen: Any, line: Any) -> Change:
    if not (isinstance(seen, list) and all(isinstance(each, str) for each in (text, line, *seen))):
        raise TypeError
    return Change(text, seen, line)


def _state(sheet: Sheet) -> dict[str, Any]:
    run, layout = sheet.run, sheet.layout

    def note(kind: str, key: str, message: str, readings: tuple[str, ...] = ()) -> dict[str, Any]:
        label = local(layout.label(key, run.entries))
        return {"kind": kind, "key": key, "label": label, "message": message, "readings": readings}

    def waits_for(key: str) -> str:
        name = local(layout.label(key, run.entries))
        return _("This row is calculated once “%(name)s” is complete.") % {"name": name}

    return {
        "version": run.version,
        # The page shows what the order has come to ask for, so it is loaded again when that changes.
        "shape": layout.shape + "".join(f" {wish.difference['after']}" for wish in sheet.new_wishes),
        "entries": layout.fixed_rows | run.entries,
        "values": {SERVICE.key: run.service} | sheet.values,
        "captured": list(run.captured),
        "figures": live_figures(sheet),
        "is_judged": "conformity.rule" in sheet.values and not sheet.judgement,
        "standards": point_choices(sheet),
        "live": _verdict(sheet),
        "notes": [
            *(note("error", key, local(error.text), error.readings) for key, error in sheet.errors.items()),
            *(
                note("missing", key, local(text)) | {"is_plain": text == REQUIRED}
                for key, text in (sheet.missing | sheet.questions).items()
            ),
            *(note("waiting", row.key, waits_for(key)) for row in sheet.rows for key in row.waits_for),
            *(
                note(finding_kind(each), each["field"], local(each, "message"))
                for each in said_once(finding.as_json() for finding in sheet.findings)
            ),
        ],
    }


def _verdict(sheet: Sheet) -> dict[str, str]:
    if not (standing := standing_of_draft(sheet)):
        return {}
    context = {"verification": standing, "is_barred": VERDICT in sheet.errors or SERVICE.key in sheet.errors}
    return {name: render_to_string(f"legal_metrology/{name}.html", context) for name in ("outcome", "items")}


def _budgets(sheet: Sheet) -> str:
    context = {
        "run": sheet.run,
        "results": sheet.results,
        "titles": {quantity.key: quantity.title for quantity in sheet.procedure.quantities},
    }
    return render_to_string("calibration/frozen/budgets.html", context)


def _changed_entries(sheet: Sheet) -> str:
    return render_to_string("calibration/frozen/changes.html", {"changes": changed_entries(sheet.run)})


# They cost more than the results do, so a save's answer has them only while the page shows them.
_FOLDED = {"budgets": _budgets, "changes": _changed_entries}
