import csv

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from certificates.tracing.impact import decide_recall
from certificates.tracing.notices import tell_of_recall
from lims.audit.models import AuditEntry
from lims.mail.models import Notice
from lims.mail.sending import send_owed
from lims.standards.checks import doubt_about
from tests.support.browsing import Page, visit
from tests.support.laboratory import at_once
from tests.support.pdfs import blank_documents

pytestmark = pytest.mark.slow


def issued(lab, customer=0):
    with blank_documents():
        return lab.issued(instrument=lab.instrument(lab.customers[customer]))


def about(lab, *certificates):
    balance = lab.standards["balance"]
    return balance, doubt_about(balance), [each.run_id for each in certificates]


def press(lab, *certificates, message=""):
    client, (balance, _doubt, runs) = lab.client(lab.manager), about(lab, *certificates)
    sent = {"tell": "", "runs": runs, "message": message}
    return Page(client, client.post(f"/standards/{balance.pk}/impact/", sent, follow=True))


def test_each_customer_is_told_of_their_own_certificates_and_not_the_reason(lab, server):
    first, second, other = issued(lab), issued(lab), issued(lab, 1)
    decide_recall(lab.manager, *about(lab, first, other), "recalibrate", "internal reason")
    decide_recall(lab.manager, *about(lab, second), "stands", "internal reason")
    lab.edit(lab.customers[1], email="")
    lab.edit(lab.customer_b, is_active=False)
    page = press(lab, first, second, other, message="We are {sorry}.")
    assert "Customers notified: 2." in page.text
    assert "演示客户乙检测中心 has no login, and no mail could go." in page.text
    assert "already been notified" in press(lab, first, second, other).text
    send_owed()

    (mail,) = server.texts_to("a@customer.example")
    for text in (mail, visit(lab, lab.customer_a, "/portal/notices/").text):
        assert f"{first.number}, Pyknometer with thermometer SN-1: please send the instrument back" in text
        assert "SN-2: the result stands." in text
        assert ("We are {sorry}." in text, other.number in text, "internal" in text) == (True, False, False)
    assert AuditEntry.objects.filter(action="recall_told", actor=lab.manager).count() == 3
    exported = lab.client(lab.manager).get(page.path, {"export": "csv"}).getvalue().decode("utf-8-sig")
    lines = csv.DictReader(exported.splitlines())
    assert [(bool(line["Customer notified"]), line["Mail"]) for line in lines] == [
        *((True, "Mailed"), (True, "Mailed"), (True, "Not mailed: no email address"))
    ]


def test_only_a_manager_tells_and_only_of_issued_and_decided_certificates(lab):
    decided, undecided, unissued = issued(lab), issued(lab), lab.signed()
    decide_recall(lab.manager, *about(lab, decided, unissued), "amend", "reason")
    with pytest.raises(PermissionDenied):
        tell_of_recall(lab.signatory, *about(lab, decided))
    with pytest.raises(ValidationError, match="at most 2000"):
        tell_of_recall(lab.manager, *about(lab, decided), "长" * 2001)
    page = press(lab, undecided, unissued, message="Kept")
    assert page.errors[""][0].endswith(f"not: {undecided.number}, {unissued.number}")
    assert (page.texts(".//textarea"), Notice.objects.count()) == (["Kept"], 0)

    page = press(lab, decided, undecided, unissued, message="Kept")
    assert "Customers notified: 1." in page.text
    assert f"no decision yet: {undecided.number}, {unissued.number}" in page.text
    assert page.main.xpath(".//input[@checked]/@value") == [str(undecided.run_id), str(unissued.run_id)]
    assert [
        number in str(Notice.objects.values().get()) for number in (decided.number, undecided.number)
    ] == [True, False]


def test_the_portal_marks_a_certificate_from_the_decision_until_its_customer_is_told_that_it_stands(lab):
    certificate = issued(lab)
    recall = about(lab, certificate)
    addresses = ("/portal/", f"/portal/instruments/{certificate.run.instrument_id}/")

    def marks():
        (same,) = {
            "".join(visit(lab, lab.customer_a, at).texts(".//li//span[contains(@class, 'badge')]"))
            for at in addresses
        }
        return same

    before = ""
    for outcome, mark in (("recalibrate", "Recalled"), ("amend", "To be amended"), ("stands", "")):
        decide_recall(lab.manager, *recall, outcome, "internal reason")
        assert marks() == (mark or before)
        tell_of_recall(lab.manager, *recall)
        assert marks() == (before := mark)
    page = visit(lab, lab.reviewer, certificate.get_absolute_url())
    assert ("Recall decision: The result stands" in page.text, page.text.count("internal reason")) == (
        True,
        1,
    )


@pytest.mark.django_db(transaction=True)
def test_a_double_click_tells_once_and_a_new_decision_is_told_anew(lab):
    recall = about(lab, issued(lab))
    for count, outcome in enumerate(("stands", "amend"), 1):
        decide_recall(lab.manager, *recall, outcome, "reason")
        told = at_once(*[lambda: tell_of_recall(lab.manager, *recall)] * 2)
        assert (sorted(len(each.notices) for each in told), Notice.objects.count()) == ([0, 1], count)
