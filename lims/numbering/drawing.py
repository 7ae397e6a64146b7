"""Drawing a document's number: the next of its count that nothing in its book has.

A number is drawn under its book's lock, in the transaction that stores the document. So a rollback gives it
back, and no two transactions see the same one free.
"""

from dataclasses import dataclass
from datetime import date
from typing import Protocol

from django.db import models

from lims.audit.services import audit
from lims.core.locks import take_turn
from lims.laboratory.models import Laboratory
from lims.numbering.documents import DOCUMENTS
from lims.numbering.models import Counter, Series
from lims.numbering.spelling import number_key

PASSED_OVER = "numbers_passed_over"
_TRIED_AT_ONCE = 500


class Count(Protocol):
    @property
    def last(self) -> int: ...

    @last.setter
    def last(self, sequence: int) -> None: ...

    def save(self) -> None: ...


@dataclass(frozen=True)
class Next:
    """A series' next number. Its count stood at `last`, and a first number may have moved it to `start`."""

    number: str
    sequence: int
    count: Count
    last: int
    start: int

    @property
    def key(self) -> str:
        return number_key(self.number)

    @property
    def counter(self) -> Counter | None:
        return self.count if isinstance(self.count, Counter) else None

    @property
    def leaves_a_gap(self) -> bool:
        """In a count that has begun."""
        return 0 < self.last < self.start - 1

    def account_for(self, document: models.Model) -> None:
        """Say in the document's history which numbers it passed over. `lims verify` goes by that."""
        spans = {"first_number": (self.last + 1, self.start - 1), "taken": (self.start, self.sequence - 1)}
        for cause, (first, last) in spans.items():
            if first <= last:
                audit(None, PASSED_OVER, document, passed_from=first, passed_to=last, passed_for=cause)


def hold(document: str) -> None:
    """Take the lock of a document's book, until the transaction ends."""
    take_turn(f"no.{DOCUMENTS[document].book[:5]}".encode())


def series_for(document: str, procedure: str = "") -> Series:
    used = list(Series.objects.filter(document=document, is_ended=False))
    named = [series for series in used if procedure in series.procedures]
    return next(iter(named or [series for series in used if not series.procedures]), Series.usual(document))


def counted_with(series: Series) -> list[Series]:
    """The other stored series in use that share its count."""
    others = Series.objects.of_book(series.numbered.book).filter(is_ended=False).exclude(pk=series.pk)
    return [other for other in others if other.parsed.stem == series.parsed.stem]


def first_free(series: Series, start: int, day: date) -> tuple[int, str]:
    """The lowest running number from `start` on whose text is not in the book, and that text."""
    pattern, prefix, tried = series.parsed, Laboratory.current().number_prefix, 1
    while True:
        numbers = {sequence: pattern.spell(sequence, day, prefix) for sequence in range(start, start + tried)}
        taken = series.numbered.model.taken(list(map(number_key, numbers.values())))
        for sequence, number in numbers.items():
            if number_key(number) not in taken:
                return sequence, number
        start, tried = start + tried, _TRIED_AT_ONCE


def next_of(series: Series, day: date) -> Next:
    """What `draw` would give. The series need not be stored."""
    count = series.numbered.model.count_of(series.parsed, day)
    start = max(count.last + 1, *(each.first_on(day) or 1 for each in (series, *counted_with(series))))
    sequence, number = first_free(series, start, day)
    return Next(number, sequence, count, count.last, start)


def draw(series: Series, day: date) -> Next:
    """The caller holds the book's lock, and has done so since before it read the series."""
    drawn = next_of(series, day)
    drawn.count.last = drawn.sequence
    drawn.count.save()
    return drawn
