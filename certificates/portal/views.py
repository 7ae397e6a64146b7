"""What customers see."""

from functools import partial

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from calibration.sheets.orders import with_runs
from certificates.documents.bundles import MAX_CERTIFICATES
from certificates.due import with_due, with_failures
from certificates.exports import own_certificate_table, own_instrument_table
from certificates.filed.filters import FiledCertificateSearch
from certificates.filed.models import FiledCertificate
from certificates.filters import OwnCertificateSearch, OwnInstrumentSearch
from certificates.models import Certificate
from lims.accounts.access import Request
from lims.core.forms.fields import add_refusal
from lims.core.forms.pages import posted
from lims.core.lists.search import list_page
from lims.instruments.forms import IntervalForm
from lims.instruments.models import Instrument, InstrumentQuerySet
from lims.instruments.services import choose_interval
from lims.orders.exports import own_order_table
from lims.orders.filters import OwnOrderSearch
from lims.orders.models import Order, OrderItem
from lims.orders.requests import with_whereabouts
from lims.orders.views import visible_order

FILED_SHOWN = 10


def _filed(request: Request) -> list[FiledCertificate]:
    """The latest made elsewhere that the same search finds, and one more if there are others."""
    visible = FiledCertificate.objects.visible_to(request.user).select_related("instrument")
    search = FiledCertificateSearch(request.GET, visible, request=request)
    return list(search.qs[: FILED_SHOWN + 1]) if search.is_valid() else []


def certificates(request: Request) -> HttpResponse:
    if not request.user.customer_id:
        return redirect("certificates")
    visible = with_failures(Certificate.objects.visible_to(request.user)).select_related(
        "submission", "replacement"
    )
    export = partial(own_certificate_table, request.user)
    filed = _filed(request)
    context = {
        "limit": MAX_CERTIFICATES,
        "filed": filed[:FILED_SHOWN],
        "has_more_filed": len(filed) > FILED_SHOWN,
    }
    return list_page(request, "portal/certificates.html", OwnCertificateSearch, visible, export, **context)


def _instruments_of(request: Request) -> InstrumentQuerySet:
    return with_whereabouts(with_due(Instrument.objects.visible_to(request.user)))


def instruments(request: Request) -> HttpResponse:
    if not request.user.customer_id:
        return redirect("instruments")
    return list_page(
        request,
        "portal/instruments.html",
        OwnInstrumentSearch,
        _instruments_of(request),
        own_instrument_table,
    )


def instrument(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(_instruments_of(request), pk=pk)
    if not request.user.customer_id:
        return redirect(found)
    form = IntervalForm(initial={"interval_months": found.interval_months}, **posted(request))
    if form.is_valid():
        try:
            choose_interval(request.user, found, form.cleaned_data["interval_months"])
        except ValidationError as refusal:
            add_refusal(form, refusal)
        else:
            messages.success(request, _("Saved."))
            return redirect("portal_instrument", pk)
    return render(request, "portal/instrument.html", {"instrument": found, "form": form})


def orders(request: Request) -> HttpResponse:
    if not request.user.customer_id:
        return redirect("orders")
    visible = Order.objects.visible_to(request.user).with_progress()
    return list_page(request, "portal/orders.html", OwnOrderSearch, visible, own_order_table)


def order(request: Request, pk: int) -> HttpResponse:
    """How far each item has come. Nothing of a result shows before its certificate is issued."""
    found = visible_order(request, pk)
    if not request.user.customer_id:
        return redirect(found)
    issued = Certificate.objects.visible_to(request.user).filter(run__order_item__order=found, ended_at=None)
    by_item = {
        certificate.run.order_item_id: certificate
        for certificate in with_failures(issued).select_related("run")
    }
    items = with_runs(OrderItem.objects.visible_to(request.user).filter(order=found))
    return render(
        request,
        "portal/order.html",
        {
            "order": found,
            "items": [(item, by_item.get(item.pk)) for item in items],
            "has_certificates": bool(by_item),
            "changed_hands": found.item_count - len(items),
        },
    )
