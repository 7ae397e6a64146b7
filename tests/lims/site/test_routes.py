"""Every route, as every kind of visitor. A new route fails here until it is given a line."""

from unittest.mock import patch

import pytest
from django.db import transaction
from django.urls import URLResolver, get_resolver, reverse
from django.utils import timezone

from calibration.definitions.services import start_definition
from calibration.models import RepeatabilityStudy
from calibration.monte_carlo.checks import document_hash, request_check
from certificates.webhooks.events import enqueue
from certificates.webhooks.models import Event, Webhook
from lims.accounts.models import User
from lims.accounts.passwords.invitations import invite
from lims.accounts.passwords.links import code_of
from lims.accounts.tokens import create_token, use_token
from lims.audit.models import AuditEntry
from lims.core.text import Text
from lims.files.models import StoredFile
from lims.instruments.models import Instrument
from lims.mail.models import Letter
from lims.mail.notices import tell_customer
from lims.orders.booking import book_items
from lims.orders.models import CalibrationRequest, Order
from lims.orders.requests import send_request
from lims.orders.services import save_order
from lims.site.imports.services import upload_file
from lims.standards.models import AddedKind, IntermediateCheck
from lims.standards.services import record_check, save_kind
from tests.support.documents.versions import example, ruler
from tests.support.laboratory import day
from tests.support.pdfs import blank_documents, blank_pdf, blank_print
from tests.support.routes import parts
from tests.support.routes.visitors import (
    API_ALL,
    API_MANAGER,
    API_OWN,
    API_STAFF,
    EVERYONE,
    INTAKE,
    MANAGER,
    PORTAL,
    SENT_ON,
    STAFF,
    TECHNICIAN,
    VISITORS,
)

DOCUMENTS = ("application/pdf", "application/zip", "application/xml")

