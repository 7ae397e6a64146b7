"""On PostgreSQL, a search goes one way for a rare word and another for a common one. SQLite has a third."""

import pytest
from django.db import connection

from calibration.filters import RunSearch
from calibration.models import Run
from calibration.sheets.drafts import start_run
from certificates.filters import CertificateSearch, DueInstrumentSearch, OwnCertificateSearch
from certificates.models import Certificate
from lims.core.lists import queries
from lims.core.lists.word_index import are_indexed, rows_with, rows_with_all
from lims.customers.filters import CustomerSearch
from lims.customers.models import Customer
from lims.instruments.models import Instrument
from lims.orders.booking import book_known
from lims.orders.filters import ApiOrderSearch, OrderSearch, OwnRequestSearch, RequestSearch
from lims.orders.models import CalibrationRequest, Order
from lims.orders.requests import send_request
from lims.orders.services import save_order
from tests.support.laboratory import day
from tests.support.pdfs import blank_documents

pytestmark = pytest.mark.postgres

on_postgresql = pytest.mark.skipif(connection.vendor != "postgresql", reason="Only PostgreSQL has the index.")
LONG_LISTS = {
    CustomerSearch: Customer,
    DueInstrumentSearch: Instrument,
    RunSearch: Run,
    CertificateSearch: Certificate,
    OwnCertificateSearch: Certificate,
    OrderSearch: Order,
    ApiOrderSearch: Order,
    RequestSearch: CalibrationRequest,
    OwnRequestSearch: CalibrationRequest,
}


@pytest.fixture(params=[2000, 1, 0], ids=["rare", "mixed", "common"])
def found(request, monkeypatch, rf):
    monkeypatch.setattr(queries, "FEW", request.param)

    def search(kind, user, words):
        asking = rf.get("/")
        asking.user = user
        return set(kind({"q": words}, LONG_LISTS[kind].objects.visible_to(user), request=asking).qs)

    return search


def test_each_list_finds_its_rows_by_any_part_of_any_field(lab, found):
    ours = lab.edit(lab.instrument(), serial_number="Ab-1_%", asset_number="资产7")
    theirs = lab.edit(lab.instrument(lab.customers[1]), serial_number="Ab-22")
    asked = send_request(lab.customer_a, CalibrationRequest(note="加急"), [ours])
    order = save_order(lab.technician, Order(customer=ours.customer, received_on=day(), brought_by="王工"))
    book_known(lab.technician, order, [ours])
    with blank_documents():
        own, other = lab.issued(instrument=ours), lab.issued(instrument=theirs)
    lab.edit(ours, maker="𠮷田'厂")
    draft = start_run(lab.technician, theirs)
    for kind, words, rows in (
        (CustomerSearch, "检测", {theirs.customer}),
        (CustomerSearch, "乙", {theirs.customer}),
        (DueInstrumentSearch, "aB-", {ours, theirs}),
        (DueInstrumentSearch, "_%", {ours}),
        (DueInstrumentSearch, "𠮷田'", {ours}),
        (DueInstrumentSearch, "比重 检测", {theirs}),
        # Each of its pairs is in the serial number.
        (DueInstrumentSearch, "b-222", set()),
        (RunSearch, "检测", {other.run, draft}),
        (RunSearch, f"比重 {draft.number.lower()}", {draft}),
        (RunSearch, "资产", set()),
        (CertificateSearch, "demo", {own, other}),
        (CertificateSearch, other.number[-7:], {other}),
        (CertificateSearch, "DEMO2 资产７", {own}),
        (CertificateSearch, "化工 ab-2", set()),
        (OrderSearch, "王工 化工 ab-1", {order}),
        (OrderSearch, order.number, {order}),
        (OrderSearch, "ab-2", set()),
        (RequestSearch, f"加急 化工 ab-1 {asked.number}", {asked}),
        (RequestSearch, "ab-2", set()),
    ):
        assert found(kind, lab.reviewer, words) == rows, (kind, words)

    assert found(OwnCertificateSearch, lab.customer_a, "ab-") == {own}
    assert found(OwnCertificateSearch, lab.customer_a, "资产") == {own}
    assert found(OwnCertificateSearch, lab.customer_a, other.number) == set()
    assert found(ApiOrderSearch, lab.customer_a, "ab-1") == {order}
    assert found(ApiOrderSearch, lab.customer_a, "王工") == set()
    assert found(ApiOrderSearch, lab.customer_b, order.number) == set()
    Instrument.objects.filter(pk=ours.pk).update(customer=theirs.customer)
    assert found(OwnCertificateSearch, lab.customer_a, "资产") == set()
    assert found(ApiOrderSearch, lab.customer_a, "ab-1") == set()
    assert found(OwnRequestSearch, lab.customer_a, "ab-1") == set()


