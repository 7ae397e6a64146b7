"""Starting a run, and saving what is typed into it."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from calibration.authorisations import require_authorisation
from calibration.joint_sheets.models import JointSheet, Member
from calibration.legal_metrology.entries import service_in
from calibration.models import Run, State
from calibration.procedures import procedure_at
from calibration.procedures.document import MAX_POINTS
from calibration.sheets.fitness import unfit
from calibration.sheets.layout import Layout
from calibration.sheets.orders import carried_over, move_to, stay_of, stay_on, waiting_item
from calibration.sheets.wishes import first_entries, new_wishes, present_wishes, taken_wishes, wishes_of
from lims.accounts.models import Role, User
from lims.audit.services import audit
from lims.core.merged import locked_survivor
from lims.core.text import InputError
from lims.core.text.dates import read_date
from lims.instruments.models import Instrument
from lims.orders.models import OrderItem
from lims.standards.models import Standard

MAX_TEXT = 4000
MAX_KEYS = 5000
_BALANCE_LINE = re.compile("[ -~]{1,100}")
# What follows a save into a draft, given the keys that changed. Joint sheets add theirs as they start.
AFTER_A_SAVE: list[Callable[[User, Run, Collection[str]], None]] = []


@dataclass(frozen=True)
class Change:
    """A field's new text. `seen` is what its writer knows that the field may hold now.

    `line` is what a balance sent, if the text was captured from one.
    """

    text: str
    seen: Sequence[str] = ("",)
    line: str = ""


def locked(run: Run) -> Run:
    """The run as it is now, held until the transaction ends.

    Its joint sheet is held first, as a save into any run of that goes on to lock the others.
    """
    joint = Member.objects.filter(run=run.pk).values("sheet")
    list(JointSheet.objects.select_for_update().filter(pk__in=joint).values_list("pk"))
    return Run.objects.select_for_update().get(pk=run.pk)


def open_draft(instrument: Instrument) -> Run | None:
    """The sheet that `start_run` would give again. An amendment's draft is not it."""
    return instrument.runs.filter(state=State.DRAFT, amends=None).first()


@transaction.atomic
def start_run(actor: User, instrument: Instrument, after: Run | None = None) -> Run:
    """Open a sheet for an instrument, or give the one that is open, so a double click is harmless.

    It takes the wishes of the instrument's open order, and the room of the run that it comes `after`.
    """
    require_authorisation(actor, Role.TECHNICIAN, instrument.procedure)
    Run.hold_numbers()
    instrument = locked_survivor(Instrument, instrument.pk)
    item = waiting_item(instrument)
    if draft := open_draft(instrument):
        # It was started before the order was booked, or for an order that went back unfinished.
        if item and (draft := locked(draft)).state == State.DRAFT:
            draft.wishes = taken_wishes(draft)
            move_to(actor, draft, item)
            draft.save()
        return draft
    if refusal := instrument.kind.refusal:
        raise PermissionDenied(refusal)
    today, layout = timezone.localdate(), Layout(procedure_at(instrument.procedure), instrument.item, {})
    dates = dict.fromkeys(["received_on", "calibrated_on"], today.isoformat())
    entries = layout.first_entries() | dates
    entries |= _as_last_time(actor, layout, entries)
    entries |= carried_over(after, layout, today) if after else {}
    wishes = wishes_of(item, instrument, today)
    entries |= first_entries(wishes, layout, entries) if item else {}
    entries = {key: text for key, text in entries.items() if text}
    run = Run.objects.create(
        order_item=item,
        instrument=instrument,
        procedure=instrument.procedure,
        entries=entries,
        wishes=wishes,
        calibrated_on=today,
        service=service_in(entries),
        started_by=actor,
    )
    audit(actor, "created", run, {key: ["", text] for key, text in entries.items()})
    return run


def _as_last_time(actor: User, layout: Layout, entries: Mapping[str, str]) -> dict[str, str]:
    """This technician's last way of working, and their last standards or else the only fit ones."""
    earlier = actor.entered_runs.filter(procedure=layout.procedure.key, amends=None)
    last, today = earlier.values_list("entries", flat=True).first() or {}, timezone.localdate()
    likely = {key: last[key] for key in layout.procedure.carried if last.get(key)}
    fit: dict[str, list[Standard]] = {}
    for standard in Standard.objects.prefetch_related("certificates"):
        if not unfit(standard, today):
            fit.setdefault(standard.kind, []).append(standard)
    places = [([key], role) for key, role in layout.roles.items()] + [
        ([f"{row}.{cell}" for row in layout.rows(grid, entries)], role)
        for grid in layout.grids.values()
        for cell, role in grid.picks.items()
    ]
    for keys, role in places:
        ids = [str(standard.pk) for standard in fit.get(role.kind, [])]
        if all(last.get(key) in ids for key in keys):
            likely |= {key: last[key] for key in keys}
        elif len(ids) == len(keys):
            likely |= dict(zip(keys, ids, strict=True))
    return likely


