"""Every list, exported."""

import inspect
from datetime import datetime, time

import pytest
from django.conf import settings
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import resolve, reverse

from lims.audit.models import AuditEntry
from lims.core.lists.search import list_page
from lims.core.spreadsheets import exports, workbooks
from lims.customers.filters import CustomerSearch
from lims.customers.models import Customer
from lims.orders.models import Order
from tests.lims.site.test_routes import ROUTES, VISITORS, fill
from tests.support.browsing import visit
from tests.support.laboratory import day
from tests.support.pdfs import blank_documents
from tests.support.spreadsheets import csv_rows, download, records, workbook

pytestmark = pytest.mark.slow


def lists(named):
    """The address of each view that calls `list_page`, with someone who may see it."""
    for route, (method, thing, answers) in ROUTES.items():
        if method == "get":
            address = reverse(route, args=[named[thing]] if thing else [])
            if "list_page(" in inspect.getsource(resolve(address).func):
                is_staffs = answers.split()[VISITORS.index("manager")] == "200"
                yield address, "manager" if is_staffs else "customer-a"


def test_a_list_cannot_be_made_without_its_columns(rf):
    with pytest.raises(TypeError, match="export"):
        list_page(rf.get("/"), "customers/list.html", CustomerSearch, Customer.objects.none())


def test_every_list_exports_its_rows_in_both_forms_and_no_notes_to_a_customer(lab):
    named, shown = fill(lab), set()
    for thing in (lab.customers[0], lab.customers[0].instruments.first(), Order.objects.get()):
        lab.edit(thing, notes="内部备注")
    clients = {name: lab.client(lab.users[name]) for name in ("manager", "customer-a")}
    for address, user in lists(named):
        page = clients[user].get(address)
        shown |= {template.name for template in page.templates}
        count = page.context["page"].paginator.count
        assert (b'href="?export=xlsx"' in page.content) == bool(count), address
        heads, *rows = csv_rows(download(clients[user], address, "csv"))
        assert len(set(heads)) == len(heads) > 2, address
        assert all(len(row) == len(heads) for row in rows), address
        assert next(workbook(clients[user], address).active.values) == tuple(heads), address
        # The trail has a line for each changed field.
        assert len(rows) >= count if heads[0] == "Entry" else len(rows) == count, address
        assert user == "manager" or (rows and "内部备注" not in str(rows)), address
    folder = settings.TEMPLATES[0]["DIRS"][0]
    pages = (path for path in folder.rglob("*.html") if 'extends "core/list.html"' in path.read_text())
    assert {path.relative_to(folder).as_posix() for path in pages} <= shown


def test_no_export_of_the_portal_has_another_customers_rows(lab):
    named = fill(lab)
    addresses = [address for address, user in lists(named) if user == "customer-a"] + [reverse("notices")]
    assert len(addresses) == 6
    owner, other = lab.client(lab.customer_a), lab.client(lab.customer_b)
    for address in addresses:
        assert len(csv_rows(download(owner, address, "csv"))) > 1, address
        assert csv_rows(download(other, address, "csv", customer=lab.customers[0].pk))[1:] == [], address
        assert records(workbook(other, address).active) == [], address
    for address in (address for address, user in lists(named) if user == "manager"):
        assert "Content-Disposition" not in other.get(address, {"export": "csv"}), address


def test_an_export_is_filtered_but_not_paged_and_is_audited(lab):
    Customer.objects.bulk_create(
        Customer(name=f"药厂{n:02}", address="=A1", phone="0225550") for n in range(30)
    )
    page = visit(lab, lab.reviewer, "/customers/", q="药厂", page=2)
    (link,) = page.main.xpath(".//a[.='CSV']/@href")
    heads, *rows = csv_rows(lab.client(lab.reviewer, "zh-hans").get(page.path + link).getvalue())
    assert [row[0] for row in rows] == [f"药厂{n:02}" for n in range(30)]
    first = dict(zip(heads, rows[0], strict=True))
    assert (first["名称"], first["地址"], first["电话"]) == ("药厂00", "'=A1", "\t0225550")
    entry = AuditEntry.objects.get(action="downloaded")
    assert (entry.actor, entry.details) == (
        lab.reviewer,
        {"file": f"客户-{day()}.csv", "search": {"q": "药厂"}},
    )


