"""What the demo holds once the worker has done what is owed."""

import pytest
from django.contrib.auth import authenticate

from calibration.frozen.corrections import corrections_since
from calibration.models import Run
from calibration.queues import queues_for
from certificates.issuing import issue_certificate
from certificates.models import Certificate
from lims.accounts.models import User
from lims.site.demo import fill_demo
from tests.support.laboratory import PASSWORD
from tests.support.pdfs import blank_documents
from tests.support.snapshots import Snapshot

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def snapshots():
    return []


@pytest.fixture(autouse=True)
def demo(db, snapshots):
    if snapshots:
        snapshots[0].restore()
        return
    with blank_documents():
        fill_demo(PASSWORD)
        for certificate in Certificate.objects.owed():
            issue_certificate(certificate.pk)
    snapshots.append(Snapshot(None))


def test_each_of_the_six_logins_works_and_lands_on_a_page(client):
    for name in ("technician", "reviewer", "signatory", "manager", "customer-a", "customer-b"):
        client.force_login(authenticate(username=name, password=PASSWORD))
        assert client.get("/", follow=True).status_code == 200
    # The seventh is the colleague whose runs show a recall.
    assert User.objects.count() == 7


def test_both_customers_have_an_issued_specimen_and_the_first_is_the_worked_example():
    first, second = (
        Certificate.objects.visible_to(User.objects.get(username=name))
        .filter(run__procedure="pyknometer")
        .earliest("pk")
        for name in ("customer-a", "customer-b")
    )
    assert first != second
    assert first.content["specimen"] is second.content["specimen"] is True
    volume, *points = (result["reported"] for result in first.content["results"])
    assert (volume["value"], volume["U"]) == ("100.33", "0.22")
    assert [(point["correction"], point["U"]) for point in points] == [
        *(("-0.10", "0.08"), ("-0.16", "0.08"), ("0.16", "0.08"))
    ]


def test_each_procedure_has_an_issued_certificate_and_those_with_no_scope_are_not_accredited():
    issued = Certificate.objects.filter(run__state="issued", kind="calibration")
    assert {(each.run.procedure, each.content["settings"]["in_scope"]) for each in issued} == {
        *(("pyknometer", True), ("plasticware", True), ("glassware", True)),
        *(("density_refractometer", True), ("thermometer", False)),
        *((key, False) for key in ("digital_thermometer", "electronic_balance", "piston_pipette")),
        *((key, False) for key in ("pressure_gauge", "temperature_chamber")),
    }


def test_a_run_waits_for_each_role_and_opens_without_objection(client):
    for name, count in (("technician", 10), ("reviewer", 4), ("signatory", 4)):
        user = User.objects.get(username=name)
        (queue,) = queues_for(user)
        client.force_login(user)
        pages = [client.get(run.get_absolute_url()) for run in queue.runs]
        assert [(page.status_code, page.context.get("objections", [])) for page in pages] == [
            (200, [])
        ] * count


def test_one_waiting_run_has_stopped_for_a_correction():
    stopped = [corrections_since(run) for run in Run.objects.filter(state__in=["submitted", "reviewed"])]
    assert [(each["before"], each["after"]) for listed in stopped for each in listed] == [("C-71", "C-17")]


def test_the_run_to_review_has_a_corrected_reading_and_a_deviation():
    content = Run.objects.get(state="submitted", procedure="pyknometer").frozen.content
    assert [(change["before"], change["after"]) for change in content["changes"]] == [("50.1725", "50.1275")]
    assert [finding["code"] for finding in content["findings"] if finding["departure"]] == ["humidity"]
