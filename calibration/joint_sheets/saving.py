"""Saving what is typed on a joint sheet, and handing its drafts in together.

What is shared has the key that it has on a run's sheet. What is one item's own has `run.ID.` before that, and
`run.ID.readings.GRID.POINT` is "1" while the item has that point.
"""

import re
from collections.abc import Mapping, Sequence

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from calibration.authorisations import require_authorisation
from calibration.joint_sheets.membership import held
from calibration.joint_sheets.models import JointSheet, Member
from calibration.joint_sheets.points import adopt_rows, give_point, propose_standards
from calibration.joint_sheets.shared import is_shared_cell, is_shared_field, lacking, split
from calibration.joint_sheets.sharing import members_of, save_sheet, spread, take_shared, write
from calibration.models import ENDED, Run, State
from calibration.sheets.drafts import Change, check_change, check_size
from calibration.sheets.layout import Layout
from calibration.workflow import submit_run
from lims.accounts.models import Role, User

_OWN = re.compile(r"run\.([0-9]{1,12})\.(.+)", re.S)


def is_shared(layout: Layout, key: str) -> bool:
    grid, cell = layout.grid_of(key), split(layout, key)[1]
    return (not cell or is_shared_cell(grid, cell)) if grid else is_shared_field(layout, key)


def joint_key(member: Member, layout: Layout, key: str) -> str:
    """Where one of a run's fields stands on its joint sheet."""
    (row, cell), prefix = split(layout, key), f"run.{member.run_id}."
    if point := next((point for point, own in member.rows.items() if own == row), None):
        key = f"{point}.{cell}" if cell else point
    elif row:
        return f"{prefix}unplaced.{key}"
    return key if is_shared(layout, key) and key != point else prefix + key


def entries_of(sheet: JointSheet, members: Sequence[Member]) -> dict[str, str]:
    """All that a joint sheet shows, by its own keys."""
    entries = dict(sheet.entries)
    for member in members:
        layout, prefix = Layout.of(member.run), f"run.{member.run_id}."
        entries |= layout.fixed_rows
        for key, text in member.run.entries.items():
            if key != layout.row_of(key) and (at := joint_key(member, layout, key)).startswith(prefix):
                entries[at] = text
        entries |= {prefix + point: "1" for point in member.points}
    return entries


def _unknown(key: str) -> ValidationError:
    return ValidationError(_("The sheet has no field “%(key)s”.") % {"key": key[:80]}, code="unknown_field")


class _Save:
    """One save, sorted into what is shared and what is each draft's own."""

    def __init__(self, actor: User, sheet: JointSheet, members: list[Member]) -> None:
        self.actor, self.sheet, self.members = actor, sheet, members
        self.drafts = {each.run_id: each for each in members if each.run.state == State.DRAFT}
        self.layouts = {pk: Layout.of(each.run) for pk, each in self.drafts.items()}
        self.shared: dict[str, str] = {}
        self.own: dict[int, dict[str, str]] = {pk: {} for pk in self.drafts}
        self.conflicts: list[str] = []

    def sort(self, changes: Mapping[str, Change], layout: Layout) -> None:
        now = entries_of(self.sheet, self.members)
        for key, change in changes.items():
            match, was = _OWN.fullmatch(key), now.get(key, "")
            if match and int(match[1]) not in self.drafts:
                # It was handed in, or dropped out, while this was being typed.
                self.conflicts += [key] if change.text != was else []
                continue
            within, field = (self.layouts[int(match[1])], match[2]) if match else (layout, key)
            check_change(within, field, Change(change.text))
            if is_shared(within, field) == bool(match) and field != within.row_of(field):
                raise _unknown(key)
            if was not in {change.text, *change.seen}:
                self.conflicts.append(key)
            elif change.text != was:
                (self.own[int(match[1])] if match else self.shared)[field] = change.text

    def keep_points(self, layout: Layout) -> None:
        """A point stays for the runs that were handed in, and comes back if something is typed at it."""
        joint = self.sheet.entries
        handed_in = (each for each in self.members if each.run.state not in {State.DRAFT, *ENDED})
        needed = {point for each in handed_in for point in each.points}
        for point in [key for key, text in self.shared.items() if key == layout.row_of(key) and not text]:
            for pk, member in self.drafts.items():
                self.own[pk] |= {point: ""} if point in member.points else {}
            if point in needed:
                del self.shared[point]
        for key, text in [pair for texts in (self.shared, *self.own.values()) for pair in texts.items()]:
            point, grid = split(layout, key)[0], layout.grid_of(key)
            if text and grid and not grid.fixed and point not in self.shared and not joint.get(point):
                placed = joint | self.shared
                last = max((int(placed[each]) for each in layout.rows(grid, placed)), default=0)
                self.shared[point] = str(last + 1)

    def write_own(self, member: Member) -> None:
        layout, own, texts = self.layouts[member.run_id], self.own[member.run_id], {}
        for key, text in own.items():
            point, cell = split(layout, key)
            if point and text and point not in member.points and own.get(point) != "":
                give_point(self.actor, member, layout, point)
            if not point:
                texts[key] = text
            elif (row := member.rows.get(point)) and (cell or not text):
                texts[f"{row}.{cell}" if cell else row] = text
        # As one save, so that the changed entries join the keystrokes as on its own sheet.
        write(self.actor, member, lacking(member, layout) | texts)


