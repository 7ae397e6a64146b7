"""What the rendered PDFs say. They are made once, for all of these tests."""

from types import SimpleNamespace

import pytest
from django.db import transaction
from django.urls import reverse

from calibration.workflow import approve_run, submit_run
from certificates.issuing import issue_certificate
from certificates.signing import sign_run
from lims.laboratory.models import Laboratory
from tests.support.laboratory import MASS, PASSWORD, Lab, day
from tests.support.pdfs import lacking, pages_of, seal_status, text_of

MARKUP = '<img src="asset:x"><b>&amp;'
TYPED = {
    "received_on": str(day(-3)),
    "calibrated_on": str(day(-2)),
    "place": "客户现场二楼",
    "environment.humidity": "82",
    "deviation": "湿度偏高，已征得客户同意。",
    "remarks": MARKUP,
    MASS: "100.2088",
}
CLAUSE_8_4_2 = {
    "a title": ["校准证书"],
    "b laboratory": ["演示计量校准实验室", "示例市计量路 1 号"],
    "c place": ["客户现场二楼"],
    "e customer": ["演示客户甲化工有限公司", "示例市示例路 8 号"],
    "f item": ["附温比重瓶", "100 mL", "SN-1", "演示玻璃仪器厂"],
    "g dates": [str(day(-3)), str(day(-2))],
    "h sampling": ["抽样"],
    "i specification": ["JJF(津) 3039-2025", "附温比重瓶校准规范"],
    "j traceability": [
        "溯源",
        "演示计量科学研究院",
        f"DEMO-B01-{day(-120):%y%m%d}",
        "DEMO-H01",
        str(day(244)),
    ],
    "k environment": ["21.5 °C", "82 %"],
    "l results": ["不确定度", "k = 2", "100.33 -0.33 0.22", "0 -0.10 0.08", "20 -0.16 0.08", "40 0.16 0.08"],
    "m deviations": ["偏离", TYPED["deviation"]],
    "n signatory": ["批准人", "演示批准人", "技术负责人"],
    "o this item alone": ["仅对被校对象有效"],
    "p copies": ["书面批准", "不得部分复制"],
}


def _print_all():
    lab = Lab()
    lab.edit(Laboratory.current(), is_demo=False)
    run = lab.draft(TYPED, lab.edit(lab.instrument(), asset_number="<i>A7</i>"))
    run = submit_run(lab.technician, lab.type_in(run, {MASS: "100.0288"}))
    client = lab.client(lab.reviewer)
    previews = [
        client.get(reverse(f"preview_{kind}", args=[run.pk])).content for kind in ("certificate", "record")
    ]
    approve_run(lab.reviewer, run, run.frozen.sha256)
    signed = sign_run(lab.signatory, run, run.frozen.sha256, PASSWORD)
    for registered in (Laboratory.current(), lab.customers[0], run.instrument, *lab.users.values()):
        lab.edit(registered, name="Renamed")
    issue_certificate(signed.pk)
    signed.refresh_from_db()
    assert signed.state == "issued", signed.failure
    pdfs = {"certificate": signed.pdf.read(), "record": signed.record.read()}
    texts = {kind: text_of(pdf) for kind, pdf in pdfs.items()}
    return SimpleNamespace(number=signed.number, previews=previews, pdfs=pdfs, **texts)


@pytest.fixture(scope="module")
def printed(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock(), transaction.atomic():
        documents = _print_all()
        transaction.set_rollback(True)
    return documents


# The mark has the test database made, though these tests read only the PDFs.
pytestmark = [pytest.mark.django_db, pytest.mark.slow]
each_document = pytest.mark.parametrize("kind", ["certificate", "record"])


@pytest.mark.parametrize("item", CLAUSE_8_4_2)
def test_the_certificate_holds_each_item_of_clause_8_4_2(printed, item):
    assert lacking(printed.certificate, *CLAUSE_8_4_2[item]) == []


@each_document
def test_every_page_has_the_number_and_its_place_among_the_pages(printed, kind):
    pages = pages_of(printed.pdfs[kind])
    assert len(pages) > 1
    for n, page in enumerate(pages, 1):
        assert lacking(page, printed.number, f"第 {n} 页", f"共 {len(pages)} 页") == []
    assert "以下空白" in pages[-1]


def test_the_record_holds_every_raw_reading_in_its_order_and_the_one_that_was_replaced(printed):
    fills = ["20.5 100.0288", "20.5 100.0365", "100.3241", "100.3318", "100.2088"]
    points = ["0 0.02 0.10 0.10 0.02", "20 20.04 20.15 20.20 20.06", "40 39.96 39.85 39.85 39.98"]
    people = ["演示校准员", "演示核验员", "演示批准人"]
    assert lacking(printed.record, "原始记录", "21.5", "82", "蒸馏水", *fills, *points, *people) == []


@each_document
def test_an_issued_document_is_sealed_and_has_no_watermark(printed, kind):
    status = seal_status(printed.pdfs[kind])
    assert (status.bottom_line, status.coverage.name) == (True, "ENTIRE_FILE")
    assert lacking(getattr(printed, kind), "PREVIEW", "SPECIMEN") == ["PREVIEW", "SPECIMEN"]


@each_document
def test_what_people_typed_is_printed_as_text_not_as_markup(printed, kind):
    assert lacking(getattr(printed, kind), MARKUP, "<i>A7</i>") == []


@each_document
def test_changes_to_the_register_after_signing_are_not_printed(printed, kind):
    assert "Renamed" not in getattr(printed, kind)


def test_a_preview_has_the_results_and_a_watermark_on_every_page_but_no_seal(printed):
    for preview in printed.previews:
        pages = pages_of(preview)
        assert all("PREVIEW" in page for page in pages)
        assert "100.33" in "".join(pages)
        assert b"/ByteRange" not in preview


def test_a_next_date_is_printed_only_where_one_was_agreed_and_a_demos_pages_are_specimens(printed, lab):
    pages = pages_of(lab.issued({"next_due": str(day(364))}).pdf.read())
    assert lacking(pages[0], "下次校准", str(day(364))) == []
    assert "下次校准" not in printed.certificate
    assert all("SPECIMEN" in page for page in pages)