# Route → its method, what its address names, and the answers.
ROUTES = {
    "home": ("get", None, "login 302 302  200 200 200 200"),
    "health": ("get", None, EVERYONE),
    "set_language": ("post", None, SENT_ON),
    "login": ("get", None, EVERYONE),
    "logout": ("post", None, "login login login  login login login login"),
    "setup": ("get", None, SENT_ON),
    "own_password": ("get", None, "login 200 200  200 200 200 200"),
    "login_code": ("get", None, "login 302 302  302 302 302 302"),
    "login_state": ("get", None, EVERYONE),
    "account": ("get", None, "login 200 200  200 200 200 200"),
    "enrol": ("get", None, "login 200 200  200 200 200 200"),
    "renew_recovery_codes": ("get", None, "login 302 302  302 302 302 302"),
    "turn_off_two_step": ("get", None, "login 302 302  302 302 302 302"),
    "add_token": ("get", None, "login 200 200  200 200 200 200"),
    "revoke_token": ("post", "token", "login 302 404  404 404 404 302"),
    "tokens": ("get", None, MANAGER),
    "user_access": ("get", "login", MANAGER),
    "unlock_user": ("post", "login", "login 404 404  403 403 403 302"),
    "reset_two_step": ("get", "login", MANAGER),
    "imports": ("get", None, INTAKE),
    "import_template": ("get", None, INTAKE),
    "import": ("get", "upload", "login 404 404  200 403 403 404"),
    "confirm_import": ("post", "upload", "login 404 404  302 403 403 404"),
    "users": ("get", None, MANAGER),
    "add_user": ("get", None, MANAGER),
    "edit_user": ("get", "login", MANAGER),
    "authorisations": ("get", None, STAFF),
    "authorisations_of": ("get", "staff", MANAGER),
    "edit_authorisation": ("get", "authorisation", MANAGER),
    "add_login": ("get", "customer", MANAGER),
    "invite_login": ("get", "customer", MANAGER),
    "invite_again": ("post", "login", "login 404 404  403 403 403 302"),
    "invitation": ("get", "invitation", MANAGER),
    "forgotten_password": ("get", None, EVERYONE),
    "set_password": ("get", "password_code", EVERYONE),
    "outbox": ("get", None, MANAGER),
    "status": ("get", None, MANAGER),
    "test_mail": ("get", None, MANAGER),
    "webhooks": ("get", None, MANAGER),
    "add_webhook": ("get", None, MANAGER),
    "edit_webhook": ("get", "webhook", MANAGER),
    "replace_webhook_secret": ("get", "webhook", MANAGER),
    "test_webhook": ("post", "webhook", "login 404 404  403 403 403 302"),
    "send_delivery_again": ("post", "delivery", "login 404 404  403 403 403 302"),
    "retry_letter": ("post", "letter", "login 404 404  403 403 403 302"),
    "notices": ("get", None, PORTAL),
    "read_notice": ("post", "notice", "login 302 404  404 404 404 404"),
    "history": ("get", "history", STAFF),
    "trail": ("get", None, MANAGER),
    "customers": ("get", None, STAFF),
    "customer": ("get", "customer", STAFF),
    "add_customer": ("get", None, INTAKE),
    "edit_customer": ("get", "customer", INTAKE),
    "instruments": ("get", None, STAFF),
    "instrument": ("get", "instrument", STAFF),
    "add_instrument": ("get", None, INTAKE),
    "edit_instrument": ("get", "instrument", INTAKE),
    "copy_instrument": ("get", "instrument", INTAKE),
    "laboratory": ("get", None, STAFF),
    "edit_laboratory": ("get", None, MANAGER),
    "laboratory_picture": ("get", "picture", STAFF),
    "standards": ("get", None, STAFF),
    "standard": ("get", "standard", STAFF),
    "standard_kinds": ("get", None, STAFF),
    "add_standard_kind": ("get", None, MANAGER),
    "edit_standard_kind": ("get", "added_kind", MANAGER),
    "add_standard": ("get", None, MANAGER),
    "edit_standard": ("get", "standard", MANAGER),
    "add_standard_certificate": ("get", "standard", MANAGER),
    "edit_standard_certificate": ("get", "scanned", MANAGER),
    "standard_scan": ("get", "scanned", STAFF),
    "add_check": ("get", "standard", INTAKE),
    "void_check": ("get", "intermediate", MANAGER),
    "in_house": ("get", "scanned", MANAGER),
    "impact": ("get", "standard", STAFF),
    "new_in_house": ("get", "standard", MANAGER),
    "correction": ("get", "fact", STAFF),
    "api-recall-pending": ("api", None, API_STAFF),
    "api-correction-detail": ("api", "fact", API_STAFF),
    "api-correction-decide": ("api-post", "fact", API_MANAGER),
    "api-correction-notify": ("api-post", "fact", API_MANAGER),
    "api-standard-in-house-certificate": ("api-post", "standard", API_MANAGER),
    "chain": ("get", "submitted", STAFF),
    "api-schema": ("get", None, EVERYONE),
    "api-docs": ("get", None, EVERYONE),
    "api-customer-list": ("api", None, API_STAFF),
    "api-customer-detail": ("api", "customer", API_STAFF),
    "api-instrument-list": ("api", None, API_ALL),
    "api-instrument-detail": ("api", "instrument", API_OWN),
    "api-instrument-interval": ("api-post", "instrument", "401 400 404  400 400 400 400"),
    "api-standard-kind-list": ("api", None, API_STAFF),
    "api-standard-kind-detail": ("api", "added_kind", API_STAFF),
    "api-standard-list": ("api", None, API_STAFF),
    "api-standard-detail": ("api", "standard", API_STAFF),
    "api-standard-impact": ("api", "standard", API_STAFF),
    "api-standard-decide": ("api-post", "standard", API_MANAGER),
    "api-standard-notify": ("api-post", "standard", API_MANAGER),
    "api-standard-certificate-list": ("api", None, API_STAFF),
    "api-standard-certificate-detail": ("api", "scanned", API_STAFF),
    "api-standard-certificate-scan": ("api", "scanned", API_STAFF),
    "api-standard-certificate-in-house": ("api-post", "scanned", API_MANAGER),
    "api-check-list": ("api", None, API_STAFF),
    "api-check-detail": ("api", "intermediate", API_STAFF),
    "api-check-void": ("api-post", "intermediate", API_MANAGER),
    "api-request-list": ("api", None, API_ALL),
    "api-request-detail": ("api", "asked", API_OWN),
    "api-request-cancel": ("api-post", "asked", "401 200 404  403 403 403 403"),
    "api-request-decline": ("api-post", "asked", "401 403 404  400 403 403 400"),
    "api-request-accept": ("api-post", "asked", "401 403 404  200 403 403 200"),
    "api-order-list": ("api", None, API_ALL),
    "api-order-detail": ("api", "order", API_OWN),
    "api-order-book": ("api-post", "order", "401 403 404  400 403 403 400"),
    "api-order-give-back": ("api-post", "order", "401 403 404  400 403 403 400"),
    "api-order-certificates": ("api", "order", API_OWN),
    "api-order-receipt": ("api", "order", "401 403 404  200 200 200 200"),
    "api-order-labels": ("api", "order", "401 403 404  200 200 200 200"),
    "api-item-detail": ("api", "item", API_OWN),
    "api-run-list": ("api", None, API_STAFF),
    "api-run-detail": ("api", "draft", API_STAFF),
    "api-run-layout": ("api", "draft", API_STAFF),
    "api-run-content": ("api", "submitted", API_STAFF),
    "api-run-preview-certificate": ("api", "submitted", API_STAFF),
    "api-run-preview-record": ("api", "submitted", API_STAFF),
    "api-run-submit": ("api-post", "draft", "401 404 404  428 403 403 403"),
    "api-run-take-up": ("api-post", "draft", "401 404 404  200 403 403 403"),
    "api-run-cancel": ("api-post", "draft", "401 404 404  400 403 403 403"),
    "api-run-approve": ("api-post", "submitted", "401 404 404  403 400 403 403"),
    "api-run-return": ("api-post", "submitted", "401 404 404  403 400 400 403"),
    "api-run-sign": ("api-post", "reviewed", "401 404 404  403 403 400 403"),
    "api-run-amend": ("api-post", "issued", "401 404 404  201 403 403 403"),
    "api-run-withdraw": ("api-post", "issued", "401 404 404  403 403 400 403"),
    "api-procedure-list": ("api", None, API_ALL),
    "api-procedure-detail": ("api", "procedure", API_ALL),
    "api-evaluate-list": ("api-post", None, "401 400 400  400 400 400 400"),
    "api-certificate-record": ("api", "certificate", "401 403 404  200 200 200 200"),
    "api-certificate-retry": ("api-post", "certificate", "401 403 404  200 200 200 200"),
    "procedures": ("get", None, STAFF),
    "definitions": ("get", None, STAFF),
    "definition": ("get", "definition", STAFF),
    "new_definition": ("get", None, INTAKE),
    "import_definition": ("get", None, INTAKE),
    "edit_definition": ("get", "definition", INTAKE),
    "save_definition": ("get", "definition", "login 404 404  302 403 403 302"),
    "export_definition": ("get", "definition", STAFF),
    "approve_definition": ("post", "definition", "login 404 404  403 403 302 302"),
    "discard_definition": ("post", "definition", "login 404 404  302 403 403 302"),
    "revise_definition": ("post", "definition", "login 404 404  302 403 403 302"),
    "retire_definition": ("get", "definition", "login 404 404  403 403 200 200"),
    "api-definition-list": ("api", None, API_STAFF),
    "api-definition-detail": ("api", "definition", API_STAFF),
    "api-definition-review": ("api", "definition", API_STAFF),
    "api-definition-approve": ("api-post", "definition", "401 404 404  403 403 428 428"),
    "api-definition-discard": ("api-post", "definition", "401 404 404  428 403 403 428"),
    "api-definition-retire": ("api-post", "definition", "401 404 404  403 403 400 400"),
    "procedure": ("get", "procedure", STAFF),
    "edit_procedure": ("get", "procedure", MANAGER),
    "validation": ("get", None, MANAGER),
    "validation_report": ("get", None, MANAGER),
    "studies": ("get", None, STAFF),
    "add_study": ("get", None, MANAGER),
    "edit_study": ("get", "study", MANAGER),
    "pool_study": ("get", None, MANAGER),
    "study_sources": ("get", "study", "login 404 404  302 302 302 302"),
    "rule_changes": ("get", None, MANAGER),
    "check_rules": ("post", None, "login 404 404  403 403 403 302"),
    "api-procedure-settings": ("api", "procedure", API_STAFF),
    "api-study-list": ("api", None, API_STAFF),
    "api-study-detail": ("api", "study", API_STAFF),
    "api-study-pool-preview": ("api-post", None, API_MANAGER),
    "api-study-pool": ("api-post", None, API_MANAGER),
    "api-rule-change-list": ("api", None, "401 404 404  403 403 403 200"),
    "api-rule-change-progress": ("api", None, "401 404 404  403 403 403 200"),
    "api-rule-change-check-next": ("api-post", None, "401 404 404  403 403 403 200"),
    "search": ("get", None, STAFF),
    "orders": ("get", None, STAFF),
    "order": ("get", "order", STAFF),
    "add_order": ("get", None, INTAKE),
    "edit_order": ("get", "order", INTAKE),
    "book_items": ("get", "order", INTAKE),
    "give_back": ("get", "order", INTAKE),
    "order_receipt": ("get", "order", STAFF),
    "order_labels": ("get", "order", STAFF),
    "start_next": ("post", "order", TECHNICIAN),
    "order_item": ("get", "item", "login 404 404  302 302 302 302"),
    "remove_item": ("post", "item", "login 404 404  302 403 403 302"),
    "order_certificates": ("get", "order", "login 200 404  200 200 200 200"),
    "portal_orders": ("get", None, PORTAL),
    "portal_order": ("get", "order", "login 200 404  302 302 302 302"),
    "edit_item": ("get", "item", INTAKE),
    "requests": ("get", None, STAFF),
    "request": ("get", "asked", STAFF),
    "accept_request": ("get", "asked", INTAKE),
    "decline_request": ("get", "asked", INTAKE),
    "certificates_zip": ("post", None, "login 302 302  302 302 302 302"),
    "portal_instrument": ("get", "instrument", "login 200 404  302 302 302 302"),
    "portal_requests": ("get", None, PORTAL),
    "new_request": ("get", None, PORTAL),
    "portal_request": ("get", "asked", "login 200 404  302 302 302 302"),
    "cancel_request": ("post", "asked", "login 302 404  403 403 403 403"),
    "review_batch": ("post", None, "login 404 404  403 200 403 403"),
    "sign_batch": ("post", None, "login 404 404  403 403 200 403"),
    "runs": ("get", None, STAFF),
    "run": ("get", "draft", STAFF),
    "start_run": ("post", "instrument", TECHNICIAN),
    "save_sheet": ("save", "draft", "401 404 404  200 403 403 403"),
    "submit_run": ("post", "draft", TECHNICIAN),
    "amend_run": ("post", "issued", TECHNICIAN),
    "withdraw_certificate": ("get", "certificate", "login 404 404  403 403 200 403"),
    "stopped_runs": ("get", None, STAFF),
    "my_stopped_runs": ("get", None, STAFF),
    "take_up": ("post", "draft", TECHNICIAN),
    "cancel_run": ("post", "draft", TECHNICIAN),
    "approve_run": ("post", "submitted", "login 404 404  403 302 403 403"),
    "return_run": ("post", "submitted", "login 404 404  403 302 403 403"),
    "sign_run": ("post", "reviewed", "login 404 404  403 403 200 403"),
    "preview_certificate": ("get", "submitted", STAFF),
    "preview_record": ("get", "submitted", STAFF),
    "uncertainty": ("get", "submitted", STAFF),
    "request_check": ("post", "submitted", "login 404 404  302 302 302 302"),
    "check_progress": ("get", "check", "login 404 404  302 302 302 302"),
    "uncertainty_report": ("get", "submitted", STAFF),
    "certificates": ("get", None, STAFF),
    "certificate_progress": ("get", "certificate", STAFF),
    "retry_certificate": ("post", "certificate", "login 404 404  302 302 302 302"),
    "certificate_pdf": ("get", "certificate", "login 200 404  200 200 200 200"),
    "record_pdf": ("get", "certificate", STAFF),
    "portal": ("get", None, PORTAL),
    "portal_instruments": ("get", None, PORTAL),
    "verify": ("get", "code", EVERYONE),
    "verify_file": ("get", None, EVERYONE),
    "seals": ("get", None, EVERYONE),
    "seal_certificate": ("get", "fingerprint", EVERYONE),
    "replace_seal_key": ("get", None, MANAGER),
    "certificate_dcc": ("get", "certificate", "login 200 404  200 200 200 200"),
    "api-certificate-dcc": ("api", "certificate", "401 200 404  200 200 200 200"),
    "api-certificate-list": ("api", None, "401 200 200  200 200 200 200"),
    "api-certificate-detail": ("api", "certificate", "401 200 404  200 200 200 200"),
    "api-certificate-pdf": ("api", "certificate", "401 200 404  200 200 200 200"),
} | {name: line for part in parts() for name, line in part.ROUTES.items()}


