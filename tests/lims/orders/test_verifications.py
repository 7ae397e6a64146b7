"""Orders and requests that ask for verification."""

from unittest.mock import patch

import pytest

from calibration.sheets.drafts import start_run
from calibration.sheets.orders import next_item
from lims.orders.models import CalibrationRequest, Order
from lims.orders.papers import print_labels, print_receipt
from tests.support.api import Api
from tests.support.browsing import visit
from tests.support.own_documents.verifications import allow_verifying, failing, passing
from tests.support.pdfs import blank_documents
from tests.support.spreadsheets import csv_rows, download

FLASK = {"kind": "volumetric_flask", "nominal": "50", "material": "borosilicate", "neck_diameter": "12"}
CANNOT = "cannot verify yet"


def html_of(printer, order):
    with patch("lims.orders.papers.print_pdf") as printed:
        printer(order, list(order.items.all()))
    return printed.call_args.args[0]


def test_a_laboratory_that_cannot_verify_is_not_asked(desk, lab):
    for user, address in ((lab.technician, "/orders/add/"), (lab.customer_a, "/portal/requests/add/")):
        page = visit(lab, user, address)
        assert ("service" in page.values, "erification" in page.text) == (False, False)
    desk.order()
    assert "Work asked for" not in csv_rows(download(lab.client(lab.manager), "/orders/", "csv"))[0]
    # One that asks for it all the same can be changed back.
    edit = visit(lab, lab.technician, f"/orders/{desk.order(service='verification').pk}/edit/")
    assert "Work asked for" not in edit.save(service="calibration").facts


def test_a_request_for_verification_becomes_such_an_order_with_its_papers(lab):
    allow_verifying(lab)
    instrument = lab.instrument()
    form = visit(
        lab, lab.customer_a, "/portal/requests/add/", instrument=instrument.pk, service="verification"
    )
    sent = form.save(decision_rule="simple", prints_next_date="on")
    assert (sent.facts["Work asked for"], "Statement of conformity" in sent.facts) == ("Verification", False)
    asked = CalibrationRequest.objects.get()
    page = visit(lab, lab.technician, f"/orders/requests/{asked.pk}/accept/").save()
    order = Order.objects.get()
    assert (order.service, order.decision_rule, order.prints_next_date) == ("verification", "", False)
    assert ("Calibrat" in page.text, CANNOT in page.text) == (False, False)
    receipt = html_of(print_receipt, order)
    assert ("指定检定点" in receipt, "建议下次校准" in receipt) == (True, False)
    assert f"{order.items.get().code} 检定" in html_of(print_labels, order)
    for user, address in ((lab.manager, "/orders/"), (lab.customer_a, "/portal/requests/")):
        assert csv_rows(download(lab.client(user), address, "csv"))[1][-1] == "Verification"

    page.press("Verify the next item")
    assert instrument.runs.get().service == "verification"
    assert "Being verified" in visit(lab, lab.customer_a, f"/portal/orders/{order.pk}/").text


def test_the_counter_hears_of_an_item_that_cannot_be_verified(desk, lab):
    allow_verifying(lab)
    order = desk.order(service="verification")
    kinds = visit(lab, lab.technician, f"/orders/{order.pk}/book/")
    assert ["Cannot verify" in line for line in kinds.texts(".//li") if "yknometer" in line] == [False]
    assert CANNOT in visit(lab, lab.technician, f"/orders/{order.pk}/book/", procedure="glassware").text
    api, flask = Api(lab.api(lab.technician)), {"procedure": "glassware", "serial_number": "F", "item": FLASK}
    booked = api.post(f"orders/{order.pk}/book/", items=[flask])
    assert (booked["service"], [CANNOT in each for each in booked["warnings"]]) == ("verification", [True])
    page = visit(lab, lab.technician, order.get_absolute_url())
    assert (CANNOT in page.text, next_item(lab.technician, order)) == (True, None)
    assert CANNOT not in page.follow("Subcontract").save(subcontractor="容量站").text
    assert api.post("orders/", customer=order.customer_id)["service"] == "calibration"


def test_a_change_of_service_names_the_runs_that_it_stops(desk, lab):
    allow_verifying(lab)
    order = desk.order(decision_rule="simple")
    start_run(lab.technician, desk.book(order, "P-1\nP-2").items[0].instrument)
    page = visit(lab, lab.technician, f"/orders/{order.pk}/edit/").save(service="verification")
    assert "Runs that stop until a technician takes this change up: 1." in page.text
    order.refresh_from_db()
    assert order.decision_rule == ""


@pytest.mark.slow
def test_a_notice_completes_its_item_but_is_no_certificate(desk, lab):
    allow_verifying(lab)
    order = desk.order(service="verification")
    good, bad = (item.instrument for item in desk.book(order, "P-1\nP-2").items)
    with blank_documents():
        certificate, notice = lab.issue(passing(lab, None, good)), lab.issue(failing(lab, None, bad))
    found = Order.objects.with_progress().get()
    assert (found.issued_count, found.done_count, found.is_ready) == (1, 2, True)
    page = visit(lab, lab.technician, order.get_absolute_url())
    assert [row[4] for row in page.rows] == [
        f"Issued Passed {certificate.number}",
        f"Notice of verification results {notice.number}",
    ]
    assert "Notice of verification results" in visit(lab, lab.customer_a, f"/portal/orders/{order.pk}/").text
    passed, failed = Api(lab.api(lab.customer_a)).get(f"orders/{order.pk}/")["items"]
    keys = ("progress", "is_done", "certificate", "verification_notice")
    assert [passed[key] for key in keys] == [
        "issued",
        True,
        {"id": certificate.pk, "number": certificate.number},
        None,
    ]
    assert [failed[key] for key in keys] == [
        "calibrating",
        True,
        None,
        {"id": notice.pk, "number": notice.number},
    ]

    assert "has been signed" in page.follow("Edit").submit(service="calibration").errors["service"][0]
    assert "still owed" not in page.follow("Give back").text
