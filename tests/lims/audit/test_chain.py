"""Seals, links, and the channel that an entry names."""

import hashlib
import hmac
from datetime import datetime
from functools import partial

import pytest
from celery import shared_task
from django.db import transaction
from django.http import HttpResponse

from lims.audit import seals, tasks
from lims.audit.chain import noted_head, present_head
from lims.audit.context import Channel, mark_channel, through
from lims.audit.models import AuditEntry, ChainLink
from lims.audit.services import audit
from lims.customers.models import Customer
from tests.support.integrity import faults
from tests.support.laboratory import at_once
from tests.support.tampering import erase

pytestmark = pytest.mark.postgres


def test_what_a_seal_covers_stays_as_it_is_for_the_entries_of_earlier_releases():
    entry = AuditEntry(
        at=datetime.fromisoformat("2026-01-01T00:30:00+08:00"),
        **{"actor_id": 3, "actor_name": "王", "action": "changed", "channel": "page", "reason": "r"},
        **{"subject_type": "a.b", "subject_id": 7, "subject_name": "n"},
        changes={"z": [0.5, None], "a": ["x", True]},
    )
    text = (
        r'["entry","2025-12-31T16:30:00.000000+00:00",3,"\u738b","changed","a.b",7,"n","page","r",'
        r'{"a":["x",true],"z":[{"\u0000":"1/2"},null]},{}]'
    )
    assert seals.entry_text(entry) == text
    key_id, mac = (hmac.new(b"key", t.encode(), hashlib.sha256).hexdigest() for t in ("key id", f"ab {text}"))
    assert seals.seal(b"key", text, "ab") == f"{key_id[:8]}-ab-{mac}"
    assert seals.link_text("before", 2, 9, "sealed") == "link before 2 9 sealed"


def test_a_seal_holds_however_the_database_respells_the_entry(lab):
    numbers = [1e23, 1e-7, -0.0, 1.0, 10**30, 0.1 + 0.2]
    audit(None, "odd", None, {"bb": (1, 2), "a": [{2: "𠮷", "c": None}, "\0\ud800"]}, reason="\0", n=numbers)
    tasks.link()
    assert AuditEntry.objects.last().reason == "\ufffd"
    assert faults() == []


@pytest.mark.django_db(transaction=True)
def test_writers_that_lock_rows_before_and_after_they_audit_leave_one_whole_chain(lab):
    def write(customer, audits_first):
        for number in range(5):
            with transaction.atomic():
                if audits_first:
                    audit(lab.manager, "before", customer)
                Customer.objects.select_for_update().get(pk=customer.pk)
                audit(lab.manager, "after", customer)
                transaction.set_rollback(number == 2)

    tasks.link()
    before = AuditEntry.objects.count()
    at_once(*(partial(write, lab.customers[0], n % 2) for n in range(6)), tasks.link)
    total = before + 4 * (3 + 3 * 2)
    assert list(ChainLink.objects.values_list("position", flat=True)) == list(range(1, total + 1))
    assert noted_head() == present_head()
    assert faults() == []


@pytest.mark.django_db(transaction=True)
def test_an_entry_whose_linking_fails_stands_and_the_sweep_links_it(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("lims.audit.services.link_entries", lambda since: 1 / 0)
        entry = audit(None, "alone", None)
    assert not ChainLink.objects.exists()
    tasks.link()
    assert ChainLink.objects.get().entry == entry


@pytest.mark.django_db(transaction=True)
def test_a_cut_off_end_shows_even_after_the_chain_has_grown_past_it():
    *_kept, last = (audit(None, "noted", None) for _ in range(3))
    erase(ChainLink.objects.filter(entry=last))
    erase(AuditEntry.objects.filter(pk=last.pk))
    for _ in range(2):
        (fault,) = faults()
        assert "audit-head has, link 3" in fault
        audit(None, "later", None)
        audit(None, "later", None)


def test_an_entry_names_the_channel_that_it_came_by(db, rf):
    def write(request=None):
        audit(None, "noted", None)
        return HttpResponse()

    mark_channel(write)(rf.get("/customers/"))
    mark_channel(write)(rf.get("/api/v1/certificates/"))
    with through(Channel.IMPORT):
        write()
    shared_task(name="tests.write")(write).apply()
    write()
    channels = AuditEntry.objects.values_list("channel", flat=True)
    assert list(channels) == ["page", "api", "import", "task", "command"]
