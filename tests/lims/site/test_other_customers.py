"""Nothing that one customer has may show to another: not in a list, a search, a ZIP, a count or a refusal."""

import re
from io import BytesIO
from zipfile import ZipFile

import pytest
from django.db import transaction
from django.urls import reverse

from lims.audit.models import AuditEntry
from tests.lims.site.test_routes import ROUTES, VISITORS, fill
from tests.support.own_documents.verifications import allow_verifying
from tests.support.pdfs import blank_documents

pytestmark = pytest.mark.slow

_CHANGING = re.compile(rb'name="csrfmiddlewaretoken" value="\w+"')
# Words and ids that lead to customer A's things.
QUERIES = (
    {},
    {"q": "SN"},
    {"q": "甲"},
    {"q": "DEMO"},
    {"q": "W0"},
    {"due": "soon"},
    {"state": "issued"},
    {"export": "csv"},
)


def shown(response):
    content = response.getvalue()
    if content.startswith(b"PK"):
        content = repr(ZipFile(BytesIO(content)).namelist()).encode()
    return response.status_code, _CHANGING.sub(b"", content)


def client_for(lab, method):
    return lab.api(lab.customer_b) if method == "api" else lab.client(lab.customer_b)


def test_every_list_search_zip_and_count_is_the_same_whatever_another_customer_has(lab):
    # The portal's words follow what the laboratory offers, which `fill` widens.
    allow_verifying(lab)
    with blank_documents():
        own = lab.issued(instrument=lab.instrument(lab.customers[1]))
    clients = {method: client_for(lab, method) for method in ("get", "api")}
    queries = (*QUERIES, {"customer": lab.customers[0].pk}, {"instrument": own.run.instrument_id + 1})

    def everything():
        lists = [
            (route, method)
            for route, (method, thing, _answers) in ROUTES.items()
            if not thing and method in clients
        ]
        seen = {}
        for route, method in lists:
            seen[route] = shown(clients[method].get(reverse(route)))
            for query in queries[1:] if seen[route][0] == 200 else ():
                seen[route, str(query)] = shown(clients[method].get(reverse(route), query))
        return seen | {"zip": shown(clients["get"].post(reverse("certificates_zip"), {"all": ""}))}

    # The account page shows when the token was first used.
    clients["api"].get(reverse("api-certificate-list"))
    before = everything()
    assert own.number.encode() in before["zip"][1]
    assert own.number.encode() in before["portal"][1]
    fill(lab)
    after = everything()
    assert [key for key in before if before[key] != after[key]] == []


def test_another_customers_things_answer_as_if_they_did_not_exist_and_nothing_changes(lab):
    named = fill(lab)
    clients = {method: client_for(lab, method) for method in ("get", "api")}
    theirs = {
        route: (method, thing)
        for route, (method, thing, answers) in ROUTES.items()
        if isinstance(named.get(thing), int) and answers.split()[VISITORS.index("customer-b")] != "200"
    }
    assert len(theirs) > 50
    for route, (method, thing) in theirs.items():
        client = clients["api" if method.startswith("api") else "get"]
        for send in (client.get, client.post):
            with transaction.atomic():
                entries = AuditEntry.objects.count()
                real, missing = (shown(send(reverse(route, args=[pk]))) for pk in (named[thing], 10**9))
                assert (real, AuditEntry.objects.count()) == (missing, entries), route
