"""Limits on guessing a password or a code.

A password is slow to check, so that is done with no lock held. Its verdict is then given under the
counter's lock, and withheld if the limit has been reached meanwhile. Guesses sent in parallel so learn no
more than guesses sent in turn, and right passwords sent in parallel all pass.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta

from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from lims.accounts.access import require_role
from lims.accounts.models import FailureCount, Guess, Role, User
from lims.audit.services import audit

# The failures that lock, and how long they are remembered. An address is held up only briefly, and after
# more failures than people make, as a whole laboratory may share it.
LIMITS = {
    Guess.LOGIN: (5, timedelta(minutes=15)),
    Guess.PASSWORD: (5, timedelta(minutes=15)),
    Guess.CODE: (5, timedelta(hours=1)),
    Guess.ADDRESS: (30, timedelta(minutes=1)),
}


@dataclass(frozen=True)
class Counter:
    kind: Guess
    name: str
    user: User | None = None

    @classmethod
    def of(cls, user: User, kind: Guess) -> "Counter":
        return cls(kind, str(user.pk), user)

    @property
    def key(self) -> str:
        """A name that nobody has may be a password, typed into the wrong field."""
        return salted_hmac(
            f"lims.accounts.passwords.lockout.{self.kind}", self.name, algorithm="sha256"
        ).hexdigest()


def locks() -> models.QuerySet[FailureCount]:
    return FailureCount.objects.filter(is_locked=True, until__gt=timezone.now())


def _refusal(count: FailureCount) -> ValidationError:
    if count.kind == Guess.ADDRESS:
        message = _("There have been too many failed logins from your network. Try again in a minute.")
        return ValidationError(message, code="locked")
    minutes = max(1, math.ceil((count.until - timezone.now()) / timedelta(minutes=1)))
    message = _(
        "There have been too many wrong tries. Wait %(minutes)d min, or ask the laboratory's manager to "
        "unlock the login."
    )
    return ValidationError(message % {"minutes": minutes}, code="locked")


def refuse_if_locked(*counters: Counter) -> None:
    """Spares the work of checking a password whose verdict would be withheld."""
    if lock := locks().filter(key__in=[counter.key for counter in counters]).order_by("until").last():
        raise _refusal(lock)


def _held(counter: Counter) -> FailureCount:
    rows = FailureCount.objects.select_for_update()
    count, _new = rows.get_or_create(key=counter.key, defaults={"kind": counter.kind})
    count.user_id = counter.user.pk if counter.user else None
    if count.until <= timezone.now():
        count.failures, count.is_locked = 0, False
    return count


def _add_failure(count: FailureCount) -> None:
    limit, memory = LIMITS[Guess(count.kind)]
    # An address's minute runs from its first failure, or a busy morning's slips would add up.
    if count.kind != Guess.ADDRESS or not count.failures:
        count.until = timezone.now() + memory
    count.failures += 1
    count.is_locked = count.failures >= limit
    count.save()


def judge(
    counters: list[Counter], is_right: Callable[[], bool], record_failure: Callable[[], object]
) -> bool:
    """Count a guess and give its verdict, or raise if it is locked out.

    Call it outside any transaction that a refusal rolls back, or the failure is forgotten.
    """
    with transaction.atomic():
        counts = [_held(counter) for counter in counters]
        if not any(count.is_locked for count in counts):
            if is_right():
                # One's own login must not buy an address more guesses at the others.
                _forget(FailureCount.objects.filter(pk__in=[c.pk for c in counts if c.kind != Guess.ADDRESS]))
                return True
            record_failure()
            for counter, count in zip(counters, counts, strict=True):
                _add_failure(count)
                if count.is_locked:
                    where = {"network": counter.name} if counter.kind == Guess.ADDRESS else {}
                    audit(None, "locked_out", counter.user, None, kind=count.kind, **where)
    if locked := [count for count in counts if count.is_locked]:
        raise _refusal(max(locked, key=lambda count: count.until))
    return False


def _forget(counts: models.QuerySet[FailureCount]) -> None:
    counts.filter(failures__gt=0).update(failures=0, is_locked=False)


def confirm_password(
    user: User, password: str, *, subject: models.Model | None = None, field: str = "password"
) -> None:
    """For whatever asks a logged-in person for the password again. `subject` is what it was asked for.

    It has a counter of its own, so that a stranger at the login page cannot stop a signatory's work.
    """
    counter = Counter.of(user, Guess.PASSWORD)
    try:
        refuse_if_locked(counter)
        is_right = user.check_password(password)
        if not judge([counter], lambda: is_right, lambda: audit(user, "wrong_password", subject or user)):
            raise ValidationError(_("This password is not right."))
    except ValidationError as refusal:
        raise ValidationError({field: refusal}) from None


def forget_wrong_passwords(user: User) -> None:
    """They were guesses at a password that has been replaced."""
    _forget(FailureCount.objects.filter(user=user, kind__in=[Guess.LOGIN, Guess.PASSWORD]))


@transaction.atomic
def unlock(actor: User | None, user: User) -> bool:
    """Whether there was a lock to lift. The actor is None for the command line."""
    if actor:
        require_role(actor, Role.MANAGER)
        if actor.pk == user.pk:
            # Or whoever found a manager's browser open could guess the password without end.
            raise ValidationError(_("You cannot unlock your own login. Wait, or ask another manager."))
    kinds = sorted(locks().filter(user=user).values_list("kind", flat=True))
    _forget(FailureCount.objects.filter(user=user))
    if kinds:
        audit(actor, "unlocked", user, kinds=kinds)
    return bool(kinds)


def delete_old_counts() -> None:
    FailureCount.objects.filter(until__lt=timezone.now()).delete()
