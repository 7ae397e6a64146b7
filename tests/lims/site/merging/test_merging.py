from datetime import timedelta

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError, transaction

from calibration.attachments.services import attach
from calibration.frozen.corrections import corrections_since
from calibration.models import Run
from certificates.due import due_on
from certificates.models import Certificate
from lims.audit.models import AuditEntry
from lims.core.text import Text
from lims.customers.models import Customer, Department
from lims.customers.services import save_customer, save_department
from lims.files.uploads import read_scan
from lims.instruments.models import Instrument
from lims.mail.models import Told
from lims.mail.notices import tell_customer
from lims.orders.booking import book_items, book_known
from lims.orders.models import CalibrationRequest, Order
from lims.orders.requests import send_request
from lims.orders.services import remove_item, save_order
from lims.site.imports.plans import plan_import
from lims.site.merging.pointers import MAKES_ROOM, pointers_at
from lims.site.merging.services import merge, preview_merge
from tests.support.amendments import amended
from tests.support.api import Api
from tests.support.browsing import picture, visit
from tests.support.integrity import faults
from tests.support.laboratory import at_once, calibrated, day
from tests.support.pdfs import blank_documents

WHY = "重复登记"


@pytest.fixture(autouse=True)
def _blank():
    with blank_documents():
        yield


def order_of(lab, instrument):
    order = save_order(lab.technician, Order(customer=instrument.customer, received_on=day()))
    return book_known(lab.technician, order, [instrument])[0]


def another(lab, name):
    return save_customer(lab.manager, Customer(name=name, address="示例路"))


@pytest.mark.parametrize("model", [Customer, Instrument])
def test_every_unique_key_that_a_merge_could_double_is_seen_to(model):
    for key in pointers_at(model):
        meta = key.model._meta
        together = [*meta.unique_together, *(getattr(each, "fields", ()) for each in meta.constraints)]
        assert (key.unique or any(key.name in names for names in together)) == (str(key) in MAKES_ROOM), key


@pytest.mark.postgres
def test_customers_are_merged_as_previewed_and_what_was_signed_stays(lab):
    a, b = lab.customers
    lab.edit(a, contact="王工", email="wang@a.example")
    item = order_of(lab, lab.instrument())
    for colour, is_shared in (("red", True), ("blue", False)):
        attach(lab.technician, item.order, read_scan(picture(colour=colour)), "箱.png", is_shared=is_shared)
    certificate = lab.issued(instrument=item.instrument)
    waiting, others = lab.submitted(), lab.submitted(instrument=lab.instrument(b))
    for customer in (a, b):
        tell_customer(customer, "recall:1", Text("News", "消息"), Text("Done.", "已完成。"))
        department = save_department(lab.manager, Department(customer=customer, name="质检部"))
        lab.edit(customer.instruments.last(), department=department)
    due, entries = due_on(item.instrument), AuditEntry.objects.count()

    page = visit(lab, lab.manager, f"/customers/{a.pk}/merge/", q="乙").follow("Keep this one")
    counts = [page.texts(f".//*[@id='sight']//tbody/tr[{n}]/td[@class='number']") for n in (1, 2)]
    # Certificates, orders, instruments, shared attachments; then notices and items.
    assert counts == [["0", "0", "+1", "0", "+1", "0"], ["+1", "+1", "+2", "+1", "+1", "+1"]]
    assert page.texts(".//*[@id='stops']//td/a") == [waiting.number]
    assert (Certificate.objects.get().customer, AuditEntry.objects.count()) == (a, entries)
    assert list(page.submit().errors) == ["reason"]
    kept = page.save(reason=WHY)
    assert (kept.path, kept.facts["Also registered as"]) == (b.get_absolute_url(), a.name)
    assert "wang@a.example" in kept.text
    assert page.save(reason=WHY).path == kept.path
    assert AuditEntry.objects.filter(action="merged").count() == 1

    for key in pointers_at(Customer):
        assert not key.model._base_manager.filter(**{key.name: a}).exists(), key
    assert Department.objects.get().instruments.count() == 2
    assert [bool(corrections_since(Run.objects.get(pk=run.pk))) for run in (waiting, others)] == [True, False]
    assert due_on(Instrument.objects.get(pk=item.instrument_id)) == due
    theirs = Api(lab.api(lab.customer_b))
    assert (theirs.ids("certificates/"), len(theirs.ids("attachments/"))) == ([certificate.pk], 1)

    # In a chain, and then amended.
    c = another(lab, "丙")
    merge(lab.manager, b, c, WHY)
    assert visit(lab, lab.reviewer, a.get_absolute_url()).path == c.get_absolute_url()
    certificate = Certificate.objects.get()
    assert (certificate.customer, certificate.content["customer"]["name"]) == (c, a.name)
    amendment = amended(lab, certificate, {"remarks": "补记"})
    assert (amendment.customer, amendment.content["customer"]["name"]) == (c, "丙")
    assert a.name in [each["before_zh"] for each in amendment.content["amends"]["differences"]]
    assert faults() == []
    with pytest.raises(IntegrityError), transaction.atomic():
        Certificate.objects.update(customer=a)
    assert "Another merged into it" in visit(lab, lab.manager, c.get_absolute_url()).follow("History").text


