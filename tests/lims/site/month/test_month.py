"""The manager's figures, against a week of work that was counted by hand."""

import re
from datetime import date, datetime, time
from html import unescape

import pytest
import time_machine
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from calibration.endings.services import end_item
from calibration.workflow import approve_run, return_run, submit_run
from certificates.filed.models import FiledCertificate
from certificates.filed.services import file_certificate
from certificates.issuing import issue_certificate
from certificates.seals.keys import key_for_sealing
from certificates.signing import sign_run
from lims.instruments.kinds import NO_PROCEDURE
from lims.instruments.models import Instrument
from lims.orders.booking import book_items
from lims.orders.models import Order
from lims.orders.progress import record_progress
from lims.orders.services import return_order, save_order
from lims.site.month.definitions import FIGURES
from lims.site.month.periods import Period, PeriodForm
from tests.support.amendments import TO_A_FAIL, amended, withdrawn
from tests.support.laboratory import PASSWORD, calibrated, day
from tests.support.own_documents.verifications import cracked
from tests.support.pdfs import blank_documents
from tests.support.spreadsheets import records, workbook

API = "/api/v1/reports/month/"


def booked(lab, customer, received, promised, pyknometers, others=""):
    order = save_order(lab.technician, Order(customer=customer, received_on=received, promised_on=promised))
    serials = "\n".join(lab.instrument(customer).serial_number for _each in range(pyknometers))
    items = book_items(lab.technician, order, Instrument(procedure="pyknometer"), serials).items
    if others:
        items += book_items(
            lab.technician, order, Instrument(procedure=NO_PROCEDURE, name="砝码"), others
        ).items
    return order, items


@pytest.fixture
def week(lab):
    """The days of a week, from the eighth of which it is looked back on."""
    days, (first, second) = [day(offset) for offset in range(9)], lab.customers[:2]
    other, received = lab.add_user("second", "technician"), calibrated(0)
    _late, (passes, fails, breaks) = booked(lab, first, days[0], days[3], 3)
    _owed, (_untouched, marked, sent_on) = booked(lab, second, days[0], days[5], 1, "F-1\nF-2")
    old, _left = booked(lab, second, day(-40), days[2], 1)
    lab.edit(fails.instrument, item=fails.instrument.item | {"tolerance": "0.5"})
    asked = received | {"conformity.rule": "simple"}

    def at(offset, hour=10):
        return timezone.make_aware(datetime.combine(days[offset], time(hour, 30)))

    # The tests share one key, which must not be made in the future.
    key_for_sealing("演示实验室")
    with time_machine.travel(at(1)) as clock, blank_documents():
        to_amend = lab.issue(lab.draft(asked, passes.instrument))
        failing = lab.submitted(asked | TO_A_FAIL, fails.instrument)
        failing = return_run(lab.reviewer, failing, failing.frozen.sha256, "请复核称量值。")
        old.refresh_from_db()
        old.returned_on, old.returned_to = days[1], "王工"
        return_order(lab.technician, old, despite_owed=True)

        clock.move_to(at(2))
        amended(lab, to_amend, {"remarks": "补充说明。"})
        end_item(lab.technician, breaks, "broken", "清洗时破裂。")
        record_progress(lab.technician, [marked], "done")
        walk_in = submit_run(other, cracked(lab, received, by=other))
        approve_run(lab.reviewer, walk_in, walk_in.frozen.sha256)
        notice = sign_run(lab.signatory, walk_in, walk_in.frozen.sha256, PASSWORD)
        issue_certificate(notice.pk)

        # Just after midnight here, when it is still the day before in Greenwich.
        clock.move_to(at(4, hour=0))
        lab.issue(failing)
        withdrawn(lab, notice)
        filed = {"number": "WL-1", "issuer": "某计量院", "done_on": days[2]}
        file_certificate(
            lab.technician, FiledCertificate(instrument=sent_on.instrument, order_item=sent_on, **filed)
        )

        clock.move_to(at(8))
        yield days


def nonzero(figures):
    return {key: value for key, value in figures.items() if value and key in FIGURES}


