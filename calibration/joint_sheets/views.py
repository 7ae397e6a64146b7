"""A joint sheet's pages, and the exchange by which it saves itself with static/joint_sheets/."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from calibration.authorisations import unauthorised
from calibration.joint_sheets import membership
from calibration.joint_sheets.candidates import candidates
from calibration.joint_sheets.columns import Column, columns_of, lines_of, own_fields
from calibration.joint_sheets.live import state_of
from calibration.joint_sheets.models import MAX_MEMBERS, JointSheet
from calibration.joint_sheets.saving import save_joint_entries, submit_joint_sheet
from calibration.joint_sheets.shared import is_shared_field
from calibration.joint_sheets.sharing import members_of
from calibration.joint_sheets.signed import let_stand
from calibration.models import ENDED, Run
from calibration.procedures.document import MAX_POINTS
from calibration.sheets.fitness import offers
from calibration.views.runs import visible_run
from calibration.views.sheet import changes_sent
from lims.accounts.access import Request, staff_page
from lims.accounts.models import Role
from lims.core.forms.pages import button_of
from lims.core.json_errors import error_body
from lims.instruments.models import Instrument
from lims.orders.views import visible_order
from lims.standards.models import Standard


def _visible(request: Request, pk: int) -> JointSheet:
    return get_object_or_404(JointSheet.objects.visible_to(request.user), pk=pk)


def _number(text: str) -> int:
    return int(text) if text.isascii() and text.isdecimal() and len(text) < 10 else -1


def _choose(
    request: Request, context: dict[str, Any], service: Callable[[list[Instrument]], JointSheet]
) -> HttpResponse:
    chosen = list(map(_number, request.POST.getlist("instruments")))[: MAX_MEMBERS + 1]
    if request.method == "POST":
        found = Instrument.objects.visible_to(request.user).in_bulk(chosen)
        try:
            return redirect(service([found[pk] for pk in chosen if pk in found]))
        except ValidationError as refusal:
            context |= {"errors": refusal.messages, "chosen": chosen}
    return render(request, "joint_sheets/choose.html", context | {"limit": MAX_MEMBERS})


@staff_page(Role.TECHNICIAN)
def start(request: Request) -> HttpResponse:
    order = visible_order(request, _number(asked)) if (asked := request.GET.get("order")) else None
    listed = candidates(request.user, order)
    alike = [
        each.instrument.pk for each in listed if each.instrument.procedure == listed[0].instrument.procedure
    ]
    context = {"order": order, "candidates": listed, "chosen": alike[:MAX_MEMBERS] if order else []}
    return _choose(request, context, lambda chosen: membership.start_joint_sheet(request.user, chosen))


@staff_page(Role.TECHNICIAN)
def join(request: Request, pk: int) -> HttpResponse:
    sheet, apart = _visible(request, pk), request.POST.get("read") == "apart"
    context = {
        "sheet": sheet,
        "candidates": candidates(request.user, procedure=sheet.procedure),
        "apart": apart,
    }
    return _choose(
        request, context, lambda chosen: membership.join_sheet(request.user, sheet, chosen, apart=apart)
    )


def _table(columns: list[Column]) -> dict[str, Any]:
    first = next((column for column in columns if column.is_draft), columns[0])
    layout, day = first.layout, first.member.run.calibrated_on or timezone.localdate()
    kinds = {role.kind for role in layout.roles.values()}
    standards = list(Standard.objects.filter(kind__in=kinds).prefetch_related("certificates"))
    offered = {role.key: list(offers(layout, role, standards, day, [], ())) for role in layout.roles.values()}
    return {
        "details": layout.details,
        "shared_fields": [entry for key, entry in layout.details.items() if is_shared_field(layout, key)],
        "roles": [(key, role, offered[role.key]) for key, role in layout.roles.items()],
        "grids": [
            (grid, lines_of(grid, columns), [(role, offered[role.key]) for role in grid.roles])
            for grid in layout.shown
        ],
        "own_fields": own_fields(columns),
        "steps": layout.procedure.steps(layout.item),
    }


@staff_page()
def sheet(request: Request, pk: int) -> HttpResponse:
    found = _visible(request, pk)
    columns = columns_of(members := members_of(found))
    is_technician = request.user.holds(Role.TECHNICIAN)
    refusal = unauthorised(request.user, Role.TECHNICIAN, found.procedure) if is_technician else None
    places = {column.member.position for column in columns}
    context = {
        "sheet": found,
        "procedure": found.method,
        "columns": columns,
        "drafts": sum(column.is_draft for column in columns),
        "dropped": [each.run for each in members if each.run.state in ENDED and each.position not in places],
        "state": state_of(found, members, columns),
        "max_rows": MAX_POINTS,
        "may_edit": is_technician and not refusal,
        "unauthorised": refusal,
    }
    return render(request, "joint_sheets/sheet.html", context | (_table(columns) if columns else {}))


# A redirect to the login page would look like an answer. The page needs to know that nothing was saved.
@login_not_required
@require_POST
def save(request: Request, pk: int) -> HttpResponse:
    if not request.user.is_authenticated:
        return JsonResponse(error_body("not_authenticated", _("Your login has expired.")), status=401)
    try:
        with transaction.atomic():
            before = membership.held(_visible(request, pk))
            saved, conflicts = save_joint_entries(request.user, before, changes_sent(request))
            members = members_of(saved)
    except PermissionDenied as refusal:
        return JsonResponse(error_body("permission_denied", str(refusal)), status=403)
    except ValidationError as refusal:
        return JsonResponse(error_body(refusal.code or "invalid", refusal.messages[0]), status=409)
    return JsonResponse(state_of(saved, members) | {"conflicts": conflicts, "saved_from": before.version})


def _act(request: Request, pk: int, service: Callable[[JointSheet], str]) -> HttpResponse:
    found = _visible(request, pk)
    try:
        if done := service(found):
            messages.success(request, done)
    except ValidationError as refusal:
        for message in refusal.messages[:10]:
            messages.error(request, message)
    return redirect(found)


@staff_page(Role.TECHNICIAN)
@button_of("joint_sheet")
def submit(request: Request, pk: int) -> HttpResponse:
    def as_seen(found: JointSheet) -> str:
        found.version = _number(request.POST.get("version", ""))
        count = len(submit_joint_sheet(request.user, found))
        return _("Runs submitted for review: %(count)d") % {"count": count}

    return _act(request, pk, as_seen)


@staff_page(Role.TECHNICIAN)
@button_of("joint_sheet")
def arrange(request: Request, pk: int) -> HttpResponse:
    """A column's buttons: `leave`, `earlier` or `later` names its run."""

    def as_asked(found: JointSheet) -> str:
        asked = next((name for name in ("leave", "earlier", "later") if name in request.POST), "")
        run = Run.objects.filter(member__sheet=found, pk=_number(request.POST.get(asked, ""))).first()
        if run and asked == "leave":
            membership.leave_sheet(request.user, run)
            return _("%(serial)s now has a sheet of its own.") % {"serial": run.instrument.serial_number}
        if run:
            membership.move_column(request.user, run, -1 if asked == "earlier" else 1)
        return ""

    return _act(request, pk, as_asked)


@staff_page(Role.MANAGER)
@button_of("run")
def stand(request: Request, pk: int) -> HttpResponse:
    seen, reason = _number(request.POST.get("seen", "")), request.POST.get("reason", "")
    try:
        let_stand(request.user, visible_run(request, pk), seen, reason)
    except ValidationError as refusal:
        messages.error(request, " ".join(refusal.messages))
    else:
        messages.success(request, _("The certificate stands."))
    return redirect("run", pk)
