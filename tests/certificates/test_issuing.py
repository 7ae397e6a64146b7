"""Making the documents once, whatever the broker and the workers do."""

from datetime import timedelta
from unittest.mock import patch

import pytest
from django.urls import reverse
from django.utils import timezone

from calibration.frozen.freezing import digest
from calibration.models import Submission
from certificates import tasks
from certificates.issuing import issue_certificate
from certificates.models import Certificate
from lims.audit.models import AuditEntry
from lims.files.models import StoredFile
from tests.support.laboratory import NO_FONT_HAS, Lab, at_once
from tests.support.pdfs import blank_document, blank_print, title_of
from tests.support.tampering import tamper

pytestmark = [pytest.mark.usefixtures("printer"), pytest.mark.slow]
DISK_FULL = OSError(28, "No space left on device")


@pytest.fixture
def certificate(lab):
    return lab.signed()


@pytest.fixture
def broker():
    """Hands each message straight to a worker."""
    with patch.object(tasks.render, "delay", side_effect=tasks.render) as delay:
        yield delay


def work_on(certificate):
    issue_certificate(certificate.pk)
    certificate.refresh_from_db()
    return certificate.state


def wait_until_due():
    Certificate.objects.filter(issued_at=None).update(due_at=timezone.now() - timedelta(seconds=1))


def stored_pdfs():
    return StoredFile.objects.filter(content_type="application/pdf").count()


def audited(certificate):
    return list(AuditEntry.objects.about(certificate).values_list("action", flat=True))


def test_a_repeated_message_stores_nothing_more(certificate, printer):
    assert work_on(certificate) == "issued"
    wait_until_due()
    assert work_on(certificate) == certificate.run.state == "issued"
    assert (printer.call_count, stored_pdfs(), audited(certificate)) == (2, 2, ["created", "issued"])
    assert title_of(certificate.pdf.read()) == f"certificate {certificate.number}"
    assert title_of(certificate.record.read()) == f"record {certificate.number}"


def test_workers_that_start_at_once_render_once(transactional_db, printer):
    certificate = Lab().signed()
    assert at_once(*[lambda: issue_certificate(certificate.pk)] * 4) == [None] * 4
    assert (printer.call_count, stored_pdfs(), Certificate.objects.get().state) == (2, 2, "issued")


def test_a_message_for_no_certificate_is_ignored(certificate, printer):
    issue_certificate(certificate.pk + 1)
    assert not printer.called


def test_a_killed_workers_certificate_is_taken_over_only_after_its_lease(certificate, printer):
    printer.side_effect = SystemExit
    with pytest.raises(SystemExit):
        work_on(certificate)
    printer.side_effect = blank_document
    assert work_on(certificate) == "rendering"
    wait_until_due()
    assert work_on(certificate) == "issued"


@pytest.mark.parametrize("then_fails", [False, True])
def test_a_slow_worker_that_was_overtaken_changes_nothing(certificate, printer, then_fails):
    def overtaken(*document):
        printer.side_effect = blank_document
        wait_until_due()
        issue_certificate(certificate.pk)
        if then_fails:
            raise DISK_FULL
        return blank_print("late")

    printer.side_effect = overtaken
    assert work_on(certificate) == "issued"
    assert title_of(certificate.pdf.read()) == f"certificate {certificate.number}"
    assert (stored_pdfs(), audited(certificate)) == (2, ["created", "issued"])


@pytest.mark.parametrize(
    ("outcome", "cause"),
    [
        (DISK_FULL, "No space left on device"),
        (RuntimeError("<no Pango>"), "RuntimeError: &lt;no Pango&gt;"),
        (RuntimeError("bad\0byte\udcff"), "RuntimeError: badbyte"),
        (OSError("cannot load library\0"), "cannot load library"),
        (blank_print(unprintable=NO_FONT_HAS), "U+10FFFD"),
    ],
    ids=["disk", "bug", "bug with bytes", "library", "font"],
)
def test_a_failure_shows_its_cause_and_a_way_to_retry(lab, certificate, printer, outcome, cause):
    printer.side_effect = [blank_print(), outcome]
    assert work_on(certificate) == "failed"
    page = lab.client(lab.signatory).get(certificate.get_absolute_url()).text
    assert cause in page
    assert reverse("retry_certificate", args=[certificate.pk]) in page
    assert (stored_pdfs(), certificate.run.state) == (0, "signed")


