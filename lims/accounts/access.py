"""Who may do what. Services call `require_role`; pages check too, before a form is filled."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from lims.accounts.models import Role, User

# Those who book in customers and their instruments.
INTAKE = (Role.TECHNICIAN, Role.MANAGER)

_ROLES = "roles_let_in"
View = Callable[..., HttpResponse]


class Request(HttpRequest):
    """The request of someone who is logged in."""

    user: User


def require_role(actor: User, *roles: Role) -> None:
    if not actor.holds(*roles):
        names = " / ".join(str(role.label) for role in roles)
        raise PermissionDenied(_("This needs the role: %(roles)s.") % {"roles": names})


def require_login_of(actor: User, customer_id: int | None) -> None:
    if not (actor.is_active and actor.customer_id and actor.customer_id == customer_id):
        raise PermissionDenied(_("Only the customer can do this."))


def staff_page(*roles: Role) -> Callable[[View], View]:
    """A page for staff, with one of the roles if any are named. For a customer it does not exist."""

    def decorate(view: View) -> View:
        @wraps(view)
        def checked(request: Request, *args: Any, **kwargs: Any) -> HttpResponse:
            if not request.user.is_staff:
                raise Http404
            require_role(request.user, *(roles or Role))
            return view(request, *args, **kwargs)

        vars(checked)[_ROLES] = roles or tuple(Role)
        return checked

    return decorate


def may_open(user: User, view: Callable[..., Any]) -> bool:
    """Whether `staff_page` would let the user in. A view without it is open to every login."""
    return not hasattr(view, _ROLES) or user.holds(*getattr(view, _ROLES))
