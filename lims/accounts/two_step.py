"""Two-step login: an authenticator app's codes (RFC 6238), and recovery codes for when the phone is lost."""

import hashlib
import re
import secrets
from base64 import b32decode, b32encode
from urllib.parse import quote, urlencode

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django_otp.oath import TOTP

from lims.accounts.access import require_role
from lims.accounts.models import Guess, Role, SecondStep, User
from lims.accounts.passwords.lockout import Counter, confirm_password, judge
from lims.audit.services import audit
from lims.core.text import narrow, tidy
from lims.laboratory.models import Laboratory

RECOVERY_CODES, RECOVERY_DIGITS = 10, 12


def second_step_of(user: User) -> SecondStep | None:
    return getattr(user, "second_step", None)


def is_required_of(user: User) -> bool:
    return user.is_staff and Laboratory.objects.filter(requires_two_step=True).exists()


def must_enrol(user: User) -> bool:
    """Whether this person may do nothing but set it up."""
    return not second_step_of(user) and is_required_of(user)


def new_key() -> str:
    return b32encode(secrets.token_bytes(20)).decode()


def app_address(user: User, key: str) -> str:
    """What the QR code tells the app."""
    return f"otpauth://totp/Meniscus:{quote(user.username)}?" + urlencode(
        {"secret": key, "issuer": "Meniscus"}
    )


def in_fours(text: str) -> str:
    return " ".join(re.findall(".{1,4}", text))


def _digits(typed: str) -> str:
    return re.sub(r"[\s-]", "", narrow(tidy(typed)))


def _period_of(key: str, typed: str, after: int = -1) -> int | None:
    """The half-minute whose code that is. The phone's clock may be one out."""
    code, totp = _digits(typed), TOTP(b32decode(key))
    totp.time = timezone.now().timestamp()
    is_right = re.fullmatch("[0-9]{6}", code) and totp.verify(int(code), tolerance=1, min_t=after + 1)
    return totp.t() if is_right else None


def _hash(step: SecondStep, code: str) -> str:
    return hashlib.sha256(f"{step.key} {_digits(code)}".encode()).hexdigest()


def _give_recovery_codes(step: SecondStep) -> list[str]:
    codes = [f"{secrets.randbelow(10**RECOVERY_DIGITS):0{RECOVERY_DIGITS}d}" for _n in range(RECOVERY_CODES)]
    step.recovery_hashes = [_hash(step, code) for code in codes]
    step.save()
    return [in_fours(code) for code in codes]


def _use_up(user: User, typed: str) -> bool:
    if not (step := SecondStep.objects.select_for_update().filter(user=user).first()):
        return False
    if (period := _period_of(step.key, typed, step.last_period)) is not None:
        step.last_period = period
    elif (used := _hash(step, typed)) in step.recovery_hashes:
        step.recovery_hashes.remove(used)
        audit(user, "recovery_code_used", user, left=len(step.recovery_hashes))
    else:
        return False
    step.save()
    return True


def confirm_code(user: User, typed: str, *, address: str = "") -> None:
    """Take a code from the app, or a recovery code. Each works once."""
    where = {"address": address} if address else {}
    try:
        if not judge(
            [Counter.of(user, Guess.CODE)],
            lambda: _use_up(user, typed),
            lambda: audit(None, "wrong_code", user, None, **where),
        ):
            raise ValidationError(_("This code is not right, or has been used. Wait for the app's next one."))
    except ValidationError as refusal:
        raise ValidationError({"code": refusal}) from None


def enrol(user: User, key: str, new_code: str, password: str, code: str = "") -> tuple[SecondStep, list[str]]:
    """Set up two-step login with an authenticator app.

    Returns the recovery codes too. Moving to another phone also takes a `code` of the present one.
    """
    if (period := _period_of(key, new_code)) is None:
        message = _("This code is not right. Check that the phone's clock and the server's agree.")
        raise ValidationError({"new_code": message})
    confirm_password(user, password)
    if old := SecondStep.objects.filter(user=user).first():
        confirm_code(user, code)
    with transaction.atomic():
        SecondStep.objects.filter(pk=old.pk if old else 0).delete()
        step, is_new = SecondStep.objects.get_or_create(
            user=user, defaults={"key": key, "last_period": period}
        )
        if not is_new:
            raise ValidationError(_("Two-step login has just been set up on another page."))
        codes = _give_recovery_codes(step)
        audit(user, "two_step_moved" if old else "two_step_on", user)
    return step, codes


def renew_recovery_codes(user: User, password: str, code: str) -> list[str]:
    confirm_password(user, password)
    confirm_code(user, code)
    with transaction.atomic():
        if not (step := SecondStep.objects.select_for_update().filter(user=user).first()):
            raise ValidationError(_("This login has no two-step login."))
        codes = _give_recovery_codes(step)
        audit(user, "recovery_codes_renewed", user)
    return codes


def turn_off(user: User, password: str, code: str) -> None:
    if is_required_of(user):
        raise ValidationError(_("The laboratory requires two-step login of its staff."))
    confirm_password(user, password)
    confirm_code(user, code)
    _remove(user, user, "two_step_off")


def reset_two_step(actor: User | None, user: User, password: str = "") -> None:
    """Remove a login's second step.

    For someone who has lost the phone and the recovery codes. The actor is None for the command line.
    """
    if actor:
        require_role(actor, Role.MANAGER)
        if actor.pk == user.pk:
            raise ValidationError(_("You cannot reset your own two-step login. Ask another manager."))
        confirm_password(actor, password)
    _remove(actor, user, "two_step_reset")


@transaction.atomic
def _remove(actor: User | None, user: User, action: str) -> None:
    if not SecondStep.objects.filter(user=user).delete()[0]:
        raise ValidationError(_("This login has no two-step login."))
    audit(actor, action, user)
