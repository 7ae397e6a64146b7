"""A joint sheet's points: which of a run's rows each one is, and the standards that are proposed for it."""

import secrets
from collections.abc import Collection, Iterator
from decimal import Decimal, InvalidOperation

from calibration.assessed_standards.choosing import serving
from calibration.joint_sheets.models import JointSheet, Member
from calibration.joint_sheets.shared import (
    cells_of,
    has_own_readings,
    is_shared_cell,
    shared_readings,
    understood,
)
from calibration.joint_sheets.sharing import write
from calibration.models import State
from calibration.procedures.procedure import Grid
from calibration.sheets.fitness import not_covering, proposed_standard
from calibration.sheets.layout import Layout, own_key, role_key
from calibration.sheets.sheet import Sheet
from lims.accounts.models import User
from lims.audit.services import audit
from lims.core.text import tidy
from lims.standards.models import Standard

PROPOSED = "standards_proposed"


def _new_key(grid: Grid) -> str:
    return f"{grid.path}.{secrets.token_hex(4)}"


def _nominal(layout: Layout, entries: dict[str, str], row: str) -> Decimal | None:
    try:
        value = Decimal(understood(layout, f"{row}.nominal", entries.get(f"{row}.nominal", "")))
    except InvalidOperation:
        return None
    return value if value.is_finite() else None


def agrees(member: Member, layout: Layout, grid: Grid, row: str, point: str) -> bool:
    """Whether a row and a point can be one without a reading being replaced, or put to another standard."""
    held, joint = member.run.entries, member.sheet.entries
    own, theirs = shared_readings(grid, held, row), shared_readings(grid, joint, point)
    if own and theirs:
        for role in grid.roles:
            own[f"standards.{role.key}"] = held.get(own_key(row, role.key)) or held.get(role_key(role), "")
            theirs[f"standards.{role.key}"] = joint.get(own_key(point, role.key)) or joint.get(
                role_key(role), ""
            )
    return all(
        understood(layout, f"{row}.{cell}", own[cell]) == understood(layout, f"{row}.{cell}", theirs[cell])
        for cell in own.keys() & theirs.keys()
    )


def _link(member: Member, layout: Layout, grid: Grid, row: str, point: str) -> None:
    sheet, held = member.sheet, member.run.entries
    member.rows[point] = row
    is_read = bool(shared_readings(grid, sheet.entries, point))
    brings_readings = bool(shared_readings(grid, held, row))
    for cell, text in cells_of(held, row).items():
        key, is_there = f"{point}.{cell}", bool(tidy(sheet.entries.get(f"{point}.{cell}", "")))
        # A point's standards are those that it was read with.
        takes = brings_readings and not is_read if cell.startswith("standards.") else not is_there
        if text and takes and is_shared_cell(grid, cell):
            sheet.entries[key] = text
            sheet.proposed = [other for other in sheet.proposed if other != key]
    if brings_readings:
        sheet.technicians.add(*member.run.technicians.all())


def _same_points(member: Member, layout: Layout, grid: Grid, row: str, *, apart: bool) -> Iterator[str]:
    joint, nominal = member.sheet.entries, _nominal(layout, member.run.entries, row)
    for point in layout.rows(grid, joint):
        is_free = point not in member.points and not (apart and shared_readings(grid, joint, point))
        if is_free and _nominal(layout, joint, point) == nominal and agrees(member, layout, grid, row, point):
            yield point


def adopt_rows(member: Member, *, apart: bool = False) -> list[str]:
    """Give each of a draft's rows its point on the joint sheet, and return those points.

    It is the one of the same nominal, or else a new one. With `apart`, it is never one that has been read.
    """
    layout, joint, held = Layout.of(member.run), member.sheet.entries, member.run.entries
    adopted = []
    for grid in layout.shown:
        order, after = layout.rows(grid, joint), 0
        for row in layout.rows(grid, held):
            point = next((point for point, own in member.rows.items() if own == row), None)
            nominal = _nominal(layout, held, row)
            is_started = has_own_readings(grid, held, row) or shared_readings(grid, held, row)
            if not point and (grid.fixed or nominal is not None or is_started):
                found = _same_points(member, layout, grid, row, apart=apart)
                point = row if grid.fixed else next(found, None) or _new_key(grid)
                if point not in order:
                    # After the item's point before it, and among the others' by its value.
                    while nominal is not None and after < len(order):
                        if (_nominal(layout, joint, order[after]) or 0) > nominal:
                            break
                        after += 1
                    order.insert(after, point)
                    joint |= {each: str(position) for position, each in enumerate(order, 1)}
                _link(member, layout, grid, row, point)
                adopted.append(point)
            if point in order:
                after = order.index(point) + 1
    if adopted:
        member.save()
    return adopted


