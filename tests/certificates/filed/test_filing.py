"""Certificates that were made elsewhere."""

from datetime import date

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import DatabaseError, connection, transaction
from django.test.utils import CaptureQueriesContext

from certificates.due import due_on
from certificates.filed.models import FiledCertificate
from certificates.filed.services import correct_filed_certificate, file_certificate, void_filed_certificate
from lims.files.uploads import read_scan
from lims.instruments.models import Instrument
from lims.orders.booking import book_items
from lims.orders.models import Order
from lims.orders.services import save_order
from tests.support.api import Api
from tests.support.browsing import MARKUP, PDF, REQUIRED, upload, visit
from tests.support.laboratory import at_once, day

OTHER_PDF = PDF + b"% another"
STATED = {"issuer": "省计量院", "number": "CD-1", "done_on": date(2024, 3, 5)}


def file(lab, instrument, content=None, **stated):
    filed = FiledCertificate(instrument=instrument, **STATED | stated)
    return file_certificate(lab.technician, filed, content and read_scan(content))


def refused(call, *args, **options):
    """The one field that is named, and what is said of it."""
    with pytest.raises(ValidationError) as refusal:
        call(*args, **options)
    ((field, (message,)),) = refusal.value.message_dict.items()
    return f"{field}: {message}"


def booked(lab, instrument):
    order = save_order(lab.technician, Order(customer=instrument.customer, received_on=day(-10)))
    return book_items(
        lab.technician, order, Instrument(procedure="pyknometer"), instrument.serial_number
    ).items[0]


def test_it_is_filed_from_an_order_corrected_and_voided_on_the_pages(lab):
    item = booked(lab, instrument := lab.instrument())
    form = visit(lab, lab.technician, f"/instruments/{instrument.pk}/file-a-certificate/", item=item.pk)
    assert "customer" not in form.values
    form = form.submit(issuer=MARKUP, number="ＣＤ－1", done_on=str(day(-11)))
    assert form.errors == {
        "upload": REQUIRED,
        "done_on": [f"This is before its order was received, on {day(-10)}."],
    }
    assert form.save(done_on=str(day(-3)), upload=upload(PDF)).path == item.order.get_absolute_url()
    assert Order.objects.with_progress().get().is_ready

    page = visit(lab, lab.technician, instrument.get_absolute_url()).follow("CD-1")
    assert page.facts["Issued by"] == MARKUP
    assert visit(lab, lab.reviewer, "/search/", words="cd-1").path == page.path
    for address in ("/portal/", f"/portal/instruments/{instrument.pk}/", "/portal/filed-certificates/"):
        assert "Not sealed here Calibration certificate CD-1" in visit(lab, lab.customer_a, address).text
    sent = lab.client(lab.customer_a).get(f"{page.path}download/")
    assert (sent.content, sent["Content-Disposition"]) == (PDF, 'attachment; filename="CD-1.pdf"')
    assert "sandbox" in sent["Content-Security-Policy"]

    form = page.follow("Correct").submit(valid_until=str(day(90)))
    assert form.errors == {"change_reason": REQUIRED}
    page = form.save(change_reason="漏填有效期", upload=upload(OTHER_PDF))
    assert (due_on(instrument), page.client.get(f"{page.path}download/").content) == (day(90), OTHER_PDF)
    page = page.follow("Void…").save(reason="不是这件器具的")
    assert all(reason in page.follow("History").text for reason in ("漏填有效期", "不是这件器具的"))
    assert due_on(instrument) is None
    assert not Order.objects.with_progress().get().is_ready
    assert lab.client(lab.customer_a).get(f"{page.path}download/").status_code == 404
    assert "CD-1" not in visit(lab, lab.customer_a, f"/portal/instruments/{instrument.pk}/").text
    for change in (
        FiledCertificate.objects.all().delete,
        lambda: FiledCertificate.objects.update(is_void=False),
    ):
        with pytest.raises(DatabaseError, match="cannot be deleted"), transaction.atomic():
            change()


def test_the_latest_decides_the_due_date_in_whatever_order_they_are_filed(lab):
    instrument = lab.instrument()
    file(lab, instrument, issuer="")
    assert due_on(instrument) == date(2025, 3, 4)
    passed = {"kind": "verification", "valid_until": date(2026, 1, 9)}
    older = file(lab, instrument, number="JD-1", done_on=date(2023, 1, 10), **passed)
    assert due_on(instrument) == date(2025, 3, 4)
    older.done_on = date(2024, 6, 1)
    correct_filed_certificate(lab.manager, older, "年份录错")
    assert due_on(instrument) == date(2026, 1, 9)
    notice = file(lab, instrument, number="TZ-1", kind="notice", done_on=date(2024, 9, 1))
    assert "Failed verification" in visit(lab, lab.customer_a, f"/portal/instruments/{instrument.pk}/").text
    assert due_on(instrument) != date(2026, 1, 9)
    void_filed_certificate(lab.manager, notice, "误录")
    assert due_on(instrument) == date(2026, 1, 9)

    assert (
        refused(file, lab, instrument, number="2", done_on=day(1)) == "done_on: This date is in the future."
    )
    assert refused(file, lab, instrument, number="2", valid_until=date(2024, 3, 4)).startswith("valid_until:")
    assert "makes nothing valid" in refused(
        file, lab, instrument, number="2", kind="notice", valid_until=day()
    )
    with pytest.raises(PermissionDenied):
        void_filed_certificate(lab.reviewer, older, "误录")


