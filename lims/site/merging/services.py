"""Merging, and its preview: the same steps, rolled back."""

from collections import Counter
from dataclasses import dataclass, field, replace
from hashlib import sha256
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Exists, OuterRef, Q
from django.db.models.functions import Upper
from django.utils import timezone
from django.utils.translation import gettext as _

from calibration.frozen.corrections import COMPARED, WAITING, corrections_since
from calibration.models import Run
from calibration.proposals.consequences import MOST_WAITING, Consequences, Stop
from lims.accounts.access import require_role
from lims.accounts.models import Role, User
from lims.audit.services import audit, one_batch, save_audited
from lims.core.locks import take_turn
from lims.core.models import Registered
from lims.core.text import tidy
from lims.core.text.reasons import MAX_REASON
from lims.customers.models import Customer
from lims.instruments.models import Instrument
from lims.mail.recipients import addresses_of
from lims.site.merging.pointers import Moves, move_all
from lims.site.merging.rules import Mergeable, carry_reminders, check_pair, first_contact, taken_over
from lims.site.merging.sight import gained, sight_of

MOST_TWINS = 50


class Gain(NamedTuple):
    """How much a login comes to see that it did not, by model, whether or not it is switched on."""

    login: User
    counts: dict[str, int]


@dataclass(frozen=True)
class Outcome:
    """What a merge does. `seen` stands for who comes to see what, as a manager looked that over."""

    moved: dict[str, int]
    gains: list[Gain]
    mail_to: list[str]
    seen: str
    consequences: Consequences = field(default_factory=Consequences)
    # Pairs of instruments, one of each customer, that have one serial number and model.
    twins: tuple[tuple[Instrument, Instrument], ...] = ()


def _owner_id(thing: Mergeable) -> int:
    return thing.pk if isinstance(thing, Customer) else thing.customer_id


def _locked(gone: Mergeable, kept: Mergeable) -> tuple[Any, Any]:
    take_turn(b"merging")
    # The customers first, as a booking takes them.
    list(Customer.objects.select_for_update().filter(pk__in=map(_owner_id, (gone, kept))).order_by("pk"))
    both = type(gone).objects.select_for_update().in_bulk([gone.pk, kept.pk])
    return both[gone.pk], both[kept.pk]


def _carry_out(actor: User, gone: Any, kept: Any) -> tuple[Outcome, Moves]:
    check_pair(gone, kept)
    owners = {_owner_id(gone), _owner_id(kept)}
    before = {pk: sight_of(pk) for pk in owners}
    logins = list(
        User.objects.filter(customer__in=owners).select_related("customer").order_by("customer", "pk")
    )
    rows, now = type(gone).objects, timezone.now()
    # Above both, so that a version read under either id is stale.
    stamp = {"version": max(gone.version, kept.version) + 1, "updated_at": now}
    rows.filter(pk=gone.pk).update(merged_into=kept, **stamp)
    moves = move_all(gone, kept)
    rows.filter(pk=kept.pk).update(**taken_over(gone, kept), **stamp)
    if isinstance(gone, Instrument):
        carry_reminders(gone, kept)
    elif contact := first_contact(gone, kept):
        save_audited(actor, contact)
    after = sight_of(_owner_id(kept))
    counts = {pk: gained(sight, after) for pk, sight in before.items()}
    gains = [Gain(login, counts[login.customer_id or 0]) for login in logins]
    moved: Counter[str] = Counter()
    for key, source, _target, ids in moves:
        if key.related_model is type(gone) and key.name != "merged_into" and source == gone.pk:
            moved[key.model._meta.label_lower] += len(ids)
    mail_to = addresses_of(Customer.objects.get(pk=_owner_id(kept)))
    who = [(gain.login.pk, gain.login.is_active, gain.counts) for gain in gains]
    shown = (gone.pk, gone.version, kept.pk, kept.version, who, mail_to)
    return Outcome(dict(moved), gains, mail_to, sha256(repr(shown).encode()).hexdigest()[:16]), moves


