"""Who may do which procedure. A role says what someone does; an authorisation, on what and until when."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import product

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from calibration.models import Authorisation
from calibration.procedures import procedure_at, procedures
from lims.accounts.access import require_role
from lims.accounts.models import Role, User
from lims.audit.services import save_audited
from lims.core.text.dates import covered_until
from lims.core.text.language import local
from lims.instruments.kinds import NO_PROCEDURE
from lims.standards.expiry import NOTICE_DAYS


def authorised_procedures(user: User, role: str, day: date | None = None) -> QuerySet[Authorisation, str]:
    holding = Authorisation.objects.holding_on(day or timezone.localdate())
    return holding.filter(user=user, role=role).values_list("procedure", flat=True)


def unauthorised(user: User, role: Role, procedure: str, day: date | None = None) -> str | None:
    """Why someone may not act in a role on a day, which by default is today."""
    if procedure == NO_PROCEDURE:
        return _("This instrument has no procedure, so no run can be started on it.")
    if authorised_procedures(user, role, day).filter(procedure=procedure).exists():
        return None
    message = _(
        "%(name)s has no authorisation as “%(role)s” for “%(procedure)s” on %(day)s. A manager gives one."
    )
    title = local(procedure_at(procedure).title)
    return message % {
        "name": user.name,
        "role": role.label,
        "procedure": title,
        "day": day or timezone.localdate(),
    }


def require_authorisation(actor: User, role: Role, procedure: str) -> None:
    require_role(actor, role)
    if refusal := unauthorised(actor, role, procedure):
        raise PermissionDenied(refusal)


def save_authorisation(actor: User, authorisation: Authorisation) -> Authorisation:
    require_role(actor, Role.MANAGER)
    return save_audited(actor, authorisation)


@transaction.atomic
def authorise(
    actor: User,
    user: User,
    keys: Iterable[str],
    roles: Iterable[str],
    period: tuple[date, date],
    basis: str = "",
) -> None:
    """Give an authorisation for each procedure in each role, unless the very same one stands."""
    require_role(actor, Role.MANAGER)
    for key, role in product(keys, roles):
        given = {
            "user": user,
            "procedure": key,
            "role": role,
            "valid_from": period[0],
            "valid_until": period[1],
        }
        if not Authorisation.objects.filter(is_void=False, **given).exists():
            save_authorisation(actor, Authorisation(basis=basis, **given))


@dataclass(frozen=True)
class Standing:
    """How long someone's authorisations for one procedure and role reach without a gap."""

    user: User
    procedure: str
    role: Role
    until: date

    @property
    def title(self) -> str:
        return local(procedure_at(self.procedure).title)

    @property
    def days_left(self) -> int:
        return (self.until - timezone.localdate()).days

    @property
    def ends_soon(self) -> bool:
        return self.days_left <= NOTICE_DAYS


def standings(users: Iterable[User]) -> list[Standing]:
    """For the roles that they hold now."""
    periods: dict[tuple[User, str, str], list[tuple[date, date]]] = {}
    standing = Authorisation.objects.filter(user__in=users, is_void=False, procedure__in=procedures())
    for given in standing.select_related("user").order_by("pk"):
        if given.user.holds(Role(given.role)):
            key = (given.user, given.procedure, given.role)
            periods.setdefault(key, []).append((given.valid_from, given.valid_until))
    ends = ((key, covered_until(held, timezone.localdate())) for key, held in periods.items())
    return [Standing(user, procedure, Role(role), end) for (user, procedure, role), end in ends if end]


def expiring_authorisations(user: User) -> list[Standing]:
    """A manager's list has everyone's. One that has lapsed drops off after as long as it was announced."""
    people = User.objects.filter(customer=None) if user.holds(Role.MANAGER) else [user]
    since = timezone.localdate() - timedelta(NOTICE_DAYS)
    return sorted((s for s in standings(people) if s.ends_soon and s.until >= since), key=lambda s: s.until)
