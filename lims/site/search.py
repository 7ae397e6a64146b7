"""The one search box. A scanned label, or a whole number that names one thing, opens it at once."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect, render

from calibration.assessed_standards.filters import AssessedStandardSearch
from calibration.assessed_standards.models import AssessedStandard
from calibration.filters import RunSearch
from calibration.models import Run
from certificates.filed.filters import FiledCertificateSearch
from certificates.filed.models import FiledCertificate
from certificates.filters import CertificateSearch
from certificates.models import Certificate
from lims.accounts.access import Request, staff_page
from lims.core.text import narrow, tidy
from lims.customers.filters import CustomerSearch
from lims.customers.models import Customer
from lims.instruments.filters import InstrumentSearch
from lims.instruments.models import Instrument
from lims.numbering.search import with_number
from lims.numbering.spelling import number_key
from lims.orders.filters import OrderSearch, RequestSearch
from lims.orders.models import CalibrationRequest, Order, OrderItem, label_in
from lims.standards.filters import StandardSearch
from lims.standards.models import Standard

SHOWN = 10


def _is_called(thing: Any, typed: str) -> bool:
    if stored := getattr(thing, "number_key", None):
        return bool(stored == number_key(typed))
    return bool(thing.number.lower() == narrow(typed).lower())


@staff_page()
def search(request: Request) -> HttpResponse:
    user, words = request.user, tidy(request.GET.get("words", ""))[:200]
    if item := OrderItem.objects.visible_to(user).filter(pk=label_in(words) or 0).first():
        return redirect(item)
    searches = {
        "certificates": (
            CertificateSearch,
            Certificate.objects.visible_to(user).select_related("submission"),
        ),
        "filed": (FiledCertificateSearch, FiledCertificate.objects.visible_to(user).for_lists()),
        "orders": (OrderSearch, Order.objects.visible_to(user).with_progress().select_related("customer")),
        "instruments": (InstrumentSearch, Instrument.objects.visible_to(user).select_related("customer")),
        "customers": (CustomerSearch, Customer.objects.visible_to(user)),
        "runs": (RunSearch, Run.objects.visible_to(user).for_lists()),
        "requests": (RequestSearch, CalibrationRequest.objects.visible_to(user).for_lists()),
        "standards": (StandardSearch, Standard.objects.prefetch_related("certificates")),
        "assessed_standards": (
            AssessedStandardSearch,
            AssessedStandard.objects.prefetch_related("certificates"),
        ),
    }
    found: dict[str, list[Any]] = {
        name: list(kind({"q": words}, visible, request=request).qs[:SHOWN]) if words else []
        for name, (kind, visible) in searches.items()
    }
    for name in ("certificates", "orders", "runs"):
        if len(found[name]) == SHOWN:
            # 委1 is part of 委10 and many more, which would crowd it out.
            whole = list(with_number(searches[name][1], words))
            found[name] = [*whole, *(thing for thing in found[name] if thing not in whole)][:SHOWN]
    numbered = [*found["certificates"], *found["orders"], *found["runs"], *found["requests"]]
    # These numbers are free text, and may be an instrument's serial number too.
    for free in ("standards", "filed"):
        if not any(things for name, things in found.items() if name != free):
            numbered += found[free]
    # Patterns may give a certificate, a record and an order the same number. Then the page lists them.
    if len(named := {thing.get_absolute_url() for thing in numbered if _is_called(thing, words)}) == 1:
        return redirect(named.pop())
    return render(request, "site/search.html", {"words": words, "is_empty": not any(found.values()), **found})
