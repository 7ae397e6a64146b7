"""The page that shows a form and hands it to a service."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from lims.audit.context import because
from lims.core.forms.fields import CHANGE_REASON, RegisterForm, add_refusal

Form = TypeVar("Form", bound=forms.BaseForm)
View = Callable[..., HttpResponse]


def posted(request: HttpRequest) -> dict[str, Any]:
    """A form's arguments: what was posted, if anything was."""
    return {"data": request.POST, "files": request.FILES} if request.method == "POST" else {}


def form_page(
    request: HttpRequest,
    form: Form,
    save: Callable[[Form], Any],
    *,
    title: str,
    back: str,
    template: str = "core/form.html",
    confirm: bool = True,
    **context: Any,
) -> HttpResponse:
    """Show a form, and hand it to a service once it is valid. The service's refusal shows in the form.

    `save` returns where to go next: an address, or an object that has one.

    Without `confirm`, it is for `save` to say what was done.
    """
    if isinstance(form, RegisterForm):
        form.ask_for_reason()
    if form.is_valid():
        try:
            with because(form.cleaned_data.get(CHANGE_REASON, "")):
                destination = save(form)
        except ValidationError as refusal:
            add_refusal(form, refusal)
        else:
            if confirm:
                messages.success(request, _("Saved."))
            return redirect(destination)
    return render(request, template, {"form": form, "title": title, "back": back, **context})


def button_of(page: str) -> Callable[[View], View]:
    """What a page's button posts to. A login or a change of language that returns here goes to the page."""

    def decorate(view: View) -> View:
        @wraps(view)
        def posted_only(request: HttpRequest, **ids: Any) -> HttpResponse:
            return view(request, **ids) if request.method == "POST" else redirect(page, *ids.values())

        return posted_only

    return decorate
