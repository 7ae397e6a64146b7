"""Starting a joint sheet, and items that join it or drop out."""

from collections.abc import Iterable, Sequence

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Case, QuerySet, When
from django.utils import timezone
from django.utils.translation import gettext as _

from calibration.authorisations import require_authorisation
from calibration.joint_sheets.models import MAX_MEMBERS, UNSIGNED, JointSheet, Member
from calibration.joint_sheets.points import adopt_rows, agrees, propose_standards
from calibration.joint_sheets.shared import can_share, is_shared_field, shared_readings, understood
from calibration.joint_sheets.sharing import members_of, save_sheet, spread, take_shared
from calibration.models import ENDED, Run, State
from calibration.procedures import procedure_at
from calibration.sheets.drafts import locked, open_draft, start_run
from calibration.sheets.layout import Layout
from lims.accounts.models import Role, User
from lims.audit.services import audit
from lims.core.text.language import local
from lims.instruments.models import Instrument


def held(sheet: JointSheet) -> JointSheet:
    """The joint sheet as it is now, held until the transaction ends."""
    return JointSheet.objects.select_for_update().get(pk=sheet.pk)


def may_be_joined(instrument: Instrument) -> bool:
    """Whether its procedure has readings that several items can share."""
    return instrument.has_procedure and can_share(procedure_at(instrument.procedure), instrument.item)


def _refuse(message: str, **values: object) -> ValidationError:
    return ValidationError({"instruments": ValidationError(message % values, code="invalid")})


def _drafts(actor: User, instruments: Sequence[Instrument], procedure: str) -> list[Run]:
    """Each instrument's draft, which is started if there is none."""
    if len(instruments) > MAX_MEMBERS:
        raise _refuse(_("A joint sheet holds at most %(limit)d items."), limit=MAX_MEMBERS)
    for instrument in instruments:
        if not may_be_joined(instrument):
            message = _("%(serial)s: its procedure has no readings that several items share.")
            raise _refuse(message, serial=instrument.serial_number)
        if instrument.procedure != procedure:
            raise _refuse(_("The items of a joint sheet must all have the same procedure."))
    require_authorisation(actor, Role.TECHNICIAN, procedure)
    # In the order in which `start_run` locks, and all before any joint sheet.
    Run.hold_numbers()
    ids = [instrument.pk for instrument in instruments]
    list(Instrument.objects.select_for_update().filter(pk__in=ids).order_by("pk"))
    for instrument in instruments:
        if not open_draft(instrument) and _under_way(instrument).exists():
            raise _refuse(_("%(serial)s has been submitted already."), serial=instrument.serial_number)
    return [start_run(actor, instrument) for instrument in instruments]


def _under_way(instrument: Instrument) -> QuerySet[Run]:
    return instrument.runs.filter(state__in=UNSIGNED, amends=None)


def _sheets_of(runs: Iterable[Run]) -> dict[int, JointSheet]:
    return {each.run_id: each.sheet for each in Member.objects.filter(run__in=runs).select_related("sheet")}


@transaction.atomic
def start_joint_sheet(actor: User, instruments: Sequence[Instrument], *, proposes: bool = True) -> JointSheet:
    """Put instruments on one sheet, in the order of reading. A double click gives the same sheet."""
    instruments = list(dict.fromkeys(instruments))
    if len(instruments) < 2:
        raise _refuse(_("Choose at least two items."))
    runs = _drafts(actor, instruments, instruments[0].procedure)
    sheets = _sheets_of(runs)
    if len(sheets) == len(runs) and len(set(sheets.values())) == 1:
        return sheets[runs[0].pk]
    sheet = JointSheet.objects.create(procedure=instruments[0].procedure, started_by=actor)
    audit(actor, "created", sheet)
    return _admit(actor, sheet, runs, apart=False, proposes=proposes)


@transaction.atomic
def join_sheet(
    actor: User,
    sheet: JointSheet,
    instruments: Sequence[Instrument],
    *,
    apart: bool = False,
    proposes: bool = True,
) -> JointSheet:
    """Add items. With `apart`, they were not there at the points read so far, and get points of their own."""
    if not (instruments := list(dict.fromkeys(instruments))):
        raise _refuse(_("Choose at least one item."))
    runs = _drafts(actor, instruments, sheet.procedure)
    sheet, sheets = held(sheet), _sheets_of(runs)
    return _admit(
        actor, sheet, [run for run in runs if sheets.get(run.pk) != sheet], apart=apart, proposes=proposes
    )


def _has_readings(run: Run) -> bool:
    layout = Layout.of(run)
    return any(
        run.entries.get(f"{row}.{entry.key}", "").strip()
        for grid in layout.shown
        for row in layout.rows(grid, run.entries)
        for entry in grid.entries
        if entry.key != "nominal"
    )


