"""The life of a run. What TRANSITIONS does not list is refused."""

from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from calibration import guards
from calibration.authorisations import require_authorisation
from calibration.frozen.corrections import corrections_since
from calibration.frozen.differences import in_a_line
from calibration.frozen.freezing import freeze
from calibration.guards import Guard
from calibration.joint_sheets.sharing import catch_up
from calibration.models import Action, Run, State, Step
from calibration.procedures.document import DocumentError
from calibration.sheets.drafts import locked, take_up_wishes
from calibration.sheets.orders import move_to, stay_of
from calibration.sheets.sheet import Sheet
from lims.accounts.access import require_role
from lims.accounts.models import Role, User
from lims.accounts.signatures.services import signature_of
from lims.audit.services import audit
from lims.core.text.language import local
from lims.core.text.reasons import read_reason


@dataclass(frozen=True)
class Transition:
    """A step that a run may take: from where, to where, by whom, and under which rules.

    A role of None is the product's own work.
    """

    action: Action
    source: State
    target: State
    role: Role | None
    guards: tuple[Guard, ...] = ()

    def objections(self, actor: User, run: Run, but: Guard | None = None) -> list[str]:
        asked = (guard for guard in self.guards if guard is not but)
        return list(dict.fromkeys(objection for guard in asked for objection in guard(actor, run)))


_CHECKED = (
    guards.did_not_enter_readings,
    guards.technicians_were_authorised,
    guards.content_is_intact,
    guards.nothing_was_corrected,
    guards.pictures_are_intact,
    guards.own_signature_is_intact,
    guards.can_be_printed,
)
_HANDED_IN = (
    guards.is_authorised_as(Role.TECHNICIAN),
    guards.technicians_were_authorised,
    guards.amends_something,
    guards.laboratory_is_named,
    guards.own_signature_is_intact,
    guards.can_be_printed,
)
_REVIEWED = (guards.is_authorised_as(Role.REVIEWER), *_CHECKED)
_SIGNED = (
    guards.is_authorised_as(Role.SIGNATORY),
    *_CHECKED,
    guards.did_not_review,
    guards.meets_further_signing_guards,
)
_CORRECTED = (guards.is_authorised_as(Role.TECHNICIAN), guards.something_was_corrected)
TRANSITIONS = (
    Transition(Action.SUBMIT, State.DRAFT, State.SUBMITTED, Role.TECHNICIAN, _HANDED_IN),
    Transition(Action.CANCEL, State.DRAFT, State.CANCELLED, Role.TECHNICIAN),
    Transition(Action.APPROVE, State.SUBMITTED, State.REVIEWED, Role.REVIEWER, _REVIEWED),
    Transition(Action.RETURN, State.SUBMITTED, State.DRAFT, Role.REVIEWER),
    Transition(Action.SIGN, State.REVIEWED, State.SIGNED, Role.SIGNATORY, _SIGNED),
    Transition(Action.RETURN, State.REVIEWED, State.DRAFT, Role.SIGNATORY),
    Transition(Action.TAKE_UP, State.SUBMITTED, State.DRAFT, Role.TECHNICIAN, _CORRECTED),
    Transition(Action.TAKE_UP, State.REVIEWED, State.DRAFT, Role.TECHNICIAN, _CORRECTED),
    Transition(Action.ISSUE, State.SIGNED, State.ISSUED, None),
    Transition(Action.SUPERSEDE, State.ISSUED, State.SUPERSEDED, None),
    Transition(Action.WITHDRAW, State.ISSUED, State.WITHDRAWN, Role.SIGNATORY),
    Transition(Action.END, State.DRAFT, State.CANCELLED, None),
    Transition(Action.END, State.SUBMITTED, State.CANCELLED, None),
    Transition(Action.END, State.REVIEWED, State.CANCELLED, None),
    Transition(Action.REOPEN, State.CANCELLED, State.DRAFT, None),
)
# A run takes these with its item. `endings/services.py` checks who may end that, or undo its ending.
_WITH_ITS_ITEM = (Action.END, Action.REOPEN)


def open_to(user: User, run: Run) -> dict[str, Transition]:
    """The transitions that this person's roles allow now, by action. Their guards may still object."""
    return {t.action.value: t for t in TRANSITIONS if t.source == run.state and t.role and user.holds(t.role)}


