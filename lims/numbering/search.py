"""Finding a document by its number, however that is typed."""

from collections.abc import Sequence
from typing import TypeVar

from django.db.models import Model, Q, QuerySet

from lims.core.lists.search import Search
from lims.core.lists.word_index import contains
from lims.numbering.spelling import number_key, without_hao

Numbered = TypeVar("Numbered", bound=Model)


def with_number(documents: QuerySet[Numbered], typed: str) -> QuerySet[Numbered]:
    """The one whose stored number this is, whatever its brackets, signs, spaces and case."""
    return documents.filter(number_key=number_key(typed))


class NumberSearch(Search):
    """Of a `Numbered` model. A whole number is searched for as it is stored, and so finds its amendments."""

    stored_number = "number"

    def search(self, queryset: QuerySet, name: str, value: str) -> QuerySet:
        key = number_key(value)
        # Digits alone are more likely to be a serial number.
        if any(map(str.isdigit, key)) and any(map(str.isalpha, key)):
            stored = with_number(queryset, value).order_by().values_list(self.stored_number, flat=True)
            value = next(map(without_hao, stored), value)
        return super().search(queryset, name, value)


class OwnNumberSearch(NumberSearch):
    """Of a `NumberedWhenAdded` model, whose id is its number only while it has none of its own."""

    stored_number = "own_number"
    searched: Sequence[str] = ("own_number",)

    def holds(self, word: str) -> Q:
        return contains(self.searched, word) | Q(pk__in=self._numbered([word]), own_number="")
