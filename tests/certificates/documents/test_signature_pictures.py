"""A signature picture prints beside its owner's name for the steps that they took, and nowhere else."""

from unittest.mock import patch

import lxml.html
import pytest
from django.core.exceptions import ValidationError
from django.core.files.storage import default_storage

from calibration.amendments import start_amendment
from calibration.frozen.freezing import printed_texts
from calibration.frozen.pictures import DamagedMark, pictures_of
from calibration.integrity import check_runs
from calibration.models import Action, Step
from calibration.workflow import approve_run, return_run, submit_run
from certificates.documents.pdfs import print_document
from certificates.signing import sign_run
from lims.accounts.signatures.services import remove_signature, signature_of, upload_signature
from lims.files.uploads import Upload
from tests.support.documents.by_hand import PHOTO, face, said, verification
from tests.support.laboratory import MASS, NO_FONT_HAS, PASSWORD
from tests.support.pdfs import blank_documents, blank_print
from tests.support.tampering import unguarded


def give(user, written=""):
    """Nothing here draws it, so its bytes can say whose it is."""
    return upload_signature(user, Upload((written or user.username).encode(), "image/png"), PASSWORD)


def signatures(kind, submission, certificate=None):
    """Each printed signature picture, after the heading and the name that it stands by."""
    with patch("certificates.documents.pdfs.print_pdf", return_value=blank_print()) as printer:
        print_document(kind, submission, certificate)
    html, assets, *_rest = printer.call_args.args
    found = []
    for picture in lxml.html.fromstring(html).find_class("signature"):
        cell = picture.getparent()
        row = cell.getparent()
        head = row[0] if kind == "certificate" else row.getprevious()[row.index(cell)]
        written = assets[picture.get("src").removeprefix("asset:")].content.decode()
        found.append(f"{head.text} {cell.text.split('、')[-1]} {written}")
    return found


def both(certificate):
    return [signatures(kind, certificate.submission, certificate) for kind in ("certificate", "record")]


def test_each_step_prints_the_picture_that_was_its_takers_at_the_time(lab):
    helper = lab.add_user("helper", "technician")
    for user in (lab.technician, helper, lab.reviewer, lab.signatory):
        give(user)
    draft = lab.type_in(lab.draft(), {MASS: "100.0289"}, by=helper)
    run = submit_run(helper, draft)
    give(helper, "later")
    approve_run(lab.reviewer, run, run.frozen.sha256)
    remove_signature(lab.reviewer, PASSWORD)
    assert signatures("certificate", run.frozen) == signatures("record", run.frozen) == []

    certificate = sign_run(lab.signatory, run, run.frozen.sha256, PASSWORD)
    give(lab.signatory, "later")
    assert len(certificate.content["technicians"]) == 2
    taken = ["批准人 演示批准人 signatory", "核验员 演示核验员 reviewer", "校准员 helper helper"]
    assert both(certificate) == [taken, taken[::-1]]

    assert list(check_runs()) == []
    with unguarded():
        Step.objects.filter(action=Action.SIGN).update(picture=signature_of(lab.signatory))
    (fault,) = check_runs()
    assert "its step “sign” is not as audit entry" in fault


def test_an_amendment_has_no_picture_for_the_originals_steps(lab):
    amender = lab.add_user("amender", "technician")
    for user in (lab.technician, amender, lab.reviewer):
        give(user)
    with blank_documents():
        original = lab.issued()
    remove_signature(lab.reviewer, PASSWORD)
    typed = {"amendment.reason": "补充备注", "remarks": "补充"}
    run = submit_run(amender, lab.type_in(start_amendment(amender, original.run), typed, by=amender))
    approve_run(lab.reviewer, run, run.frozen.sha256)
    assert both(sign_run(lab.signatory, run, run.frozen.sha256, PASSWORD)) == [[], ["修改人 amender amender"]]


def test_a_damaged_picture_is_caught_before_signing_and_can_be_made_good(lab):
    reviewers = give(lab.reviewer, "to be lost by the reviewer")
    signatorys = give(lab.signatory, "to be lost by the signatory")
    run = lab.reviewed()
    for file in (reviewers, signatorys):
        default_storage.delete(file.path)
    with pytest.raises(ValidationError) as refusal:
        sign_run(lab.signatory, run, run.frozen.sha256, PASSWORD)
    assert [message.split(".")[0] for message in refusal.value.messages] == [
        "The signature picture of 演示核验员 is damaged",
        "Your signature picture is damaged",
    ]
    for user in (lab.reviewer, lab.signatory):
        give(user)
    certificate = lab.sign(return_run(lab.signatory, run, run.frozen.sha256, "签名图片损坏"))
    assert len(both(certificate)[0]) == 2


def test_the_guards_cover_a_second_mark_and_the_new_texts(lab):
    content = lab.submitted().frozen.content
    with pytest.raises(DamagedMark):
        pictures_of(
            content | {"face": face(second_mark=content["laboratory"]["logo"] | {"sha256": "0" * 64})}
        )
    for more in (
        {"face": face(statements=[said(NO_FONT_HAS)])},
        {"verification": verification("pass") | {"authorisation_number": NO_FONT_HAS}},
        {"attachments": [PHOTO | {"caption": NO_FONT_HAS}]},
    ):
        assert sum(NO_FONT_HAS in text for _part, text in printed_texts(content | more)) == 1
