"""Pages of a list. A cursor names the last object seen, so none is repeated or skipped as others come."""

from typing import Any

from django.core import signing
from django.db.models import F, Q
from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework.exceptions import NotFound
from rest_framework.pagination import CursorPagination
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from lims.api.errors import Refusal
from lims.api.syncing import settled_until
from lims.core.lists.sorting import ShortSort, Sort

_SORTED_BY = "sorted_by"
_ORDERING = (
    "A minus sign reverses it. Those that begin with `by_` sort as the pages do: "
    "Chinese by pinyin, H-2 before H-10, and empty values last."
)


def _sorts(view: Any) -> dict[str, Sort]:
    """Those of the list's page, but for the ones that store no key for a cursor to name."""
    sorts = getattr(getattr(view, "search", None), "sorts", {}).items()
    return {f"by_{name}": sort for name, sort in sorts if not isinstance(sort, ShortSort)}


def _orderings(view: Any) -> dict[str, str]:
    """Each ordering's name, and the column that holds it. None of them may be null."""
    return {"id": "id", "updated_at": "changed_at", **{name: name for name in view.orderings}}


def _choices(view: Any) -> list[str]:
    return [sign + name for name in (*_orderings(view), *_sorts(view)) for sign in ("", "-")]


class Pages(CursorPagination):
    """The id breaks ties. Django REST framework's own cursor counts them, which slips when one changes."""

    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 500

    def paginate_queryset(self, queryset: Any, request: Any, view: Any = None) -> list[Any]:
        ordering = request.query_params.get("ordering") or "-id"
        if ordering not in _choices(view):
            message = _("Give one of: %(choices)s.") % {"choices": ", ".join(_choices(view))}
            raise Refusal(400, "invalid_choice", message, "ordering")
        self.address, name = request.build_absolute_uri(), ordering.lstrip("-")
        if sort := _sorts(view).get(name):
            queryset, key = sort.keyed(queryset)
            queryset, self.column = queryset.annotate(**{_SORTED_BY: key}), _SORTED_BY
        else:
            self.column = _orderings(view)[name]
        sort = sort or Sort(self.column)
        self.signer = signing.Signer(salt=f"lims.api.paging {request.path} {ordering}")
        place, goes_back, self.settled = self._read(request.query_params.get("cursor"))
        # Before the first page is read, and then the same for every page.
        if request.query_params.get("updated_since") and not self.settled:
            self.settled = timezone.localtime(settled_until()).isoformat()
        descends = ordering.startswith("-") != goes_back
        if place:
            queryset = queryset.filter(self._beyond(*place, descends=descends, has_nulls=sort.may_be_null))
        size = self.get_page_size(request) or self.page_size
        found = list(sort.ordered(queryset, F(self.column), descends=descends)[: size + 1])
        has_more, self.shown = len(found) > size, found[:size][:: -1 if goes_back else 1]
        self.has_next, self.has_previous = (True, has_more) if goes_back else (has_more, bool(place))
        return self.shown

    def _beyond(self, value: str | None, pk: int, *, descends: bool, has_nulls: bool) -> Q:
        """The rows that follow one. A null counts as the greatest value."""
        beyond, is_null = "lt" if descends else "gt", Q(**{f"{self.column}__isnull": True})
        later_id = Q(**{f"id__{beyond}": pk})
        if value is None:
            return is_null & later_id | ~is_null if descends else is_null & later_id
        # The first part says where in the index to start.
        follows = Q(**{f"{self.column}__{beyond}e": value}) & (
            Q(**{f"{self.column}__{beyond}": value}) | later_id
        )
        return follows | is_null if has_nulls and not descends else follows

    def _read(self, cursor: str | None) -> tuple[list[Any], bool, str]:
        if not cursor:
            return [], False, ""
        try:
            *place, goes_back, settled = self.signer.unsign_object(cursor)
        except signing.BadSignature:
            raise NotFound(self.invalid_cursor_message) from None
        return place, goes_back, settled

    def _link(self, last: Any, *, goes_back: bool) -> str:
        value = getattr(last, self.column)
        place = [None if value is None else str(value), last.pk]
        # A long name's key would make too long an address.
        cursor = self.signer.sign_object(
            [*place, goes_back, self.settled], compress=self.column == _SORTED_BY
        )
        return replace_query_param(self.address, "cursor", cursor)

    def get_next_link(self) -> str | None:
        return self._link(self.shown[-1], goes_back=False) if self.has_next and self.shown else None

    def get_previous_link(self) -> str | None:
        return self._link(self.shown[0], goes_back=True) if self.has_previous and self.shown else None

    def get_paginated_response(self, data: Any) -> Response:
        response = super().get_paginated_response(data)
        response.data |= {"next_updated_since": self.settled} if self.settled else {}
        return response

    def get_paginated_response_schema(self, schema: Any) -> dict[str, Any]:
        link = {"type": ["string", "null"], "format": "uri"}
        settled = {"type": "string", "format": "date-time", "description": "If `updated_since` was sent."}
        properties = {"results": schema, "next": link, "previous": link, "next_updated_since": settled}
        return {"type": "object", "required": ["results", "next", "previous"], "properties": properties}

    def get_schema_operation_parameters(self, view: Any) -> list[Any]:
        size = {"type": "integer", "minimum": 1, "maximum": self.max_page_size, "default": self.page_size}
        parameters = (
            (
                "ordering",
                _ORDERING if _sorts(view) else "A minus sign reverses it.",
                {"type": "string", "enum": _choices(view)},
            ),
            ("page_size", "Objects on a page.", size),
            ("cursor", "Follow `next` or `previous`, which carry it.", {"type": "string"}),
        )
        return [{"name": n, "in": "query", "description": d, "schema": s} for n, d, s in parameters]


class OnePage(Pages):
    """For the description of a list that is always short, and so takes no parameters."""

    def get_schema_operation_parameters(self, view: Any) -> list[Any]:
        return []
