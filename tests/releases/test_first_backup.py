"""The backup that came with release 0.1.0 still opens.

A failure here is mended in the product, never in its files.
"""

import json
from datetime import timedelta
from hashlib import sha256
from io import StringIO
from pathlib import Path
from unittest.mock import patch

import pytest
from cryptography import x509
from django.core.management import call_command
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from calibration.models import Run
from certificates.models import Certificate
from lims.accounts.models import User
from lims.laboratory.models import Laboratory
from lims.orders.models import Order
from tests.support.browsing import Page
from tests.support.installations import empty_installation
from tests.support.integrity import faults
from tests.support.pdfs import seal_status

pytestmark = [pytest.mark.slow, pytest.mark.postgres]

BACKUP = Path(__file__).with_name("0.1.0.zip")


def technicians_client():
    client = Client(headers={"Accept-Language": "en"})
    client.force_login(User.objects.get(username="technician"))
    return client


def check_documents(certificate, written):
    client = technicians_client()
    sealer = x509.load_pem_x509_certificate(certificate.sealed_with.pem.encode())
    assert certificate.state == written["state"]
    for kind, route in {"pdf": "certificate_pdf", "record": "record_pdf", "dcc": "certificate_dcc"}.items():
        content = client.get(reverse(route, args=[certificate.pk])).content
        assert sha256(content).hexdigest() == written[kind]
        if kind != "dcc":
            assert seal_status(content, sealer, moment=certificate.issued_at).bottom_line


def check_pages(held):
    client = technicians_client()
    assert held["order"] in Page.open(client, Order.objects.get().get_absolute_url()).text
    for run in Run.objects.all():
        page = Page.open(client, run.get_absolute_url())
        assert run.number in page.text
        # JJF(津) 3039-2025, appendix D: the volume of the worked example, which each certificate holds.
        assert run.state == "draft" or "100.33" in page.text
        assert run.number in Page.open(client, reverse("uncertainty", args=[run.pk])).text


@pytest.mark.django_db(transaction=True)
def test_it_is_restored_whole(settings, tmp_path):
    held = json.loads(BACKUP.with_suffix(".json").read_text(encoding="utf-8"))
    empty_installation(settings, tmp_path / "new")
    call_command("restore", str(BACKUP), stdout=StringIO())

    assert faults() == []
    assert Laboratory.current().is_demo
    draft = Run.objects.get(state="draft")
    assert {"number": draft.number, "entries": draft.entries} == held["draft"]
    certificates = {certificate.number: certificate for certificate in Certificate.objects.all()}
    assert certificates.keys() == held["certificates"].keys()
    for number, written in held["certificates"].items():
        check_documents(certificates[number], written)
    check_pages(held)
    # By then, every standard's certificate and every authorisation in it has run out.
    with patch("django.utils.timezone.now", return_value=timezone.now() + timedelta(days=3650)):
        check_pages(held)
        assert faults() == []
