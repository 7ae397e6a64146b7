"""What the database itself refuses."""

from contextlib import contextmanager

import pytest
from django.core.management import call_command
from django.db import IntegrityError, connection, transaction
from django.utils import timezone

from calibration.models import Run, StandardUse, Step, Submission
from certificates.models import Certificate, SealingCertificate
from lims.audit.chain import link_entries
from lims.audit.models import AuditEntry, ChainLink
from lims.audit.protection import drop_triggers
from lims.files.models import StoredFile
from tests.support.integrity import faults

pytestmark = pytest.mark.postgres


@contextmanager
def refused():
    with pytest.raises(IntegrityError, match="cannot be"), transaction.atomic():
        yield


def sql(statement):
    with connection.cursor() as cursor:
        cursor.execute(statement)


def test_records_cannot_be_updated_deleted_emptied_or_replaced(certificate):
    link_entries()
    connection.check_constraints()
    texts = {AuditEntry: "reason", ChainLink: "seal", Submission: "text", Step: "name", StandardUse: "ref"}
    texts |= {StoredFile: "sha256", Run: "procedure", Certificate: "number", SealingCertificate: "pem"}
    for model, column in texts.items():
        table = model._meta.db_table
        wholesale = f"TRUNCATE {table} CASCADE"
        if connection.vendor == "sqlite":
            wholesale = f"INSERT OR REPLACE INTO {table} SELECT * FROM {table}"
        for statement in (f"UPDATE {table} SET {column} = 'x'", f"DELETE FROM {table}", wholesale):
            with refused():
                sql(statement)


def test_a_frozen_run_keeps_its_entries_and_a_signed_one_cannot_go_back(lab):
    submitted, signed = (Run.objects.filter(pk=pk) for pk in (lab.submitted().pk, lab.signed().run_id))
    for run, changes in (
        (submitted, {"entries": {}}),
        (submitted, {"calibrated_on": None}),
        (submitted, {"submission": None}),
        (submitted, {"state": "signed"}),
        (submitted, {"state": "draft", "submission": None, "entries": {}}),
        (signed, {"state": "reviewed"}),
        (signed, {"state": "draft", "submission": None}),
    ):
        with refused():
            run.update(**changes)
    assert submitted.update(state="draft", submission=None) == submitted.update(entries={}) == 1


def test_an_issued_certificate_can_only_end_and_only_once(certificate):
    row, now = Certificate.objects.filter(pk=certificate.pk), timezone.now()
    ending = {"state": "withdrawn", "ended_at": now, "end_reason": "wrong flask"}
    for changes in (
        {"pdf": certificate.record},
        {"attempts": 9},
        {"state": "rendering"},
        {"state": "withdrawn"},
        {"end_reason": "none"},
        ending | {"verification_code": "other"},
    ):
        with refused():
            row.update(**changes)
    assert row.update(**ending) == 1
    for changes in ({"state": "issued", "ended_at": None}, {"state": "superseded"}, {"end_reason": "other"}):
        with refused():
            row.update(**changes)


def test_missing_triggers_are_named_and_putting_them_back_leaves_an_entry(db):
    drop_triggers()
    assert any("refuses DELETE on audit_auditentry" in fault for fault in faults())
    for _ in range(2):
        call_command("migrate", verbosity=0)
    assert faults() == []
    assert "calibration_run" in AuditEntry.objects.get(action="triggers_replaced").details["tables"]


def test_a_trigger_that_is_there_but_does_nothing_is_named(db):
    name = "meniscus_calibration_step_update"
    if connection.vendor == "postgresql":
        sql(f"ALTER TABLE calibration_step DISABLE TRIGGER {name}")
    else:
        sql(f"DROP TRIGGER {name}")
        sql(f"CREATE TRIGGER {name} BEFORE UPDATE ON calibration_step BEGIN SELECT 1; END")
    (fault,) = faults()
    assert "refuses UPDATE on calibration_step" in fault
