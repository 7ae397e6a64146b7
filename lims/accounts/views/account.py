"""One's own account, and a manager's view of someone else's."""

from collections.abc import Callable
from typing import Any

import segno
from django import forms
from django.contrib import auth, messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.safestring import mark_safe
from django.utils.translation import gettext as _

from lims.accounts import sessions, tokens, two_step
from lims.accounts.access import Request, staff_page
from lims.accounts.exports import token_table
from lims.accounts.filters import TokenSearch
from lims.accounts.forms import EnrolForm, OwnPasswordForm, PasswordAndCodeForm, PasswordForm, TokenForm
from lims.accounts.models import ApiToken, Role, User
from lims.accounts.passwords import lockout
from lims.accounts.services import change_own_password
from lims.accounts.signatures.services import signature_of
from lims.core.forms.fields import add_refusal
from lims.core.forms.pages import button_of, form_page, posted
from lims.core.lists.search import list_page

_NEW_KEY = "new_two_step_key"


def _access(user: User) -> dict[str, Any]:
    return {
        "person": user,
        "second_step": two_step.second_step_of(user),
        "is_required": two_step.is_required_of(user),
        "tokens": user.tokens.live(),
    }


def _confirming(
    request: Request, form: forms.Form, act: Callable[..., HttpResponse], template: str = "", **context: Any
) -> HttpResponse:
    """Like `form_page`, but `act` gives the answer itself: a secret is shown once, and kept nowhere."""
    if form.is_valid():
        try:
            return act(**form.cleaned_data)
        except ValidationError as refusal:
            add_refusal(form, refusal)
    context = {"form": form, "back": reverse("account"), "button": context["title"]} | context
    return render(request, template or "accounts/confirm.html", context)


def account(request: Request) -> HttpResponse:
    context = _access(request.user) | {"signature_file": signature_of(request.user)}
    return render(request, "accounts/account.html", context)


def own_password(request: Request) -> HttpResponse:
    def save(form: OwnPasswordForm) -> str:
        change_own_password(
            request.user, form.cleaned_data["old_password"], form.cleaned_data["new_password"]
        )
        auth.update_session_auth_hash(request, request.user)
        return reverse("home")

    form = OwnPasswordForm(**posted(request))
    return form_page(request, form, save, title=_("Change your password"), back=reverse("account"))


def enrol(request: Request) -> HttpResponse:
    # The key stays the same while the page is reloaded or corrected: the app may have it already.
    user, key = request.user, request.session.setdefault(_NEW_KEY, two_step.new_key())
    is_moving, is_owed = bool(two_step.second_step_of(user)), two_step.must_enrol(user)

    def act(**typed: str) -> HttpResponse:
        step, codes = two_step.enrol(user, key, **typed)
        del request.session[_NEW_KEY]
        request.session.cycle_key()
        sessions.note_second_step(request, step)
        return render(request, "accounts/recovery_codes.html", {"codes": codes})

    qr = segno.make_qr(two_step.app_address(user, key), error="m").svg_inline(omitsize=True, light="#fff")
    return _confirming(
        request,
        EnrolForm(is_moving=is_moving, **posted(request)),
        act,
        "accounts/enrol.html",
        title=_("Move to another phone") if is_moving else _("Set up two-step login"),
        button=_("Turn on"),
        back="" if is_owed else reverse("account"),
        is_owed=is_owed,
        key=two_step.in_fours(key),
        qr=mark_safe(qr),
    )


def renew_recovery_codes(request: Request) -> HttpResponse:
    def act(**typed: str) -> HttpResponse:
        codes = two_step.renew_recovery_codes(request.user, **typed)
        return render(request, "accounts/recovery_codes.html", {"codes": codes})

    if not two_step.second_step_of(request.user):
        return redirect("account")
    form, advice = PasswordAndCodeForm(**posted(request)), _("Your present recovery codes will stop working.")
    return _confirming(request, form, act, title=_("Make new recovery codes"), advice=advice)


def turn_off_two_step(request: Request) -> HttpResponse:
    def act(**typed: str) -> HttpResponse:
        two_step.turn_off(request.user, **typed)
        sessions.note_second_step(request, None)
        messages.success(request, _("Two-step login is off."))
        return redirect("account")

    if not two_step.second_step_of(request.user):
        return redirect("account")
    form, advice = PasswordAndCodeForm(**posted(request)), _("The password alone will then log in.")
    return _confirming(request, form, act, title=_("Turn off two-step login"), advice=advice)


def add_token(request: Request) -> HttpResponse:
    def act(**typed: Any) -> HttpResponse:
        token = tokens.create_own_token(request.user, **typed)
        return render(request, "accounts/new_token.html", {"token": token, "name": typed["name"]})

    return _confirming(request, TokenForm(**posted(request)), act, title=_("Make a token"))


def revoke_token(request: Request, pk: int) -> HttpResponse:
    token = get_object_or_404(ApiToken.objects.visible_to(request.user), pk=pk)
    if request.method == "POST":
        tokens.revoke_token(request.user, token)
        messages.success(request, _("The token is revoked."))
    if "from_list" in request.POST:
        return redirect("tokens")
    return redirect("account") if token.user_id == request.user.pk else redirect("user_access", token.user_id)


@staff_page(Role.MANAGER)
def all_tokens(request: Request) -> HttpResponse:
    found = ApiToken.objects.visible_to(request.user).select_related("user")
    return list_page(request, "accounts/tokens.html", TokenSearch, found, token_table)


@staff_page(Role.MANAGER)
def user_access(request: Request, pk: int) -> HttpResponse:
    user = get_object_or_404(User, pk=pk)
    context = _access(user) | {"locks": lockout.locks().filter(user=user).order_by("until")}
    return render(request, "accounts/access.html", context)


@staff_page(Role.MANAGER)
@button_of("user_access")
def unlock_user(request: Request, pk: int) -> HttpResponse:
    try:
        lockout.unlock(request.user, get_object_or_404(User, pk=pk))
        messages.success(request, _("The login is unlocked."))
    except ValidationError as refusal:
        messages.error(request, refusal.messages[0])
    return redirect("user_access", pk)


@staff_page(Role.MANAGER)
def reset_two_step(request: Request, pk: int) -> HttpResponse:
    user, back = get_object_or_404(User, pk=pk), reverse("user_access", args=[pk])

    def act(password: str) -> HttpResponse:
        two_step.reset_two_step(request.user, user, password)
        messages.success(request, _("Two-step login is off."))
        return redirect(back)

    advice = _("%(name)s will be logged out, and the password alone will log in. Be sure of who is asking.")
    form, title = PasswordForm(**posted(request)), _("Reset two-step login")
    return _confirming(request, form, act, title=title, back=back, advice=advice % {"name": user})
