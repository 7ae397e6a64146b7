"""What customers, staff and strangers read of a verification certificate and of a notice."""

from datetime import timedelta
from io import BytesIO
from unittest.mock import patch
from zipfile import ZipFile

from django.urls import reverse
from django.utils import timezone

from certificates import tasks
from certificates.due import due_on
from certificates.filed.models import FiledCertificate
from certificates.filed.services import file_certificate
from lims.laboratory.models import Laboratory
from lims.mail.models import Letter
from lims.mail.sending import send_owed
from tests.support.browsing import Page, upload, visit
from tests.support.laboratory import calibrated, day
from tests.support.own_documents.verifications import allow_verifying, cracked, passing
from tests.support.pdfs import blank_print
from tests.support.spreadsheets import csv_rows, download

GREEN = ".//*[contains(@class, 'issued') or contains(@class, 'success')]"


def later(**time):
    return patch("django.utils.timezone.now", return_value=timezone.now() + timedelta(**time))


def checked(lab, document):
    """The public page, with the document's own file uploaded."""
    address = reverse("verify", args=[document.verification_code])
    return Page(None, lab.client().post(address, {"file": upload(document.pdf.read(), "a.pdf")}))


def zipped(lab, query=""):
    response = lab.client(lab.customer_a).post(reverse("certificates_zip") + query, {"all": ""})
    return [name.partition("_")[0] for name in ZipFile(BytesIO(response.getvalue())).namelist()]


def test_the_public_page_is_green_only_while_the_instrument_is_covered(lab):
    lab.edit(Laboratory.current(), is_demo=False)
    certificate = lab.issue(passing(lab, calibrated(-10)))
    left = (certificate.valid_until - day(0)).days
    with later(days=left):
        page = checked(lab, certificate)
    assert (page.texts(".//h2")[0], len(page.texts(GREEN))) == (f"{certificate.number} Valid", 2)
    assert page.facts["Verdict of the verification"] == "Passed (Class A)"
    assert (page.facts["Verified on"], page.facts["Valid until"]) == (str(day(-10)), str(day(left)))
    with later(days=left + 1):
        page = checked(lab, certificate)
    assert (page.texts(".//h2")[0], page.texts(GREEN)) == (f"{certificate.number} Expired", [])
    assert f"it was valid only until {day(left)}" in page.text

    notice = lab.issue(cracked(lab, instrument=certificate.run.instrument))
    page = checked(lab, notice)
    assert (page.texts(".//h2")[0], page.texts(GREEN)) == (f"{notice.number} Failed verification", [])
    assert "This is the very file issued. But a notice makes nothing valid." in page.text
    assert (page.facts["Kind of document"], "Valid until" in page.facts) == (
        "Notice of verification results",
        False,
    )
    assert "裂纹" not in page.text
    page = checked(lab, certificate)
    assert (f"failed a later verification, on {day(0)}" in page.text, page.texts(GREEN)) == (True, [])
    for user, route in ((lab.reviewer, "certificates"), (lab.customer_a, "portal")):
        page = visit(lab, user, reverse(route))
        assert ("Failed since" in page.text, page.texts(GREEN)) == (True, [])
    refused = lab.client(lab.customer_a).post(reverse("certificates_zip"), {"all": ""}, follow=True)
    assert "No issued certificate matches" in refused.text
    page = visit(lab, lab.customer_a, reverse("portal_instrument", args=[notice.run.instrument_id]))
    # The procedure's own tolerance, which the regulation's limits overrule.
    assert {row[-2] for row in page.rows} == {"—"}


def test_lists_files_and_mail_tell_the_three_kinds_apart(lab, server):
    calibration = lab.issued()
    for user, route in ((lab.reviewer, "certificates"), (lab.customer_a, "portal")):
        assert "Kind of document" not in visit(lab, user, reverse(route)).text
    certificate, notice = lab.issue(passing(lab)), lab.issue(cracked(lab))

    for user, route in ((lab.reviewer, "certificates"), (lab.customer_a, "portal")):
        assert "Kind of document" in visit(lab, user, reverse(route)).text
        page = visit(lab, user, reverse(route), kind="notice")
        assert (list(page.response.context["page"]), page.texts(GREEN)) == ([notice], [])
        assert (
            f"Valid until {certificate.valid_until}"
            in visit(lab, user, reverse(route), kind="verification").text
        )
        heads, *rows = csv_rows(download(lab.client(user), reverse(route), "csv"))
        assert "Date of calibration or verification" in heads
        assert [row[-3:] for row in rows] == [
            ["Notice of verification results", "Failed", ""],
            ["Verification certificate", "Passed (Class A)", str(certificate.valid_until)],
            ["Calibration certificate", "", ""],
        ]
    heads, *rows = csv_rows(download(lab.client(lab.reviewer), reverse("runs"), "csv"))
    assert (heads[6], heads[-2]) == ("Date of calibration or verification", "Work")
    assert [row[-2:] for row in rows] == [
        ["Verification", "Failed"],
        ["Verification", "Passed"],
        ["Calibration", ""],
    ]
    page = visit(lab, lab.signatory, notice.get_absolute_url())
    assert (page.texts(GREEN), "Download the notice" in page.text) == ([], True)
    assert "an earlier certificate sets the due date again" in page.follow("Withdraw the notice").text
    for route in ("chain", "uncertainty_report"):
        with patch("certificates.views.uncertainty_report.print_pdf", lambda *document: blank_print()):
            assert (
                lab.client(lab.reviewer).get(reverse(route, args=[notice.run_id]), follow=True).status_code
                == 200
            )
    assert not visit(lab, lab.signatory, notice.run.instrument.get_absolute_url()).texts(GREEN)
    assert (zipped(lab), zipped(lab, "?kind=notice")) == (
        [calibration.number, certificate.number],
        [f"{notice.number}-notice"],
    )

    with later(minutes=11):
        tasks.tell_ready()
        send_owed()
    (text,) = server.texts_to("a@customer.example")
    above = {"校准证书已发布": calibration, "检定证书已发布": certificate, "已出具检定结果通知书": notice}
    for words, document in above.items():
        assert f"{words}：\n\n- {document.number}，" in text.replace("\r", "")


def test_the_portals_search_also_finds_what_was_filed_for_that_customer(lab):
    instrument, sold = lab.instrument(), lab.instrument(lab.customers[1])
    for each, number in ((instrument, "外2025-17"), (instrument, "外2025-18"), (sold, "外2025-17B")):
        filed = FiledCertificate(instrument=each, number=number, issuer="某计量所", done_on=day(-30))
        file_certificate(lab.manager, filed)
    (section,) = visit(lab, lab.customer_a, reverse("portal"), q="2025-17").texts(".//*[@id='filed']")
    assert [words in section for words in ("外2025-17", "did not seal", "外2025-18", "17B")] == [
        True,
        True,
        False,
        False,
    ]
    assert due_on(instrument) == instrument.due_after(day(-30))


def test_managers_hear_once_of_a_reassessment_seven_months_ahead(lab, server):
    allow_verifying(lab)
    card, last_day = ".//*[@id='expiring-assessed-standards']", day(1000)
    for days, count in ((789, 0), (790, 1), (791, 1)):
        with later(days=days):
            tasks.tell_due()
            assert len(visit(lab, lab.manager, "/").texts(card)) == count
        letters = Letter.objects.filter(key__startswith="reassess:")
        assert [str(last_day) in letter.key for letter in letters] == [True] * count
