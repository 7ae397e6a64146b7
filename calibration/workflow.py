"""The life of a run. What TRANSITIONS does not list is refused."""

from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from calibration import guards
from calibration.frozen.freezing import freeze
from calibration.guards import Guard
from calibration.models import Action, Run, State, Step
from calibration.procedures.document import DocumentError
from calibration.sheets.drafts import locked
from calibration.sheets.sheet import Sheet
from lims.accounts.access import require_role
from lims.accounts.models import Role, User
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

    def objections(self, actor: User, run: Run) -> list[str]:
        return list(dict.fromkeys(objection for guard in self.guards for objection in guard(actor, run)))


_CHECKED = (
    guards.did_not_enter_readings,
    guards.technicians_were_authorised,
    guards.content_is_intact,
    guards.owner_is_unchanged,
    guards.standards_still_hold,
    guards.studies_still_hold,
    guards.pictures_are_intact,
    guards.can_be_printed,
)
_HANDED_IN = (
    guards.is_authorised_as(Role.TECHNICIAN),
    guards.technicians_were_authorised,
    guards.amends_something,
    guards.laboratory_is_named,
    guards.can_be_printed,
)
_REVIEWED = (guards.is_authorised_as(Role.REVIEWER), *_CHECKED)
_SIGNED = (
    guards.is_authorised_as(Role.SIGNATORY),
    *_CHECKED,
    guards.did_not_review,
    guards.meets_further_signing_guards,
)
TRANSITIONS = (
    Transition(Action.SUBMIT, State.DRAFT, State.SUBMITTED, Role.TECHNICIAN, _HANDED_IN),
    Transition(Action.CANCEL, State.DRAFT, State.CANCELLED, Role.TECHNICIAN),
    Transition(Action.APPROVE, State.SUBMITTED, State.REVIEWED, Role.REVIEWER, _REVIEWED),
    Transition(Action.RETURN, State.SUBMITTED, State.DRAFT, Role.REVIEWER),
    Transition(Action.SIGN, State.REVIEWED, State.SIGNED, Role.SIGNATORY, _SIGNED),
    Transition(Action.RETURN, State.REVIEWED, State.DRAFT, Role.SIGNATORY),
    Transition(Action.ISSUE, State.SIGNED, State.ISSUED, None),
    Transition(Action.SUPERSEDE, State.ISSUED, State.SUPERSEDED, None),
    Transition(Action.WITHDRAW, State.ISSUED, State.WITHDRAWN, Role.SIGNATORY),
)


def open_to(user: User, run: Run) -> dict[str, Transition]:
    """The transitions that this person's roles allow now, by action. Their guards may still object."""
    return {t.action.value: t for t in TRANSITIONS if t.source == run.state and t.role and user.holds(t.role)}


def _transition(actor: User | None, run: Run, action: Action) -> Transition:
    listed = [transition for transition in TRANSITIONS if transition.action == action]
    found = next((transition for transition in listed if transition.source == run.state), None)
    roles = [transition.role for transition in ([found] if found else listed) if transition.role]
    if actor:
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
    sha256, before = submission.sha256 if submission else "", run.state
    run.state = transition.target
    if run.state == State.DRAFT:
        run.submission = None
    run.save()
    audit(actor, action.value, run, {"state": [before, run.state]}, reason=reason, sha256=sha256)
    signer = {"actor": actor, "name": actor.name, "post": actor.post} if actor else {}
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
    try:
        run.submission = freeze(sheet)
    except DocumentError as error:
        raise ValidationError([f"{fault.field}: {local(fault.text)}" for fault in error.faults]) from None
    take_step(actor, run, Action.SUBMIT)
    return run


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
