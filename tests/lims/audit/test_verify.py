"""`lims verify`, after someone has gone round the triggers."""

from datetime import timedelta
from pathlib import Path

import pytest
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command
from django.db import transaction

from calibration.amendments import start_amendment
from calibration.frozen.freezing import digest
from calibration.models import Run, StandardUse, Step, Submission
from certificates.models import Certificate, YearCounter
from certificates.signing import withdraw_certificate
from lims.audit import seals
from lims.audit.chain import link_entries, present_head
from lims.audit.models import AuditEntry, ChainLink
from lims.audit.services import audit
from lims.files.models import StoredFile
from lims.laboratory.models import Laboratory
from tests.support.integrity import faults
from tests.support.laboratory import MASS, PASSWORD
from tests.support.pdfs import blank_documents
from tests.support.tampering import erase, tamper

pytestmark = [pytest.mark.postgres, pytest.mark.slow]


def assert_each_is_named(*cases):
    """Each case is a deed, which is undone afterwards, and words of the fault that it must cause."""
    link_entries()
    assert faults() == []
    for deed, words in cases:
        with transaction.atomic():
            deed()
            found = faults()
            transaction.set_rollback(True)
        assert any(words in fault for fault in found), (words, found)


def test_a_laboratory_that_has_amended_withdrawn_and_cancelled_passes(lab, certificate):
    amendment = lab.type_in(start_amendment(lab.technician, certificate.run), {"amendment.reason": "笔误"})
    with blank_documents():
        amended = lab.issue(lab.type_in(amendment, {"remarks": "补充说明"}))
    withdraw_certificate(lab.signatory, amended, "样品有误", PASSWORD)
    lab.signed()
    assert_each_is_named(
        (lambda: tamper(Certificate.objects, end_reason="other"), "the reason for its ending was altered"),
        (lambda: tamper(Certificate.objects.filter(revision=1), state="issued"), "trail says withdrawn"),
    )


def test_an_entry_that_was_altered_removed_forged_or_copied_is_named(lab):
    entry = AuditEntry.objects.filter(actor=lab.manager)[3]
    row, link = AuditEntry.objects.filter(pk=entry.pk), ChainLink.objects.filter(entry=entry)
    altered = f"Audit entry {entry.pk} ({entry}) was altered"

    def copy():
        twin = row.get()
        twin.pk = None
        twin.save()

    assert_each_is_named(
        (lambda: tamper(row, actor=lab.reviewer), altered),
        (lambda: tamper(row, at=entry.at + timedelta(microseconds=1)), altered),
        (lambda: tamper(row, changes={}), altered),
        (lambda: tamper(row, seal=""), altered),
        (lambda: erase(row), f"Audit entry {entry.pk} is missing"),
        (lambda: (erase(link), erase(row)), "The audit chain lacks its link"),
        (lambda: tamper(link, seal=ChainLink.objects.first().seal), "The audit chain is broken at link"),
        (lambda: AuditEntry.objects.create(action="sign", subject_id=0), "was not written by Meniscus"),
        (copy, f"is a copy of entry {entry.pk}"),
    )


def test_a_head_that_was_printed_earlier_must_still_be_in_the_chain(lab):
    link_entries()
    head = present_head()
    audit(None, "later", None)
    link_entries()
    assert faults("--head", str(head)) == []
    erase(ChainLink.objects.filter(position__gte=head.position))
    link_entries()
    (fault,) = faults("--head", str(head))
    assert f"lacks the head that --head has, link {head.position}" in fault
    with pytest.raises(CommandError, match="give it whole"):
        call_command("verify", "--head", "12")


def test_another_key_is_named_as_such_and_an_earlier_one_can_be_kept_beside_it(lab, settings, tmp_path):
    old, count = seals.present_key(), AuditEntry.objects.count()
    settings.KEYS_DIR, settings.AUDIT_KEY = tmp_path, "k" * 40
    audit(None, "later", None)
    (fault,) = faults()
    assert fault.startswith(f"{count} audit entries")
    (tmp_path / "audit-key.old").write_bytes(old + b"\n")
    link_entries()
    assert faults() == []


def test_an_altered_run_is_named(lab, certificate):
    run, text = certificate.run, certificate.submission.text.replace("100.33", "100.00")
    signature = Step.objects.filter(action="sign")

    def rehash_all():
        tamper(Submission.objects, text=text, sha256=digest(text))
        tamper(Step.objects, sha256=digest(text))

    assert_each_is_named(
        (lambda: tamper(Submission.objects, text=text), f"Run {run}: its frozen content (submission"),
        (lambda: tamper(Submission.objects, text="{"), f"Run {run}: its frozen content (submission"),
        (lambda: tamper(Submission.objects, text=text, sha256=digest(text)), "was taken on was altered"),
        (rehash_all, "its step “sign” is not as audit entry"),
        (lambda: tamper(signature, name="别人"), "its step “sign” is not as audit entry"),
        (lambda: tamper(signature, at=certificate.signed_at - timedelta(days=1)), "its step “sign” is not"),
        (lambda: erase(Step.objects.filter(action="approve")), "its steps are [submit, sign, issue]"),
        (lambda: erase(StandardUse.objects.all()), "are not those that it used"),
        (lambda: tamper(Run.objects, state="draft"), "its state is draft, but the audit trail says issued"),
        (lambda: tamper(Run.objects, entries=run.entries | {MASS: "1"}), "the audit trail says '100.0288'"),
        (lambda: tamper(Run.objects, entries=7), "The check of the runs stopped"),
        (lambda: erase(Run.objects.all()), f"Run {run} is missing"),
    )


def test_an_altered_certificate_and_a_gap_in_the_numbers_are_named(lab, certificate):
    row, year = Certificate.objects.filter(pk=certificate.pk), certificate.year
    lab.signed()
    assert_each_is_named(
        (lambda: tamper(row, pdf=certificate.record), f"{certificate}: its pdf is not the file that was"),
        (lambda: tamper(row, sealed_with=None), "is not the one that it was sealed with"),
        (lambda: tamper(row, number="X-1"), f"X-1: the audit trail gives it the number {certificate}"),
        (lambda: tamper(row, customer=lab.customers[1]), "moved to another customer"),
        (lambda: erase(row), f"Certificate {certificate} is missing"),
        (lambda: erase(row), f"The certificates of {year} lack number 1."),
        (lambda: YearCounter.objects.update(last=5), f"The certificates of {year} lack number 3 to 5."),
        (lambda: YearCounter.objects.update(last=1), "stands at 1, but number 2 was drawn"),
    )


def test_an_altered_missing_or_swapped_file_is_named_with_its_owner(lab, certificate):
    Path(default_storage.path(certificate.pdf.path)).write_bytes(b"%PDF other")
    default_storage.delete(certificate.record.path)
    assert sorted(fault.partition(" (")[2] for fault in faults()) == [
        f"pdf of certificate {certificate}) was altered.",
        f"record of certificate {certificate}) is missing.",
    ]
    tamper(StoredFile.objects.filter(pk=Laboratory.current().seal_id), sha256="0" * 64)
    assert "is not the one that audit entry" in faults()[-1]
