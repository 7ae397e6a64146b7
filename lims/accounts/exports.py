from django.db.models import QuerySet
from django.utils.translation import gettext as _

from lims.accounts.models import ApiToken, User
from lims.core.spreadsheets.exports import Column, fields, table_of
from lims.core.spreadsheets.tables import Table


def _user_state(user: User) -> str:
    if getattr(user, "is_locked", False):
        return _("Locked")
    if not user.is_active:
        return _("Disabled")
    return _("Active") if user.has_usable_password() else _("Invited")


def user_table(found: QuerySet[User]) -> Table:
    columns: list[Column] = [
        *fields(User, "username name post email"),
        (_("Role"), lambda user: ", ".join(str(role.label) for role in user.roles)),
        (_("State"), _user_state),
        (_("Two-step login"), lambda user: hasattr(user, "second_step")),
        (_("Last login"), "last_login"),
    ]
    return table_of(_("Users"), found, columns)


def _token_state(token: ApiToken) -> str:
    return _("Revoked") if token.revoked_at else _("Expired") if token.is_expired else _("Valid")


def token_table(found: QuerySet[ApiToken]) -> Table:
    columns: list[Column] = [
        (_("login name"), "user.username"),
        (_("Used by"), "name"),
        (_("Token"), str),
        (_("Read only"), "read_only"),
        (_("Valid until"), "expires_at"),
        (_("Last used"), "last_used_at"),
        (_("State"), _token_state),
    ]
    return table_of(_("API tokens"), found, columns)
