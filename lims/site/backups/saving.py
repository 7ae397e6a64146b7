"""Taking a backup while the laboratory works."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO
from zipfile import ZipFile

from django.conf import settings
from django.core.files.storage import default_storage
from django.core.management import CommandError
from django.utils import timezone

from lims.audit import seals
from lims.audit.chain import link_entries, noted_head, present_head
from lims.audit.services import audit
from lims.core.release import release
from lims.files.storage import sync
from lims.site.backups import tables
from lims.site.backups.archive import MANIFEST, Manifest, Table, add_member, table_member
from lims.site.database import known_migrations, laboratory_migrations, models_after, one_instant

# A restored session would undo a log-out, and a pulse would tell of a machine that is gone.
LEFT_OUT = {"status.pulse", "sessions.session"}
KEY_SETTINGS = ("LIMS_SECRET_KEY", "LIMS_AUDIT_KEY", "LIMS_SEAL_PKCS12", "LIMS_SEAL_PASSPHRASE")


def back_up(target: Path) -> tuple[Manifest, list[str]]:
    """Write the database, the files and the keys to a new file.

    Returns the manifest, and what is wrong with any stored file: the rest is still worth keeping.
    """
    migrations = laboratory_migrations()
    # A backup is also taken between installing a release and migrating to it.
    is_up_to_date = migrations == known_migrations()
    manifest = Manifest(
        release=release(),
        made_at=timezone.localtime().isoformat(timespec="seconds"),
        migrations=sorted(migrations),
        from_environment=[name for name in KEY_SETTINGS if os.environ.get(name, "").strip()],
        audit_key_id=seals.key_id(seals.present_key()),
    )
    if is_up_to_date:
        link_entries()
    models, noted = models_after(migrations), noted_head()
    with _new_file(target) as file, ZipFile(file, "w") as archive:
        with one_instant():
            for label in sorted(set(models) - LEFT_OUT):
                _add_table(archive, manifest, models[label])
            files = list(models["files.storedfile"]._base_manager.values_list("path", "sha256"))
            if "audit.chainlink" in models:
                # A head that the chain has lost goes along, or restoring would hide the loss.
                manifest.chain_head = str((noted if noted and not noted.stands() else present_head()) or "")
        # A file is stored before its row, and never changed, so it can be read later.
        faults = [fault for path, sha256 in files if (fault := _add_file(archive, manifest, path, sha256))]
        _add_keys(archive, manifest, Path(file.name))
        add_member(archive, MANIFEST, [manifest.model_dump_json(indent=1).encode()])
    if is_up_to_date:
        audit(None, "backed_up", None, file=str(target))
    return manifest, faults


def _add_table(archive: ZipFile, manifest: Manifest, model: tables.Model) -> None:
    label, count = model._meta.label_lower, model._base_manager.count()
    manifest.tables[label] = Table(columns=tables.columns(model), rows=count, last_id=tables.last_id(model))
    manifest.members[table_member(label)] = add_member(archive, table_member(label), tables.dump(model))


def _add_file(archive: ZipFile, manifest: Manifest, path: str, sha256: str) -> str:
    try:
        content = default_storage.open(path)
    except FileNotFoundError:
        return f"The file {path} is missing."
    with content:
        found = manifest.members[f"files/{path}"] = add_member(archive, f"files/{path}", content.chunks())
    return "" if found == sha256 else f"The file {path} was altered."


def _add_keys(archive: ZipFile, manifest: Manifest, own: Path) -> None:
    for path in sorted(settings.KEYS_DIR.rglob("*")):
        if path.is_file() and not path.samefile(own):
            name = f"keys/{path.relative_to(settings.KEYS_DIR).as_posix()}"
            manifest.members[name] = add_member(archive, name, [path.read_bytes()])


@contextmanager
def _new_file(target: Path) -> Iterator[IO[bytes]]:
    """A file that only its owner can read, and that takes its name only once it is whole and on the disk."""
    taken = CommandError(f"{target} exists already. A backup never replaces a file: give a new name.")
    if os.path.lexists(target):
        raise taken
    if not target.parent.is_dir():
        raise CommandError(f"There is no folder {target.parent}.")
    with tempfile.NamedTemporaryFile(
        dir=target.parent, prefix=".meniscus-", suffix=".partial", delete=False
    ) as draft:
        try:
            yield draft
            draft.flush()
            os.fsync(draft.fileno())
            _name(Path(draft.name), target)
        except FileExistsError:
            raise taken from None
        finally:
            Path(draft.name).unlink(missing_ok=True)
    sync(target.parent)


def _name(draft: Path, target: Path) -> None:
    try:
        os.link(draft, target)
    except OSError:
        # A memory stick or a network share may have no hard links. This too fails if the name is taken.
        target.touch(mode=0o600, exist_ok=False)
        draft.replace(target)
