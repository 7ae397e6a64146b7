"""The OpenAPI description. Every exchange of this folder's other tests is held against it too."""

import json
import re
from collections import Counter
from unittest.mock import patch

import pytest
import schemathesis
from django.db import transaction
from drf_spectacular.drainage import GENERATOR_STATS
from drf_spectacular.validation import validate_schema
from hypothesis import HealthCheck, Phase, given, seed, settings
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from lims.accounts.tokens import create_token
from lims.api.description import description
from lims.site.api.urls import router
from tests.lims.site.test_routes import ROUTES, fill
from tests.support.api import ROOT
from tests.support.pdfs import blank_print

EXAMPLES = 4
# Not those that take a schema for the whole rule: a well-formed request may break one of the laboratory's,
# and a date or a figure may be written in more ways than the schema lists.
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]
# What stands for `{id}`, by the route's last word or else its first.
THINGS = {
    **{
        name: thing
        for name, _view, base in router.registry
        if (thing := ROUTES.get(f"{base}-detail", (None, None))[1])
    },
    "runs": "draft",
    **dict.fromkeys(["approve", "return", "content", "preview"], "submitted"),
    **dict.fromkeys(["amend", "withdraw"], "issued"),
    "sign": "reviewed",
}
FOR_CUSTOMERS = re.compile(r"POST .*(/requests/|/requests/.*/cancel/|/interval/)")


def test_it_is_valid_openapi_and_has_every_route(client):
    served = client.get(f"{ROOT}schema/").json()
    validate_schema(served)
    assert not GENERATOR_STATS, "drf-spectacular had to guess."
    routes = {ROOT + re.sub("<.*?>", "{}", str(route.pattern)) for route in router.urls}
    assert {re.sub("{.*?}", "{}", path) for path in served["paths"]} == routes


def _aim(case, named):
    """Put in ids that exist, so that generated input gets as far as the services."""
    words = case.path.removeprefix(ROOT).split("/")
    for name in case.path_parameters or ():
        last = words[2] if words[0] == "runs" else ""
        case.path_parameters[name] = named[THINGS.get(last) or THINGS[words[0]]]
    if isinstance(case.body, dict):
        for name in {"customer", "instrument", "standard"} & case.body.keys():
            case.body[name] = named[name]


@pytest.mark.slow
@patch("lims.api.views.Endpoint.check_version", lambda view, thing, sent: sent.pop("version", None))
@patch("lims.orders.papers.print_pdf", lambda *document: blank_print())
@patch("certificates.views.staff.print_document", lambda *document: blank_print())
@pytest.mark.exhaustive
def test_schemathesis_finds_no_server_error_and_no_undescribed_answer(lab, application):
    """Every version passes for the present one here, or generated changes would all end at that check."""
    named, statuses = fill(lab), Counter()
    staff = create_token(None, lab.add_user("all", "technician", "reviewer", "signatory", "manager"))
    customer = create_token(None, lab.customer_a)
    schema = schemathesis.openapi.from_dict(json.loads(description()))
    schema.app = application
    schema.config.generation.update(with_security_parameters=False)

    def fuzz(operation, mode):
        token = customer if FOR_CUSTOMERS.fullmatch(operation.label) else staff

        @seed(20)
        @settings(
            max_examples=EXAMPLES,
            phases=[Phase.generate],
            database=None,
            deadline=None,
            suppress_health_check=list(HealthCheck),
        )
        @given(operation.as_strategy(generation_mode=mode))
        def send(case):
            _aim(case, named)
            with transaction.atomic():
                answer = case.call_and_validate(headers={"Authorization": f"Bearer {token}"}, checks=CHECKS)
                transaction.set_rollback(True)
            statuses[answer.status_code] += 1

        send()

    for operation in (result.ok() for result in schema.get_all_operations()):
        fuzz(operation, GenerationMode.POSITIVE)
        # Its id is replaced, so only a body or a query can be made wrong.
        if list(operation.body) or list(operation.query):
            fuzz(operation, GenerationMode.NEGATIVE)
    assert min(statuses[200], statuses[400]) > 50, statuses
