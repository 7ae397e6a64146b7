"""Replacing the sealing key, and the public certificates by which old seals still verify."""

import hashlib
import ssl
from io import StringIO
from unittest.mock import patch

import pytest
from cryptography import x509
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.management import CommandError, call_command
from django.urls import reverse

from certificates.models import SealingCertificate
from certificates.seals.keys import key_for_sealing, new_own_key, present_key
from certificates.seals.sealing_certificates import check_sealing, replace_key, replace_key_as
from lims.audit.models import AuditEntry
from lims.laboratory.models import Laboratory
from tests.support.browsing import visit
from tests.support.laboratory import PASSWORD
from tests.support.pdfs import blank_document, seal_status, sealed

pytestmark = [pytest.mark.usefixtures("printer"), pytest.mark.slow]


@pytest.fixture(autouse=True)
def keys(tmp_path):
    """A sealing key of each test's own. The laboratory's other keys stay where they are."""
    with patch("certificates.seals.keys._own_path", return_value=tmp_path / "keys" / "seal.p12"):
        yield tmp_path / "keys"


def published(lab):
    """What a stranger downloads, newest first, each checked against the fingerprint beside it."""
    page, downloaded = visit(lab, None, reverse("seals")), []
    for card in page.main.iter("section"):
        pem = page.client.get(card.find("a").get("href")).text
        assert "PRIVATE" not in pem
        shown = card.find(".//code").text.replace(" ", "")
        assert shown == hashlib.sha256(ssl.PEM_cert_to_DER_cert(pem)).hexdigest().upper()
        downloaded.append(x509.load_pem_x509_certificate(pem.encode()))
    return downloaded


def badges(lab):
    return visit(lab, None, reverse("seals")).texts(".//h2")


def verifies(certificate, *trusted):
    (verdict,) = {
        seal_status(file.read(), *trusted).bottom_line for file in (certificate.pdf, certificate.record)
    }
    return verdict


def test_after_each_way_of_replacing_the_key_old_seals_verify_against_the_downloads(lab, settings, tmp_path):
    assert published(lab) == []
    issued = [lab.issued()]
    lab.edit(Laboratory.current(), name="新名称")
    form = visit(lab, lab.manager, reverse("laboratory")).follow("Sealing certificates")
    form.follow("Replace the sealing key").save(reason="更名。", password=PASSWORD)
    issued.append(lab.issued())
    call_command("replacekey", reason="Leaked.", stdout=(said := StringIO()))
    issued.append(lab.issued())
    assert issued[-1].sealed_with.shown_fingerprint in said.getvalue()
    (tmp_path / "bought.p12").write_bytes(new_own_key("Bought").content)
    settings.SEAL_PKCS12 = str(tmp_path / "bought.p12")
    issued.append(lab.issued())

    assert badges(lab) == ["Bought In use", *["新名称 Used earlier"] * 2, "演示计量校准实验室 Used earlier"]
    downloads = published(lab)[::-1]
    for certificate, own in zip(issued, downloads, strict=True):
        assert verifies(certificate, own)
        assert verifies(certificate, *downloads)
        assert not verifies(certificate, *(other for other in downloads if other != own))
    prints = [certificate.sealed_with.fingerprint for certificate in issued]
    assert [(e.actor, e.reason, e.changes) for e in AuditEntry.objects.filter(action="key_replaced")] == [
        (lab.manager, "更名。", {"fingerprint": prints[:2]}),
        (None, "Leaked.", {"fingerprint": prints[1:3]}),
    ]


def test_a_worker_takes_up_a_key_that_another_process_wrote(lab, keys):
    first, other = lab.issued(), new_own_key("Other")
    (keys / "seal.p12").write_bytes(other.content)
    assert verifies(lab.issued(), other.certificate)
    assert not verifies(first, other.certificate)


def test_a_key_replaced_in_mid_issue_leaves_both_documents_with_the_recorded_seal(lab, printer):
    def replacing(*document):
        replace_key(None, "Now.")
        return blank_document(*document)

    printer.side_effect = replacing
    certificate = lab.issued()
    assert verifies(certificate, x509.load_pem_x509_certificate(certificate.sealed_with.pem.encode()))


def test_the_new_key_is_private_and_the_old_one_is_gone_but_published(lab, keys):
    old = key_for_sealing("Unrecorded")
    replace_key(None, "Routine.")
    assert [(path.name, path.stat().st_mode & 0o077) for path in keys.iterdir()] == [("seal.p12", 0)]
    assert published(lab) == [present_key().certificate, old.certificate]


def test_a_damaged_key_can_be_replaced_and_the_page_outlives_it(lab, keys):
    lab.issued()
    (keys / "seal.p12").write_bytes(b"damaged")
    assert len(published(lab)) == 1
    replace_key(None, "Damaged.")
    assert verifies(lab.issued(), published(lab)[0])


def test_a_key_is_published_at_start_once(lab):
    check_sealing()
    assert present_key() is None
    key = key_for_sealing("Ready")
    check_sealing()
    check_sealing()
    assert published(lab) == [key.certificate]


def test_a_refused_replacement_changes_nothing(lab, settings):
    before = lab.issued().sealed_with
    form = visit(lab, lab.manager, reverse("replace_seal_key"))
    refused = form.submit(reason="到期。", password="wrong")
    assert (list(refused.errors), refused.values["reason"]) == (["password"], ["到期。"])
    assert AuditEntry.objects.filter(action="wrong_password", actor=lab.manager).exists()
    assert list(form.submit(reason=" ", password=PASSWORD).errors) == ["reason"]
    with pytest.raises(PermissionDenied):
        replace_key_as(lab.signatory, "Mine.", PASSWORD)
    full = patch("pathlib.Path.replace", side_effect=OSError(28, "No space left"))
    with full, pytest.raises(ValidationError, match="could not be written: No space left"):
        replace_key(None, "Routine.")
    settings.SEAL_PKCS12 = str(present_key().path)
    with pytest.raises(CommandError, match="LIMS_SEAL_PKCS12"):
        call_command("replacekey", reason="Routine.")
    assert not visit(lab, lab.manager, reverse("replace_seal_key")).main.forms
    assert (SealingCertificate.objects.get(), present_key().fingerprint) == (before, before.fingerprint)


@pytest.mark.parametrize(
    ("names", "common_name"),
    [
        (("计量" * 50,), "计量" * 10 + "计"),
        (('A, "B" + <C>',), 'A, "B" + <C>'),
        (("\u9fcf元素实验室", "Element Laboratory"), "Element Laboratory"),
        (("", ""), "Meniscus laboratory seal"),
    ],
    ids=["long", "markup", "rare", "none"],
)
def test_any_name_gives_a_key_that_seals(names, common_name):
    status = seal_status(sealed(new_own_key(*names)))
    assert (status.bottom_line, status.signing_cert.subject.native["common_name"]) == (True, common_name)
