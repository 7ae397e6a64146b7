"""A certificate that the manager has decided to recall or amend."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from certificates.tracing.impact import decide_recall
from lims.standards.checks import doubt_about
from tests.support.api import Api
from tests.support.browsing import Page, visit
from tests.support.laboratory import day
from tests.support.tracing import check, issued


@pytest.mark.parametrize(("outcome", "mark"), [("recalibrate", "Recalled"), ("amend", "To be amended")])
def test_it_is_not_simply_valid_anywhere_and_the_reason_stays_inside(lab, outcome, mark):
    certificate, balance = issued(lab), lab.standards["balance"]
    check(lab, balance, 0, "0.3")
    api, anyone = Api(lab.api(lab.customer_a)), lab.client()
    pdf = lab.client(lab.customer_a).get(f"/certificates/{certificate.pk}/pdf/").getvalue()

    def decide(outcome):
        decide_recall(
            lab.manager, balance, doubt_about(balance), [certificate.run_id], outcome, "internal reason"
        )

    def pages():
        scanned = Page.open(anyone, f"/verify/{certificate.verification_code}/")
        uploaded = Page(anyone, anyone.post("/verify/", {"file": SimpleUploadedFile("a.pdf", pdf)}))
        return scanned, uploaded

    def badges():
        return [page.texts(".//h2/span") for page in pages()]

    assert badges() == [["Valid"]] * 2
    later = timezone.now()
    decide(outcome)
    assert badges() == [[mark]] * 2
    assert not pages()[1].main.xpath(".//*[contains(@class, 'success')]")
    portal = visit(lab, lab.customer_a, "/portal/")
    assert mark in portal.text
    (changed,) = api.get(f"certificates/?updated_since={later.isoformat().replace('+', '%2B')}")["results"]
    assert (changed["state"], changed["recall"]) == ("issued", {"outcome": outcome, "decided_on": str(day())})
    for said in (str(changed), *(page.response.text for page in (*pages(), portal))):
        assert ("internal reason" in said, "DEMO-B01" in said) == (False, False)
    decide("stands")
    assert (badges(), api.get(f"certificates/{certificate.pk}/")["recall"]) == ([["Valid"]] * 2, None)
