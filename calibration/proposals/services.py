"""The steps of a change. It is prepared and looked over, and then takes effect or waits for a second manager.

    prepared → applied                                   confirm_change, where one person may
    prepared → open → applied | declined | withdrawn     propose_change; approve, decline or withdraw
    prepared, open → overtaken                           another change to the same thing took effect

Every step takes one lock, so that the rule cannot be turned on, nor a rival approved, in the middle of it.
"""

from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from calibration.proposals.models import PENDING, Proposal, SecondPersonRule, State
from calibration.proposals.subjects import Subject
from lims.accounts.access import require_role
from lims.accounts.models import Role, User
from lims.audit.services import audit
from lims.core.locks import take_turn
from lims.core.models import stale_error
from lims.core.text import tidy
from lims.core.text.reasons import read_reason

Version = TypeVar("Version")


def needs_second_person() -> bool:
    return SecondPersonRule.current().is_on


def _begin(actor: User) -> None:
    require_role(actor, Role.MANAGER)
    take_turn(b"proposal")


def _require_one_may() -> None:
    if needs_second_person():
        message = _("This change needs a second manager. Propose it, and have a colleague approve it.")
        raise ValidationError(message, code="refused")


def _checked(author: User, subject: Subject[Any], version: Any) -> Any:
    """Clean an unsaved version, and give the one that it would follow."""
    before = subject.current(subject.key_of(version))
    if version.pk or version.version != before.version:
        raise stale_error()
    version.reason, version.saved_by = tidy(version.reason), author
    subject.check(version)
    if not subject.may_repeat and subject.values(version) == subject.values(before):
        raise ValidationError(_("This is the same as the present version."), code="unchanged")
    return before


def _close(actor: User, proposal: Proposal, state: State, answer: str = "") -> Proposal:
    was_open = proposal.state == State.OPEN
    proposal.state, proposal.answer = state, answer
    proposal.decided_by, proposal.decided_at = actor, timezone.now()
    proposal.save()
    if was_open:
        audit(actor, f"proposal_{state}", proposal, reason=answer)
    return proposal


def _store(actor: User, subject: Subject[Any], version: Any, before: Any, **details: Any) -> None:
    version.version += 1
    subject.store(actor, version, before, **details)
    for rival in Proposal.objects.filter(kind=subject.kind, key=subject.key_of(version), state__in=PENDING):
        _close(actor, rival, State.OVERTAKEN)


@transaction.atomic
def change_at_once(actor: User, subject: Subject[Version], version: Version) -> Version:
    """Store the next version with no step between, as a program does. It is no way round a second manager."""
    _begin(actor)
    _require_one_may()
    _store(actor, subject, version, _checked(actor, subject, version))
    return version


def draw_up(actor: User, subject: Subject[Any], version: Any) -> Proposal:
    """A change that has been checked, and is not stored."""
    require_role(actor, Role.MANAGER)
    before = _checked(actor, subject, version)
    old, new = subject.values(before), subject.values(version)
    return Proposal(
        kind=subject.kind,
        key=subject.key_of(version),
        made_from=before.version,
        values=new,
        altered=[name for name in new if new[name] != old[name]],
        differences=subject.differences(before, version),
        reason=version.reason,
        author=actor,
    )


@transaction.atomic
def prepare_change(actor: User, subject: Subject[Version], version: Version) -> Proposal:
    """Keep a change for its author to look over. It alters nothing yet, and nobody else sees it."""
    _begin(actor)
    proposal = draw_up(actor, subject, version)
    proposal.save()
    return proposal


def _take(actor: User, proposal: Proposal, *states: State) -> None:
    _begin(actor)
    proposal.refresh_from_db()
    require_state(proposal, *states)


def require_state(proposal: Proposal, *states: State) -> None:
    if proposal.state == State.OVERTAKEN:
        message = _("Another change took effect first. Make this one again, from the present version.")
        raise ValidationError(message, code="stale")
    if proposal.state not in states:
        message = _("This cannot be done now. The change's state is: %(state)s.")
        raise ValidationError(message % {"state": proposal.get_state_display()}, code="wrong_state")


def _require_author(actor: User, proposal: Proposal) -> None:
    if actor.pk != proposal.author_id:
        raise ValidationError(_("Only the manager who wrote this change can do that."), code="refused")


def checked_again(proposal: Proposal) -> tuple[Any, Any]:
    """Its version and the present one. What it rests on, such as a definition, may have changed since."""
    subject, version = proposal.subject, proposal.as_version()
    before = _checked(proposal.author, subject, version)
    if subject.values(version) != proposal.values:
        message = _("The procedure has changed since this was written. Make the change again.")
        raise ValidationError(message, code="stale")
    return version, before


def _apply(actor: User, proposal: Proposal) -> Proposal:
    version, before = checked_again(proposal)
    proposal.proposed_at = proposal.proposed_at or timezone.now()
    _close(actor, proposal, State.APPLIED)
    details = {} if actor.pk == proposal.author_id else {"proposed_by": proposal.author.name}
    _store(actor, proposal.subject, version, before, **details)
    return proposal


@transaction.atomic
def confirm_change(actor: User, proposal: Proposal) -> Proposal:
    """Its author puts it into effect, where the laboratory asks for no second manager."""
    _take(actor, proposal, *PENDING)
    _require_author(actor, proposal)
    _require_one_may()
    return _apply(actor, proposal)


@transaction.atomic
def propose_change(actor: User, proposal: Proposal) -> Proposal:
    """Its author puts it before the other managers."""
    _take(actor, proposal, State.PREPARED)
    _require_author(actor, proposal)
    checked_again(proposal)
    for twin in proposal.rivals.filter(state=State.OPEN).select_related("author"):
        if twin.values == proposal.values:
            message = _("%(name)s has already proposed the same change.") % {"name": twin.author.name}
            raise ValidationError(message, code="refused")
    proposal.state, proposal.proposed_at = State.OPEN, timezone.now()
    proposal.save()
    changes = {key: [each["before_zh"], each["after_zh"]] for key, each in proposal.keyed_differences.items()}
    audit(actor, "proposal_made", proposal, changes, reason=proposal.reason)
    return proposal


def _require_other(actor: User, proposal: Proposal) -> None:
    if actor.pk == proposal.author_id:
        raise ValidationError(_("Another manager must decide on your own proposal."), code="refused")


@transaction.atomic
def approve_change(actor: User, proposal: Proposal) -> Proposal:
    _take(actor, proposal, State.OPEN)
    _require_other(actor, proposal)
    return _apply(actor, proposal)


@transaction.atomic
def decline_change(actor: User, proposal: Proposal, reason: str) -> Proposal:
    _take(actor, proposal, State.OPEN)
    _require_other(actor, proposal)
    return _close(actor, proposal, State.DECLINED, read_reason(reason))


@transaction.atomic
def withdraw_change(actor: User, proposal: Proposal) -> Proposal:
    _take(actor, proposal, *PENDING)
    _require_author(actor, proposal)
    return _close(actor, proposal, State.WITHDRAWN)
