"""What a run's attachments do at each step of its life."""

import hashlib
from pathlib import Path

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files.storage import default_storage

from calibration.amendments import start_amendment
from calibration.attachments.models import Attachment
from calibration.attachments.services import change_attachment, remove_attachment
from calibration.frozen.corrections import corrections_since
from calibration.workflow import approve_run, cancel_run, return_run, submit_run, take_up_corrections
from certificates.issuing import issue_certificate
from certificates.signing import sign_run
from lims.site.demo.register import authorise_for_all
from tests.support.browsing import visit
from tests.support.documents.attachments import attached, new_pdf
from tests.support.integrity import faults
from tests.support.laboratory import PASSWORD
from tests.support.pdfs import blank_documents


def frozen_names(run):
    return [copy["name"] for copy in run.frozen.content.get("attachments", [])]


def seen_by(user):
    return [(each.run, each.name) for each in Attachment.objects.visible_to(user)]


def test_submission_freezes_the_files_and_a_later_one_alters_and_stops_nothing(lab):
    draft, content = lab.draft(), new_pdf()
    first = attached(lab.technician, draft, "称量单.pdf", "天平打印 📷", content)
    remove_attachment(lab.technician, attached(lab.technician, draft, "传错.pdf"), "传错了")
    run = submit_run(lab.technician, draft)
    assert run.frozen.content["attachments"] == [
        {
            "id": first.pk,
            "name": "称量单.pdf",
            "caption": "天平打印 [U+1F4F7]",
            "content_type": "application/pdf",
            "size": len(content),
            "sha256": hashlib.sha256(content).hexdigest(),
        }
    ]
    for actor in (lab.technician, lab.manager):
        with pytest.raises(ValidationError, match="submitted with its run"):
            remove_attachment(actor, first, "不要了")
        with pytest.raises(ValidationError, match="submitted with its run"):
            change_attachment(actor, first, caption="别的")
    change_attachment(lab.technician, first, caption=first.caption, is_shared=True)
    attached(lab.technician, run, "补充.pdf")
    attached(lab.reviewer, run, "复算.pdf")
    assert corrections_since(run) == []
    approve_run(lab.reviewer, run, run.frozen.sha256)
    page = visit(lab, lab.signatory, run.get_absolute_url())
    assert page.texts(".//*[@id='attachments']//*[contains(@class, 'badge')]") == [
        "In the record",
        "For the customer, once issued",
        "Added after submission",
        "Added after submission",
    ]


def test_after_a_return_the_technicians_files_go_in_and_the_reviewers_stay_out(lab):
    draft = lab.draft()
    blurred = attached(lab.technician, draft, "模糊.pdf")
    run = submit_run(lab.technician, draft)
    earlier, later = run.frozen, attached(lab.technician, run, "补充.pdf")
    note = attached(lab.reviewer, run, "复算.pdf")
    with pytest.raises(PermissionDenied, match="whoever added"):
        remove_attachment(lab.reviewer, later, "不要")
    with pytest.raises(PermissionDenied, match="whoever added"):
        change_attachment(lab.manager, later, caption="别人的话")
    draft = return_run(lab.reviewer, run, earlier.sha256, "照片模糊")
    assert Attachment.objects.get(pk=note.pk).standing == "aside"
    remove_attachment(lab.technician, blurred, "已重拍")
    run = submit_run(lab.technician, draft)
    assert (frozen_names(run), Attachment.objects.get(pk=note.pk).standing) == (["补充.pdf"], "aside")
    assert [copy["id"] for copy in run.submissions.get(pk=earlier.pk).content["attachments"]] == [blurred.pk]
    assert lab.client(lab.reviewer).get(blurred.download_url).status_code == 200
    attached(lab.technician, run, "再补.pdf")
    lab.edit(run.instrument, maker="另一家")
    run = take_up_corrections(lab.technician, run)
    assert frozen_names(run) == ["补充.pdf", "再补.pdf"]
    assert approve_run(lab.reviewer, run, run.frozen.sha256).state == "reviewed"


