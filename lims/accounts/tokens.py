"""API tokens."""

import hashlib
import secrets
from datetime import timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from lims.accounts.access import require_role
from lims.accounts.models import ApiToken, Role, User
from lims.accounts.passwords.lockout import confirm_password
from lims.accounts.two_step import must_enrol
from lims.audit.services import audit
from lims.core.text import tidy

DEFAULT_DAYS, MAX_DAYS, MAX_NAME = 365, 3650, 100
# Live ones. The command line may make more.
MAX_OWN_TOKENS = 20
# A use is noted no oftener than this, so that most requests write nothing.
NOTED_EVERY = timedelta(minutes=10)


def _hash(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


@transaction.atomic
def create_token(
    actor: User | None, user: User, *, name: str = "", days: int = DEFAULT_DAYS, read_only: bool = False
) -> str:
    if must_enrol(user):
        raise ValidationError(_("This login must first set up two-step login."))
    if not 1 <= days <= MAX_DAYS:
        raise ValidationError({"days": _("Give from 1 to %(limit)d days.") % {"limit": MAX_DAYS}})
    if len(name := tidy(name)) > MAX_NAME:
        raise ValidationError({"name": _("A name has at most %(limit)d characters.") % {"limit": MAX_NAME}})
    token = f"mns_{secrets.token_urlsafe(32)}"
    stored = ApiToken.objects.create(
        user=user,
        sha256=_hash(token),
        prefix=token[:10],
        name=name,
        read_only=read_only,
        expires_at=timezone.now() + timedelta(days=days),
    )
    audit(actor, "created", stored, user=user.pk, name=name, days=days, read_only=read_only)
    return token


def create_own_token(user: User, password: str, **options: Any) -> str:
    if user.tokens.live().count() >= MAX_OWN_TOKENS:
        message = _("You have %(limit)d tokens already. Revoke one first.")
        raise ValidationError(message % {"limit": MAX_OWN_TOKENS})
    confirm_password(user, password)
    return create_token(user, user, **options)


@transaction.atomic
def revoke_token(actor: User, token: ApiToken) -> None:
    if token.user_id != actor.pk:
        require_role(actor, Role.MANAGER)
    if ApiToken.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
        audit(actor, "revoked", token, user=token.user_id)


def use_token(token: str) -> ApiToken | None:
    """The stored token, if it still works."""
    live = ApiToken.objects.live().select_related("user__second_step")
    found, now = live.filter(sha256=_hash(token), user__is_active=True).first(), timezone.now()
    if found and not (found.last_used_at and now - found.last_used_at < NOTED_EVERY):
        ApiToken.objects.filter(pk=found.pk).update(last_used_at=now)
    return found
