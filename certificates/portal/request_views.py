"""The customer's pages for asking for a calibration or a verification."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import F
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from certificates.due import due_by, due_on, soon, with_due
from lims.accounts.access import Request
from lims.accounts.models import User
from lims.core.forms.fields import add_refusal
from lims.core.forms.pages import button_of, posted
from lims.core.lists.search import list_page
from lims.instruments.models import Instrument
from lims.orders.exports import own_request_table
from lims.orders.filters import OwnRequestSearch
from lims.orders.forms import InstrumentsField, RequestForm
from lims.orders.models import CalibrationRequest, Service
from lims.orders.request_views import visible_request
from lims.orders.requests import cancel_request, requestable, send_request
from lims.orders.serial_lists import MAX_ITEMS


def requests(request: Request) -> HttpResponse:
    if not request.user.customer_id:
        return redirect("requests")
    visible = CalibrationRequest.objects.visible_to(request.user).for_lists()
    return list_page(request, "portal/requests.html", OwnRequestSearch, visible, own_request_table)


def one_request(request: Request, pk: int) -> HttpResponse:
    asked = visible_request(request, pk)
    if not request.user.customer_id:
        return redirect(asked)
    return render(request, "portal/request.html", {"asked": asked})


def _offered(user: User, field: forms.BoundField) -> dict[str, Any]:
    """The instruments to tick, the due ones apart. Of very many, those that are ticked or due come first."""
    assert isinstance(field.field, InstrumentsField)
    ticked = field.field.ids_in(field.value())
    free = requestable(user).order_by("pk")
    by_age = with_due(free).order_by(F("last_calibrated_on").asc(nulls_last=True), "pk")
    due = list(due_by(free, soon(), user.customer_id)[:MAX_ITEMS])
    shown = dict.fromkeys([*with_due(free).filter(pk__in=ticked[:MAX_ITEMS]), *due, *by_age[:MAX_ITEMS]])
    others = shown.keys() - set(due)
    return {
        "due": sorted(due, key=lambda instrument: due_on(instrument) or soon()),
        "others": sorted(others, key=lambda instrument: (instrument.name, instrument.pk)),
        "ticked": set(ticked),
        "opens_others": not due or not {instrument.pk for instrument in others}.isdisjoint(ticked),
        "is_cut": free.count() > len(shown),
    }


def new_request(request: Request) -> HttpResponse:
    user = request.user
    if not user.customer_id:
        return redirect("requests")
    initial: dict[str, Any] = {"instruments": request.GET.getlist("instrument")}
    initial |= {"service": Service.VERIFICATION} if request.GET.get("service") == Service.VERIFICATION else {}
    form = RequestForm(Instrument.objects.visible_to(user), initial=initial, **posted(request))
    if form.is_valid():
        try:
            asked = send_request(user, form.instance, form.cleaned_data["instruments"])
        except ValidationError as refusal:
            add_refusal(form, refusal)
        else:
            messages.success(request, _("Your request has been sent."))
            return redirect("portal_request", asked.pk)
    return render(request, "portal/new_request.html", {"form": form, **_offered(user, form["instruments"])})


@button_of("portal_request")
def cancel(request: Request, pk: int) -> HttpResponse:
    try:
        cancel_request(request.user, visible_request(request, pk))
    except ValidationError as refusal:
        messages.error(request, refusal.messages[0])
    return redirect("portal_request", pk)