def _transition(actor: User | None, run: Run, action: Action) -> Transition:
    listed = [transition for transition in TRANSITIONS if transition.action == action]
    found = next((transition for transition in listed if transition.source == run.state), None)
    roles = [transition.role for transition in ([found] if found else listed) if transition.role]
    if actor and action not in _WITH_ITS_ITEM:
        require_role(actor, *roles)
    if not found or (roles and not actor):
        state = {"number": run.number, "state": run.get_state_display()}
        raise ValidationError(
            _("This cannot be done: %(number)s is now “%(state)s”.") % state, code="wrong_state"
        )
    return found


def take_step(
    actor: User | None, run: Run, action: Action, *, seen: str | None = None, reason: str = ""
) -> Step:
    """Move a locked run on. `seen` is the hash of the content that the actor was shown."""
    transition, submission = _transition(actor, run, action), run.submission
    if seen is not None and seen != run.frozen.sha256:
        message = _("This run was changed and submitted again after you opened it. Check it again.")
        raise ValidationError(message, code="stale")
    if actor and (objections := transition.objections(actor, run)):
        raise ValidationError([ValidationError(objection, code="refused") for objection in objections])
    if actor and action in {Action.APPROVE, Action.SIGN} and not run.order_item_id:
        # Its order was booked after it was submitted, and asks for nothing else.
        move_to(actor, run, stay_of(run))
    sha256, before = submission.sha256 if submission else "", run.state
    run.state = transition.target
    if run.state == State.DRAFT:
        run.submission = None
    run.save()
    picture = signature_of(actor) if actor else None
    signed = {"signature_picture": picture.sha256} if picture else {}
    audit(actor, action.value, run, {"state": [before, run.state]}, reason=reason, sha256=sha256, **signed)
    if actor and run.state == State.DRAFT:
        catch_up(actor, run)
    signer = {"actor": actor, "name": actor.name, "post": actor.post, "picture": picture} if actor else {}
    return Step.objects.create(
        run=run, submission=submission, sha256=sha256, action=action, reason=reason, **signer
    )


@transaction.atomic
def submit_run(actor: User, run: Run) -> Run:
    """Freeze a draft and hand it in, unless it has changed since `run` was read."""
    seen, run = run.version, locked(run)
    _transition(actor, run, Action.SUBMIT)
    if run.version != seen:
        raise ValidationError(
            _("This sheet was changed elsewhere. Check it, and submit it again."), code="stale"
        )
    sheet = Sheet(run)
    if sheet.blockers:
        named = ((sheet.layout.label(key, run.entries), text) for key, text in sheet.blockers.items())
        raise ValidationError(
            [ValidationError(f"{local(at)}: {local(text)}", code="incomplete") for at, text in named]
        )
    run.technicians.add(actor)
    take_up_wishes(actor, run)
    try:
        run.submission = freeze(sheet)
    except DocumentError as error:
        raise ValidationError([f"{fault.field}: {local(fault.text)}" for fault in error.faults]) from None
    take_step(actor, run, Action.SUBMIT)
    return run


@transaction.atomic
def take_up_corrections(actor: User, run: Run, seen: str | None = None) -> Run:
    """Make a run follow the register and its order as they are now.

    One that was waiting is submitted again, and needs a new review. If its sheet now lacks something, such as
    the readings of a new point, it stays a draft.
    """
    run = locked(run)
    if run.state == State.DRAFT:
        require_authorisation(actor, Role.TECHNICIAN, run.procedure)
        return take_up_wishes(actor, run)
    reason = "\n".join(local(in_a_line([each])) for each in corrections_since(run))
    version = run.method.version
    take_step(actor, run, Action.TAKE_UP, seen=seen, reason=reason)
    run = take_up_wishes(actor, run)
    if run.method.version != version:
        # As a draft it follows a new definition, whose results nobody has seen.
        return run
    try:
        return submit_run(actor, run)
    except ValidationError:
        return locked(run)


@transaction.atomic
def approve_run(actor: User, run: Run, seen: str) -> Run:
    return take_step(actor, locked(run), Action.APPROVE, seen=seen).run


@transaction.atomic
def return_run(actor: User, run: Run, seen: str, reason: str) -> Run:
    return take_step(actor, locked(run), Action.RETURN, seen=seen, reason=read_reason(reason)).run


@transaction.atomic
def cancel_run(actor: User, run: Run, reason: str) -> Run:
    """Close a draft that will not be finished. Its readings are kept."""
    return take_step(actor, locked(run), Action.CANCEL, reason=read_reason(reason)).run
