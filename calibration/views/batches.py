"""A queue on one page, to be approved or signed together."""

import re
from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass, field
from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from calibration.batches import (
    MAX_RUNS,
    Outcome,
    Selected,
    advice_group,
    approve_runs,
    is_grave,
    needs_a_look,
    shared_words,
)
from calibration.frozen.claims import deviations
from calibration.frozen.content import Content, Finding
from calibration.frozen.corrections import COMPARED, corrections_since
from calibration.models import Run
from calibration.queues import waiting_for
from lims.accounts.access import Request, staff_page
from lims.accounts.models import Role

_CHOICE = re.compile(r"([0-9]{1,12}):([0-9a-f]{64})")
_ADVISED = "advised-"


@dataclass
class Section:
    """Runs whose ticks share a name. `advice` and `words` are shown once for them all."""

    name: str
    advice: list[Finding]
    rows: list[dict[str, Any]] = field(default_factory=list)
    words: dict[str, str] = field(default_factory=dict)


def _notes(content: Content, shown: Container[str]) -> list[tuple[str, str]]:
    """What was typed for the documents to print, under its labels, but for what its section has `shown`."""
    details = content["details"]
    notes = {
        "appearance_note": (_("Note on the appearance"), details["appearance_note"]),
        "deviation": (_("Stated deviation"), deviations(content).stated),
        "slips_checked": (_("Note on readings"), details["slips_checked"]),
        "remarks": (_("Remarks"), details["remarks"]),
    }
    return [(label, text) for key, (label, text) in notes.items() if text and key not in shown]


def _sections(runs: Iterable[Run]) -> list[Section]:
    """Those to read one by one come first, the gravest at the top; then each group; then the rest."""
    sections: dict[str, Section] = {}
    for run in sorted(runs, key=is_grave, reverse=True):
        content, group = run.frozen.content, advice_group(run)
        findings, words = content["findings"], shared_words(content)
        name = _ADVISED + group if group else "singly" if needs_a_look(run) else "together"
        section = sections.setdefault(
            name, Section(name, findings, words=words) if group else Section(name, [])
        )
        shown = {finding["message"] for finding in section.advice}
        own = [finding for finding in findings if finding["message"] not in shown]
        value = f"{run.pk}:{run.frozen.sha256}"
        row = {"run": run, "value": value, "findings": own, "is_grave": is_grave(run)}
        section.rows.append(row | {"notes": _notes(content, shown=section.words)})
    return sorted(sections.values(), key=lambda each: (each.name != "singly", each.name == "together"))


def _ticks(request: Request) -> list[tuple[str, str]]:
    names = ["together", *(name for name in request.POST if name.startswith(_ADVISED)), "singly"]
    return [(name, value) for name in names for value in request.POST.getlist(name)]


def _selection(request: Request) -> list[Selected]:
    chosen = {
        int(match[1]): (match[2], name == "singly", name.partition(_ADVISED)[2])
        for name, value in _ticks(request)
        if (match := _CHOICE.fullmatch(value))
    }
    runs = (
        Run.objects.visible_to(request.user).select_related("submission", "instrument").filter(pk__in=chosen)
    )
    return [Selected(run, *chosen[run.pk]) for run in runs.order_by("pk")]


def batch_page(request: Request, role: Role, act: Callable[[list[Selected]], Outcome]) -> HttpResponse:
    outcome, errors = None, []
    if request.method == "POST":
        try:
            outcome = act(_selection(request))
        except ValidationError as refusal:
            errors = refusal.messages
    visible = Run.objects.visible_to(request.user).select_related(*COMPARED)
    waiting = waiting_for(request.user, role, visible).order_by("pk")
    if re.fullmatch(r"[0-9]{1,12}", order := request.GET.get("order", "")):
        waiting = waiting.filter(order_item__order=int(order))
    shown = list(waiting[:MAX_RUNS])
    stopped = [run for run in shown if corrections_since(run)]
    context = {
        "is_signing": role == Role.SIGNATORY,
        "stopped": stopped,
        "sections": _sections(run for run in shown if run not in stopped),
        "shown": len(shown),
        "total": waiting.count(),
        "outcome": outcome,
        "errors": errors,
        "ticked": {value for _name, value in _ticks(request)} if errors else (),
    }
    return render(request, "calibration/batch.html", context)


@staff_page(Role.REVIEWER)
def review(request: Request) -> HttpResponse:
    return batch_page(request, Role.REVIEWER, lambda selection: approve_runs(request.user, selection))
