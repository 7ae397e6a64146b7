"""The public page, as someone with no login meets it."""

from datetime import timedelta
from unittest.mock import patch

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from calibration.amendments import start_amendment
from certificates.signing import withdraw_certificate
from lims.files.models import StoredFile
from lims.laboratory.models import Laboratory
from tests.support.browsing import Page, upload
from tests.support.laboratory import MASS, PASSWORD, day
from tests.support.pdfs import blank_pdf

pytestmark = [pytest.mark.usefixtures("printer"), pytest.mark.slow]
REASON = "客户甲的样品有误。"
VERY_FILE, NOT_ISSUED = "This is the very file issued.", "This is not a file that the laboratory issued."


@pytest.fixture
def certificate(lab):
    lab.edit(Laboratory.current(), is_demo=False)
    return lab.issued()


def stranger():
    return Client(enforce_csrf_checks=True, headers={"Accept-Language": "en"})


def address(certificate=None):
    return reverse("verify", args=[certificate.verification_code]) if certificate else "/verify/"


def scan(certificate):
    return Page.open(stranger(), address(certificate))


def check(content, certificate=None):
    files = [upload(each, "证书.pdf") for each in (content if isinstance(content, list) else [content])]
    return Page(None, stranger().post(address(certificate), {"file": files}, headers={"Origin": "null"}))


def states(page):
    return page.texts(".//*[contains(@class, 'badge')]")


def amended(lab, certificate):
    draft = start_amendment(lab.technician, certificate.run)
    return lab.type_in(draft, {"amendment.reason": REASON, MASS: "100.0488"})


def test_it_shows_enough_to_match_the_paper_and_no_more(certificate):
    page = scan(certificate)
    assert page.texts(".//h2")[0] == f"{certificate.number} Valid"
    assert page.facts == {
        "Laboratory": Laboratory.current().name_en,
        "Instrument": "Pyknometer with thermometer",
        "Serial number": "SN-1",
        "Calibrated on": str(day()),
        "Date of issue": str(day()),
        "SHA-256 of the PDF": certificate.pdf.sha256,
    }
    for hidden in ("演示客户甲", "Demo Customer", "100.33", "演示批准人", "/certificates/", "specimen"):
        assert hidden not in page.response.text


def test_a_specimen_is_called_one(lab):
    assert "not a real certificate" in scan(lab.issued()).text


def test_only_the_code_of_an_issued_certificate_verifies(lab, certificate):
    for code in (lab.signed().verification_code, certificate.number, certificate.pk, "x" * 500):
        response = stranger().get(reverse("verify", args=[code]))
        assert response.status_code == 404
        assert "No certificate has this address" in response.text


def test_it_is_kept_from_search_engines_and_sends_no_referrer(certificate):
    for path in (address(certificate), address(), "/verify/unknown/"):
        headers = stranger().get(path).headers
        assert (headers["X-Robots-Tag"], headers["Referrer-Policy"]) == ("noindex, nofollow", "no-referrer")
        assert "no-store" in headers["Cache-Control"]


def test_it_is_superseded_only_once_its_amendment_is_issued(lab, certificate):
    draft = amended(lab, certificate)
    assert states(scan(certificate)) == ["Valid"]
    new = lab.issue(draft)
    page = scan(certificate)
    assert (states(page), states(scan(new))) == (["Superseded"], ["Valid"])
    assert f"Not valid since {day()}. Certificate {certificate.number}-R1 replaces it." in page.text
    for hidden in (new.verification_code, new.pdf.sha256, REASON):
        assert hidden not in page.response.text


def test_a_withdrawn_one_says_so_without_the_reason_and_its_file_is_not_shown_as_good(lab, certificate):
    withdraw_certificate(lab.signatory, certificate, REASON, PASSWORD)
    checked = check(certificate.pdf.read())
    for page in (scan(certificate), checked):
        assert states(page) == ["Withdrawn"]
        assert REASON not in page.response.text
        assert not page.main.find_class("success")
    assert f"{VERY_FILE} But the certificate is no longer valid." in checked.text


@pytest.mark.parametrize(
    ("kind", "said"), [("pdf", VERY_FILE), ("dcc", "very DCC"), ("record", "very record")]
)
def test_an_issued_file_is_known_on_either_page(certificate, kind, said):
    for scanned in (certificate, None):
        page = check(getattr(certificate, kind).read(), scanned)
        assert said in page.texts(".//*[contains(@class, 'success')]")[0]
        assert page.texts(".//h2")[0] == f"{certificate.number} Valid"
    assert certificate.verification_code not in page.response.text


def test_any_other_file_is_not(certificate):
    pdf, stored = certificate.pdf.read(), StoredFile.store(blank_pdf("a scan"), "application/pdf")
    for other in (pdf + b"\n", pdf[:-1], pdf.replace(b"595", b"596", 1), stored.read(), b"<script>"):
        page = check(other)
        assert NOT_ISSUED in page.text
        assert states(page) == []
    assert NOT_ISSUED in check(pdf + b"\n", certificate).text


def test_another_certificates_file_does_not_pass_for_this_one(lab, certificate):
    other = lab.issued()
    page = check(other.pdf.read(), certificate)
    assert f"belongs to another certificate. The laboratory issued it as {other.number}." in page.text
    assert VERY_FILE not in page.text


def test_an_upload_is_limited_and_is_neither_spooled_nor_stored(certificate):
    limit, before = 20 * 2**20, StoredFile.objects.count()
    with patch("django.core.files.uploadhandler.TemporaryUploadedFile") as spooled:
        assert NOT_ISSUED in check(bytes(limit)).text
        assert check(bytes(limit + 1)).errors == {"file": ["This file is larger than 20 MB."]}
    assert (spooled.called, StoredFile.objects.count()) == (False, before)


def test_no_file_an_empty_one_and_two_halves_are_refused(certificate):
    pdf = certificate.pdf.read()
    for files, refusal in (
        ([], "Choose one file to check."),
        ([pdf[:99], pdf[99:]], "Choose one file to check."),
        ([b""], "This file is empty. Download it again."),
    ):
        assert check(files, certificate).errors == {"file": [refusal]}


def test_a_link_changes_the_language_for_good(certificate):
    page = Page.open(stranger(), address(certificate), language="zh-hans")
    assert states(page) == states(Page.open(page.client, address(certificate), language="xx")) == ["有效"]


def test_one_network_may_check_only_so_many_files_in_a_minute(db):
    def send(sender):
        return stranger().post(address(), {"file": upload(b"%PDF", "a.pdf")}, REMOTE_ADDR=sender)

    now = timezone.now().replace(second=45)
    with patch("django.utils.timezone.now", return_value=now):
        assert {send(f"2001:db8::{host}").status_code for host in range(30)} == {200}
        refused = send("2001:db8::ffff")
        assert (refused.status_code, refused["Retry-After"]) == (429, "15")
        assert ("Try again in a minute." in refused.text, NOT_ISSUED in refused.text) == (True, False)
        assert stranger().get(address(), REMOTE_ADDR="2001:db8::1").status_code == 200
        assert NOT_ISSUED in send("2001:db8:1::1").text
    with patch("django.utils.timezone.now", return_value=now + timedelta(seconds=15)):
        assert NOT_ISSUED in send("2001:db8::1").text
