"""A page of a list, at a cost that does not grow with the list."""

from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest

PAGE_SIZE = 25
# A longer list is said to have "more than" this many rows, or a multiple of it on later pages.
COUNTED = 8 * PAGE_SIZE


class _Counted(Paginator):
    """A paginator that is given its count.

    `more_than` is set where the count stopped short of the list's end.
    """

    def __init__(self, found: QuerySet, count: int, more_than: int | None = None) -> None:
        super().__init__(found, PAGE_SIZE)
        vars(self).update(count=count, more_than=more_than)


def _page_number(request: HttpRequest) -> int:
    """Django would answer a number below 1 with the last page."""
    try:
        return min(max(1, int(request.GET.get("page", ""))), 10**9)
    except ValueError:
        return 1


def page_of(request: HttpRequest, found: QuerySet, known_ids: list[int] | None = None) -> Page:
    """The page that the address names, or the nearest. `count=all` asks for the whole list to be counted."""
    number = _page_number(request)
    start = (number - 1) * PAGE_SIZE
    limit = (start // COUNTED + 1) * COUNTED
    # The ids alone: only the rows that are shown need their joins and their figures.
    every = found.prefetch_related(None).values_list("pk", flat=True) if known_ids is None else known_ids
    ids = list(every[start : limit + 1])
    if start and not ids:
        return Paginator(found, PAGE_SIZE).get_page(number)
    if (count := start + len(ids)) <= limit:
        pages = _Counted(found, count)
    elif request.GET.get("count") == "all":
        pages = _Counted(found, max(count, found.count()))
    else:
        pages = _Counted(found, count, more_than=limit)
    return Page(list(found.filter(pk__in=ids[:PAGE_SIZE])), number, pages)