@transaction.atomic
def save_entries(actor: User, run: Run, changes: Mapping[str, Change]) -> tuple[Run, list[str]]:
    """Save typed text, good or bad. Returns the run, and the keys that someone else had changed first."""
    require_authorisation(actor, Role.TECHNICIAN, run.procedure)
    run = locked(run)
    if run.state != State.DRAFT:
        raise ValidationError(_("This run is no longer a draft, so it cannot be changed."), code="not_draft")
    made, conflicts = enter(actor, run, changes)
    for follow in AFTER_A_SAVE if made else ():
        follow(actor, run, made)
    return run, conflicts


def enter(
    actor: User, run: Run, changes: Mapping[str, Change], action: str = "entered", **details: Any
) -> tuple[list[str], list[str]]:
    """Write and audit one save into a locked run. Returns the keys that changed, and those in conflict.

    Under any other `action`, the actor did not type it, and does not become one of the run's technicians.
    """
    layout = Layout.of(run)
    before, captured, conflicts = dict(run.entries), dict(run.captured), []
    for key, change in changes.items():
        check_change(layout, key, change)
        if before.get(key, "") in {change.text, *change.seen}:
            run.entries[key] = change.text
            if change.line:
                run.captured[key] = change.line
            elif change.text != before.get(key):
                run.captured.pop(key, None)
        else:
            conflicts.append(key)
    _restore_rows(layout, run.entries, before, changes)
    taken = {key: run.entries[key] for key in changes if key not in conflicts}
    run.entries |= run.method.implied(before, taken)
    made = {
        key: [before.get(key, ""), text] for key, text in run.entries.items() if text != before.get(key, "")
    }
    lines = {key: line for key, line in run.captured.items() if line != captured.get(key)}
    if made or lines:
        check_size(layout, run.entries)
        run.service, run.calibrated_on = service_in(run.entries), None
        with suppress(InputError):
            run.calibrated_on = read_date(run.entries.get("calibrated_on", ""))
        if run.calibrated_on and "calibrated_on" in made:
            _follow_date(actor, run, run.calibrated_on)
        run.version += 1
        run.save()
        if action == "entered":
            run.technicians.add(actor)
        if lines:
            details["captured"] = lines
        audit(actor, action, run, made, **details)
    return list(made), conflicts


def _follow_date(actor: User, run: Run, day: date) -> None:
    """The day of calibration decides the run's order, and the next date that was proposed for it."""
    run.wishes = wishes = taken_wishes(run)
    if not run.amends_id:
        # A date that is half typed may have joined an order, which the run then leaves again.
        move_to(actor, run, stay_on(run, day) or OrderItem.objects.filter(pk=wishes["item"] or 0).first())
    proposed, due = wishes["next_due"], run.instrument.due_after(day).isoformat()
    if proposed and run.entries.get("next_due") == proposed != due:
        wishes["next_due"] = run.entries["next_due"] = due
        # Nobody typed it, so it is not among the changed entries.
        audit(actor, "changed", run, {"next_due": [proposed, due]})


def take_up_wishes(actor: User, run: Run) -> Run:
    """Make a locked draft follow its order as that is now."""
    if not run.calibrated_on:
        return run
    item = stay_of(run)
    asked = {
        key: text for wish in new_wishes(run, item, Layout.of(run)) for key, text in wish.entries.items()
    }
    move_to(actor, run, item)
    run.wishes = present_wishes(run, item, run.calibrated_on)
    run.save()
    changes = {key: Change(text, [run.entries.get(key, "")]) for key, text in asked.items()}
    return save_entries(actor, run, changes)[0] if changes else run


def check_change(layout: Layout, key: str, change: Change) -> None:
    text, entry = change.text, layout.entry(key)
    if change.line and not (entry and entry.is_weighing and _BALANCE_LINE.fullmatch(change.line)):
        raise ValidationError(
            _("“%(key)s” cannot be taken from a balance.") % {"key": key[:80]}, code="invalid"
        )
    if not layout.takes(key, text):
        raise ValidationError(
            _("The sheet has no field “%(key)s”.") % {"key": key[:80]}, code="unknown_field"
        )
    if len(text) > MAX_TEXT or any(c == "\0" or "\ud800" <= c <= "\udfff" for c in text):
        raise ValidationError(
            _("The text of “%(key)s” is too long, or is not text.") % {"key": key}, code="invalid"
        )


def _restore_rows(
    layout: Layout, entries: dict[str, str], before: Mapping[str, str], changes: Mapping[str, Change]
) -> None:
    """A reading typed into a row that another tab removed brings the row back, rather than vanishing."""
    for key, change in changes.items():
        row, grid = layout.row_of(key), layout.grid_of(key)
        is_new = change.text and entries.get(key) == change.text != before.get(key)
        if row and grid and not grid.fixed and is_new and row not in changes and not entries.get(row):
            entries[row] = str(
                max((int(entries[other]) for other in layout.rows(grid, entries)), default=0) + 1
            )


def check_size(layout: Layout, entries: Mapping[str, str]) -> None:
    if any(len(layout.rows(grid, entries)) > MAX_POINTS for grid in layout.grids.values()):
        raise ValidationError(_("Use at most %(limit)d rows.") % {"limit": MAX_POINTS}, code="too_many_rows")
    # A few rows of long lists reach this first.
    if len(entries) > MAX_KEYS:
        message = _("A sheet holds at most %(limit)d entries.") % {"limit": MAX_KEYS}
        raise ValidationError(message, code="too_many_rows")