def _take_conditions(sheet: JointSheet, run: Run) -> None:
    """Fill in what the sheet lacks. Readings are never put under another day, room or standard."""
    layout, is_read = Layout.of(run), _has_readings(run)
    for key in (key for key in (*layout.details, *layout.roles) if is_shared_field(layout, key)):
        own, theirs = run.entries.get(key, ""), sheet.entries.get(key, "")
        if key == "calibrated_on" and not (is_read or theirs):
            own = timezone.localdate().isoformat()
        # An empty place is the laboratory. Any other empty field is still to be typed.
        is_open = key not in sheet.entries if key == "place" else not theirs.strip()
        is_stated = is_read and (key == "place" or own.strip())
        if is_open and (is_read or not sheet.version):
            sheet.entries[key] = own
        elif is_stated and understood(layout, key, own) != understood(layout, key, theirs):
            message = _("%(serial)s already has readings, and differs from the others in this: %(field)s.")
            raise _refuse(
                message, serial=run.instrument.serial_number, field=local(layout.label(key, run.entries))
            )
    if any(run.entries.get(key) for key in layout.details if key.startswith("environment.")):
        sheet.technicians.add(*run.technicians.all())


def _check_single_rows(member: Member, *, apart: bool) -> None:
    layout, run = Layout.of(member.run), member.run
    for grid in (grid for grid in layout.shown if grid.fixed):
        (row,) = layout.rows(grid, run.entries)
        is_read = shared_readings(grid, member.sheet.entries, row)
        if (apart and is_read) or not agrees(member, layout, grid, row, row):
            message = _(
                "%(serial)s cannot share the readings of “%(table)s”, so it needs a sheet of its own."
            )
            raise _refuse(message, serial=run.instrument.serial_number, table=local(grid.quantity.title))


def _admit(actor: User, sheet: JointSheet, runs: list[Run], *, apart: bool, proposes: bool) -> JointSheet:
    for run in runs:
        if other := _sheets_of([run]).get(run.pk):
            message = _("%(serial)s is on joint sheet %(number)s already.")
            raise _refuse(message, serial=run.instrument.serial_number, number=other.number)
    members, before = members_of(sheet, lock=True), dict(sheet.entries)
    if len({each.position for each in members if each.run.state not in ENDED}) + len(runs) > MAX_MEMBERS:
        raise _refuse(_("A joint sheet holds at most %(limit)d items."), limit=MAX_MEMBERS)
    last, joined, points = max((each.position for each in members), default=0), [], []
    for position, run in enumerate(map(locked, runs), last + 1):
        if run.state != State.DRAFT:
            raise _refuse(_("%(serial)s has been submitted already."), serial=run.instrument.serial_number)
        joined.append(Member.objects.create(sheet=sheet, run=run, position=position))
        audit(actor, "joined_sheet", run, joint_sheet=sheet.number)
        audit(actor, "item_joined", sheet, run=run.number)
    for member in sorted(joined, key=lambda member: not _has_readings(member.run)):
        _take_conditions(sheet, member.run)
        _check_single_rows(member, apart=apart)
        points += adopt_rows(member, apart=apart)
    if brought := {
        k: [before.get(k, ""), text] for k, text in sheet.entries.items() if text != before.get(k, "")
    }:
        audit(actor, "changed", sheet, brought)
    spread(actor, [*members, *joined])
    for member in joined:
        member.run.technicians.add(actor, *sheet.technicians.all())
    if proposes:
        propose_standards(
            actor, sheet, [*members, *joined], [point for point in points if point not in before]
        )
    save_sheet(sheet)
    return sheet


@transaction.atomic
def leave_sheet(actor: User, run: Run) -> Run:
    """Let a draft go on alone. It keeps its copy of what was shared, and gets no later correction."""
    require_authorisation(actor, Role.TECHNICIAN, run.procedure)
    run = locked(run)
    if not (member := Member.objects.select_related("sheet").filter(run=run).first()):
        return run
    if run.state != State.DRAFT or run.amends_id:
        raise ValidationError(
            _("Only a draft that amends nothing can leave its joint sheet."), code="not_draft"
        )
    sheet, points = member.sheet, member.points
    member.delete()
    audit(actor, "left_sheet", run, joint_sheet=sheet.number)
    audit(actor, "item_left", sheet, run=run.number)
    kept = {point for each in members_of(sheet) for point in each.points}
    take_shared(actor, sheet, {point: "" for point in points if point not in kept and point in sheet.entries})
    save_sheet(sheet)
    return run


@transaction.atomic
def move_column(actor: User, run: Run, by: int) -> None:
    """Change places with the item that is read before (−1) or after (+1)."""
    require_authorisation(actor, Role.TECHNICIAN, run.procedure)
    if not (member := Member.objects.select_related("sheet").filter(run=locked(run)).first()):
        return
    members, own = member.sheet.members, member.position
    beside = members.exclude(run__state__in=ENDED).filter(
        **{"position__lt" if by < 0 else "position__gt": own}
    )
    if other := beside.last() if by < 0 else beside.first():
        swapped = Case(When(position=own, then=other.position), default=own)
        members.filter(position__in=[own, other.position]).update(position=swapped)
        audit(actor, "item_moved", member.sheet, run=run.number)
