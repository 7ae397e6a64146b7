"""Carrying what is shared into every run of a joint sheet, wherever it was typed.

A draft takes it at once. A run that waits for review or signature is frozen, so the correction is `owed` to
it, and `corrections_since` stops it. A signed run is not touched: see `signed.py`.

All of this runs under the joint sheet's lock, which `drafts.locked` takes before that of any of its runs.
"""

from collections.abc import Collection, Mapping

from calibration.joint_sheets.models import SIGNED, UNSIGNED, JointSheet, Member
from calibration.joint_sheets.shared import is_shared_cell, is_shared_field, lacking, shared_readings, split
from calibration.joint_sheets.signed import note_doubt
from calibration.models import Run, State
from calibration.sheets.drafts import Change, enter
from calibration.sheets.history import SHARED_ENTERED
from calibration.sheets.layout import Layout
from lims.accounts.models import User
from lims.audit.services import audit


def members_of(sheet: JointSheet, *, lock: bool = False) -> list[Member]:
    members = sheet.members.select_related("run__instrument")
    return list(members.select_for_update(of=["run"]) if lock else members)


def write(actor: User, member: Member, texts: Mapping[str, str], action: str = "entered") -> None:
    run = member.run
    changes = {key: Change(text, [run.entries.get(key, "")]) for key, text in texts.items()}
    if changes:
        enter(actor, run, changes, action, joint_sheet=member.sheet.number)


def _owe(actor: User, member: Member) -> bool:
    """Note in a run's history what it cannot take yet. Returns whether any of that is new."""
    held, owed = member.run.entries, lacking(member, Layout.of(member.run))
    before, after = held | member.owed, held | owed
    made = {key: [before.get(key, ""), after.get(key, "")] for key in sorted({*member.owed, *owed})}
    if made := {key: texts for key, texts in made.items() if texts[0] != texts[1]}:
        member.owed = owed
        member.save()
        audit(actor, SHARED_ENTERED, member.run, made, joint_sheet=member.sheet.number)
    return bool(made)


def spread(actor: User, members: Collection[Member]) -> None:
    for member in members:
        if member.run.state == State.DRAFT:
            write(actor, member, lacking(member, Layout.of(member.run)))
        elif member.run.state in SIGNED:
            note_doubt(actor, member)
        elif member.run.state in UNSIGNED and _owe(actor, member):
            member.run.technicians.add(actor)


def take_shared(actor: User, sheet: JointSheet, texts: Mapping[str, str]) -> None:
    """Change what the joint sheet holds. The caller spreads that, and saves the sheet."""
    held = sheet.entries
    if made := {key: [held.get(key, ""), text] for key, text in texts.items() if text != held.get(key, "")}:
        sheet.entries |= texts
        sheet.proposed = [key for key in sheet.proposed if key not in made]
        sheet.technicians.add(actor)
        audit(actor, "entered", sheet, made)


def save_sheet(sheet: JointSheet) -> None:
    sheet.version += 1
    sheet.save()


def follow_own_sheet(actor: User, run: Run, made: Collection[str]) -> None:
    """After a save into one run's own sheet: what is shared of it holds for the others too."""
    if not (found := Member.objects.select_related("sheet").filter(run=run).first()):
        return
    sheet, layout = found.sheet, Layout.of(run)
    members = members_of(sheet, lock=True)
    member = next(each for each in members if each.pk == found.pk)
    member.run = run
    _part_from_unread_points(member, layout, made)
    point_of, texts = {row: point for point, row in member.points.items()}, {}
    for key in made:
        (row, cell), grid = split(layout, key), layout.grid_of(key)
        if not row and is_shared_field(layout, key):
            texts[key] = run.entries[key]
        elif grid and (point := point_of.get(row)):
            if is_shared_cell(grid, cell):
                texts[f"{point}.{cell}"] = run.entries[key]
            if not (grid.fixed or sheet.entries.get(point)):
                texts[point] = run.entries[row]
    take_shared(actor, sheet, texts)
    spread(actor, members)
    save_sheet(sheet)


def _part_from_unread_points(member: Member, layout: Layout, made: Collection[str]) -> None:
    """Another nominal, before the standard is read there, is another point for this item alone."""
    for point, row in member.points.items():
        grid = layout.grid_of(row)
        if grid and f"{row}.nominal" in made and not shared_readings(grid, member.sheet.entries, point):
            del member.rows[point]
            member.save()


def join_amendment(actor: User, amendment: Run) -> None:
    """An amendment takes its original's column, and what was corrected since that was signed."""
    if original := Member.objects.select_related("sheet").filter(run=amendment.amends).first():
        sheet = original.sheet
        member = Member.objects.create(
            sheet=sheet, run=amendment, position=original.position, rows=original.points
        )
        amendment.technicians.add(*sheet.technicians.all())
        write(actor, member, lacking(member, Layout.of(amendment)))
        save_sheet(sheet)


def catch_up(actor: User, run: Run) -> None:
    """A run that is a draft again gets what was typed for all in the meantime. The actor did not type it."""
    if member := Member.objects.select_related("sheet").filter(run=run).first():
        member.run = run
        if _owe(actor, member):
            run.technicians.add(*member.sheet.technicians.all())
        write(actor, member, member.owed, "shared_taken")
        member.owed = {}
        member.save()
        save_sheet(member.sheet)
