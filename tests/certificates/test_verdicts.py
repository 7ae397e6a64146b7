"""A whole item's verdict: what gives it, and that every list shows it and filters by it."""

import json
import re
from importlib import import_module

import pytest
from django.apps import apps
from django.urls import reverse

from calibration.models import Submission
from calibration.models.verdicts import verdict_in
from calibration.workflow import return_run
from certificates.issuing import issue_certificate
from certificates.models import Certificate, LastCalibration
from lims.core.lists import queries
from lims.instruments.models import Instrument
from lims.orders.booking import book_items
from lims.orders.models import Order
from lims.orders.services import save_order
from tests.support.amendments import TO_A_FAIL, TO_A_PASS, amended, withdrawn
from tests.support.integrity import faults
from tests.support.laboratory import day
from tests.support.own_documents.verifications import cracked
from tests.support.pdfs import blank_documents
from tests.support.spreadsheets import csv_rows, download
from tests.support.tampering import tamper, unguarded

FILLING = import_module("certificates.migrations.0017_verdicts_of_earlier_runs")
PASSES, FAILS = ({"quantity": "volume", "U": 1, "conformity": {"verdict": said}} for said in ("pass", "fail"))
NO_LIMIT, TIME = {"quantity": "temperature", "U": 1}, {"quantity": "outflow_time"}
STAFFS = ("runs", "certificates", "orders", "instruments")
OWN = ("portal", "portal_orders", "portal_instruments")


@pytest.mark.parametrize(
    ("results", "verdict"),
    [
        ([PASSES, PASSES], "pass"),
        ([PASSES, TIME], "pass"),
        ([PASSES, NO_LIMIT], "partial"),
        ([PASSES, {"quantity": "volume"}], "partial"),
        ([PASSES, FAILS, NO_LIMIT], "fail"),
        ([NO_LIMIT], "undecided"),
    ],
)
def test_one_failed_result_fails_the_item_and_an_unjudged_one_makes_a_pass_partial(results, verdict):
    content = {"document": {"conformity": {"rule": "simple"}}, "results": results}
    assert (verdict_in(content), FILLING._verdict(json.dumps(content))) == (verdict, verdict)
    assert verdict_in(content | {"document": {}}) == ""


def badges(client, address, **query):
    return re.findall(r'class="badge ?(\w*)" data-verdict="\w+">([^<]+)', client.get(address, query).text)


def found(client, names, verdict):
    return [
        len(client.get(reverse(name), {"verdict": verdict}).context["page"].object_list) for name in names
    ]


@pytest.mark.slow
def test_a_fail_shows_in_every_list_and_reaches_the_customer_only_once_issued(lab, monkeypatch):
    staff, customer, api = lab.client(lab.signatory), lab.client(lab.customer_a), lab.api(lab.customer_a)
    flask, red = lab.instrument(), ("bad", "Does not conform")
    lab.edit(flask, item=flask.item | {"tolerance": "0.5"})
    order = save_order(
        lab.technician, Order(customer=flask.customer, received_on=day(), decision_rule="simple")
    )
    book_items(lab.technician, order, Instrument(procedure="pyknometer"), flask.serial_number)
    assert 'name="verdict"' not in staff.get(reverse("orders")).text

    run = lab.submitted(TO_A_FAIL, flask)
    assert badges(lab.client(lab.reviewer), reverse("review_batch")) == [red]
    run = return_run(lab.reviewer, run, run.frozen.sha256, "请复核。")
    assert (badges(staff, reverse("runs")), found(staff, ["runs"], "fail")) == ([], [0])

    certificate = lab.sign(run)
    assert found(customer, OWN, "fail") == [0, 0, 0]
    assert not any("verdict" in customer.get(reverse(name)).text for name in OWN)
    assert api.get(f"/api/v1/orders/{order.pk}/").json()["items"][0]["verdict"] is None

    with blank_documents():
        issue_certificate(certificate.pk)
    for client, names in ((staff, STAFFS), (customer, OWN)):
        for name in names:
            page = client.get(reverse(name), {"verdict": "fail"}).text
            assert 'class="badge bad" data-verdict="fail">Does not conform' in page, name
            assert not re.search(r'class="badge (good|issued)"', page), name
            assert "Does not conform" in str(csv_rows(download(client, reverse(name), "csv"))), name
        assert set(found(client, names, "pass")) == {0}
    assert red in badges(staff, order.get_absolute_url())
    assert red in badges(staff, reverse("search"), words="比重瓶")
    assert red in badges(customer, reverse("portal_order", args=[order.pk]))
    assert found(lab.client(lab.customer_b), OWN, "fail") == [0, 0, 0]
    for client, route in ((api, "certificates"), (api, "instruments"), (lab.api(lab.manager), "runs")):
        listed = client.get(f"/api/v1/{route}/", {"verdict": "fail"}).json()["results"]
        assert [each["verdict"] for each in listed] == ["fail"]
    assert api.get("/api/v1/orders/?verdict=fail").json()["results"][0]["items"][0]["verdict"] == "fail"
    # A verdict that many rows have is found in another way.
    with monkeypatch.context() as patched:
        patched.setattr(queries, "FEW", 0)
        assert found(staff, STAFFS, "fail") == [1, 1, 1, 1]

    with blank_documents():
        amendment = amended(lab, certificate, TO_A_PASS)
    assert badges(staff, reverse("certificates")) == [("good", "Conforms"), ("", "Does not conform")]
    assert (found(staff, STAFFS, "fail"), found(staff, STAFFS, "pass")) == ([1, 1, 0, 0], [1, 1, 1, 1])
    withdrawn(lab, amendment)
    assert found(staff, STAFFS[2:], "pass") == [0, 0]


def test_the_copies_are_filled_for_earlier_runs_and_checked_by_verify(lab):
    with blank_documents():
        passed, _notice = lab.issued({"conformity.rule": "simple"}), lab.issue(cracked(lab))
    copies = (Submission, Certificate, LastCalibration)

    def stored():
        return [list(model.objects.order_by("pk").values_list("verdict", flat=True)) for model in copies]

    assert stored() == [["pass", "fail"]] * 3
    with unguarded():
        for model in copies:
            model.objects.update(verdict="")
        FILLING.note_submissions(apps, None)
        FILLING.note_instruments(apps, None)
    assert stored() == [["pass", "fail"]] * 3

    tamper(Submission.objects.filter(pk=passed.submission_id), verdict="fail")
    of_run, of_certificate = faults()
    assert "is listed under is not the one that it gives" in of_run
    assert "is listed under is not what was signed" in of_certificate
