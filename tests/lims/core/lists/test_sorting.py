import csv
from datetime import date
from itertools import pairwise

import pytest

from certificates.models import LastCalibration
from lims.customers.models import Customer
from lims.instruments.models import Instrument
from lims.orders.models import CalibrationRequest, Order
from lims.orders.requests import send_request
from tests.support.api import Api
from tests.support.browsing import Page, visit
from tests.support.laboratory import day

pytestmark = [pytest.mark.postgres, pytest.mark.slow]


def add_instruments(customer, *serials, **more):
    return Instrument.objects.bulk_create(
        Instrument(customer=customer, procedure="pyknometer", name="比重瓶", serial_number=serial, **more)
        for serial in serials
    )


def serials(page):
    return [shown.split()[-1] for shown in page.texts(".//tbody/tr//a[starts-with(@href, '/instruments/')]")]


def sorted_heads(page):
    return [(head.get("aria-sort"), head[-1].text) for head in page.main.xpath(".//th[@aria-sort]")]


def test_a_head_sorts_both_ways_through_paging_searching_and_the_export(lab):
    wanted = [f"H-{number}" for number in range(1, 31)]
    add_instruments(lab.customers[0], *sorted(wanted), "X-1")
    up = visit(lab, lab.manager, "/instruments/", q="H-", page=2).follow("Serial number")
    assert serials(up) + serials(up.follow("Next")) == wanted
    assert (sorted_heads(up), up.values["sort"]) == ([("ascending", "Serial number")], ["serial_number"])
    down = up.follow("Serial number")
    assert (serials(down)[:2], sorted_heads(down)) == (["H-30", "H-29"], [("descending", "Serial number")])
    assert serials(down.follow("Show all"))[:2] == ["X-1", "H-30"]
    (address,) = down.main.xpath(".//a[. = 'CSV']/@href")
    rows = list(csv.reader(down.client.get(down.path + address).getvalue().decode("utf-8-sig").splitlines()))
    assert [cell for row in rows for cell in row if cell.startswith("H-")] == wanted[::-1]
    # They all have one maker, so the order in which they were added decides.
    tied = up.follow("Maker")
    assert serials(tied) + serials(tied.follow("Next")) == sorted(wanted)


def test_customers_go_by_pinyin_in_their_list_and_in_a_form(lab):
    names = ["长春仪表", "重庆药业", "海河化工", "厦门银行"]
    Customer.objects.bulk_create(Customer(name=name) for name in sorted(names))
    for unknown in ("", "--name", "notes", "\0"):
        page = visit(lab, lab.manager, "/customers/", sort=unknown)
        assert [name for name in page.listed if name in names] == names
    assert sorted_heads(page) == [("ascending", "Name")]
    assert [name for name in page.follow("Name").listed if name in names] == names[::-1]
    offered = visit(lab, lab.technician, "/orders/add/").main.xpath(".//select[@name='customer']/option")
    assert [each.get("data-words").strip() for each in offered if each.text in names] == [
        *("ccyb", "cqyy", "hhhg", "xmyh")
    ]


def test_a_list_in_english_goes_by_the_names_that_it_shows(lab):
    Instrument.objects.bulk_create(
        Instrument(customer=lab.customers[0], procedure="none", name=zh, name_en=en, serial_number=serial)
        for zh, en, serial in (("比重瓶", "Pyknometer", "P"), ("滴定管", "Burette", "B"))
    )
    for language, wanted in (("en", ["B", "P"]), ("zh-hans", ["P", "B"])):
        assert serials(Page.open(lab.client(lab.manager, language), "/instruments/", sort="name")) == wanted


def test_instruments_go_by_the_due_dates_that_they_show(lab):
    ours, theirs = lab.customers[:2]
    for serial, months, owner, dates in (
        ("none", 12, theirs, {}),
        ("2021-12-31", 24, ours, {}),
        ("2020-03-09", 12, ours, {"failed_on": date(2020, 3, 10)}),
        ("2020-12-31", 12, ours, {}),
        ("2020-07-01", 12, ours, {"valid_until": date(2020, 7, 1)}),
        ("2020-06-30", 6, ours, {}),
    ):
        (added,) = add_instruments(ours, serial, interval_months=months)
        LastCalibration.objects.create(
            instrument=added, customer=owner, calibrated_on=date(2020, 1, 1), **dates
        )
    page = visit(lab, lab.manager, "/instruments/").follow("Due date")
    assert serials(page) == ["2020-03-09", "2020-06-30", "2020-07-01", "2020-12-31", "2021-12-31", "none"]
    assert serials(visit(lab, lab.manager, "/instruments/", due="overdue", sort="-due"))[0] == "2021-12-31"


def test_the_api_pages_through_ties_and_empty_dates_both_ways(lab):
    made = Order.objects.bulk_create(
        Order(customer=lab.customers[0], received_on=day(), promised_on=offset and day(offset))
        for offset in (None, 2, 1, None, 2, None, 2)
    )
    wanted, api = [made[place].pk for place in (2, 1, 4, 6, 0, 3, 5)], Api(lab.api(lab.manager))
    for sign, ids in (("", wanted), ("-", wanted[::-1])):
        pages = [
            api.client.get("/api/v1/orders/", {"ordering": f"{sign}by_promised_on", "page_size": 2}).json()
        ]
        while pages[-1]["next"]:
            pages.append(api.client.get(pages[-1]["next"]).json())
        assert [order["id"] for page in pages for order in page["results"]] == ids
        for earlier, later in pairwise(pages):
            assert api.client.get(later["previous"]).json()["results"] == earlier["results"]
    add_instruments(lab.customers[0], "H-2", "H-10", "H-1")
    for ordering, expected in (("by_serial_number", ["H-1", "H-2", "H-10"]), ("", ["H-1", "H-10", "H-2"])):
        found = api.get(f"instruments/?ordering={ordering}")["results"]
        assert [each["serial_number"] for each in found] == expected


def test_initials_find_a_customer_and_every_head_leads_to_the_same_rows(lab):
    customer, asker = lab.edit(lab.customers[0], name="天津海河化工有限公司"), lab.users["customer-a"]
    lab.signed()
    lab.signed(instrument=lab.instrument(lab.customers[1]))
    Order.objects.bulk_create(Order(customer=each, received_on=day()) for each in (customer, *lab.customers))
    for asking, items in ((asker, "容量瓶"), (asker, "滴定管"), (lab.users["customer-b"], "容量瓶")):
        send_request(asking, CalibrationRequest(new_items=items), [])
    lab.instrument()
    staff, portal = lab.client(lab.manager), lab.client(asker)
    found = {
        "customers": 1,
        "instruments": 2,
        "orders": 2,
        "orders/requests": 2,
        "runs": 1,
        "certificates": 1,
    }
    for name, count in found.items():
        assert len(Page.open(staff, f"/{name}/", q="ＨＨhg").rows) == count, name
    assert customer.name in Page.open(staff, "/search/", words="hhhg").text
    assert [each["id"] for each in Api(lab.api(lab.manager)).get("customers/?q=hhhg")["results"]] == [
        customer.pk
    ]
    lists = [(staff, name) for name in (*found, "standards", "users")]
    for client, name in (*lists, (portal, "portal/instruments"), (portal, "portal/orders")):
        page = Page.open(client, f"/{name}/")
        links = page.main.xpath(".//a[starts-with(@class, 'sort')]/@href")
        assert len(links) >= 3, name
        for link in links:
            again = client.get(page.path + link).context
            assert again["sorting"].asked, (name, link)
            assert set(again["page"]) == set(page.response.context["page"]), (name, link)
