"""Chaining entries, so that one cannot be taken out unnoticed.

An entry is linked after its transaction has committed, in a short transaction that holds no other lock. A
lock taken with the entry would be held to the commit, between row locks that services take in any order.
"""

import fcntl
import logging
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from django.conf import settings
from django.db import transaction

from lims.audit import seals
from lims.audit.models import AuditEntry, ChainLink
from lims.core.locks import take_turn

logger = logging.getLogger(__name__)
BATCH = 1000
_HEAD = re.compile(r"([1-9][0-9]{0,17}):([0-9a-f-]{1,100})")
_HEAD_BYTES = 128


class Head(NamedTuple):
    """The last link at some time. While that link stands, nothing before it was removed."""

    position: int
    seal: str

    def __str__(self) -> str:
        return f"{self.position}:{self.seal}"

    @classmethod
    def read(cls, text: str) -> "Head":
        if not (found := _HEAD.fullmatch(text.strip())):
            raise ValueError(text)
        return cls(int(found[1]), found[2])

    def stands(self) -> bool:
        return ChainLink.objects.filter(position=self.position, seal=self.seal).exists()


def present_head() -> Head | None:
    last = ChainLink.objects.values_list("position", "seal").last()
    return Head(*last) if last else None


def link_entries(since: int = 0) -> None:
    """Add to the chain the entries that are not in it, from that id on."""
    waiting = AuditEntry.objects.filter(pk__gte=since, link=None)
    while waiting.exists():
        with transaction.atomic():
            take_turn(b"meniscus")
            count = _link(list(waiting.values_list("pk", "seal")[:BATCH]))
        if count < BATCH:
            return


def _link(entries: list[tuple[int, str]]) -> int:
    key, head, links = seals.present_key(), present_head() or Head(0, ""), []
    for pk, sealed in entries:
        position = head.position + 1
        head = Head(position, seals.seal(key, seals.link_text(head.seal, position, pk, sealed)))
        links.append(ChainLink(position=position, entry_id=pk, seal=head.seal))
    if links:
        ChainLink.objects.bulk_create(links)
        transaction.on_commit(lambda: note_head(head))
    return len(links)


def head_file() -> Path:
    return Path(settings.DATA_DIR, "audit-head")


@contextmanager
def _opened(flags: int, lock: int) -> Iterator[int]:
    descriptor = os.open(head_file(), flags, 0o600)
    try:
        fcntl.flock(descriptor, lock)
        yield descriptor
    finally:
        os.close(descriptor)


def _read(descriptor: int) -> Head | None:
    try:
        return Head.read(os.pread(descriptor, _HEAD_BYTES, 0).decode())
    except ValueError:
        return None


def noted_head() -> Head | None:
    """The head as it was last written down outside the database."""
    try:
        with _opened(os.O_RDONLY, fcntl.LOCK_SH) as descriptor:
            return _read(descriptor)
    except FileNotFoundError:
        return None


def note_head(head: Head) -> None:
    """Not flushed: after a power cut the file may hold an earlier head, which is still a true one."""
    with _opened(os.O_RDWR | os.O_CREAT, fcntl.LOCK_EX) as descriptor:
        noted = _read(descriptor)
        if noted and not noted.stands():
            # Left as it is, or later entries would cover up the loss.
            logger.error("The audit trail has lost its link %d. Run `lims verify`.", noted.position)
        elif not noted or noted.position < head.position:
            os.pwrite(descriptor, f"{head!s:<{_HEAD_BYTES - 1}}\n".encode(), 0)
