"""Keeping one's own signature picture, and lifting its ink off the paper."""

from io import BytesIO

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from PIL import Image, ImageDraw

from lims.accounts.models import SignaturePicture
from lims.accounts.signatures.ink import read_signature
from lims.accounts.signatures.integrity import check_signatures
from lims.accounts.signatures.services import signature_of, upload_signature
from lims.audit.models import AuditEntry
from lims.files.uploads import Upload
from tests.support.laboratory import PASSWORD

BLUE = (20, 30, 110)


def saved(picture, kind="PNG"):
    file = BytesIO()
    picture.save(file, kind)
    return file.getvalue()


def crossed(sheet, box):
    left, top, right, bottom = box
    for line in ((left, top, right, bottom), (left, bottom, right, top)):
        ImageDraw.Draw(sheet).line(line, BLUE, 6)
    return sheet


def scan(width=200):
    return saved(crossed(Image.new("RGB", (300, 120), "white"), (20, 20, width, 90)))


def upload(content, name="签名.png"):
    return SimpleUploadedFile(name, content)


def audited(user):
    entries = AuditEntry.objects.filter(actor=user, action__startswith="signature_").order_by("pk")
    return [entry.action.removeprefix("signature_") for entry in entries]


def test_a_photograph_of_a_shaded_sheet_on_a_desk_gives_the_ink_alone():
    desk = Image.new("RGB", (1000, 750), (70, 50, 35))
    shaded = Image.linear_gradient("L").point(lambda level: 215 - level // 3).resize((800, 600))
    desk.paste(shaded.convert("RGB"), (100, 75))
    ink = Image.open(BytesIO(read_signature(saved(crossed(desk, (300, 350, 700, 470)), "JPEG")).content))
    assert ink.size == pytest.approx((403, 127), abs=4)
    middle, paper = ink.getpixel((ink.width // 2, ink.height // 2)), ink.getpixel((ink.width // 2, 5))
    assert (middle[3], paper[3]) == (255, 0)
    assert middle[:3] == pytest.approx(BLUE, abs=25)


def test_strokes_on_a_clear_ground_are_kept():
    clear = crossed(Image.new("RGBA", (300, 120)), (50, 20, 250, 100))
    assert Image.open(BytesIO(read_signature(saved(clear)).content)).size == pytest.approx((203, 86), abs=4)


@pytest.mark.parametrize("colour", ["white", "black", "grey"])
def test_a_picture_with_no_strokes_is_refused(english, colour):
    with pytest.raises(ValidationError, match="No signature can be seen"):
        read_signature(saved(Image.new("RGB", (80, 40), colour)))


def test_a_person_uploads_replaces_and_removes_their_own_with_their_password(lab):
    client, address = lab.client(lab.signatory), reverse("upload_signature")
    for sent, field in (
        ({"picture": upload(scan()), "password": "wrong"}, "password"),
        ({"picture": upload(b"%PDF-")}, "picture"),
        ({}, "picture"),
    ):
        assert list(client.post(address, {"password": PASSWORD} | sent).context["form"].errors) == [field]
    assert signature_of(lab.signatory) is None

    for width in (200, 200, 280):
        assert client.post(address, {"picture": upload(scan(width)), "password": PASSWORD}).status_code == 302
    assert Image.open(BytesIO(client.get(reverse("signature_picture")).content)).width > 250
    assert lab.client(lab.manager).get(reverse("signature_picture")).status_code == 404
    assert list(check_signatures()) == []

    assert client.post(reverse("remove_signature"), {"password": "wrong"}).status_code == 200
    assert client.post(reverse("remove_signature"), {"password": PASSWORD}).status_code == 302
    assert (signature_of(lab.signatory), audited(lab.signatory)) == (
        None,
        ["uploaded", "uploaded", "removed"],
    )
    assert list(check_signatures()) == []


def test_the_api_keeps_the_same_rules(lab):
    api, address = lab.api(lab.reviewer), "/api/v1/signature/picture/"
    for file, password, field in ((scan(), "wrong", "password"), (b"text", PASSWORD, "file")):
        refusal = api.post(address, {"file": upload(file), "password": password})
        assert (refusal.status_code, [each["field"] for each in refusal.json()["errors"]]) == (400, [field])
    answer = api.post(address, {"file": upload(scan()), "password": PASSWORD}).json()
    file = signature_of(lab.reviewer)
    assert answer == api.get("/api/v1/signature/state/").json() == {"sha256": file.sha256}
    assert api.get(address).content == file.read()
    removal = api.post("/api/v1/signature/remove/", {"password": PASSWORD}, "application/json")
    assert (removal.json(), audited(lab.reviewer)) == ({"sha256": None}, ["uploaded", "removed"])


def test_a_customer_has_none(lab):
    with pytest.raises(PermissionDenied):
        upload_signature(lab.customer_a, Upload(scan(), "image/png"), PASSWORD)


def test_verify_finds_a_picture_that_was_given_to_someone_else(lab):
    upload_signature(lab.signatory, Upload(scan(), "image/png"), PASSWORD)
    SignaturePicture.objects.update(user=lab.reviewer)
    assert list(check_signatures()) == [
        f"The signature picture of {name} is not the one that they uploaded."
        for name in ("reviewer", "signatory")
    ]