@transaction.atomic
def save_joint_entries(
    actor: User, sheet: JointSheet, changes: Mapping[str, Change], *, proposes: bool = True
) -> tuple[JointSheet, list[str]]:
    """Save typed text, good or bad. Returns the sheet, and the keys that someone else had changed first.

    Standards are proposed only to a person, who sees them. A program has used those that it names.
    """
    require_authorisation(actor, Role.TECHNICIAN, sheet.procedure)
    sheet = held(sheet)
    if not (members := members_of(sheet, lock=True)):
        raise ValidationError(_("Every item has left this joint sheet."), code="not_draft")
    save = _Save(actor, sheet, members)
    layout = next(iter(save.layouts.values()), None) or Layout.of(members[0].run)
    # Rows that were added on an item's own sheet.
    adopted = [point for member in save.drafts.values() for point in adopt_rows(member)]
    save.sort(changes, layout)
    save.keep_points(layout)
    if not (adopted or save.shared or any(save.own.values())):
        return sheet, save.conflicts
    take_shared(actor, sheet, save.shared)
    check_size(layout, sheet.entries)
    for member in save.drafts.values():
        save.write_own(member)
    if adopted or save.shared:
        spread(actor, members)
    given = [key for own in save.own.values() for key, text in own.items() if text and key in sheet.entries]
    points = {*adopted, *given, *(layout.row_of(key) or "" for key in save.shared)} - {""}
    if any(key in layout.roles or key == "calibrated_on" for key in save.shared):
        points = {point for member in members for point in member.points}
    if proposes:
        propose_standards(actor, sheet, members, points)
    save_sheet(sheet)
    return sheet, save.conflicts


@transaction.atomic
def submit_joint_sheet(actor: User, sheet: JointSheet) -> list[Run]:
    """Hand in all its drafts, or none, unless it has changed since `sheet` was read."""
    require_authorisation(actor, Role.TECHNICIAN, sheet.procedure)
    seen, sheet = sheet.version, held(sheet)
    if sheet.version != seen:
        raise ValidationError(
            _("This sheet was changed elsewhere. Check it, and submit it again."), code="stale"
        )
    drafts = [each.run for each in members_of(sheet, lock=True) if each.run.state == State.DRAFT]
    if not drafts:
        raise ValidationError(_("This joint sheet has no draft to submit."), code="wrong_state")
    submitted, refusals = [], []
    for run in drafts:
        try:
            submitted.append(submit_run(actor, run))
        except ValidationError as refusal:
            serial = run.instrument.serial_number
            refusals += [
                ValidationError(f"{serial} · {each}", code="incomplete") for each in refusal.messages
            ]
    if refusals:
        raise ValidationError(refusals)
    return submitted
