"""Logging in and out, and how long a login lasts."""

from datetime import timedelta
from typing import Any

from django.conf import settings
from django.contrib import auth
from django.contrib.auth.backends import ModelBackend
from django.contrib.sessions.models import Session
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone

from lims.accounts.addresses import client_address, network_of
from lims.accounts.models import Guess, SecondStep, User
from lims.accounts.passwords.lockout import Counter, judge, refuse_if_locked
from lims.accounts.two_step import confirm_code, second_step_of
from lims.audit.services import audit

# Activity is noted no oftener than this, so that most requests write nothing.
NOTED_EVERY = timedelta(minutes=1)
# From the password to the code.
TIME_FOR_THE_CODE = timedelta(minutes=10)
_ACTIVE, _WAITING, _PASSED = "active_at", "waiting_for_code", "second_step"


class Backend(ModelBackend):
    def get_user(self, user_id: Any) -> User | None:
        """Every request looks at the second step, so it comes in the same query."""
        return User.objects.select_related("second_step").filter(pk=user_id, is_active=True).first()


def check_login(request: HttpRequest, name: str, password: str) -> User | None:
    """Whose password that is. A name that nobody has is counted, and locked, like any other."""
    address, meant = client_address(request), User.objects.named(name).first()
    counters = [
        Counter(Guess.ADDRESS, network_of(address)),
        Counter(Guess.LOGIN, User.objects.folded(name), meant),
    ]
    refuse_if_locked(*counters)
    user = auth.authenticate(request, username=name, password=password)
    # What was typed is never recorded: an unknown name may be a password.
    is_right = judge(
        counters, lambda: bool(user), lambda: audit(None, "login_failed", meant, address=address)
    )
    return user if is_right else None


def begin_login(request: HttpRequest, user: User, destination: str) -> str:
    """Log someone in, or go on to ask for their second step.

    For someone who has shown, or just chosen, the password. Returns where to go next.
    """
    if not second_step_of(user):
        _log_in(request, user)
        return destination
    log_out(request)
    request.session[_WAITING] = {
        "user": user.pk,
        "password": user.get_session_auth_hash(),
        "since": timezone.now().timestamp(),
        "destination": destination,
    }
    return reverse("login_code")


def waiting_for_code(request: HttpRequest) -> User | None:
    """Until the code is given, they are not logged in at all."""
    waiting = request.session.get(_WAITING)
    if not waiting or _time_since(waiting["since"]) > TIME_FOR_THE_CODE:
        return None
    user = Backend().get_user(waiting["user"])
    return (
        user
        if user and second_step_of(user) and user.get_session_auth_hash() == waiting["password"]
        else None
    )


def finish_login(request: HttpRequest, user: User, code: str) -> str:
    confirm_code(user, code, address=client_address(request))
    destination: str = request.session[_WAITING]["destination"]
    _log_in(request, user)
    return destination


def _log_in(request: HttpRequest, user: User) -> None:
    if request.user.is_authenticated:
        log_out(request)
    request.session.pop(_WAITING, None)
    auth.login(request, user)
    note_second_step(request, step := second_step_of(user))
    audit(user, "logged_in", user, address=client_address(request), two_step=bool(step))


def log_out(request: HttpRequest, action: str = "logged_out") -> None:
    if isinstance(user := request.user, User):
        audit(user, action, user, address=client_address(request))
    auth.logout(request)


def note_second_step(request: HttpRequest, step: SecondStep | None) -> None:
    request.session[_PASSED] = step.pk if step else None


def has_passed_second_step(request: HttpRequest, user: User) -> bool:
    """False too for a session from before it was set up, moved, turned off or reset."""
    step = second_step_of(user)
    return bool(request.session.get(_PASSED) == (step.pk if step else None))


def start_clocks(request: HttpRequest, **signal: Any) -> None:
    # A fixed moment: otherwise each note of activity would begin the login's life anew.
    request.session.set_expiry(timezone.now() + timedelta(seconds=settings.SESSION_COOKIE_AGE))
    request.session[_ACTIVE] = timezone.now().timestamp()


def _time_since(timestamp: float) -> timedelta:
    return timedelta(seconds=timezone.now().timestamp() - timestamp)


def is_idle(request: HttpRequest) -> bool:
    return _time_since(request.session.get(_ACTIVE, 0)) > timedelta(minutes=settings.IDLE_MINUTES)


def note_activity(request: HttpRequest) -> None:
    if _time_since(request.session[_ACTIVE]) >= NOTED_EVERY:
        request.session[_ACTIVE] = timezone.now().timestamp()


def end_sessions(user: User) -> None:
    """Django only ignores a disabled login's sessions, and they would work again once it was enabled."""
    live = Session.objects.filter(expire_date__gt=timezone.now())
    theirs = [each.pk for each in live if each.get_decoded().get(auth.SESSION_KEY) == str(user.pk)]
    Session.objects.filter(pk__in=theirs).delete()
