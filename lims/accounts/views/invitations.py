from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from lims.accounts.access import Request, staff_page
from lims.accounts.addresses import client_address, network_of
from lims.accounts.forms import ForgottenForm, InvitationForm, NewPassword
from lims.accounts.models import PasswordLink, Role, User
from lims.accounts.passwords.invitations import (
    invite,
    links_can_be_mailed,
    request_reset,
    set_password_by_link,
)
from lims.accounts.passwords.links import code_of, live_link, path_of
from lims.accounts.sessions import begin_login
from lims.core.forms.fields import add_refusal
from lims.core.forms.pages import form_page, posted
from lims.customers.models import Customer
from lims.mail.wording import public_link


@staff_page(Role.MANAGER)
def invite_login(request: Request, customer_id: int) -> HttpResponse:
    customer = get_object_or_404(Customer.objects.visible_to(request.user), pk=customer_id)
    initial = {} if customer.logins.exists() else {"name": customer.contact, "email": customer.email}
    return form_page(
        request,
        InvitationForm(instance=User(customer=customer), initial=initial, **posted(request)),
        lambda form: invite(request.user, form.instance),
        title=_("Invite someone from %(name)s") % {"name": customer},
        back=customer.get_absolute_url(),
        template="mail/form.html",
        button=_("Invite"),
    )


@staff_page(Role.MANAGER)
def invite_again(request: Request, pk: int) -> HttpResponse:
    user = get_object_or_404(User, pk=pk, customer__isnull=False)
    if request.method == "POST":
        try:
            return redirect(invite(request.user, user))
        except ValidationError as refusal:
            messages.error(request, refusal.messages[0])
    return redirect(user)


@staff_page(Role.MANAGER)
def invitation(request: Request, pk: int) -> HttpResponse:
    link = get_object_or_404(PasswordLink, pk=pk, is_invitation=True)
    path = path_of(code_of(link)) if link.is_live else ""
    context = {"link": link, "letter": link.letters.first(), "address": path and (public_link(path) or path)}
    return render(request, "accounts/invitation.html", context)


@login_not_required
def forgotten(request: HttpRequest) -> HttpResponse:
    title = _("Forgot your password?")
    if not links_can_be_mailed():
        return render(request, "accounts/no_reset.html", {"title": title})
    form = ForgottenForm(**posted(request))
    if form.is_valid():
        try:
            request_reset(form.cleaned_data["login"], network_of(client_address(request)))
        except ValidationError as refusal:
            add_refusal(form, refusal)
        else:
            answer = _(
                "If that login exists and has an email address, a link is on its way there. "
                "If nothing comes, ask the laboratory."
            )
            messages.success(request, answer)
            return redirect("login")
    context = {"form": form, "title": title, "back": reverse("login"), "button": _("Mail me a link")}
    return render(request, "mail/form.html", context)


@login_not_required
def set_password(request: HttpRequest, code: str) -> HttpResponse:
    """Opening the link does not use it up, as mail scanners open links too."""
    if not (link := live_link(code)):
        return render(request, "accounts/dead_link.html", status=404)

    def save(form: NewPassword) -> str:
        user = set_password_by_link(code, form.cleaned_data["new_password"])
        return begin_login(request, user, reverse("home"))

    return form_page(
        request,
        NewPassword(**posted(request)),
        save,
        title=_("Choose your password"),
        back="",
        template="accounts/set_password.html",
        button=_("Save and log in"),
        username=link.user.username,
    )
