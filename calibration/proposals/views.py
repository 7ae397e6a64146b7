from collections.abc import Callable

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from calibration.definitions.effects import RECENT
from calibration.proposals import services
from calibration.proposals.consequences import consequences_of
from calibration.proposals.editing import being_edited, change_page
from calibration.proposals.models import Proposal, SecondPersonRule, State
from calibration.proposals.subject import RULE
from lims.accounts.access import Request, staff_page
from lims.accounts.models import Role
from lims.core.forms.fields import TextField
from lims.core.forms.pages import posted
from lims.core.lists.paging import page_of


class RuleForm(forms.Form):
    seen_version = forms.IntegerField(widget=forms.HiddenInput)
    is_on = forms.BooleanField(
        label=gettext_lazy("Changes need a second manager"),
        required=False,
        help_text=gettext_lazy(
            "This holds for the documents' face, a procedure's settings and its limits for verification. "
            "Turning it off again needs a second manager too."
        ),
    )
    reason = TextField(label=gettext_lazy("Reason for the change"), max_length=200)

    def changed_rule(self) -> SecondPersonRule:
        values = dict(self.cleaned_data)
        return SecondPersonRule(version=values.pop("seen_version"), **values)


@staff_page(Role.MANAGER)
def proposal_list(request: Request) -> HttpResponse:
    listed = Proposal.objects.visible_to(request.user).filter(proposed_at__isnull=False)
    context = {
        "rule": SecondPersonRule.current(),
        "open": listed.filter(state=State.OPEN),
        "page": page_of(request, listed.exclude(state=State.OPEN)),
    }
    return render(request, "proposals/list.html", context)


@staff_page(Role.MANAGER)
def edit_second_person(request: Request) -> HttpResponse:
    rule = being_edited(request, RULE)
    initial = {"seen_version": rule.version, "is_on": rule.is_on, "reason": rule.reason}
    return change_page(request, RULE, "", RuleForm(initial=initial, **posted(request)), RuleForm.changed_rule)


def _take_step(request: Request, change: Proposal) -> str:
    """Do what the pressed button says, and give the address to go on to."""
    user, step = request.user, request.POST.get("step")
    steps: dict[str | None, tuple[Callable[[], object], str]] = {
        "confirm": (lambda: services.confirm_change(user, change), _("The change has taken effect.")),
        "approve": (lambda: services.approve_change(user, change), _("The change has taken effect.")),
        "propose": (
            lambda: services.propose_change(user, change),
            _("It is on the other managers' home pages. Nothing changes until one of them approves it."),
        ),
        "decline": (
            lambda: services.decline_change(user, change, request.POST.get("reason", "")),
            _("The change was declined."),
        ),
        "withdraw": (lambda: services.withdraw_change(user, change), _("Nothing was changed.")),
    }
    if step in steps:
        take, said = steps[step]
        take()
        messages.success(request, said)
    is_over = change.state in {State.APPLIED, State.WITHDRAWN}
    return change.subject.address(change.key) if is_over else change.get_absolute_url()


@staff_page(Role.MANAGER)
def proposal(request: Request, pk: int) -> HttpResponse:
    change = get_object_or_404(Proposal.objects.visible_to(request.user), pk=pk)
    subject, refusals, obstacles, consequences = change.subject, [], [], None
    if request.method == "POST":
        try:
            return redirect(_take_step(request, change))
        except ValidationError as refusal:
            refusals = refusal.messages
            change.refresh_from_db()
    if change.is_pending:
        try:
            services.checked_again(change)
        except ValidationError as refusal:
            obstacles = refusal.messages
        else:
            consequences = consequences_of(request.user, change)
    context = {
        "proposal": change,
        "errors": dict.fromkeys([*refusals, *obstacles]),
        "is_blocked": bool(obstacles),
        "consequences": consequences,
        "recent": RECENT,
        "is_author": change.author_id == request.user.pk,
        "needs_second_person": services.needs_second_person(),
        "rivals": change.rivals.visible_to(request.user).filter(state=State.OPEN)
        if change.is_pending
        else (),
        "address": subject.address(change.key),
        "edit_address": f"{subject.edit_address(change.key)}?change={change.pk}",
        "preview_address": subject.preview_address(change.pk) if change.is_pending else "",
        "typed_reason": request.POST.get("reason", ""),
    }
    return render(request, "proposals/proposal.html", context)
