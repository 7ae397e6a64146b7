"""Files on orders, items and standards: the rules, the pages and the portal."""

from pathlib import Path
from unittest.mock import patch

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files.storage import default_storage
from django.db import IntegrityError, connection, transaction
from django.test.utils import CaptureQueriesContext

from calibration.attachments.models import Attachment
from calibration.attachments.services import change_attachment, remove_attachment
from lims.audit.models import AuditEntry
from lims.orders.services import remove_item
from tests.support.browsing import STALE, Page, picture, upload, visit
from tests.support.documents.attachments import attached, new_item, new_order, new_pdf
from tests.support.integrity import faults
from tests.support.tampering import erase, tamper

NAMES = ".//*[@id='attachments']//a[@title]"


def send(lab, address, *files, **fields):
    client = lab.client(lab.technician)
    return Page(client, client.post(f"{address}attachments/", {"uploads": files, **fields}))


def outcomes(page):
    return page.texts(".//*[@data-outcomes]/p")


def test_each_of_several_files_is_judged_alone_and_the_same_one_is_listed_and_stored_once(lab):
    item, content = new_item(lab), new_pdf()
    files = [
        upload(content, "合同.pdf"),
        upload(b"<svg/>", "a.svg"),
        upload(b"", "空.pdf"),
        upload(content, "副本.pdf"),
    ]
    page = send(lab, item.order.get_absolute_url(), *files, upload(picture(), "包装.png"), caption="接收时")
    assert outcomes(page) == [
        "“合同.pdf” is attached.",
        "“a.svg” was not attached. This is not a PDF, OFD, JPEG, PNG, TIFF or HEIC file, or it is damaged.",
        "“空.pdf” was not attached. The submitted file is empty.",
        "“副本.pdf” is here already, as “合同.pdf”. Use “Edit” to change that.",
        "“包装.png” is attached.",
    ]
    assert (page.texts(NAMES), page.values["caption"]) == (["合同.pdf", "包装.png"], ["接收时"])
    (thumbnail,) = page.main.xpath(".//img/@src")
    assert page.client.get(thumbnail)["Content-Type"] == "image/jpeg"
    page = send(lab, item.instrument.get_absolute_url(), upload(content, "另一处.pdf"), item=item.pk)
    assert page.texts(NAMES) == ["另一处.pdf"]
    assert item.attachments.get().file == Attachment.objects.get(name="合同.pdf").file
    assert len(list(Path(default_storage.location).rglob(f"{item.attachments.get().file.sha256}*"))) == 1
    assert len(visit(lab, lab.reviewer, item.order.get_absolute_url()).texts(NAMES)) == 3


def test_what_is_past_a_limit_or_for_another_orders_item_is_refused(lab):
    order, other = new_order(lab), new_item(lab)
    address, pdfs = order.get_absolute_url(), lambda count: [upload(new_pdf(), "a.pdf") for _ in range(count)]
    assert outcomes(send(lab, address)) == ["Files: Choose a file, or take a photograph."]
    assert outcomes(send(lab, address, *pdfs(11))) == ["Files: Send at most 10 files at once."]
    assert outcomes(send(lab, address, *pdfs(1), item=other.pk))[0].startswith("Attach to: Select a valid")
    assert "at most 200 characters" in outcomes(send(lab, address, *pdfs(1), caption="长" * 201))[0]
    assert lab.client(lab.reviewer).post(f"{address}attachments/", {"uploads": pdfs(1)}).status_code == 403
    assert not Attachment.objects.exists()
    with patch("calibration.attachments.services.MAX_ATTACHMENTS", 2):
        assert "2 attachments here already" in outcomes(send(lab, address, *pdfs(3)))[2]
        remove_attachment(lab.manager, order.attachments.first(), "传错了")
        assert outcomes(send(lab, address, *pdfs(1))) == ["“a.pdf” is attached."]


def test_an_upload_is_only_ever_an_audited_download_and_its_name_stays_text(lab):
    order, content = new_order(lab), b"<script>alert(1)</script>" + new_pdf()
    attachment = attached(
        lab.technician, order, 'C:\\扫描\\<i>"a\u202e\r\n.html', "<i>说明", content, is_shared=True
    )
    for user in (lab.reviewer, lab.customer_a):
        page = visit(lab, user, f"/portal/orders/{order.pk}/")
        assert (page.texts(NAMES), page.main.xpath(".//i")) == (['<i>"a .html'], [])
        sent = page.client.get(attachment.download_url)
        assert (sent.content, sent["Content-Type"]) == (content, "application/pdf")
        assert sent["Content-Disposition"] == 'attachment; filename="_i_a_.pdf"'
        assert ("sandbox" in sent["Content-Security-Policy"], sent["X-Content-Type-Options"]) == (
            True,
            "nosniff",
        )
        last = AuditEntry.objects.about(attachment).last()
        assert (last.action, last.actor) == ("downloaded", user)
    assert attached(lab.technician, order, "长" * 300 + ".pdf").name == "长" * 189 + "…" + "长" * 6 + ".pdf"


