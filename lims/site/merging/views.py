import re
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from lims.accounts.access import Request, staff_page
from lims.accounts.models import Role
from lims.audit.kinds import kind_of
from lims.core.forms.fields import TextField, add_refusal
from lims.core.forms.pages import posted
from lims.core.text.reasons import MAX_REASON
from lims.customers.filters import CustomerSearch
from lims.customers.models import Customer
from lims.customers.twins import likely_twins
from lims.instruments.filters import InstrumentSearch
from lims.orders.known_instruments import like_numbered
from lims.site.merging.comparison import TITLES, side_by_side
from lims.site.merging.services import Outcome, merge, preview_merge

MOST_OFFERED = 30


class MergeForm(forms.Form):
    reason = TextField(
        label=gettext_lazy("Reason"), max_length=MAX_REASON, widget=forms.Textarea({"rows": 2})
    )
    seen = forms.CharField(widget=forms.HiddenInput, required=False)


def _address(gone: Any, kept: Any) -> str:
    return f"{reverse(f'merge_{gone._meta.model_name}', args=[gone.pk])}?into={kept.pk}"


@staff_page(Role.MANAGER)
def merge_page(request: Request, model: Any, pk: int) -> HttpResponse:
    if re.fullmatch("[0-9]{1,12}", into := request.GET.get("into", "")):
        return _confirm(request, model, pk, int(into))
    return _choose(request, model, pk)


def _choose(request: Request, model: Any, pk: int) -> HttpResponse:
    visible = model.objects.visible_to(request.user)
    gone = get_object_or_404(visible, pk=pk)
    is_customer, others = model is Customer, visible.exclude(pk=pk)
    if request.GET.get("q", "").strip():
        rows = others if is_customer else others.filter(customer=gone.customer_id)
        search = (CustomerSearch if is_customer else InstrumentSearch)(
            {"q": request.GET["q"]}, rows, request=request
        )
        found = list(search.qs[:MOST_OFFERED]) if search.is_valid() else []
    else:
        found = [
            each for each in (likely_twins(gone.name) if is_customer else like_numbered(gone)) if each != gone
        ]
    offered = [(each, _address(gone, each)) for each in found[:MOST_OFFERED]]
    return render(
        request, "merging/choose.html", {"gone": gone, "offered": offered, "is_customer": is_customer}
    )


def _counted(outcome: Outcome) -> dict[str, Any]:
    labels = list(dict.fromkeys(label for gain in outcome.gains for label in gain.counts))
    return {
        "moved": [(title, outcome.moved[label]) for label, title in TITLES.items() if label in outcome.moved],
        "heads": [TITLES.get(label) or kind_of(label).title for label in labels],
        "gains": [(gain.login, [gain.counts.get(label, 0) for label in labels]) for gain in outcome.gains],
    }


def _confirm(request: Request, model: Any, pk: int, into: int) -> HttpResponse:
    # The merged too, so that a second click or a colleague's merge is explained.
    gone, kept = (get_object_or_404(model, pk=each) for each in (pk, into))
    form = MergeForm(**posted(request))
    if form.is_valid():
        try:
            merge(request.user, gone, kept, form.cleaned_data["reason"], form.cleaned_data["seen"])
        except ValidationError as refusal:
            add_refusal(form, refusal)
        else:
            messages.success(request, _("%(name)s has been merged into this one.") % {"name": gone})
            return redirect(kept)
    context = {
        "gone": gone,
        "kept": kept,
        "form": form,
        "is_customer": model is Customer,
        "lines": list(side_by_side(gone, kept)),
        "other_way": _address(kept, gone),
    }
    try:
        outcome = preview_merge(request.user, gone, kept)
    except ValidationError as refusal:
        return render(request, "merging/confirm.html", context | {"refusals": refusal.messages})
    context |= {"outcome": outcome, "consequences": outcome.consequences, **_counted(outcome)}
    return render(request, "merging/confirm.html", context)
