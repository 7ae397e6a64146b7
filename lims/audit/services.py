"""Writing a change and its audit entry together."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date
from typing import TYPE_CHECKING, Any, TypeVar

from django.core.exceptions import ValidationError
from django.db import IntegrityError, models, transaction
from django.utils.translation import gettext as _

from lims.audit import seals
from lims.audit.chain import link_entries
from lims.audit.context import present_channel, present_reason
from lims.audit.models import AuditEntry
from lims.core.lists.keys import Key
from lims.core.merged import point_at_survivors
from lims.core.models import Registered, stale_error
from lims.files.models import StoredFile

if TYPE_CHECKING:
    from lims.accounts.models import User

Subject = TypeVar("Subject", bound=Registered)
_BOOKKEEPING = {"id", "version", "created_at", "updated_at", "last_login"}
_SECRET = {"password", "secret"}
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")
_batch: ContextVar[list[int] | None] = ContextVar("batch", default=None)


def audit(
    actor: "User | None",
    action: str,
    subject: models.Model | None,
    changes: Mapping[str, Any] | None = None,
    *,
    reason: str = "",
    **details: Any,
) -> AuditEntry:
    """Add an entry. The actor is None for the product's own work and for the command line.

    The subject is None where there is none, as for a failed login under a name that nobody has.
    """
    entry = AuditEntry(
        actor=actor,
        actor_name=actor.name if actor else "",
        channel=present_channel.get(),
        action=action,
        subject_type=subject._meta.label_lower if subject else "",
        subject_id=subject.pk if subject else 0,
        subject_name=_storable(str(subject))[:200] if subject else "",
        changes=_storable(changes or {}),
        reason=_storable(reason or present_reason.get()),
        details=_storable(details),
    )
    entry.seal = seals.seal(seals.present_key(), seals.entry_text(entry))
    entry.save()
    if (batch := _batch.get()) is None:
        _link_after_commit(entry.pk)
    else:
        batch.append(entry.pk)
    return entry


def _link_after_commit(since: int) -> None:
    # The change stands even if this fails: a sweep links what was left.
    transaction.on_commit(lambda: link_entries(since), robust=True)


@contextmanager
def one_batch() -> Iterator[None]:
    """A transaction of very many entries. Linked one by one, each would search all that follow it."""
    entries: list[int] = []
    token = _batch.set(entries)
    try:
        with transaction.atomic():
            yield
            if entries:
                _link_after_commit(min(entries))
    finally:
        _batch.reset(token)


def _storable(value: Any) -> Any:
    """Without the characters that PostgreSQL refuses, which a visitor can send as a login name."""
    if isinstance(value, str):
        return _NOT_TEXT.sub("\ufffd", value)
    if isinstance(value, Mapping):
        return {_storable(key): _storable(part) for key, part in value.items()}
    return [_storable(part) for part in value] if isinstance(value, list | tuple) else value


def _new_files(subject: Registered, changes: Mapping[str, Any]) -> dict[str, Any]:
    """The hash of each scan or picture that a change brings, by which `lims verify` knows it later."""
    files = (
        getattr(subject, f.name)
        for f in subject._meta.fields
        if f.related_model is StoredFile and f.name in changes
    )
    hashes = {str(file.pk): file.sha256 for file in files if file}
    return {"files": hashes} if hashes else {}


def _values(subject: Registered) -> dict[str, Any]:
    told = (f for f in subject._meta.fields if f.name not in _BOOKKEEPING and not isinstance(f, Key))
    values = {f.name: getattr(subject, f.attname) for f in told}
    return {name: value.isoformat() if isinstance(value, date) else value for name, value in values.items()}


def _changes(before: Mapping[str, Any], after: Mapping[str, Any]) -> dict[str, list[Any]]:
    return {
        name: ["…", "…"] if name in _SECRET else [before.get(name), value]
        for name, value in after.items()
        if (value != before[name] if before else value not in (None, ""))
    }


@transaction.atomic
def save_audited(actor: "User | None", subject: Subject) -> Subject:
    """Check and save something in the register. One that was loaded before another's change is refused."""
    # Not type(subject): a request's user is a lazy stand-in.
    rows = subject.__class__._default_manager
    stored = None if subject.pk is None else rows.select_for_update().filter(pk=subject.pk).first()
    if stored and stored.version != subject.version:
        raise stale_error()
    point_at_survivors(subject, stored)
    subject.full_clean()
    changes = _changes(_values(stored) if stored else {}, _values(subject))
    if not changes:
        return subject
    subject.version += 1
    try:
        subject.save()
        audit(actor, "changed" if stored else "created", subject, changes, **_new_files(subject, changes))
    except Exception as failure:
        # The row is rolled back, and a second try must not look stale.
        subject.version -= 1
        if isinstance(failure, IntegrityError):
            raise ValidationError(_("Someone has just added the same entry."), code="duplicate") from None
        raise
    return subject
