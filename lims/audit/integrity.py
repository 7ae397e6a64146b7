"""Checking the trail and its protection. Each function yields what is wrong, in a sentence."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from itertools import islice
from typing import Any

from django.db.models import Count, Max, Min, Model, QuerySet

from lims.audit import seals
from lims.audit.chain import Head
from lims.audit.models import AuditEntry, ChainLink
from lims.audit.protection import out_of_place

BATCH = 200


def batches(rows: QuerySet) -> Iterator[list[Any]]:
    each = rows.order_by("pk").iterator(BATCH)
    while batch := list(islice(each, BATCH)):
        yield batch


def entries_about(model: type[Model], batch: Collection[Model]) -> dict[int, list[AuditEntry]]:
    found = defaultdict(list)
    ids = [subject.pk for subject in batch]
    for entry in AuditEntry.objects.filter(subject_type=model._meta.label_lower, subject_id__in=ids):
        found[entry.subject_id].append(entry)
    return found


def vanished(model: type[Model]) -> QuerySet[AuditEntry]:
    """The entries that tell of the making of something which is no longer there."""
    made = AuditEntry.objects.filter(subject_type=model._meta.label_lower, action="created")
    return made.exclude(subject_id__in=model._default_manager.values("pk"))


def span(first: int, last: int) -> str:
    return str(first) if first == last else f"{first} to {last}"


def check_triggers() -> Iterator[str]:
    for trigger in out_of_place():
        yield (
            f"The trigger that refuses {trigger.event} on {trigger.table} is missing, off or altered. "
            "`lims migrate` puts it back."
        )


def check_entries() -> Iterator[str]:
    keys, unchecked = seals.known_keys(), defaultdict(list)
    for entry in AuditEntry.objects.iterator():
        key_id = seals.key_id_of(entry.seal)
        if key_id and key_id not in keys:
            unchecked[key_id].append(entry.pk)
        elif not seals.is_sealed(keys, seals.entry_text(entry), entry.seal):
            yield f"Audit entry {entry.pk} ({entry}) was altered, or was not written by Meniscus."
    for key_id, ids in unchecked.items():
        yield (
            f"{len(ids)} audit entries ({span(ids[0], ids[-1])}) name the key {key_id}, which is not here. "
            f"They are forged, or LIMS_AUDIT_KEY or keys/{seals.KEY_FILE} is not what it was."
        )
    by_seal = AuditEntry.objects.exclude(seal="").order_by().values("seal")
    for twins in by_seal.annotate(count=Count("pk"), first=Min("pk"), last=Max("pk")).filter(count__gt=1):
        yield f"Audit entry {twins['last']} is a copy of entry {twins['first']}."


def check_chain(heads: Mapping[str, Head | None]) -> Iterator[str]:
    """What is wrong with the chain: links that are lost or altered, and heads that it no longer holds.

    `heads` are those that were noted outside the database, each under the name of its place.
    """
    keys, last, unchecked = seals.known_keys(), Head(0, ""), []
    # Not a join, which would drop the links whose entries are gone.
    for batch in batches(ChainLink.objects.all()):
        entries = AuditEntry.objects.filter(pk__in=[link.entry_id for link in batch])
        sealed = dict(entries.values_list("pk", "seal"))
        for link in batch:
            text = seals.link_text(last.seal, link.position, link.entry_id, sealed.get(link.entry_id, ""))
            if has_gap := link.position != last.position + 1:
                lost = span(last.position + 1, link.position - 1)
                yield f"The audit chain lacks its link {lost}, before entry {link.entry_id}."
            if link.entry_id not in sealed:
                yield f"Audit entry {link.entry_id} is missing."
            elif seals.key_id_of(link.seal) not in keys:
                unchecked.append(link.position)
            elif not has_gap and not seals.is_sealed(keys, text, link.seal):
                yield f"The audit chain is broken at link {link.position}, entry {link.entry_id}."
            last = Head(link.position, link.seal)
    if unchecked:
        yield f"{len(unchecked)} links of the chain, from {unchecked[0]} on, name a key that is not here."
    for place, head in heads.items():
        if head and not head.stands():
            yield (
                f"The audit chain lacks the head that {place} has, link {head.position}; it ends at link "
                f"{last.position}. Entries were removed, or the database is an older copy."
            )
