"""Filling an empty installation from a backup: all of it, or nothing."""

import os
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.files import File
from django.core.files.storage import default_storage
from django.core.management import CommandError
from django.core.management.sql import emit_post_migrate_signal
from django.db import DatabaseError, connection, transaction
from django.db.migrations.executor import MigrationExecutor

from lims.audit import seals
from lims.audit.chain import Head, head_file, note_head
from lims.audit.protection import drop_triggers, install_triggers
from lims.audit.services import audit
from lims.files.storage import sync
from lims.site.backups import tables
from lims.site.backups.archive import Manifest, checked_archive, table_member
from lims.site.backups.saving import LEFT_OUT
from lims.site.database import Migration, applied_migrations, known_migrations, models_after, refuse_later
from lims.site.serving.locks import data_folder_lock

# Migrating fills these, so they are no sign of use.
_NEVER_EMPTY = {"contenttypes.contenttype", "auth.permission"}
Models = dict[str, tables.Model]


def restore(path: Path, *, audit_key_is_lost: bool = False) -> Manifest:
    with data_folder_lock():
        applied = applied_migrations()
        refuse_later(applied, "This database")
        present = models_after(applied)
        _refuse_used_database(present)
        with checked_archive(path) as (archive, manifest):
            migrations = set(manifest.migrations)
            refuse_later(migrations, "This backup")
            models = present if migrations == applied else models_after(migrations)
            _check_tables(manifest, models)
            _refuse_used_folder(manifest)
            if not audit_key_is_lost:
                _check_audit_key(archive, manifest)
            # Even the schema is made in the one transaction. SQLite allows that only with its checks off.
            with ExitStack() as undo, connection.constraint_checks_disabled(), transaction.atomic():
                # Keys first: a migration may need them.
                _put_keys(archive, manifest, undo)
                _put_files(archive, manifest, undo)
                _make_schema(migrations, applied, present)
                _load(archive, manifest, models)
                _migrate(known_migrations())
                install_triggers()
                emit_post_migrate_signal(0, False, connection.alias)
                transaction.on_commit(undo.pop_all)
                if manifest.chain_head:
                    transaction.on_commit(lambda: note_head(Head.read(manifest.chain_head)))
                audit(None, "restored", None, file=str(path), made_at=manifest.made_at)
    return manifest


def _used(sign: str) -> CommandError:
    return CommandError(
        f"This installation has been used: {sign}. Nothing was changed. "
        "Point LIMS_DATA_DIR, and DATABASE_URL if you set it, at an empty place."
    )


def _refuse_used_database(present: Models) -> None:
    for label, model in present.items():
        if label not in _NEVER_EMPTY | LEFT_OUT and model._base_manager.exists():
            raise _used(f"its table {model._meta.db_table} has rows")


def _stored(folder: str = "") -> Iterator[str]:
    try:
        folders, names = default_storage.listdir(folder)
    except FileNotFoundError:
        return
    yield from (folder + name for name in names)
    for name in folders:
        yield from _stored(f"{folder}{name}/")


def _refuse_used_folder(manifest: Manifest) -> None:
    if head_file().exists():
        raise _used(f"{head_file()} tells of an audit trail")
    # The backup's own files may be there, from a restore that was killed.
    own = set(manifest.under("files"))
    if other := next((path for path in _stored() if path not in own), None):
        raise _used(f"it stores the file {other}")


def _check_tables(manifest: Manifest, models: Models) -> None:
    wanted = {
        label: sorted(tables.columns(model)) for label, model in models.items() if label not in LEFT_OUT
    }
    found = {
        label: sorted(table.columns)
        for label, table in manifest.tables.items()
        if table_member(label) in manifest.members
    }
    if odd := sorted(
        label for label in {*wanted, *manifest.tables} if wanted.get(label) != found.get(label, [])
    ):
        raise CommandError(f"This backup is damaged: its table {odd[0]} is not as its migrations make it.")


def _check_audit_key(archive: ZipFile, manifest: Manifest) -> None:
    kept = [
        archive.read(f"keys/{name}") for name in manifest.under("keys") if name.startswith(seals.KEY_FILE)
    ]
    if manifest.audit_key_id not in {*seals.known_keys(), *(seals.key_id(key.strip()) for key in kept)}:
        raise CommandError(
            "This laboratory's audit key came from LIMS_AUDIT_KEY, so it is not in the backup. Set that to "
            "the same value. If it is lost, --audit-key-lost restores the data, whose trail will not verify."
        )


def _write_key(path: Path, content: bytes) -> None:
    settings.KEYS_DIR.mkdir(mode=0o700, exist_ok=True)
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with open(path, "wb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        os.fchmod(file.fileno(), 0o600)
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    sync(path.parent)


def _put_keys(archive: ZipFile, manifest: Manifest, undo: ExitStack) -> None:
    """An installation makes keys at its first command. They have sealed nothing, and give way."""
    for name in manifest.under("keys"):
        path = settings.KEYS_DIR / name
        if path.exists():
            undo.callback(_write_key, path, path.read_bytes())
        else:
            undo.callback(path.unlink, missing_ok=True)
        _write_key(path, archive.read(f"keys/{name}"))


def _put_files(archive: ZipFile, manifest: Manifest, undo: ExitStack) -> None:
    for path in manifest.under("files"):
        if default_storage.exists(path):
            default_storage.delete(path)
        else:
            undo.callback(default_storage.delete, path)
        with archive.open(f"files/{path}") as member:
            content = File(member, path)
            content.size = archive.getinfo(f"files/{path}").file_size
            if (saved := default_storage.save(path, content)) != path:
                undo.callback(default_storage.delete, saved)
                raise CommandError(f"The file store would not keep {path} under that name.")


def _make_schema(migrations: set[Migration], applied: set[Migration], present: Models) -> None:
    """Leave the tables as they were when the backup was taken."""
    drop_triggers()
    if not applied <= migrations:
        cascade = " CASCADE" if connection.vendor == "postgresql" else ""
        with connection.cursor() as cursor:
            for table in ("django_migrations", *(model._meta.db_table for model in present.values())):
                cursor.execute(f"DROP TABLE {connection.ops.quote_name(table)}{cascade}")
    _migrate(migrations)


def _migrate(migrations: set[Migration]) -> None:
    def after_each(action: str, *rest: Any) -> None:
        # PostgreSQL alters no table that has deferred checks waiting.
        if action == "apply_success" and connection.vendor == "postgresql":
            connection.check_constraints()

    executor = MigrationExecutor(connection, after_each)
    targets = executor.loader.graph.leaf_nodes()
    plan = executor.migration_plan(targets)
    if plan := [(step, back) for step, back in plan if (step.app_label, step.name) in migrations]:
        executor.migrate(targets, plan)


def _load(archive: ZipFile, manifest: Manifest, models: Models) -> None:
    for label, table in manifest.tables.items():
        try:
            with connection.cursor() as cursor, archive.open(table_member(label)) as lines:
                # A migration may have put rows in, which the backup has too.
                cursor.execute(f"DELETE FROM {connection.ops.quote_name(models[label]._meta.db_table)}")
                if (count := tables.load(models[label], table.columns, lines)) != table.rows:
                    raise ValueError(f"it has {count} rows of {table.rows}")
        except (DatabaseError, ValidationError, ValueError, TypeError) as error:
            raise CommandError(f"The table {label} cannot be loaded: {error}. Nothing was changed.") from None
        tables.number_on_from(models[label], table.last_id)
    connection.check_constraints()
