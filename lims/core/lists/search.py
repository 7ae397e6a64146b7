"""List pages: one search box, some filters, sorting, paging, and an export of what was found."""

import operator
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, time
from functools import reduce
from itertools import chain
from typing import Any

import django_filters
from django import forms
from django.db.models import DateTimeField, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from lims.core.forms.fields import DayField, TextField
from lims.core.lists.paging import page_of
from lims.core.lists.queries import among, fetched_by, row_by_row
from lims.core.lists.sorting import Sort, Sorting
from lims.core.lists.word_index import are_indexed, contains, contains_any, rows_with, rows_with_all
from lims.core.spreadsheets.exports import Export, back_to_page, send_export, wants_export
from lims.core.text import narrow

# Of a search's words, only so many are tried in the index.
LOOKED_UP = 5
# Names are kept as they were typed, and a Chinese name often has full-width brackets among ASCII letters.
_WIDE_PUNCTUATION = str.maketrans("(),:;", "（），：；")
# The year in an official number stands in brackets that few keyboards have.
_OFFICIAL_BRACKETS = str.maketrans("([【)]】", "〔〔〔〕〕〕")


class TextFilter(django_filters.Filter):
    field_class = TextField


class DayFilter(django_filters.Filter):
    """The first (`gte`) or last (`lte`) day of a span. The list then goes by that date, latest first.

    In the order of ids, every row since the span would be read before the first within it.
    """

    field_class = DayField

    def filter(self, rows: QuerySet, day: date | None) -> QuerySet:
        if not day:
            return rows
        bound = day
        if isinstance(rows.model._meta.get_field(self.field_name), DateTimeField):
            # Not `__date`, which no index serves.
            bound = timezone.make_aware(
                datetime.combine(day, time.min if self.lookup_expr == "gte" else time.max)
            )
        rows = rows.filter(**{f"{self.field_name}__{self.lookup_expr}": bound})
        is_newest_first = tuple(rows.query.order_by or rows.model._meta.ordering) == ("-id",)
        return rows.order_by(f"-{self.field_name}", "-id") if is_newest_first else rows


class IdField(forms.IntegerField):
    def __init__(self, **options: Any) -> None:
        super().__init__(**{"min_value": 1, "max_value": 2**62, "widget": forms.HiddenInput, **options})


class IdFilter(django_filters.Filter):
    field_class = IdField


class Search(django_filters.FilterSet):
    """Every word typed must be part of one of the `searched` fields, or be the row's number."""

    searched: Sequence[str] = ()
    # Where a `holds` of its own looks besides. An index finds nothing in a field that neither names.
    also_searched: Sequence[str] = ()
    # What stands before the id in a row's number, such as the R of R000012.
    letter = ""
    # The columns that its page sorts by, under their names in the address.
    sorts: Mapping[str, Sort] = {}
    # The one that it goes by unasked, where that is not the model's own order.
    usual_sort = ""
    is_for_a_program = False
    q = TextFilter(
        label=_("Search"), method="search", max_length=200, widget=forms.TextInput({"type": "search"})
    )

    @property
    def is_shown(self) -> bool:
        """Whether a person sees its form. Only then is it worth a query to leave a filter out."""
        return bool(self.request) and self.request.method == "GET" and not self.is_for_a_program

    def sorting(self, found: QuerySet) -> Sorting:
        return Sorting(self.request, self.sorts, found, self.usual_sort)

    def search(self, queryset: QuerySet, name: str, value: str) -> QuerySet:
        words = [_spellings(word) for word in dict.fromkeys(value.split())]
        conditions = [reduce(operator.or_, map(self.holds, spellings)) for spellings in words]
        if not are_indexed(queryset.model, (*self.searched, *self.also_searched)):
            return queryset.filter(*conditions)
        return self._narrowed(queryset, words[:LOOKED_UP]).filter(*map(row_by_row, conditions))

    def _narrowed(self, queryset: QuerySet, words: list[list[str]]) -> QuerySet:
        """Without rows that the indexes rule out. `holds` still judges each one that is left."""
        paths = (*self.searched, *self.also_searched)
        own, related = [p for p in paths if "__" not in p], [p for p in paths if "__" in p]
        common_in_own, common_in_related = [], []
        for spellings in words:
            if (ids := rows_with(queryset.model, related, spellings)) is None:
                common_in_related.append(spellings)
                continue
            ids += self.also_found(spellings)
            if (own_ids := rows_with(queryset.model, own, spellings)) is not None:
                return queryset.filter(fetched_by(ids + own_ids))
            # Such as the year in a certificate's number. Other years' rows are passed over with no join.
            queryset = queryset.filter(row_by_row(among(ids) | contains_any(own, spellings)))
            common_in_own.append(spellings)
        # Never some of each kind: finding those takes longer than reading the list.
        common = max(common_in_related, common_in_own, key=len)
        if len(common) > 1 and (ids := rows_with_all(queryset.model, paths, common)) is not None:
            return queryset.filter(fetched_by(ids + self.also_found([*chain(*common)])))
        return queryset

    def holds(self, word: str) -> Q:
        return contains(self.searched, word) | Q(pk__in=self._numbered([word]))

    def also_found(self, words: Sequence[str]) -> list[int]:
        """The ids of rows that `holds` may accept for one of these words, though no word index has it."""
        return self._numbered(words)

    def _numbered(self, words: Iterable[str]) -> list[int]:
        """The ids that these words are the numbers of."""
        numbers = (re.fullmatch(f"(?i){self.letter}([0-9]{{1,12}})", word) for word in words if self.letter)
        return [int(number[1]) for number in numbers if number]


def _spellings(word: str) -> list[str]:
    wide = (narrow(word).translate(table) for table in (_WIDE_PUNCTUATION, _OFFICIAL_BRACKETS))
    return list(dict.fromkeys((word, narrow(word), *wide)))


def list_page(
    request: HttpRequest,
    template: str,
    search: type[Search],
    queryset: QuerySet,
    export: Export,
    **context: Any,
) -> HttpResponse:
    filters = search(request.GET, queryset, request=request)
    if wants_export(request):
        if not filters.is_valid():
            return back_to_page(request)
        table = export(filters.sorting(filters.qs).rows)
        return send_export(request, table.title, [table], search=filters.form.cleaned_data)
    sorting = filters.sorting(filters.qs if filters.is_valid() else queryset.none())
    context |= {
        "filters": filters.form,
        "is_filtered": filters.form.has_changed(),
        "sorting": sorting,
        "page": page_of(request, sorting.rows, sorting.ids),
    }
    return render(request, template, context)