def test_a_week_is_counted_as_by_hand_on_the_page_in_the_export_and_in_the_api(lab, week):
    api, manager, whole = lab.api(lab.manager), lab.client(lab.manager), {"since": week[0], "until": week[8]}
    with CaptureQueriesContext(connection) as queries:
        report = api.get(API, whole).json()
    assert not [query for query in queries if "calibration_submission" in query["sql"]]
    # The three certificates took 1, 2 and 4 days.
    of_runs = {"certificates": 3, "median_days": 2, "longest_days": 4, "judged": 3, "failures": 2}
    of_runs |= {"returns": 1, "amendments": 1, "withdrawals": 1}
    total = of_runs | {"received": 6, "done_otherwise": 2, "uncertified": 2}
    total |= {"orders_promised": 3, "late_orders": 2}
    assert report["total"] == total
    assert {each["id"]: nonzero(each) for each in report["by_customer"]} == {
        lab.customers[0].pk: of_runs
        | {"received": 3, "uncertified": 1, "orders_promised": 1, "late_orders": 1},
        lab.customers[1].pk: {"received": 3, "done_otherwise": 2, "uncertified": 1}
        | {"orders_promised": 2, "late_orders": 1},
    }
    assert {each["key"]: nonzero(each) for each in report["by_procedure"]} == {
        "pyknometer": of_runs | {"received": 4, "uncertified": 2},
        NO_PROCEDURE: {"received": 2, "done_otherwise": 2},
    }
    assert {each["name"]: nonzero(each) for each in report["by_person"]} == {
        lab.technician.name: {"certificates": 2, "median_days": 2.5, "longest_days": 4, "judged": 2}
        | {"failures": 1, "returns": 1, "amendments": 1},
        "second": {"certificates": 1, "median_days": 2, "longest_days": 2, "judged": 1}
        | {"failures": 1, "withdrawals": 1},
        lab.reviewer.name: {"reviewed": 3, "sent_back": 1},
        lab.signatory.name: {"signed": 3},
    }
    assert [each["certificates"] for each in report["over_time"]] == [0, 1, 1, 0, 1, 0, 0, 0, 0]
    assert list(report["turnarounds"].items())[:4] == [("0–1", 1), ("2–3", 1), ("4–5", 1), ("6–7", 0)]
    late = [(each["finished_on"], each["days_late"]) for each in report["late_orders"]]
    assert late == [(None, 3), (str(week[4]), 1)]
    assert [each["ending"] for each in report["uncertified"]] == ["broken", ""]

    early = api.get(API, whole | {"until": week[3]}).json()["total"]
    assert [early[key] for key in ("certificates", "median_days", "done_otherwise", "late_orders")] == [
        2,
        1.5,
        1,
        1,
    ]

    book = workbook(manager, "/month/", **whole)
    summary = {row["Figure"]: row["Value"] for row in records(book["In all"])}
    assert {key: summary[str(FIGURES[key].label)] for key in total} == total
    assert [row["Median days"] for row in records(book["By person"])] == [2.5, 2, None, None]
    assert [row["Reason"] for row in records(book["Runs returned"])] == ["请复核称量值。"]

    page = manager.get("/month/", whole).text
    assert page.count('class="chart columns') == 3
    assert ("清洗时破裂。" in page, "Still owed" in page) == (True, True)
    links = dict(re.findall(r'<a href="(/certificates/\?[^"]+)"[^>]*>(\d+)<', page))
    assert len(links) == 16
    for address, count in links.items():
        assert len(manager.get(unescape(address)).context["page"].object_list) == int(count), address
    orders = re.search(r'href="(/orders/\?[^"]+)"', page)[1]
    assert sum(order.item_count for order in manager.get(unescape(orders)).context["page"]) == 6


@time_machine.travel("2026-03-31T16:30:00+00:00")
@pytest.mark.parametrize(
    ("asked", "since", "until"),
    [
        ({}, "2026-04-01", "2026-04-30"),
        ({"period": "last_month"}, "2026-03-01", "2026-03-31"),
        ({"period": "this_quarter"}, "2026-04-01", "2026-06-30"),
        ({"period": "last_quarter"}, "2026-01-01", "2026-03-31"),
        ({"period": "last_year"}, "2025-01-01", "2025-12-31"),
        ({"since": "２０２６年２月３日", "period": "last_year"}, "2026-02-03", "2026-04-01"),
        ({"until": "20240229"}, "2024-02-01", "2024-02-29"),
    ],
)
def test_a_period_goes_by_the_laboratorys_calendar(asked, since, until):
    form = PeriodForm(asked)
    assert form.is_valid()
    assert (str(form.chosen.since), str(form.chosen.until)) == (since, until)


def test_a_quarter_is_plotted_by_weeks_that_start_on_monday():
    first, second, *_between, last = Period(date(2026, 4, 1), date(2026, 6, 30)).parts()
    assert (first.until, second.since) == (date(2026, 4, 5), date(2026, 4, 6))
    assert last == Period(date(2026, 6, 29), date(2026, 6, 30))


def test_a_wrong_period_is_named_and_kept(lab):
    manager, api = lab.client(lab.manager), lab.api(lab.manager)
    page = manager.get(
        "/month/", {"since": "2026-02-30", "until": "2026-03-05", "export": "csv"}, follow=True
    ).text
    assert ("From: “2026-02-30” is not a possible date." in page, 'value="2026-03-05"' in page) == (
        True,
        True,
    )
    for asked, field in [
        ({"since": "2026-03-05", "until": "2026-03-04"}, "until"),
        ({"since": "2010-01-01", "until": "2020-01-01"}, "until"),
        ({"period": "someday"}, "period"),
    ]:
        answer = api.get(API, asked)
        assert (answer.status_code, answer.json()["errors"][0]["field"]) == (400, field)
    assert "Nothing was received or signed" in manager.get("/month/").text
