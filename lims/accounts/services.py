from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from lims.accounts.access import require_role
from lims.accounts.models import Role, User
from lims.accounts.passwords.lockout import confirm_password, forget_wrong_passwords
from lims.accounts.sessions import end_sessions
from lims.audit.services import save_audited


def give_password(user: User, password: str) -> None:
    try:
        validate_password(password, user)
    except ValidationError as weak:
        raise ValidationError({"new_password": weak}) from None
    user.set_password(password)


@transaction.atomic
def save_user(actor: User, user: User, password: str = "") -> User:
    """Add or change a member of staff or a customer's login. An empty password keeps the old one."""
    require_role(actor, Role.MANAGER)
    if password or not user.pk:
        give_password(user, password)
    managers = User.objects.filter(is_manager=True, is_active=True)
    # The lock keeps two managers from dismissing each other at once.
    others = [manager for manager in managers.select_for_update() if manager.pk != user.pk]
    if not (others or user.holds(Role.MANAGER)):
        raise ValidationError(_("The laboratory must keep one manager who can log in."))
    if user.pk and password and user.pk != actor.pk:
        forget_wrong_passwords(user)
    if user.pk and not user.is_active:
        end_sessions(user)
    return save_audited(actor, user)


@transaction.atomic
def replace_password(actor: User | None, user: User, password: str) -> None:
    """Give a login a new password without asking for the old one.

    For a caller that knows who is asking. The login's sessions end with its old password.
    """
    give_password(user, password)
    forget_wrong_passwords(user)
    save_audited(actor, user)


def change_own_password(user: User, old_password: str, password: str) -> None:
    confirm_password(user, old_password, field="old_password")
    replace_password(user, user, password)
