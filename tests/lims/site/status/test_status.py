"""The manager's status page. The compose file's test sees it with real parts."""

from datetime import timedelta

import pytest
from django.utils import timezone
from lxml import html

from lims.audit.services import audit
from lims.site.status import pulses
from lims.site.status.models import Pulse


def line(lab, key):
    page = html.fromstring(lab.client(lab.manager).get("/laboratory/status/").text)
    return " ".join(" ".join(page.get_element_by_id(key).itertext()).split())


@pytest.fixture
def worker(lab, monkeypatch):
    monkeypatch.setattr(pulses, "_noted", {})
    monkeypatch.setattr("socket.gethostname", lambda: "bench-2")
    pulses.note_pulse("worker")
    return Pulse.objects.filter(part="worker")


def test_a_worker_that_was_never_seen_is_not_working(lab):
    assert line(lab, "worker").startswith("Worker Not working It has not been seen at work.")
    assert line(lab, "database").startswith("Database In order")
    assert line(lab, "broker").startswith("Broker In order")


def test_a_worker_is_in_order_until_it_falls_silent(lab, worker):
    assert "In order" in line(lab, "worker")
    worker.update(seen_at=timezone.now() - timedelta(minutes=3, seconds=5))
    assert "Not working Last at work 3 minutes ago, on bench-2." in line(lab, "worker")
    assert "Not working" in line(lab, "scheduler")


def test_a_machine_with_other_keys_or_another_release_is_named(lab, worker, settings):
    worker.update(release="0.0.9")
    assert "bench-2 runs release 0.0.9" in line(lab, "worker")
    settings.AUDIT_KEY = "another machine's key, of enough length"
    assert "bench-2 has other keys than the web server" in line(lab, "worker")


def test_the_oldest_waiting_pdf_is_named(lab, monkeypatch):
    assert line(lab, "pdfs") == "Oldest waiting PDF In order None is waiting."
    oldest, _next = lab.signed(), lab.signed()
    assert f"In order {oldest.number} was signed" in line(lab, "pdfs")
    monkeypatch.setattr(timezone, "now", lambda: oldest.signed_at + timedelta(minutes=10))
    assert f"Needs attention {oldest.number} was signed 10 minutes ago. Waiting in all: 2." in line(
        lab, "pdfs"
    )


def test_a_laboratory_without_a_backup_is_told(lab):
    assert "Needs attention None has been taken." in line(lab, "backup")
    audit(None, "backed_up", None, file="monday.zip")
    assert "In order The last was taken" in line(lab, "backup")
