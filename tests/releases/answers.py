"""What a laboratory's pages, exports and API say. A visit is "LOGIN LANGUAGE ADDRESS"."""

from functools import cache
from hashlib import sha256

import lxml.html
from django.test import Client

from calibration.models import Run
from certificates.models import Certificate
from lims.accounts.models import User
from lims.customers.models import Customer
from lims.instruments.models import Instrument
from lims.orders.models import CalibrationRequest, Order
from lims.standards.models import Standard

ANYONE = "anyone"
_LISTS = "customers instruments standards orders runs certificates"
_API_LISTS = f"{_LISTS} standard-certificates intermediate-checks requests"


def _staff_addresses():
    yield from (f"/{name}/" for name in f"{_LISTS} studies users users/authorisations laboratory".split())
    yield from (f"/api/v1/{name}/" for name in _API_LISTS.split())
    for model in (Customer, Order, CalibrationRequest, Standard):
        yield from (thing.get_absolute_url() for thing in model.objects.all())
    yield from (f"/api/v1/orders/{order.pk}/" for order in Order.objects.all())
    for standard in Standard.objects.filter(in_service=False):
        yield from (f"{root}/standards/{standard.pk}/impact/" for root in ("", "/api/v1"))
    for run in Run.objects.all():
        # First, as an export adds to the history.
        yield f"/history/run-{run.pk}/"
        yield from (f"/runs/{run.pk}/{page}" for page in ("", "uncertainty/", "?export=csv"))
        yield f"/api/v1/runs/{run.pk}/"
        if run.submission_id:
            yield from (f"/runs/{run.pk}/traceability/", f"/api/v1/runs/{run.pk}/content/")
    for certificate in Certificate.objects.all():
        yield certificate.run.instrument.get_absolute_url()
        kinds = ("", "pdf/", "record/", "dcc/") if certificate.issued_at else ("",)
        yield from (f"/api/v1/certificates/{certificate.pk}/{kind}" for kind in kinds)


def _customers_addresses(user):
    yield from (f"/portal/{page}" for page in ("", "instruments/", "orders/", "requests/"))
    yield from (f"/api/v1/{name}/" for name in ("certificates", "instruments", "orders", "requests"))
    yield from (f"/portal/orders/{order.pk}/" for order in Order.objects.visible_to(user))
    certified = Instrument.objects.visible_to(user).filter(runs__state="issued")
    yield from (f"/portal/instruments/{instrument.pk}/" for instrument in certified)


def addresses():
    visits = [f"manager en {address}" for address in _staff_addresses()]
    visits += [f"manager zh-hans {run.get_absolute_url()}" for run in Run.objects.all()]
    visits += ["reviewer en /runs/review/", "signatory en /runs/sign/"]
    for user in User.objects.filter(customer__isnull=False):
        visits += [f"{user.username} en {address}" for address in _customers_addresses(user)]
    for certificate in Certificate.objects.filter(issued_at__isnull=False):
        visits.append(f"{ANYONE} en /verify/{certificate.verification_code}/")
    return list(dict.fromkeys(visits))


def _page(html):
    main = lxml.html.fromstring(html).get_element_by_id("main")
    # A figure is set in two halves, which meet at its decimal point.
    for element in main.xpath(".//td/span[not(@class)] | .//i | .//sub"):
        element.drop_tag()
    pieces = (" ".join(text.split()) for text in main.itertext())
    return {
        "text": list(filter(None, pieces)),
        "states": main.xpath(".//*[contains(@class, 'badge')]/@class"),
    }


def _said(response):
    kind = response["Content-Type"].partition(";")[0]
    content = response.getvalue()
    if kind == "text/html":
        return _page(content.decode())
    if kind == "text/csv":
        return {"text": content.decode("utf-8-sig").splitlines(), "states": []}
    if kind == "application/json" and not response.wsgi_request.path.endswith("/content/"):
        return {"json": response.json()}
    return {"sha256": sha256(content).hexdigest()}


def answers(visits, tokens):
    @cache
    def browser(login):
        client = Client()
        if login != ANYONE:
            client.force_login(User.objects.get(username=login))
        return client

    said = {}
    for visit in visits:
        login, language, address = visit.split()
        headers = {"Accept-Language": language}
        if address.startswith("/api/"):
            headers["Authorization"] = f"Bearer {tokens[login]}"
        response = browser(login).get(address, headers=headers)
        assert response.status_code == 200, visit
        said[visit] = _said(response)
    return said
