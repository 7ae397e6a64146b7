"""The staff's pages for customers' requests."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from lims.accounts.access import INTAKE, Request, staff_page
from lims.core.forms.pages import form_page, posted
from lims.core.lists.search import list_page
from lims.orders.exports import request_table
from lims.orders.filters import RequestSearch
from lims.orders.forms import AcceptForm, DeclineForm
from lims.orders.models import CalibrationRequest, Order
from lims.orders.requests import accept_request, decline_request, order_for
from lims.orders.verifications import cannot_verify


def visible_request(request: Request, pk: int) -> CalibrationRequest:
    return get_object_or_404(CalibrationRequest.objects.visible_to(request.user), pk=pk)


@staff_page()
def requests(request: Request) -> HttpResponse:
    visible = CalibrationRequest.objects.visible_to(request.user).for_lists().open_first()
    return list_page(request, "orders/requests.html", RequestSearch, visible, request_table)


def _unverifiable(asked: CalibrationRequest) -> list[str]:
    procedures = asked.known.values_list("procedure", flat=True)
    return cannot_verify(asked, procedures) if asked.is_open else []


@staff_page()
def one_request(request: Request, pk: int) -> HttpResponse:
    asked = visible_request(request, pk)
    return render(request, "orders/request.html", {"asked": asked, "unverifiable": _unverifiable(asked)})


def _answered(request: Request, asked: CalibrationRequest) -> HttpResponse:
    """Where a second click, or a colleague who came second, is led."""
    messages.info(
        request, _("This request is no longer open: %(state)s.") % {"state": asked.get_state_display()}
    )
    return redirect(asked.order or asked)


@staff_page(*INTAKE)
def accept(request: Request, pk: int) -> HttpResponse:
    asked = visible_request(request, pk)
    if not asked.is_open:
        return _answered(request, asked)
    order = order_for(asked)

    def save(form: AcceptForm) -> Order | str:
        accept_request(request.user, asked, order, form.cleaned_data.get("arrived", []))
        return reverse("book_items", args=[order.pk]) if asked.new_items else order

    form = AcceptForm(asked, instance=order, **posted(request))
    title = _("Accept the request %(number)s") % {"number": asked.number}
    back = asked.get_absolute_url()
    return form_page(
        request,
        form,
        save,
        title=title,
        back=back,
        template="orders/accept.html",
        asked=asked,
        unverifiable=_unverifiable(asked),
    )


@staff_page(*INTAKE)
def decline(request: Request, pk: int) -> HttpResponse:
    asked = visible_request(request, pk)
    if not asked.is_open:
        return _answered(request, asked)
    return form_page(
        request,
        DeclineForm(**posted(request)),
        lambda form: decline_request(request.user, asked, form.cleaned_data["reason"]),
        title=_("Decline the request %(number)s") % {"number": asked.number},
        back=asked.get_absolute_url(),
    )
