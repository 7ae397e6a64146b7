"""Checking that each count is whole. Each function yields what is wrong, in a sentence."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet

from lims.audit.integrity import batches, span
from lims.audit.models import AuditEntry
from lims.numbering.documents import DOCUMENTS
from lims.numbering.drawing import PASSED_OVER
from lims.numbering.models import Counter
from lims.numbering.spelling import number_key


def check_count(documents: QuerySet, last: int, called: str, name: str) -> Iterator[str]:
    """Each number up to `last` is on one of the documents, or the trail says that it was passed over."""
    label, passed = documents.model._meta.label_lower, defaultdict(list)
    for entry in AuditEntry.objects.filter(subject_type=label, action=PASSED_OVER):
        passed[entry.subject_id].append(entry.details["passed_from"])
    before = 0
    for pk, sequence in documents.order_by("sequence").values_list("pk", "sequence").iterator():
        if sequence == before:
            yield f"The {called} of {name} have number {sequence} twice."
        elif (first := min([sequence, *passed[pk]])) > before + 1:
            yield f"The {called} of {name} lack number {span(before + 1, first - 1)}."
        before = sequence
    if before < last:
        yield f"The {called} of {name} lack number {span(before + 1, last)}."
    elif before > last:
        yield f"The counter of {name} stands at {last}, but number {before} was drawn."


def check_book(documents: QuerySet, called: str) -> Iterator[str]:
    """The counts of the laboratory's own patterns. `documents` are those that drew a number."""
    counters = Counter.objects.filter(book=documents.model._meta.label_lower)
    for counter in counters.order_by("pk"):
        yield from check_count(documents.filter(counter=counter), counter.last, called, str(counter))
    for document in documents.exclude(counter=None).exclude(counter__in=counters):
        yield f"The counter that gave the number {document} is missing."


def check_records_and_orders() -> Iterator[str]:
    for key, document in DOCUMENTS.items():
        if document.is_by_id:
            documents = document.model._base_manager.all()
            yield from check_book(documents, f"{key}s")
            for batch in batches(documents.only("own_number", "number_key")):
                yield from (f"The {key} {fault}." for fault in _renamed(batch))


def _renamed(batch: list[Any]) -> Iterator[str]:
    made = AuditEntry.objects.filter(
        subject_type=batch[0]._meta.label_lower, subject_id__in=[each.pk for each in batch], action="created"
    )
    audited = dict(made.values_list("subject_id", "subject_name"))
    for each in batch:
        if audited.get(each.pk, each.number) != each.number:
            yield f"{each} has the number {audited[each.pk]} in the audit trail"
        elif (each.number_key or "") != number_key(each.own_number):
            yield f"{each} is filed under another number"