def test_a_key_that_cannot_be_read_fails_by_name_and_nothing_unsealed_is_stored(
    certificate, settings, tmp_path
):
    settings.SEAL_PKCS12 = str(tmp_path / "gone.p12")
    assert work_on(certificate) == "failed"
    assert "gone.p12 cannot be read" in certificate.failure["message"]
    assert stored_pdfs() == 0


def test_content_altered_after_signing_is_not_issued(certificate):
    text = certificate.submission.text.replace("100.33", "100.00")
    tamper(Submission.objects, text=text, sha256=digest(text))
    assert work_on(certificate) == "failed"
    assert certificate.failure["message"] == "The stored content is not what was signed."


def test_failures_wait_longer_each_time_up_to_a_limit_and_one_cause_is_audited_once(certificate, printer):
    printer.side_effect, now, waits = DISK_FULL, timezone.now(), []
    for _ in range(7):
        with patch("django.utils.timezone.now", return_value=now):
            work_on(certificate)
        waits.append((certificate.due_at - now).total_seconds())
        now = certificate.due_at
    assert waits == [30, 60, 120, 240, 480, 900, 900]
    assert audited(certificate) == ["created", "failed"]


def test_a_retry_issues_the_same_number_without_waiting(
    lab, certificate, printer, broker, django_capture_on_commit_callbacks
):
    printer.side_effect, client = DISK_FULL, lab.client(lab.technician)
    work_on(certificate)
    printer.side_effect = blank_document
    for _ in range(2):
        with django_capture_on_commit_callbacks(execute=True):
            client.post(reverse("retry_certificate", args=[certificate.pk]))
    assert list(Certificate.objects.values_list("number", "state", "failure")) == [
        (certificate.number, "issued", {})
    ]
    assert audited(certificate) == ["created", "failed", "retried", "issued"]


def test_the_sweep_requeues_what_is_owed_and_nothing_else(lab, broker):
    lab.issued()
    lost, due, waiting = lab.signed(), lab.signed(), lab.signed()
    Certificate.objects.filter(pk__in=[due.pk, waiting.pk]).update(state="failed")
    Certificate.objects.filter(pk=waiting.pk).update(due_at=timezone.now() + timedelta(hours=1))
    tasks.sweep()
    assert [call.args for call in broker.call_args_list] == [(lost.pk,), (due.pk,)]


def test_rendering_is_queued_only_once_the_signature_is_committed(
    lab, broker, django_capture_on_commit_callbacks
):
    with django_capture_on_commit_callbacks(execute=True):
        lab.signed()
        assert not broker.called
    assert Certificate.objects.get().state == "issued"


def test_a_signature_stands_when_the_broker_is_down_and_the_sweep_makes_up_for_it(
    lab, broker, django_capture_on_commit_callbacks
):
    broker.side_effect = ConnectionRefusedError
    with django_capture_on_commit_callbacks(execute=True):
        lab.signed()
    assert (broker.call_count, Certificate.objects.get().state) == (1, "rendering")
    broker.side_effect = tasks.render
    tasks.sweep()
    assert Certificate.objects.get().state == "issued"


def test_the_page_shows_rendering_then_warns_of_delay_then_reloads_when_issued(lab, certificate):
    client, address = lab.client(lab.signatory), reverse("certificate_progress", args=[certificate.pk])
    assert "Rendering" in client.get(address).text
    assert "taking long" not in client.get(address).text
    Certificate.objects.update(signed_at=timezone.now() - timedelta(minutes=3))
    assert "taking long" in client.get(address).text
    work_on(certificate)
    assert client.get(address)["HX-Refresh"] == "true"
