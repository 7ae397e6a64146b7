"""What the form of any subject needs."""

from collections.abc import Callable
from typing import Any, TypeVar

from django import forms
from django.http import HttpResponse

from calibration.proposals.models import Proposal, State
from calibration.proposals.services import prepare_change
from calibration.proposals.subjects import Subject
from lims.accounts.access import Request
from lims.core.forms.pages import form_page
from lims.core.text.language import local

Version = TypeVar("Version")
Form = TypeVar("Form", bound=forms.BaseForm)


def named_proposal(request: Request, subject: Subject[Any], key: str = "") -> Proposal | None:
    """The one that the address names as `?change=`."""
    asked = request.GET.get("change", "")
    if not (asked.isascii() and asked.isdecimal()):
        return None
    return Proposal.objects.visible_to(request.user).filter(pk=asked[:12], kind=subject.kind, key=key).first()


def being_edited(request: Request, subject: Subject[Version], key: str = "") -> Version:
    """What a form starts from: the present version, or a change that its author has come back to.

    Of a change that was overtaken, only the fields that it altered are kept. The rest are the present ones.
    """
    present: Any = subject.current(key)
    if not (proposal := named_proposal(request, subject, key)) or proposal.state == State.APPLIED:
        edited: Any = subject.build(key, subject.values(present))
    else:
        altered = {name: proposal.values[name] for name in proposal.altered}
        edited = subject.build(key, subject.values(present) | altered)
        edited.reason = proposal.reason
    edited.version = present.version
    started: Version = edited
    return started


def change_page(
    request: Request,
    subject: Subject[Version],
    key: str,
    form: Form,
    changed: Callable[[Form], Version],
    *,
    template: str = "proposals/form.html",
    **context: Any,
) -> HttpResponse:
    """Show a subject's form, and lead on to the page that shows what the change alters."""
    return form_page(
        request,
        form,
        lambda form: prepare_change(request.user, subject, changed(form)),
        title=local(subject.title(key)),
        back=subject.address(key),
        template=template,
        confirm=False,
        waiting=Proposal.objects.visible_to(request.user).filter(
            kind=subject.kind, key=key, state=State.OPEN
        ),
        **context,
    )