def test_one_that_is_filed_twice_or_has_another_certificates_file_is_caught(lab, printer):
    own = lab.issued()
    first, second, foreign = own.run.instrument, lab.instrument(), lab.instrument(lab.customers[1])
    filed = file(lab, first, PDF)
    for retyped in ({"number": "ｃｄ - 1"}, {"issuer": "省院"}, {"issuer": "", "done_on": date(2024, 5, 3)}):
        assert "number: This certificate is already filed" in refused(file, lab, first, **retyped)
    assert refused(file, lab, second, PDF, number="CD-2") == "file: This file is already filed, as CD-1."
    assert "for another customer" in refused(file, lab, foreign, PDF)
    assert "issued here" in refused(file, lab, first, number=own.number, done_on=own.run.calibrated_on)
    assert "issued here" in refused(file, lab, foreign, own.pdf.read())
    # One certificate of two instruments, and another issuer's of the same number.
    file(lab, second, PDF)
    file(lab, first, issuer="市计量所", done_on=date(2022, 1, 1))
    void_filed_certificate(lab.technician, filed, "误录")
    assert file(lab, first, PDF).file == filed.file


@pytest.mark.slow
@pytest.mark.postgres
@pytest.mark.django_db(transaction=True)
def test_of_two_that_are_filed_at_once_one_is_refused(lab):
    instrument = lab.instrument()
    outcomes = at_once(*[lambda: file(lab, instrument)] * 2)
    assert sorted(type(each).__name__ for each in outcomes) == ["FiledCertificate", "ValidationError"]


def test_it_belongs_to_whoever_owned_the_instrument_then(lab):
    (seller, buyer), instrument = lab.customers, lab.instrument()
    item, before = booked(lab, instrument), file(lab, instrument, PDF)
    assert "never owned" in refused(file, lab, instrument, number="2", customer=buyer)
    assert "another instrument" in refused(file, lab, lab.instrument(), order_item=item)
    lab.edit(instrument, customer=buyer)
    assert due_on(instrument) is None
    assert lab.client(lab.customer_b).get(f"{before.get_absolute_url()}download/").status_code == 404
    assert "CD-1" not in visit(lab, lab.customer_b, f"/portal/instruments/{instrument.pk}/").text
    assert "CD-1" in visit(lab, lab.customer_a, "/portal/filed-certificates/").text

    assert refused(file, lab, instrument, number="2").startswith("customer: The instrument has changed owner")
    answering = {"number": "2", "order_item": item, "done_on": day(-5)}
    assert "another customer's order" in refused(file, lab, instrument, customer=buyer, **answering)
    assert file(lab, instrument, **answering).customer == seller
    form = visit(lab, lab.technician, f"/instruments/{instrument.pk}/file-a-certificate/")
    form = form.submit(issuer="省院", number="3", done_on="2024-03-05", upload=upload(OTHER_PDF))
    assert form.errors == {"customer": REQUIRED}
    assert list(form.submit(customer=buyer.pk, upload=upload(PDF)).errors) == ["upload"]
    page = form.save(customer=buyer.pk, upload=upload(OTHER_PDF))
    assert due_on(instrument) == date(2025, 3, 4)
    page.follow("Correct").save(customer=seller.pk, change_reason="选错客户")
    assert due_on(instrument) is None


def test_a_program_files_one_under_its_own_route_only(lab):
    api, customer, instrument = Api(lab.api(lab.technician)), Api(lab.api(lab.customer_a)), lab.instrument()
    body = {"instrument": instrument.pk, "number": "CD-1", "done_on": "2024-03-05"}
    filed = api.post("filed-certificates/", **body)
    path = f"filed-certificates/{filed['id']}/"
    assert (filed["customer"], filed["kind"], filed["file"]) == (instrument.customer_id, "calibration", None)
    assert api.refused("POST", "filed-certificates/", body) == (400, {"number": "invalid"})
    assert api.send("GET", f"{path}file/").status_code == 404

    def send(content, **more):
        form = {"file": upload(content, "a.pdf"), "version": api.get(path)["version"], **more}
        answer = api.client.post(f"/api/v1/{path}file/", form).json()
        return [error["field"] for error in answer.get("errors", [])]

    assert [send(b"<html><script>"), send(PDF), send(OTHER_PDF)] == [["file"], [], ["change_reason"]]
    assert send(OTHER_PDF, change_reason="扫描不清") == []
    assert customer.send("GET", f"{path}file/").content == OTHER_PDF
    assert api.refused("PATCH", path, {"issuer": "省院", "version": 3}) == (
        400,
        {"change_reason": "invalid"},
    )
    assert api.patch(path, issuer="省院", change_reason="补录")["issuer"] == "省院"
    assert customer.ids("filed-certificates/?q=省院") == [filed["id"]]
    assert Api(lab.api(lab.customer_b)).ids("filed-certificates/") == api.ids("certificates/") == []
    assert lab.client().post("/verify/", {"file": upload(OTHER_PDF, "a.pdf")}).context["match"] is None
    assert api.post(f"{path}void/", reason="误录")["void_reason"] == "误录"
    assert api.refused("PATCH", path, {"number": "2", "version": 5, "change_reason": "改"})[0] == 409
    assert customer.ids("filed-certificates/") == []


def test_its_lists_ask_no_more_as_they_grow(lab):
    staff, customer = lab.client(lab.reviewer), lab.client(lab.customer_a)
    program = lab.api(lab.reviewer)

    def queries(more):
        for _each in range(more):
            file(lab, lab.instrument(), PDF)
        with CaptureQueriesContext(connection) as asked:
            answers = [
                staff.get("/certificates/filed/"),
                customer.get("/portal/filed-certificates/"),
                program.get("/api/v1/filed-certificates/"),
            ]
        assert all("CD-1" in answer.text for answer in answers)
        return len(asked)

    queries(1)
    assert queries(0) == queries(3)
    exported = b"".join(staff.get("/certificates/filed/", {"export": "csv"}).streaming_content).decode()
    assert exported.count("省计量院") == 4
