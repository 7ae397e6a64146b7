"""`lims backup` and `lims restore`."""

import fcntl
import json
import os
import subprocess
from concurrent.futures import ThreadPoolExecutor
from hashlib import sha256
from io import StringIO
from pathlib import Path
from zipfile import ZipFile

import pytest
from django.apps import apps
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command
from django.db import connection

from certificates.models import Certificate
from certificates.webhooks.addresses import allowed_hosts
from certificates.webhooks.models import Webhook
from certificates.webhooks.sending import send_owed
from certificates.webhooks.services import save_webhook
from lims.accounts.models import User
from lims.audit.models import AuditEntry
from lims.audit.services import audit
from lims.customers.models import Customer
from lims.laboratory.models import Laboratory
from lims.site.backups import restoring, tables
from tests.support.browsing import Page
from tests.support.installations import empty_installation
from tests.support.integrity import faults
from tests.support.laboratory import PASSWORD
from tests.support.pdfs import blank_documents
from tests.support.servers.site import LIMS
from tests.support.servers.webhooks import Receiver, is_genuine

pytestmark = [
    pytest.mark.django_db(transaction=True),
    pytest.mark.slow,
    pytest.mark.postgres,
    pytest.mark.exhaustive,
]


def lims(*arguments):
    output = StringIO()
    call_command(*map(str, arguments), stdout=output)
    return output.getvalue()


@pytest.fixture
def backup(tmp_path):
    return tmp_path / "备份.zip"


@pytest.fixture
def move_on(settings, tmp_path):
    """Leaves the laboratory for an empty installation, and gives its folder."""
    return lambda: empty_installation(settings, tmp_path / "new")


def rows():
    models = (m for m in apps.get_models(include_auto_created=True) if m._meta.app_label != "sessions")
    return {model: list(model._base_manager.order_by("pk").values()) for model in models}


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != "serving.lock")
    return {path.relative_to(folder): path.read_bytes() for path in files}


def repacked(backup, members=None, **manifest):
    """A copy with other members, which its manifest lists correctly, or with other fields in the manifest."""
    with ZipFile(backup) as archive:
        held = {name: archive.read(name) for name in archive.namelist()} | (members or {})
    described = json.loads(held.pop("manifest.json"))
    described["members"] = {name: sha256(content).hexdigest() for name, content in held.items()}
    with ZipFile(copy := backup.with_name("repacked.zip"), "w") as archive:
        for name, content in (held | {"manifest.json": json.dumps(described | manifest)}).items():
            archive.writestr(name, content)
    return copy


def test_a_laboratory_moves_to_sqlite_and_back_and_carries_on(lab, backup, move_on, settings, tmp_path):
    with blank_documents():
        issued = lab.issued()
    audit(None, "odd", None, {"zz": [1e23, 1e-7], "a": ["𠮷", -0.0]})
    removed = Customer.objects.create(name="gone").pk
    Customer.objects.filter(pk=removed).delete()
    lims("backup", backup)
    before, pdf, keys = rows(), issued.pdf.read(), contents(settings.KEYS_DIR)
    assert backup.stat().st_mode & 0o777 == 0o600

    elsewhere = {name: value for name, value in os.environ.items() if not name.startswith("DJANGO_")}
    elsewhere |= {"LIMS_DATA_DIR": str(tmp_path / "between"), "DATABASE_URL": ""}
    for command in (("restore", backup), ("backup", second := tmp_path / "second.zip")):
        subprocess.run([LIMS, *command], env=elsewhere, check=True)
    with ZipFile(second) as archive:
        assert json.loads(archive.read("manifest.json"))["tables"]["customers.customer"]["last_id"] == removed
    move_on()
    lims("restore", second)

    after = rows()
    for model in before:
        # The trail goes on with the restores, where the first one told of the backup.
        kept = len(before[model]) - 1 if model._meta.app_label == "audit" else None
        assert after[model][:kept] == before[model][:kept], model
    assert AuditEntry.objects.filter(action="restored").count() == 2
    assert faults() == []
    assert (Certificate.objects.get().pdf.read(), contents(settings.KEYS_DIR)) == (pdf, keys)
    assert {path.stat().st_mode & 0o777 for path in map(settings.KEYS_DIR.joinpath, keys)} == {0o600}
    assert (
        "My work"
        in Page.open(lab.client(), "/login/").save(username="manager", password=PASSWORD).response.text
    )
    assert lab.signed().number == f"{issued.number[:-5]}00002"


def test_a_webhook_and_what_it_is_owed_are_restored(lab, backup, move_on, settings, request):
    receiver = Receiver().start()
    request.addfinalizer(receiver.stop)
    settings.WEBHOOK_HOSTS = allowed_hosts(receiver.place)
    webhook = save_webhook(lab.manager, Webhook(name="ERP", url=receiver.url))
    with blank_documents():
        issued = lab.issued()
    owed = webhook.deliveries.get()
    lims("backup", backup)
    move_on()
    assert not Webhook.objects.exists()
    lims("restore", backup)
    send_owed()
    (call,) = receiver.calls
    assert (call.headers["webhook-id"], call.event["data"]["number"]) == (owed.message_id, issued.number)
    assert is_genuine(webhook.secret, call)