@pytest.mark.parametrize(
    "touch",
    [
        lambda actor, there: attached(actor, there.run),
        lambda actor, there: change_attachment(actor, there, caption="改过"),
        lambda actor, there: remove_attachment(actor, there, "不要"),
    ],
    ids=["attach", "describe", "remove"],
)
def test_whoever_touches_a_drafts_files_cannot_review_it_and_is_not_named_as_its_calibrator(lab, touch):
    draft, both = lab.draft(), lab.edit(lab.signatory, is_technician=True, is_reviewer=True)
    there = attached(lab.technician, draft)
    for actor in (lab.reviewer, lab.manager, both):
        with pytest.raises(PermissionDenied):
            touch(actor, there)
    authorise_for_all(lab.manager, both)
    touch(both, there)
    run = submit_run(lab.technician, draft)
    assert [each["id"] for each in run.frozen.content["technicians"]] == [lab.technician.pk]
    with pytest.raises(ValidationError, match="You worked on this run's sheet"):
        approve_run(both, run, run.frozen.sha256)


def test_a_run_with_no_files_has_no_key_and_a_cancelled_one_takes_none(lab):
    assert "attachments" not in lab.submitted().frozen.content
    draft = lab.draft()
    cancel_run(lab.technician, draft, "客户取回")
    with pytest.raises(ValidationError, match="cancelled"):
        attached(lab.technician, draft)


def test_a_damaged_file_stops_the_signature_until_it_is_attached_again(lab):
    draft, content = lab.draft(), new_pdf()
    attachment = attached(lab.technician, draft, "称量单.pdf", content=content)
    run = submit_run(lab.technician, draft)
    approve_run(lab.reviewer, run, run.frozen.sha256)
    Path(default_storage.path(attachment.file.path)).write_bytes(b"rot")
    with pytest.raises(ValidationError, match=r"“称量单\.pdf” is damaged or missing"):
        sign_run(lab.signatory, run, run.frozen.sha256, PASSWORD)
    mended = attached(lab.technician, run, "副本.pdf", content=content)
    assert (mended, mended.name, mended.file.read()) == (attachment, "称量单.pdf", content)
    assert sign_run(lab.signatory, run, run.frozen.sha256, PASSWORD).number
    assert faults() == [f"The file {attachment.file.path} was altered."]


@pytest.fixture
def blank():
    with blank_documents():
        yield


@pytest.mark.slow
@pytest.mark.usefixtures("blank")
def test_a_customer_sees_a_marked_file_from_its_issue_on_and_an_amendment_carries_it_over(lab):
    draft = lab.draft()
    attached(lab.technician, draft, "照片.pdf", is_shared=True)
    attached(lab.technician, draft, "内部.pdf")
    certificate = lab.sign(draft)
    assert seen_by(lab.customer_a) == []
    issue_certificate(certificate.pk)
    attached(lab.signatory, draft, "说明.pdf", is_shared=True)
    portal = visit(lab, lab.customer_a, f"/portal/instruments/{draft.instrument_id}/")
    later, frozen = portal.texts(".//*[@id='attachments']//li")
    assert ("说明.pdf" in later, "Added later" in later) == (True, True)
    assert ("照片.pdf" in frozen, "Added later" in frozen) == (True, False)

    amendment = lab.type_in(
        start_amendment(lab.technician, draft), {"amendment.reason": "更正", "remarks": "补"}
    )
    assert seen_by(lab.customer_a) == [(draft, "照片.pdf"), (draft, "说明.pdf")]
    assert frozen_names(lab.issue(amendment).run) == ["照片.pdf", "内部.pdf"]
    assert seen_by(lab.customer_a) == [(amendment, "照片.pdf"), (amendment, "说明.pdf")]

    lab.edit(draft.instrument, customer=lab.customers[1])
    attached(lab.manager, amendment, "转让后.pdf", is_shared=True)
    assert (len(seen_by(lab.customer_a)), seen_by(lab.customer_b)) == (3, [])
    to_buyer = {"amendment.reason": "转让", "amendment.customer": "owner"}
    lab.issue(lab.type_in(start_amendment(lab.technician, amendment), to_buyer))
    assert (seen_by(lab.customer_a), seen_by(lab.customer_b), faults()) == ([], [], [])