def test_old_ids_and_names_lead_to_the_survivor_and_no_outsider_there(lab):
    api, a, twin = Api(lab.api(lab.manager)), lab.customers[0], another(lab, "旧名")
    flask = lab.instrument(twin)
    pair = {"merge": twin.pk, "into": a.pk}
    seen = api.post("customer-merges/preview/", **pair)["seen"]
    lab.instrument(twin)
    assert api.refused("POST", "customer-merges/", pair | {"reason": WHY, "seen": seen})[0] == 409
    with pytest.raises(PermissionDenied):
        merge(lab.technician, twin, a, WHY)
    api.post(
        "customer-merges/", **pair, reason=WHY, seen=api.post("customer-merges/preview/", **pair)["seen"]
    )

    found = api.get(f"customers/{twin.pk}/")
    assert (found["id"], found["merged_ids"]) == (a.pk, [twin.pk])
    assert api.ids("customers/?q=旧名") == [a.pk]
    assert flask.pk in api.ids(f"instruments/?customer={twin.pk}")
    assert api.post("orders/", customer=twin.pk, received_on=day().isoformat())["customer"] == a.pk
    # As from a form that was read just before the merge.
    assert save_order(lab.technician, Order(customer=twin, received_on=day())).customer == a
    assert api.refused("POST", "customers/", {"name": "旧名", "address": "路"}) == (400, {"name": "unique"})
    assert lab.client(lab.customer_b).get(twin.get_absolute_url()).status_code == 404
    with pytest.raises(ValidationError, match="already been merged"):
        merge(lab.manager, a, twin, WHY)

    file = f"name,address\n旧名,旧址\n{a.name.replace('有限', '有限责任')},新址"
    old, new = plan_import(lab.manager, "customers", file.encode()).rows
    assert (old.action, new.action) == ("unchanged", "created")
    assert a.name in old.note
    assert a.name in new.note
    file = f"customer,serial number,maker\n旧名,{flask.serial_number},新厂"
    assert plan_import(lab.manager, "instruments", file.encode()).rows[0].link == flask.get_absolute_url()

    assert api.patch(f"customers/{a.pk}/", name="旧名")["name"] == "旧名"
    assert api.ids(f"customers/?q={a.name}") == [a.pk]


@pytest.mark.postgres
def test_instruments_bring_their_history_due_date_and_number(lab):
    gone, kept = lab.edit(lab.instrument(), asset_number="Z-1"), lab.instrument()
    lab.issued(calibrated(-20), instrument=kept)
    latest = lab.issued(instrument=gone)
    due = due_on(gone)
    assert due_on(kept) < due - timedelta(days=10)
    Told.objects.create(key=f"due:{gone.pk}:{due}")
    asked = send_request(lab.customer_a, CalibrationRequest(), [gone, kept])
    waiting = lab.submitted(instrument=kept)
    assert [stop.run for stop in preview_merge(lab.manager, gone, kept).consequences.stops] == [waiting]

    kept = merge(lab.manager, gone, kept, WHY)
    assert (kept.asset_number, kept.runs.count(), due_on(kept)) == ("Z-1", 3, due)
    assert list(asked.instruments.all()) == [kept]
    assert Told.objects.filter(key=f"due:{kept.pk}:{due}").exists()
    assert Certificate.objects.get(pk=latest.pk).content["instrument"]["serial_number"] == gone.serial_number
    assert faults() == []
    address = f"/portal/instruments/{gone.pk}/"
    assert visit(lab, lab.customer_a, address).path == f"/portal/instruments/{kept.pk}/"
    assert lab.client(lab.customer_b).get(address).status_code == 404
    assert Api(lab.api(lab.customer_b)).refused("GET", f"instruments/{gone.pk}/")[0] == 404
    assert Api(lab.api(lab.customer_a)).ids(f"instruments/?q={gone.serial_number}") == [kept.pk]
    order = save_order(lab.technician, Order(customer=kept.customer, received_on=day()))
    (item,) = book_items(lab.technician, order, Instrument(procedure="pyknometer"), gone.serial_number).items
    assert item.instrument == kept
    assert lab.edit(kept, serial_number=gone.serial_number).serial_number == gone.serial_number


def test_instruments_that_cannot_be_one_yet_are_refused_with_what_to_do(lab):
    gone, kept = lab.instrument(), lab.instrument()

    def refusal(other):
        return visit(lab, lab.manager, f"/instruments/{gone.pk}/merge/", into=other.pk).errors.get("", [""])[
            0
        ]

    assert refusal(gone) == "Choose another one to merge it into."
    assert refusal(lab.instrument(lab.customers[1])).startswith("They belong to different customers.")
    first, second = order_of(lab, gone), order_of(lab, kept)
    assert refusal(kept).startswith("Both are in the laboratory")
    remove_item(lab.technician, second)
    (second,) = book_known(lab.technician, first.order, [kept])
    assert refusal(kept).startswith(f"Both are in order {first.order.number}.")
    remove_item(lab.technician, second)
    assert refusal(kept) == ""
    lab.draft(instrument=gone), lab.draft(instrument=kept)
    assert refusal(kept).startswith("Each has a draft")


@pytest.mark.slow
@pytest.mark.postgres
@pytest.mark.exhaustive
@pytest.mark.django_db(transaction=True)
def test_of_two_opposite_merges_at_once_one_is_made(lab):
    a, b = lab.customers
    at_once(lambda: merge(lab.manager, a, b, WHY), lambda: merge(lab.manager, b, a, WHY))
    assert Customer.objects.unmerged().count() == AuditEntry.objects.filter(action="merged").count() == 1