def test_instruments_have_their_forms_labels_and_their_due_dates(lab):
    with blank_documents():
        instrument = lab.issued(instrument=lab.instrument(nominal="100.0")).run.instrument
    lab.edit(instrument, serial_number="000123", notes="内部备注")
    client = lab.client(lab.technician)
    sheet = workbook(client, "/instruments/").active
    (row,) = records(sheet)
    form = client.get(reverse("edit_instrument", args=[instrument.pk])).context["form"]
    assert {field.label for field in form.visible_fields()} - set(row) == {"Reason for the change"}
    nominal = sheet.cell(2, list(row).index(form["item.nominal"].label) + 1)
    assert (nominal.value, nominal.number_format) == (100, "0.0")
    assert (row["Serial number"], row["Notes"]) == ("000123", "内部备注")
    assert row["Calibrated on"] == datetime.combine(day(), time())
    (own,) = records(workbook(lab.client(lab.customer_a), reverse("portal_instruments")).active)
    assert list(own) == [
        *("Name", "Serial number", "Model", "Customer's own number", "Calibrated on", "Due date", "State")
    ]
    assert records(workbook(lab.client(lab.customer_b), reverse("portal_instruments")).active) == []


def test_authorisations_are_a_line_for_each_person_procedure_and_role(lab):
    rows = records(workbook(lab.client(lab.reviewer), reverse("authorisations")).active)
    own = [(row["Role"], row["Valid until"].date()) for row in rows if row["Full name"] == lab.reviewer.name]
    assert own == [("Reviewer", given.valid_until) for given in lab.reviewer.authorisations.all()] != []


def test_a_refused_export_says_why_on_the_list_and_is_not_audited(lab, monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_ROWS", 1)
    for address, query, cause in (
        ("/customers/", {"export": "pdf"}, "either csv or xlsx"),
        ("/customers/", {"export": "xlsx", "q": "演示"}, "at most 1,048,575 rows"),
        ("/certificates/", {"export": "csv", "since": "soon"}, "Issued from:"),
    ):
        page = visit(lab, lab.manager, address, **query)
        assert cause in page.response.content.decode()
        assert set(page.response.wsgi_request.GET) == set(query) - {"export"}
    assert not AuditEntry.objects.filter(action="downloaded").exists()


def test_a_csv_reads_its_rows_only_as_it_is_sent(lab, monkeypatch):
    Customer.objects.bulk_create(Customer(name=f"药厂{n}", address="天津") for n in range(50))
    loaded, load = [], Customer.from_db
    monkeypatch.setattr(exports, "CHUNK", 10)
    monkeypatch.setattr(Customer, "from_db", lambda *row: loaded.append(row) or load(*row))
    pieces = lab.client(lab.manager).get("/customers/", {"export": "csv"}).streaming_content
    next(pieces)
    assert 0 < len(loaded) <= 10
    assert (len(list(pieces)), len(loaded)) == (5, 52)


def test_queries_do_not_grow_with_the_rows_of_a_chunk(lab):
    named = fill(lab)
    clients = {name: lab.client(lab.users[name]) for name in ("manager", "customer-a")}

    def counts():
        for address, user in lists(named):
            with CaptureQueriesContext(connection) as queries:
                download(clients[user], address, "csv")
            yield address, len(queries)

    before = dict(counts())
    with blank_documents():
        lab.issued()
    Order.objects.create(customer=lab.customers[0], received_on=day())
    lab.add_user("second", "reviewer")
    lab.api(lab.reviewer)
    assert [address for address, count in counts() if count > before[address]] == []
