"""Sorting a list by a column. `?sort=name` ascends, and `?sort=-name` is its exact reverse."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from django.db.models import CharField, F, QuerySet, Value
from django.db.models.functions import Cast, Concat, StrIndex
from django.http import HttpRequest
from django.utils.translation import get_language

from lims.core.lists.sort_keys import sort_key
from lims.core.text import name_of
from lims.core.text.language import local


@dataclass(frozen=True)
class Sort:
    """By a field, which in a long list has an index. Text needs a `SortKey`.

    The id breaks ties; empty values are last.
    """

    key: str
    # For a list that has no heads to click, as the portal's.
    title: Any = ""
    # The key for pages in English, where those show other text.
    english: str = ""
    may_be_null: bool = False
    # Whether the first click descends, as people want of a date in the past.
    latest_first: bool = False

    def keyed(self, rows: QuerySet, *, in_english: bool = False) -> tuple[QuerySet, Any]:
        """The rows with whatever joins the key needs, and the key."""
        return rows, F(self.english if in_english and self.english else self.key)

    def ordered(self, rows: QuerySet, key: Any, *, descends: bool) -> QuerySet:
        # The databases differ in where nulls go. PostgreSQL's indexes have them last.
        nulls = self.may_be_null or None
        if descends:
            return rows.order_by(key.desc(nulls_first=nulls), "-id")
        return rows.order_by(key.asc(nulls_last=nulls), "id")


def by_customer(path: str = "customer") -> Sort:
    return Sort(f"{path}__name_key", english=f"{path}__name_en_key")


@dataclass(frozen=True)
class ShortSort(Sort):
    """For a list that stays short, such as the staff. It reads every row, and so needs no stored key.

    The key is an attribute's dotted name, unless a `value` function is given.
    """

    key: str = ""
    value: Callable[[Any], Any] | None = None
    # Whether the value needs what the list prefetches, such as a standard's certificates.
    reads_related: bool = False

    def _place(self, row: Any) -> tuple[Any, ...]:
        value = (self.value or attrgetter(self.key))(row)
        if value is None:
            return True, 0, row.pk
        return False, sort_key(value) if isinstance(value, str) else value, row.pk

    def ids_of(self, rows: QuerySet, *, descends: bool) -> list[int]:
        read = rows.all() if self.reads_related else rows.prefetch_related(None)
        return [row.pk for row in sorted(read, key=self._place, reverse=descends)]


def _in_order_of(rows: QuerySet, ids: list[int]) -> QuerySet:
    own = Concat(Value(","), Cast("pk", CharField()), Value(","))
    return rows.order_by(StrIndex(Value(f",{','.join(map(str, ids))},"), own))


BY_SHOWN_NAME = ShortSort(value=lambda thing: local(name_of(thing)))


@dataclass(frozen=True)
class Choice:
    """One column's link."""

    title: Any
    address: str
    # "ascending" or "descending", if the list is now in this column's order.
    direction: str


class Sorting:
    """The order that a page's address asks for. One that the list does not offer leaves its usual order."""

    def __init__(self, request: HttpRequest, sorts: Mapping[str, Sort], found: QuerySet, usual: str) -> None:
        self.request, self.sorts, self.rows = request, sorts, found
        asked = request.GET.get("sort", "")
        self.asked = asked if asked.removeprefix("-") in sorts else ""
        self.present = self.asked or usual or self._own_order()
        # All the rows' ids in order, where sorting has read them anyway.
        self.ids: list[int] | None = None
        if self.asked or usual:
            self._sort(sorts[self.present.removeprefix("-")], descends=self.present.startswith("-"))

    def _sort(self, sort: Sort, *, descends: bool) -> None:
        if isinstance(sort, ShortSort):
            self.ids = sort.ids_of(self.rows, descends=descends)
            self.rows = _in_order_of(self.rows, self.ids)
        else:
            rows, key = sort.keyed(self.rows, in_english=(get_language() or "").startswith("en"))
            self.rows = sort.ordered(rows, key, descends=descends)

    def _own_order(self) -> str:
        """The column that the rows already go by, if it is one."""
        first = str(next(iter(self.rows.query.order_by or self.rows.model._meta.ordering or ()), ""))
        for name, sort in self.sorts.items():
            if type(sort) is Sort and sort.key == first.removeprefix("-"):
                return f"-{name}" if first.startswith("-") else name
        return ""

    def choice(self, name: str) -> Choice:
        direction = {name: "ascending", f"-{name}": "descending"}.get(self.present, "")
        descends = direction == "ascending" if direction else self.sorts[name].latest_first
        query = self.request.GET.copy()
        query.pop("page", None)
        query["sort"] = f"-{name}" if descends else name
        return Choice(self.sorts[name].title, f"?{query.urlencode()}", direction)

    @property
    def choices(self) -> list[Choice]:
        return [self.choice(name) for name, sort in self.sorts.items() if sort.title]
