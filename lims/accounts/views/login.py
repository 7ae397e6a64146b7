from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LoginView
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from lims.accounts import first_manager, sessions
from lims.accounts.forms import CodeForm, SignInForm
from lims.core.forms.fields import add_refusal
from lims.core.forms.pages import posted


class Login(LoginView):
    template_name = "accounts/login.html"
    form_class = SignInForm

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return redirect("setup") if first_manager.is_needed() else super().get(request, *args, **kwargs)

    def form_valid(self, form: Any) -> HttpResponse:
        return redirect(sessions.begin_login(self.request, form.get_user(), self.get_success_url()))


@login_not_required
def login_code(request: HttpRequest) -> HttpResponse:
    if not (user := sessions.waiting_for_code(request)):
        if request.user.is_authenticated:
            return redirect("home")
        if request.method == "POST":
            messages.error(request, _("That took too long. Log in again."))
        return redirect("login")
    form = CodeForm(**posted(request))
    if form.is_valid():
        try:
            return redirect(sessions.finish_login(request, user, form.cleaned_data["code"]))
        except ValidationError as refusal:
            add_refusal(form, refusal)
    context = {"form": form, "title": _("Two-step login"), "back": reverse("login"), "button": _("Log in")}
    return render(request, "mail/form.html", context)


@login_not_required
@require_POST
def logout(request: HttpRequest) -> HttpResponse:
    sessions.log_out(request)
    return redirect("login")


@login_not_required
def login_state(request: HttpRequest) -> HttpResponse:
    """Asked by static/site/login.js before it sends a form that has been open for a while."""
    return JsonResponse({"user": request.user.pk})