def test_a_backup_is_of_one_instant_and_keeps_no_writer_waiting(lab, backup, move_on, monkeypatch):
    def sign():
        try:
            with blank_documents():
                return lab.issued()
        finally:
            connection.close()

    def dump_after_others_work(model, dump=tables.dump):
        if model._meta.model_name in {"auditentry", "run", "certificate", "storedfile"}:
            with ThreadPoolExecutor() as writer:
                writer.submit(sign).result()
        return dump(model)

    sign()
    monkeypatch.setattr(tables, "dump", dump_after_others_work)
    lims("backup", backup)
    assert Certificate.objects.count() == 5
    move_on()
    lims("restore", backup)
    assert (Certificate.objects.count(), faults()) == (1, [])


def test_an_earlier_releases_backup_is_migrated_and_its_entries_are_chained(lab, backup, move_on):
    count = AuditEntry.objects.count()
    try:
        call_command("migrate", "audit", "0001", verbosity=0)
        lims("backup", backup)
        with pytest.raises(CommandError, match="Run `lims migrate` first"):
            lims("verify")
    finally:
        call_command("migrate", verbosity=0)
    move_on()
    lims("restore", backup)
    assert AuditEntry.objects.filter(link__isnull=False, channel="").count() == count
    assert faults() == []
    assert lab.signed().sequence == 1


def test_a_backup_replaces_nothing_and_a_failed_one_leaves_nothing(lab, backup, monkeypatch):
    def fail(model):
        raise OSError(28, "No space left on device")

    with pytest.raises(CommandError, match="no folder"):
        lims("backup", backup / "x.zip")
    with monkeypatch.context() as patch:
        patch.setattr(tables, "dump", fail)
        with pytest.raises(CommandError, match="No space left"):
            lims("backup", backup)
    assert list(backup.parent.iterdir()) == []
    # Another program takes the name while the backup is being written.
    monkeypatch.setattr(tables, "dump", lambda model: backup.write_text("theirs") and [])
    for _ in range(2):
        with pytest.raises(CommandError, match="exists already"):
            lims("backup", backup)
    assert contents(backup.parent) == {Path(backup.name): b"theirs"}


def test_a_lost_file_is_named_and_the_rest_is_backed_up(lab, backup, move_on):
    path = Laboratory.current().seal.path
    default_storage.delete(path)
    with pytest.raises(CommandError, match=f"{path} is missing") as raised:
        lims("backup", backup)
    assert raised.value.returncode == 3
    move_on()
    lims("restore", backup)
    (fault,) = faults()
    assert path in fault


def test_a_used_or_running_installation_is_refused(lab, backup, move_on):
    lims("backup", backup)
    with pytest.raises(CommandError, match="has been used: its table"):
        lims("restore", backup)
    folder = move_on()
    default_storage.save("ab/theirs.pdf", StringIO("%PDF"))
    with pytest.raises(CommandError, match=r"has been used: it stores the file ab/theirs\.pdf"):
        lims("restore", backup)
    with (folder / "serving.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        with pytest.raises(CommandError, match="Stop it first"):
            lims("restore", backup)


def test_a_bad_backup_or_a_failure_leaves_the_installation_as_it_was(lab, backup, move_on, monkeypatch):
    lims("backup", backup)
    whole, folder = backup.read_bytes(), move_on()
    empty, middle = (rows(), contents(folder)), whole.index(b"\x89PNG")

    def refused(path, words):
        with pytest.raises(CommandError, match=words):
            lims("restore", path)
        assert (rows(), contents(folder)) == empty

    for content in (
        b"",
        b"%PDF",
        whole[:-30],
        whole[: len(whole) // 2],
        whole[:middle] + b"x" + whole[middle + 1 :],
    ):
        (damaged := backup.with_name("damaged.zip")).write_bytes(content)
        refused(damaged, "damaged or cut short")
    refused(backup.with_name("absent.zip"), "No such file")
    for name in ("keys/../../outside", "/keys/x", "files/a\\..\\b", "keys//x", "other/x"):
        refused(repacked(backup, {name: b"x"}), "leads outside its folders")
    refused(repacked(backup, format=2), "later release")
    refused(repacked(backup, migrations=[["audit", "9999_later"]]), r"later release.*audit\.9999_later")
    refused(repacked(backup, tables={}), "is not as its migrations make it")
    refused(
        repacked(backup, {"tables/standards.standard.jsonl": b""}), r"standards\.standard cannot be loaded"
    )
    with monkeypatch.context() as patch:
        patch.setattr(restoring, "audit", lambda *entry, **details: Path(folder).read_text())
        refused(backup, "cannot be read or written")
    assert faults() == []
    lims("restore", backup)
    assert User.objects.filter(username="manager").exists()


def test_a_key_from_the_environment_stays_out_and_must_be_set_again(backup, move_on, settings, monkeypatch):
    key = settings.AUDIT_KEY = "the laboratory's own key, forty characters"
    monkeypatch.setenv("LIMS_AUDIT_KEY", key)
    audit(None, "noted", None)
    assert "to be kept apart: LIMS_AUDIT_KEY" in lims("backup", backup)
    with ZipFile(backup) as archive:
        assert not any(key.encode() in archive.read(name) for name in archive.namelist())
    move_on()
    settings.AUDIT_KEY = ""
    with pytest.raises(CommandError, match="came from LIMS_AUDIT_KEY"):
        lims("restore", backup)
    lims("restore", backup, "--audit-key-lost")
    assert "which is not here" in faults()[0]
    settings.AUDIT_KEY = key
    assert faults() == []