def giving(member: Member, layout: Layout, point: str) -> dict[str, str]:
    """The entries that give a draft a point, in the joint sheet's order. It gets a row if it has none."""
    grid, held = layout.grid_of(point), member.run.entries
    if not grid or grid.fixed:
        member.rows[point] = point
        member.save()
        return {}
    if point not in member.rows:
        member.rows[point] = _new_key(grid) if point in held or point in member.rows.values() else point
        member.save()
    joint = member.sheet.entries
    place = {row: int(joint.get(each) or 0) for each, row in member.rows.items()}
    rows = [row for row in layout.rows(grid, held) if row != member.rows[point]]
    at = next((n for n, row in enumerate(rows) if place.get(row, 0) > place[member.rows[point]]), len(rows))
    rows.insert(at, member.rows[point])
    return {row: str(position) for position, row in enumerate(rows, 1) if held.get(row) != str(position)}


def give_point(actor: User, member: Member, layout: Layout, point: str) -> None:
    write(actor, member, giving(member, layout, point))


def propose_standards(
    actor: User, sheet: JointSheet, members: Collection[Member], points: Collection[str]
) -> None:
    """For those of the points that the sheet's standards do not cover. What someone chose stays."""
    drafts = [member for member in members if member.run.state == State.DRAFT]
    handed_in = {
        point
        for member in members
        if member.run.submission_id or member.run.amends_id
        for point in member.points
    }
    left, proposals = set(points) - handed_in, dict[str, str]()
    standards = list(Standard.objects.prefetch_related("certificates")) if left else []
    for member in drafts:
        if own := {point: row for point, row in member.points.items() if point in left}:
            left -= own.keys()
            proposals |= _proposals(sheet, Sheet(member.run), own, standards)
    if not proposals:
        return
    made = {key: [sheet.entries.get(key, ""), text] for key, text in proposals.items()}
    sheet.entries |= proposals
    sheet.proposed = sorted({*sheet.proposed, *proposals})
    audit(actor, PROPOSED, sheet, made)
    for member in drafts:
        rows, texts = member.points, {}
        for key, text in proposals.items():
            point, _standards, role = key.rpartition(".standards.")
            if point in rows:
                texts[own_key(rows[point], role)] = text
        write(actor, member, texts, PROPOSED)


def _proposals(
    sheet: JointSheet, read: Sheet, rows: dict[str, str], standards: list[Standard]
) -> dict[str, str]:
    layout, day, joint = read.layout, read.day, sheet.entries
    by_id = {str(standard.pk): standard for standard in standards}
    in_use = {by_id[text].pk for key, text in joint.items() if text in by_id and layout.role_of(key)}
    if layout.regulation:
        # A verification can use only what its assessed standard holds.
        assessed = serving(sheet.procedure)
        allowed = {each for one in assessed for each in (*one.standards.all(), *one.auxiliaries.all())}
        standards = [each for each in standards if each in allowed]
    proposals = {}
    for point, row in rows.items():
        for role in grid.roles if (grid := layout.grid_of(row)) else ():
            key, used_at = own_key(point, role.key), read.register.used_in.get((row, role.key))
            if not (day and used_at and joint.get(role_key(role))) or (
                joint.get(key) and key not in sheet.proposed
            ):
                continue
            # One that is unfit for another reason stays, beside its error: it may be the one that was read.
            covering = (
                text
                for text, chosen in (("", joint.get(role_key(role))), (joint.get(key, ""), joint.get(key)))
                if (standard := by_id.get(chosen or "")) and standard.kind == role.kind
                if not ((valid := standard.certificate_on(day)) and not_covering(valid, role, used_at))
            )
            if (text := next(covering, None)) is None:
                best = proposed_standard(layout, role, standards, day, used_at, in_use)
                text = str(best.pk) if best else ""
                in_use |= {best.pk} if best else set()
            if text != joint.get(key, ""):
                proposals[key] = text
    return proposals
