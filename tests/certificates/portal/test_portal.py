"""Who can see and fetch a certificate by the pages."""

from pathlib import Path

import pytest
from django.core.files.storage import default_storage
from django.urls import reverse

from lims.audit.models import AuditEntry
from tests.support.laboratory import calibrated, day
from tests.support.pdfs import title_of

pytestmark = [pytest.mark.usefixtures("printer"), pytest.mark.slow]


def listed(client, route="portal", **query):
    return list(client.get(reverse(route), query).context["page"])


def fetch(client, certificate, route="certificate_pdf"):
    return client.get(reverse(route, args=[certificate.pk]))


def test_a_customer_sees_their_own_instruments_and_issued_certificates_alone(lab):
    own, unissued = lab.issued(), lab.signed()
    other = lab.issued(instrument=lab.instrument(lab.customers[1]))
    client = lab.client(lab.customer_a)
    assert listed(client) == listed(client, q="SN-") == [own]
    assert listed(client, q=other.number) == listed(client, instrument=other.run.instrument_id) == []
    assert [(each, each.last_calibrated_on) for each in listed(client, "portal_instruments")] == [
        (unissued.run.instrument, None),
        (own.run.instrument, day()),
    ]
    assert [fetch(client, each).status_code for each in (own, unissued, other)] == [200, 404, 404]


def test_a_download_is_the_stored_file_under_its_number_and_is_audited(lab):
    certificate = lab.issued()
    response = fetch(lab.client(lab.customer_a), certificate)
    assert response.content == certificate.pdf.read()
    assert response["Content-Disposition"] == f'attachment; filename="{certificate.number}.pdf"'
    assert "no-store" in response["Cache-Control"]
    last = AuditEntry.objects.about(certificate).last()
    assert (last.action, last.actor) == ("downloaded", lab.customer_a)


def test_the_record_is_for_staff_alone(lab):
    certificate = lab.issued()
    assert fetch(lab.client(lab.customer_a), certificate, "record_pdf").status_code == 404
    record = fetch(lab.client(lab.reviewer), certificate, "record_pdf").content
    assert title_of(record) == f"record {certificate.number}"


def test_a_login_that_is_disabled_loses_its_open_session(lab):
    certificate, client = lab.issued(), lab.client(lab.customer_a)
    lab.edit(lab.customer_a, is_active=False)
    assert fetch(client, certificate).url.startswith(reverse("login"))


def test_a_certificate_stays_with_the_customer_it_was_made_out_to_when_the_instrument_is_sold(lab):
    certificate = lab.issued()
    lab.edit(certificate.run.instrument, customer=lab.customers[1], asset_number="BUYER-7")
    seller, buyer = lab.client(lab.customer_a), lab.client(lab.customer_b)
    assert (listed(seller), listed(buyer)) == ([certificate], [])
    assert [fetch(client, certificate).status_code for client in (seller, buyer)] == [200, 404]
    assert listed(buyer, "portal_instruments")[0].last_calibrated_on is None
    assert listed(seller, q="BUYER-7") == []
    assert lab.api(lab.customer_a).get("/api/v1/certificates/?q=BUYER-7").json()["results"] == []
    assert (
        listed(seller, q="SN-1")
        == listed(lab.client(lab.manager), "certificates", q="BUYER-7")
        == [certificate]
    )


def test_an_instruments_last_calibration_is_the_latest_made_not_the_latest_signed(lab):
    instrument = lab.instrument()
    lab.issued(calibrated(-1), instrument)
    lab.issued(calibrated(-30), instrument)
    assert listed(lab.client(lab.customer_a), "portal_instruments")[0].last_calibrated_on == day(-1)


def test_a_file_that_changed_on_the_disk_is_not_sent(lab):
    certificate = lab.issued()
    Path(default_storage.path(certificate.pdf.path)).write_bytes(b"%PDF forged")
    response = fetch(lab.client(lab.customer_a), certificate)
    assert response.status_code == 500
    assert "damaged" in response.text
    assert AuditEntry.objects.about(certificate).last().action == "issued"


def test_staff_filter_the_certificates(lab):
    issued, owed = lab.issued(), lab.signed(instrument=lab.instrument(lab.customers[1]))
    client = lab.client(lab.manager)
    for query, found in (
        ({"since": day(), "until": day()}, [owed, issued]),
        ({"until": day(-1)}, []),
        ({"state": "rendering"}, [owed]),
        ({"q": "客户甲"}, [issued]),
        ({"customer": owed.customer_id}, [owed]),
    ):
        assert listed(client, "certificates", **query) == found, query