def _waiting(gone: Mergeable, kept: Mergeable) -> Any:
    both = [gone.pk, kept.pk]
    theirs = Q(instrument__in=both)
    if isinstance(gone, Customer):
        theirs = Q(instrument__customer__in=both) | Q(amends__certificate__customer__in=both)
    return Run.objects.filter(theirs, state__in=WAITING).select_related(*COMPARED).order_by("pk")


def _twins(gone: Customer, kept: Customer) -> tuple[tuple[Instrument, Instrument], ...]:
    numbered = Instrument.objects.unmerged().annotate(serial=Upper("serial_number"))
    alike = ("serial", "procedure", "model")
    theirs = numbered.filter(customer=kept)
    has_a_twin = Exists(theirs.filter(**{name: OuterRef(name) for name in alike}))
    return tuple(
        (each, theirs.filter(**{name: getattr(each, name) for name in alike})[0])
        for each in numbered.filter(has_a_twin, customer=gone).order_by("pk")[:MOST_TWINS]
    )


@transaction.atomic
def preview_merge(actor: User, gone: Mergeable, kept: Mergeable) -> Outcome:
    """What `merge` would do now. Runs are put through the comparison that a review and a signature make."""
    require_role(actor, Role.MANAGER)
    one, other = _locked(gone, kept)
    waiting = _waiting(one, other)
    count, runs = waiting.count(), list(waiting[:MOST_WAITING])
    before = {run.pk: corrections_since(run) for run in runs}
    twins = _twins(one, other) if isinstance(one, Customer) else ()
    outcome, _moves = _carry_out(actor, one, other)
    stops = []
    for run, then in zip(runs, waiting.filter(pk__in=before), strict=False):
        if own := [each for each in corrections_since(then) if each not in before[run.pk]]:
            stops.append(Stop(run, own, bool(before[run.pk])))
    transaction.set_rollback(True)
    return replace(outcome, consequences=Consequences(count, len(runs), stops), twins=twins)


def _audit_moves(actor: User, moves: Moves, reason: str) -> None:
    """In the history of each thing in the register. Runs and certificates are listed in the merge's entry."""
    for key, source, target, ids in moves:
        if issubclass(key.model, Registered):
            for row in key.model._base_manager.in_bulk(ids).values():
                audit(actor, "moved_by_merge", row, {key.name: [source, target]}, reason=reason)


def merge(actor: User, gone: Mergeable, kept: Mergeable, reason: str, seen: str | None = None) -> Mergeable:
    """Give all that is `gone`'s to `kept`, for good. Doing it again changes nothing.

    `seen` is that of the preview which the manager looked over.
    """
    require_role(actor, Role.MANAGER)
    if not (reason := tidy(reason, lines=True)):
        raise ValidationError({"reason": _("This field is required.")})
    if len(reason) > MAX_REASON:
        raise ValidationError({"reason": _("Use at most %(limit)d characters.") % {"limit": MAX_REASON}})
    with one_batch():
        one, other = _locked(gone, kept)
        if one.merged_into_id != other.pk:
            outcome, moves = _carry_out(actor, one, other)
            if seen not in (None, outcome.seen):
                message = _("Something has changed since the preview. Look it over again.")
                raise ValidationError(message, code="stale")
            signed = {
                f"moved_{key.model._meta.model_name}s": ids
                for key, _source, _target, ids in moves
                if key.model._meta.label in {"calibration.Run", "certificates.Certificate"}
            }
            logins = [gain.login.pk for gain in outcome.gains if any(gain.counts.values())]
            changes = {
                name.removesuffix("_id"): [getattr(other, name), value]
                for name, value in taken_over(one, other).items()
            }
            audit(actor, "merged", one, {"merged_into": [None, other.pk]}, reason=reason)
            details: dict[str, Any] = {"merged_from": str(one), "gained_sight": logins, **signed}
            audit(actor, "took_in", other, changes, reason=reason, **details)
            _audit_moves(actor, moves, reason)
    return type(kept).objects.get(pk=kept.pk)