def route_names(resolver):
    for pattern in resolver.url_patterns:
        yield from (
            route_names(pattern) if isinstance(pattern, URLResolver) else [pattern.name or str(pattern)]
        )


def fill(lab):
    """One of each thing, for customer A. Returns what stands for it in an address."""
    order = save_order(lab.technician, Order(customer=lab.customers[0], received_on=day()))
    serial = lab.instrument().serial_number
    (item,) = book_items(lab.technician, order, Instrument(procedure="pyknometer"), serial).items
    with blank_documents():
        certificate = lab.issued(instrument=item.instrument)
    balance, scan = lab.standards["balance"], StoredFile.store(blank_pdf("scan"), "application/pdf")
    # A login of its own, since logging in ends a link.
    link = invite(lab.manager, User(username="invited", name="invited", customer=lab.customers[0]))
    things = {
        "invitation": link,
        "upload": upload_file(lab.technician, "customers", "a.csv", b"name,address\nA,B"),
        "token": use_token(create_token(None, lab.customer_a)),
        "asked": send_request(lab.customer_a, CalibrationRequest(new_items="量筒"), []),
        "notice": tell_customer(lab.customers[0], "news", Text("News", "消息"), Text("Done.", "已完成。")),
        "letter": Letter.objects.create(key="test", to="a@customer.example", give_up_at=timezone.now()),
        "webhook": (webhook := Webhook.objects.create(name="off", is_active=False)),
        "delivery": enqueue(webhook, Event.ISSUED, certificate),
        "order": order,
        "intermediate": record_check(
            lab.manager,
            IntermediateCheck(standard=balance, checked_on=day(), point="1", error="0", limit="1"),
        ),
        "item": item,
        "login": lab.customer_a,
        "staff": lab.reviewer,
        "authorisation": lab.reviewer.authorisations.first(),
        "customer": lab.customers[0],
        "instrument": certificate.run.instrument,
        "standard": balance,
        "added_kind": save_kind(lab.manager, AddedKind(key="block", name="量块", unit="mm")),
        "scanned": lab.edit(balance.present_certificate, scan=scan),
        "study": RepeatabilityStudy.objects.get(),
        "definition": start_definition(lab.technician, ruler(), [example()]),
        "draft": lab.draft(),
        "submitted": lab.submitted(),
        "reviewed": lab.reviewed(),
        "certificate": certificate,
        "issued": certificate.run,
        "fact": certificate.run.fact_uses.first().fact,
        "check": request_check(lab.technician, certificate.run, document_hash(certificate.content), 0),
    }
    for part in parts():
        things |= part.fill(lab, things) if hasattr(part, "fill") else {}
    others = {"picture": "seal", "procedure": "pyknometer", "code": certificate.verification_code}
    others["fingerprint"] = certificate.sealed_with.fingerprint
    others["history"] = f"customer-{lab.customers[0].pk}"
    others["password_code"] = code_of(link)
    return {name: getattr(thing, "pk", thing) for name, thing in things.items()} | others


