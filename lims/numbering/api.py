"""`/api/v1/number-series/`."""

from dataclasses import asdict
from typing import Any

import django_filters
from django.db.models import QuerySet
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from lims.accounts.models import Role
from lims.api.fields import Changed, Listed, Sent, Shown, text
from lims.api.views import Resource, changed, operation
from lims.audit.context import because
from lims.core.forms.fields import CHANGE_REASON
from lims.core.lists.search import Search
from lims.core.text import tidy
from lims.core.text.reasons import MAX_REASON
from lims.numbering import overview
from lims.numbering.documents import DOCUMENTS, document_choices
from lims.numbering.models import MAX_FIRST, Series
from lims.numbering.services import end_series, save_series

_MANAGER = [Role.MANAGER]
_MAX_PROCEDURES = 500
_PROCEDURES = "The procedures' keys. With none, it takes every procedure that has no series of its own."
_FIRST = "It holds until the count starts again, and is null from then on."


class SeriesSearch(Search):
    searched = ("pattern",)
    document = django_filters.ChoiceFilter(choices=document_choices)


class NumberSeriesSerializer(Shown):
    procedures = serializers.ListField(child=serializers.CharField(), help_text=_PROCEDURES)
    first_number = serializers.IntegerField(source="present_first", allow_null=True, help_text=_FIRST)

    class Meta:
        model = Series
        fields = [
            *("id", "document", "pattern", "procedures", "first_number", "is_ended"),
            *("version", "created_at", "updated_at"),
        ]


class _Typed(Sent):
    pattern = serializers.CharField(max_length=100, help_text="Such as `容字第{年}-{4位}号`.")
    procedures = Listed(
        child=serializers.CharField(), required=False, max_length=_MAX_PROCEDURES, help_text=_PROCEDURES
    )
    first_number = serializers.IntegerField(
        required=False, allow_null=True, min_value=1, max_value=MAX_FIRST, help_text=_FIRST
    )


class NewNumberSeries(_Typed):
    document = serializers.ChoiceField(document_choices())
    change_reason = text(MAX_REASON, "Needed where the first number leaves a gap.")


class NumberSeriesChange(Changed, _Typed):
    pass


class TriedNumberSeries(_Typed):
    document = serializers.ChoiceField(document_choices())
    replaces = serializers.PrimaryKeyRelatedField(
        queryset=Series.objects.all(), required=False, help_text="The series that would be changed to this."
    )


class NumberPreview(serializers.Serializer):
    next_number = serializers.CharField()
    notes = serializers.ListField(child=serializers.CharField())
    warnings = serializers.ListField(child=serializers.CharField())


class SeriesInForce(serializers.Serializer):
    series = serializers.IntegerField(allow_null=True, help_text="Null for the usual numbers.")
    document = serializers.ChoiceField(document_choices())
    procedures = serializers.ListField(child=serializers.CharField(), help_text=_PROCEDURES)
    pattern = serializers.CharField()
    next_number = serializers.CharField()


class NextNumbers(serializers.Serializer):
    results = SeriesInForce(many=True)


def _as_sent(series: Series, sent: dict[str, Any]) -> Series:
    return changed(series, sent | ({"first_set_on": None} if "first_number" in sent else {}))


class NumberSeriesViewSet(Resource):
    """The laboratory's own patterns of numbers. For staff."""

    queryset, serializer_class, search = Series.objects.none(), NumberSeriesSerializer, SeriesSearch

    def visible(self) -> QuerySet:
        return Series.objects.all()

    @operation("Add a series of numbers", NumberSeriesSerializer, NewNumberSeries, roles=_MANAGER, status=201)
    def create(self, request: Any) -> Response:
        sent = self.sent()
        with because(tidy(sent.pop(CHANGE_REASON, ""), lines=True)):
            return self.answer(save_series(self.user, Series(**sent)), 201)

    @operation("Change a series of numbers", NumberSeriesSerializer, NumberSeriesChange, roles=_MANAGER)
    def partial_update(self, request: Any, pk: int) -> Response:
        """Numbers that have been given stay as they are."""
        with self.changing() as (series, sent):
            return self.answer(save_series(self.user, _as_sent(series, sent)))

    @operation("Stop using a series of numbers", NumberSeriesSerializer, roles=_MANAGER)
    @action(["post"], detail=True)
    def end(self, request: Any, pk: int) -> Response:
        """Its procedures go back to the series for all the rest, or else to the usual numbers."""
        series = self.get_object()
        self.sent()
        return self.answer(end_series(self.user, series))

    @operation("Try a pattern of numbers", NumberPreview, TriedNumberSeries, roles=_MANAGER)
    @action(["post"], detail=False, changes_nothing=True)
    def preview(self, request: Any) -> Response:
        """It stores nothing, and refuses a pattern or a first number that saving would."""
        sent = self.sent()
        return Response(asdict(overview.preview(_as_sent(sent.pop("replaces", None) or Series(), sent))))

    @operation("The next number of each series in force", NextNumbers)
    @action(["get"], detail=False, url_path="next", url_name="next")
    def upcoming(self, request: Any) -> Response:
        """With the usual series. Nothing is reserved."""
        in_force = [series for key in DOCUMENTS for series in overview.series_in_force(key)]
        results = [
            {"series": series.pk, "next_number": overview.next_number(series)}
            | {name: getattr(series, name) for name in ("document", "procedures", "pattern")}
            for series in in_force
        ]
        return Response(NextNumbers({"results": results}).data)


router = SimpleRouter(use_regex_path=False)
router.register("number-series", NumberSeriesViewSet, "api-number-series")
