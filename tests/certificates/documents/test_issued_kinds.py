"""Each kind of document, issued with a laboratory's own number, face and signatures."""

import shutil
import subprocess
from io import BytesIO
from types import SimpleNamespace

import pytest
from pypdf import PdfReader

from calibration.faces.models import Face
from calibration.faces.services import save_face
from certificates.documents.pdfs import print_document
from certificates.integrity import check_certificates
from lims.numbering.models import Series
from lims.numbering.services import save_series
from lims.site.demo.own_documents.signatures import fill_signatures
from tests.support.benches import rolled_back
from tests.support.laboratory import PASSWORD, Lab
from tests.support.own_documents.verifications import cracked, passing
from tests.support.pdfs import blank_document, blank_documents, lacking, pages_of, picture_count, title_of

pytestmark = [pytest.mark.django_db, pytest.mark.slow]
# The logo, the seal and three signatures. The QR code is drawn.
PICTURES = 5


@pytest.fixture(scope="module")
def issued(django_db_setup, django_db_blocker):
    """Of the records, only the notice's is set in pages: it is the shortest."""

    def printed(kind, submission, certificate, dcc):
        is_read = kind == "certificate" or not submission.content["results"]
        return (print_document if is_read else blank_document)(kind, submission, certificate, dcc)

    with rolled_back(django_db_blocker), blank_documents() as printer:
        printer.side_effect, lab = printed, Lab()
        fill_signatures(lab, lab.standards, PASSWORD)
        save_series(lab.manager, Series(document="calibration", pattern="容字第{年}-{4位}号"))
        save_face(lab.manager, Face.current().next(reason="试验", language="zh", form_number="JL-07"))
        drafts = {"calibration": lab.draft(), "verification": passing(lab), "notice": cracked(lab)}
        made = {kind: lab.issue(draft) for kind, draft in drafts.items()}
        assert list(check_certificates()) == []
        return {
            kind: SimpleNamespace(number=c.number, dcc=c.dcc_id, pdf=c.pdf.read(), record=c.record.read())
            for kind, c in made.items()
        }


@pytest.mark.parametrize(
    ("kind", "title", "pictures"),
    [
        ("calibration", "校准证书", PICTURES + 1),
        ("verification", "检定证书", PICTURES),
        ("notice", "检定结果通知书", PICTURES),
    ],
)
def test_each_has_its_title_number_and_signatures_and_only_a_calibration_the_mark(
    issued, kind, title, pictures
):
    document = issued[kind]
    assert (title_of(document.pdf), picture_count(document.pdf)) == (f"{title} {document.number}", pictures)
    assert [lacking(page, document.number, "Page") for page in pages_of(document.pdf)] == [["Page"]] * 3


def test_only_a_calibration_certificate_has_a_dcc(issued):
    attached = {kind: list(PdfReader(BytesIO(each.pdf)).attachments) for kind, each in issued.items()}
    assert attached == {
        "calibration": [f"{issued['calibration'].number}.xml"],
        "verification": [],
        "notice": [],
    }
    assert [kind for kind, each in issued.items() if each.dcc] == ["calibration"]


@pytest.mark.skipif(not shutil.which("verapdf"), reason="Install veraPDF to validate PDF/A.")
def test_verapdf_finds_that_each_is_pdf_a_3b(issued, tmp_path):
    pdfs = {kind: each.pdf for kind, each in issued.items()} | {"record": issued["notice"].record}
    for name, pdf in pdfs.items():
        (tmp_path / f"{name}.pdf").write_bytes(pdf)
    command = ["verapdf", "--flavour", "3b", "--format", "text", "--verbose", tmp_path]
    report = subprocess.run(command, capture_output=True, text=True, check=False).stdout
    assert sorted(report.splitlines()) == sorted(f"PASS {tmp_path}/{name}.pdf 3b" for name in pdfs)