def test_words_that_are_rare_only_together_find_their_rows(lab, found):
    flasks = {
        (owner, name): lab.edit(lab.instrument(lab.customers[owner]), name=name, name_en="")
        for owner in (0, 1)
        for name in ("甲瓶 R", "乙管", "甲管")
    }
    runs = {key: start_run(lab.technician, flask) for key, flask in flasks.items()}
    order = save_order(lab.technician, Order(customer=lab.customers[0], received_on=day()))
    first, second = (lab.edit(lab.instrument(), serial_number=serial) for serial in ("xx-1", "yy-1"))
    book_known(lab.technician, order, [first, second])
    for kind, words, rows in (
        (RunSearch, "检测 瓶", {runs[1, "甲瓶 R"]}),
        (RunSearch, "管 检测", {runs[1, "乙管"], runs[1, "甲管"]}),
        # The one customer's name has it too.
        (RunSearch, "乙 瓶", {runs[1, "甲瓶 R"]}),
        (RunSearch, "瓶 管", set()),
        (RunSearch, f"管 {runs[0, '甲管'].number}", {runs[0, "甲管"]}),
        (DueInstrumentSearch, "乙管 化工", {flasks[0, "乙管"]}),
        (DueInstrumentSearch, "甲瓶 Ｒ", {flasks[0, "甲瓶 R"], flasks[1, "甲瓶 R"]}),
        (OrderSearch, "xx yy", {order}),
    ):
        assert found(kind, lab.reviewer, words) == rows, (kind, words)


@on_postgresql
def test_words_in_different_tables_and_items_are_looked_up_together(lab):
    order = save_order(lab.technician, Order(customer=lab.customers[0], received_on=day()))
    book_known(lab.technician, order, [lab.edit(lab.instrument(), serial_number=s) for s in ("xx-1", "yy-1")])
    for words, ids in (
        ("xx yy", {order.pk}),
        ("化工 xx yy", {order.pk}),
        ("检测 xx", set()),
        ("xx zz", set()),
    ):
        assert set(rows_with_all(Order, OrderSearch.also_searched, [[w] for w in words.split()])) == ids, (
            words
        )


@on_postgresql
def test_every_field_that_a_long_list_searches_is_indexed():
    for kind, model in LONG_LISTS.items():
        assert are_indexed(model, (*kind.searched, *kind.also_searched)), kind


@on_postgresql
def test_a_word_of_two_characters_is_looked_up_in_the_index(db):
    Customer.objects.bulk_create(Customer(name=f"厂 {number}", address="天津") for number in range(2000))
    # Otherwise the planner goes by the size that other tests left behind.
    connection.cursor().execute(f"ANALYZE {Customer._meta.db_table}")
    wanted, plans = Customer.objects.create(name="滨海化工", address="天津"), []

    def explain(execute, sql, params, many, context):
        execute(f"EXPLAIN {sql}", params, many, context)
        plans.append(str(context["cursor"].fetchall()))
        return execute(sql, params, many, context)

    with connection.execute_wrapper(explain):
        assert rows_with(Customer, ["name"], ["海化"]) == [wanted.pk]
    assert "Bitmap Index Scan on customer_words" in plans[0]
