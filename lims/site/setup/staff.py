"""Several people, with their roles and authorisations, in one step."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import count, product

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from calibration.authorisations import authorise
from calibration.models.authorisations import AUTHORISED_ROLES
from lims.accounts.models import PasswordLink, Role, User
from lims.accounts.passwords.invitations import invite_staff
from lims.accounts.services import save_user
from lims.core.lists.pinyin import HANZI, syllables
from lims.core.text import narrow, tidy
from lims.site.setup.services import Refusals, begin_step

MAX_PEOPLE = 200


@dataclass(frozen=True)
class Appointment:
    """What one person is to be given. `user` is one of the staff; without it, the person is new."""

    user: User | None = None
    name: str = ""
    username: str = ""
    post: str = ""
    email: str = ""
    roles: Sequence[str] = ()
    procedures: Sequence[str] = ()


@transaction.atomic
def appoint_staff(
    actor: User, people: Mapping[str, Appointment], period: tuple[date, date], basis: str = ""
) -> list[User]:
    """Authorise each for their procedures, in every role that they then hold. It takes nothing away.

    A new person gets no password, but a link with which to choose one. Errors are under the people's keys.
    """
    begin_step(actor)
    if period[1] < period[0]:
        raise ValidationError({"valid_until": _("This is before the first day of validity.")})
    refusals, appointed = Refusals(), []
    for key, person in people.items():
        with refusals.under(key):
            user = _extend(actor, person.user, person) if person.user else _add(actor, person)
            _authorise(actor, user, person.procedures, period, basis)
            appointed.append(user)
    refusals.raise_any()
    return appointed


def _add(actor: User, person: Appointment) -> User:
    name = tidy(person.name)
    if not name:
        raise ValidationError({"name": _("This field is required.")})
    if not person.roles:
        raise ValidationError({"roles": _("Give this person at least one role.")})
    # Two people may share a name, so this is neither taken for the same person nor added in silence.
    if not person.username and User.objects.filter(customer=None, name=name).exists():
        message = _("%(name)s is already on the staff. For another person of this name, type a login name.")
        raise ValidationError({"name": message % {"name": name}})
    username = person.username or _free_login_name(name)
    user = User(username=username, name=name, post=person.post, email=person.email)
    for role in person.roles:
        setattr(user, f"is_{Role(role)}", True)
    invite_staff(actor, user)
    return user


def _free_login_name(name: str) -> str:
    spelt = re.sub(f"[{HANZI}]+", lambda hanzi: "".join(syllables(hanzi[0])), narrow(name))
    stem = re.sub("[^a-z]", "", unicodedata.normalize("NFKD", spelt).lower())[:90]
    if not stem:
        raise ValidationError({"username": _("This field is required.")})
    names = (f"{stem}{n if n > 1 else ''}" for n in count(1))
    return next(each for each in names if not User.objects.named(each).exists())


def _extend(actor: User, known: User, person: Appointment) -> User:
    user = User.objects.get(pk=known.pk)
    if not user.is_staff:
        raise ValidationError(_("%(name)s is not a member of staff who may log in.") % {"name": user})
    user.post = person.post or user.post
    for role in person.roles:
        setattr(user, f"is_{Role(role)}", True)
    if person.procedures and not user.holds(*AUTHORISED_ROLES):
        raise ValidationError({"roles": _("Tick a role too: a manager needs no authorisation.")})
    return save_user(actor, user)


def _authorise(actor: User, user: User, keys: Sequence[str], period: tuple[date, date], basis: str) -> None:
    covering = user.authorisations.holding_on(period[0]).filter(valid_until__gte=period[1])
    held = set(covering.values_list("procedure", "role"))
    for key, role in product(keys, (role.value for role in AUTHORISED_ROLES if user.holds(role))):
        if (key, role) not in held:
            authorise(actor, user, [key], [role], period, basis)


def without_a_password() -> list[tuple[User, PasswordLink | None]]:
    """The staff who have yet to choose one, each with their link if it still works."""
    staff = (
        User.objects.filter(customer=None, is_active=True).order_by("pk").prefetch_related("password_links")
    )
    return [
        (
            user,
            next((link for link in user.password_links.all() if link.is_invitation and link.is_live), None),
        )
        for user in staff
        if not user.has_usable_password()
    ]