@pytest.fixture
def named(lab):
    return fill(lab)


def visit(lab, user, method, address):
    client = lab.api(user) if method.startswith("api") and user else lab.client(user)
    if method == "api-post":
        return client.post(address, {}, "application/json")
    if method == "save":
        return client.post(address, {"user": user and user.pk, "changes": {}}, "application/json")
    return client.post(address, {"reason": "check"}) if method == "post" else client.get(address)


def test_every_route_has_a_line_in_the_table():
    assert sorted(route_names(get_resolver())) == sorted(ROUTES)


@pytest.mark.slow
@pytest.mark.parametrize("visitor", VISITORS)
@patch("lims.orders.papers.print_pdf", lambda *document: blank_print())
@patch("certificates.views.staff.print_document", lambda *document: blank_print())
@patch("certificates.views.uncertainty_report.print_pdf", lambda *document: blank_print())
@patch("calibration.validation.views.print_report", lambda *document: blank_print())
def test_each_visitor_reaches_what_the_table_says_and_no_more(lab, named, visitor):
    answers = {}
    for route, (method, thing, _expected) in ROUTES.items():
        with transaction.atomic():
            address = reverse(route, args=[named[thing]] if thing else [])
            response = visit(lab, lab.users.get(visitor), method, address)
            if response.status_code == 200 and response["Content-Type"] in DOCUMENTS:
                entry = AuditEntry.objects.latest("pk")
                assert (entry.action, entry.actor) == ("downloaded", lab.users[visitor]), route
            transaction.set_rollback(True)
        to_login = response.get("Location", "").startswith(reverse("login"))
        answers[route] = "login" if to_login else str(response.status_code)
        if visitor in {"anonymous", "customer-b"}:
            assert "演示客户甲".encode() not in response.content, route
    assert answers == {route: line[-1].split()[VISITORS.index(visitor)] for route, line in ROUTES.items()}
