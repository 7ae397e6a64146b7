"""Paging, and syncing by `updated_since`."""

from datetime import timedelta
from threading import Event
from unittest.mock import patch
from urllib.parse import quote

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from calibration.amendments import start_amendment
from calibration.sheets.drafts import start_run
from certificates.issuing import issue_certificate
from certificates.signing import withdraw_certificate
from certificates.tracing.chain import link_in_house
from lims.customers.models import Customer
from lims.customers.services import save_customer
from lims.orders.booking import book_known
from lims.orders.models import CalibrationRequest, Order
from lims.orders.requests import send_request
from lims.orders.services import remove_item, save_order
from lims.standards.models import IntermediateCheck, Standard, StandardCertificate
from lims.standards.services import record_check, save_standard, save_standard_certificate, void_check
from tests.support.api import ROOT
from tests.support.laboratory import MASS, PASSWORD, at_once, day

pytestmark = pytest.mark.slow

LISTS = (
    *("customers", "instruments", "standards", "standard-certificates", "intermediate-checks"),
    *("requests", "orders", "runs", "certificates"),
)
START = "2000-01-01T00:00:00Z"


def booked(lab, *instruments):
    order = save_order(lab.technician, Order(customer=lab.customers[0], received_on=day()))
    return book_known(lab.technician, order, instruments)


def checked(lab):
    figures = {"checked_on": day(), "point": "1", "error": "0", "limit": "1"}
    return record_check(lab.technician, IntermediateCheck(standard=lab.standards["balance"], **figures))


def certified(lab, first, last):
    new = Standard(kind="balance", number=lab.serial_number(), name="天平", range_low="0", range_high="9")
    terms = [{"name": "误差", "form": "standard", "value": "1"}]
    named = {
        "issuer": "院",
        "number": "1",
        "accuracy": "I",
        "valid_from": day(first),
        "valid_until": day(last),
    }
    certificate = StandardCertificate(standard=save_standard(lab.manager, new), terms=terms, **named)
    return save_standard_certificate(lab.manager, certificate)


def one_of_each(lab):
    save_customer(lab.manager, Customer(name=lab.serial_number(), address="路"))
    (item,) = booked(lab, lab.instrument())
    link_in_house(lab.manager, certified(lab, 0, 1), lab.issued(instrument=item.instrument).number)
    send_request(lab.customer_a, CalibrationRequest(), [lab.instrument()])
    checked(lab)


def test_no_list_takes_more_queries_as_it_grows(lab, api):
    def queries():
        counts = {}
        for name in LISTS:
            with CaptureQueriesContext(connection) as made:
                assert api("manager").ids(f"{name}/?updated_since={START}")
            counts[name] = len(made)
        return counts

    one_of_each(lab)
    api("manager").get("procedures/")  # A token's first use is noted.
    few = queries()
    one_of_each(lab)
    assert queries() == few
    assert max(few.values()) <= 7


@pytest.mark.parametrize("ordering", ["name", "-name", "updated_at", "-created_at", "id"])
def test_pages_hold_each_object_once_forwards_and_back(lab, api, ordering):
    # All have one name, so only their ids tell them apart.
    made, desk = [lab.instrument().pk for _ in range(5)], api("technician")
    pages = [desk.get(f"instruments/?page_size=2&ordering={ordering}")]
    while pages[-1]["next"]:
        pages.append(desk.get(pages[-1]["next"]))
    assert [each["id"] for page in pages for each in page["results"]] == sorted(made, reverse="-" in ordering)
    assert desk.get(pages[2]["previous"])["results"] == pages[1]["results"]
    assert desk.get(pages[1]["previous"])["previous"] is None


def test_an_object_that_moves_between_pages_hides_no_other(lab, api):
    made, desk = [lab.instrument() for _ in range(4)], api("technician")
    first = desk.get(f"instruments/?page_size=2&ordering=name&updated_since={START}")
    lab.edit(made[0], name="A")
    second = desk.get(first["next"])
    assert [each["id"] for each in second["results"]] == [made[2].pk, made[3].pk]
    assert second["next_updated_since"] == first["next_updated_since"]


class Copy:
    """What another system holds that syncs every list."""

    def __init__(self, client):
        self.client, self.since, self.held = client, dict.fromkeys(LISTS, START), {name: {} for name in LISTS}

    def _fetch(self, name, **query):
        page = self.client.get(f"{ROOT}{name}/", query).json()
        return page, {each["id"]: each | {"updated_at": None} for each in page["results"]}

    def sync(self):
        """Returns how many objects were sent, once they have made the copy the same as a whole listing."""
        count = 0
        for name in LISTS:
            # With no overlap, as on SQLite. In a test, PostgreSQL has one long transaction.
            asked_at = timezone.now().isoformat()
            changed = self._fetch(name, updated_since=self.since[name])[1]
            self.since[name], count = asked_at, count + len(changed)
            self.held[name] |= changed
            assert self.held[name] == self._fetch(name)[1], name
        return count


def test_a_copy_that_asks_only_for_changes_stays_the_same_as_the_laboratory(lab, api):
    copy, instrument, asked_for = Copy(api("manager").client), lab.instrument(), lab.instrument()
    item, mistaken = booked(lab, instrument, lab.instrument())
    send_request(lab.customer_a, CalibrationRequest(), [asked_for])
    check, used_as, draft = checked(lab), certified(lab, 0, 9), lab.draft(instrument=instrument)
    lapsing, beginning = certified(lab, -9, 0), certified(lab, 1, 9)
    assert copy.sync() > 10
    assert copy.sync() == 0

    lab.edit(item.order, returned_on=day(), returned_to="客户")
    remove_item(lab.technician, mistaken)
    booked(lab, instrument)
    copy.sync()
    start_run(lab.technician, instrument)
    void_check(lab.manager, check, "误录")
    lab.edit(asked_for, customer=lab.customers[1])
    copy.sync()
    certificate = lab.sign(draft)
    lab.edit(lab.technician, name="改名")
    remove_item(lab.technician, booked(lab, lab.instrument())[0])
    copy.sync()
    issue_certificate(certificate.pk)
    link_in_house(lab.manager, used_as, certificate.number)
    copy.sync()
    withdraw_certificate(lab.signatory, certificate, "有误", PASSWORD)
    copy.sync()
    amendment = start_amendment(lab.technician, certificate.run)
    lab.issue(lab.type_in(amendment, {"amendment.reason": "更正", MASS: "100.0300"}))
    copy.sync()
    with patch("django.utils.timezone.now", return_value=timezone.now() + timedelta(days=1)):
        copy.sync()
    valid_until = [copy.held["standards"][each.standard_id]["valid_until"] for each in (lapsing, beginning)]
    assert valid_until == [None, str(day(9))]


@pytest.mark.django_db(transaction=True)
def test_a_change_that_is_committed_after_a_sync_is_in_the_next(lab, api):
    desk, written, synced = api("technician"), Event(), Event()
    desk.get("procedures/")

    def slow_import():
        with transaction.atomic():
            new = save_customer(lab.manager, Customer(name="慢", address="路"))
            written.set()
            assert synced.wait(60)
        return new.pk

    def sync():
        assert written.wait(60)
        try:
            with patch("lims.api.syncing.CLOCK_SKEW", timedelta(milliseconds=5)):
                return desk.get(f"customers/?updated_since={START}")
        finally:
            synced.set()

    new, during = at_once(slow_import, sync)
    assert new not in [each["id"] for each in during["results"]]
    assert new in desk.ids(f"customers/?updated_since={quote(during['next_updated_since'])}")