def test_only_the_orders_customer_sees_what_is_marked_whoever_owns_the_instrument_later(lab):
    item = new_item(lab)
    shown = attached(lab.technician, item, "划痕.pdf", is_shared=True)
    hidden = attached(lab.technician, item, "内部.pdf")
    of_order, of_instrument = f"/portal/orders/{item.order_id}/", f"/portal/instruments/{item.instrument_id}/"
    assert visit(lab, lab.customer_a, of_instrument).texts(NAMES) == ["划痕.pdf"]
    assert lab.client(lab.customer_a).get(hidden.download_url).status_code == 404
    lab.edit(item.instrument, customer=lab.customers[1], serial_number="BUYERS-1")
    change_attachment(lab.manager, hidden, is_shared=True)
    page = visit(lab, lab.customer_a, of_order)
    assert (page.texts(NAMES), "BUYERS-1" in page.text) == (["划痕.pdf", "内部.pdf"], False)
    assert visit(lab, lab.customer_b, of_instrument).texts(NAMES) == []
    assert lab.client(lab.customer_b).get(shown.download_url).status_code == 404
    remove_attachment(lab.technician, shown, "传错了")
    assert page.client.get(shown.download_url).status_code == 404


def test_a_mark_lapses_when_an_order_is_corrected_to_another_customer(lab):
    order = new_order(lab)
    attached(lab.technician, order, is_shared=True)
    lab.edit(order, customer=lab.customers[1])
    assert not any(Attachment.objects.visible_to(user) for user in (lab.customer_a, lab.customer_b))
    assert not Attachment.objects.get().is_shared
    change_attachment(lab.technician, Attachment.objects.get(), is_shared=True)
    assert Attachment.objects.visible_to(lab.customer_b).count() == 1


def test_a_standards_file_is_never_shared_and_is_kept_by_its_adder_or_a_manager(lab):
    balance = lab.standards["balance"]
    with pytest.raises(ValidationError, match="never shown to customers"):
        attached(lab.manager, balance, is_shared=True)
    manual = attached(lab.manager, balance, "说明书.pdf")
    with pytest.raises(PermissionDenied):
        remove_attachment(lab.technician, manual, "不要")
    page = visit(lab, lab.technician, balance.get_absolute_url())
    assert (page.texts(NAMES), page.main.xpath(".//*[@name='is_shared']")) == (["说明书.pdf"], [])
    assert "说明书.pdf" in visit(lab, lab.reviewer, f"/history/standard-{balance.pk}/").text


def test_changing_and_removing_are_in_the_history_and_an_item_leaves_only_after_its_files(lab):
    item = new_item(lab)
    pk = attached(lab.technician, item, "划痕.pdf").pk
    form = visit(lab, lab.technician, f"/attachments/{pk}/edit/", **{"from": "instrument"})
    assert form.save(caption="瓶口", is_shared="on").path == item.instrument.get_absolute_url()
    assert form.submit(caption="晚了").errors == {"": STALE}
    with pytest.raises(ValidationError, match="This item has attachments"):
        remove_item(lab.technician, item)
    form = visit(lab, lab.technician, f"/attachments/{pk}/remove/")
    assert list(form.submit(reason=" ").errors) == ["reason"]
    assert form.save(reason="拍错了器具").texts(NAMES) == []
    assert "has been removed" in form.submit(reason="又一次").text
    for subject in (f"order-{item.order_id}", f"instrument-{item.instrument_id}"):
        history = visit(lab, lab.reviewer, f"/history/{subject}/").text
        assert all(words in history for words in ("Attachment removed", "拍错了器具", "瓶口", "Shown to"))
    remove_item(lab.technician, item)
    assert (item.order.attachments.get().item, faults()) == (None, [])


@pytest.mark.postgres
def test_the_database_refuses_to_lose_or_move_one_and_verify_finds_what_was_forced(lab):
    order, other = new_order(lab), new_order(lab)
    altered, erased, lost = (attached(lab.technician, order, name) for name in ("a.pdf", "b.pdf", "c.pdf"))
    rows = Attachment.objects.filter(pk=altered.pk)
    for change in (rows.delete, lambda: rows.update(order=other), lambda: rows.update(name="d.pdf")):
        with pytest.raises(IntegrityError, match="cannot be deleted, moved"), transaction.atomic():
            change()
    tamper(rows, file=erased.file, shared_with=lab.customers[0])
    erase(Attachment.objects.filter(pk=erased.pk))
    default_storage.delete(lost.file.path)
    assert faults() == [
        f"Attachment {erased.pk} (b.pdf) is missing.",
        f"Attachment {altered.pk} (a.pdf) differs from the audit trail in: file, shared_with.",
        f"The file {lost.file.path} (file of attachment c.pdf) is missing.",
    ]


def test_more_files_take_no_more_queries(lab):
    item, run = new_item(lab), lab.submitted()
    staff, api = lab.client(lab.technician), lab.api(lab.technician)

    def queries():
        for holder in (item, item.order, run):
            attached(lab.technician, holder, is_shared=True)
        with CaptureQueriesContext(connection) as made:
            assert api.get("/api/v1/attachments/").status_code == 200
            for page in (item.order, item.instrument, run):
                assert staff.get(f"{page.get_absolute_url()}attachments/").status_code == 200
        return len(made)

    # A token's first use is noted.
    queries()
    assert queries() == queries()
