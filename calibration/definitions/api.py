"""`/api/v1/definitions/`."""

from typing import Any, TypedDict

import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response

from calibration.definitions import services
from calibration.definitions.approval import obstacles
from calibration.definitions.differences import differences
from calibration.definitions.effects import effects
from calibration.definitions.reading import checked
from calibration.definitions.services import APPROVERS, DRAFTERS
from calibration.models import ProcedureDefinition
from lims.accounts.models import User
from lims.api.fields import Changed, Sent, Shown, Typed, Versioned
from lims.api.views import Resource, operation
from lims.core.lists.search import Search, TextFilter

State = ProcedureDefinition.State
_DEFINITION = "As docs/definitions.md has it. A draft's may have faults, but its `key` must be sound."
_EXAMPLES = (
    "Each has a `name`, its `source`, a `document` without the definition, and the `expected` figures."
)


class DefinitionSearch(Search):
    searched = ("key",)
    key = TextFilter(label=_("Procedure"), max_length=40)
    state = django_filters.ChoiceFilter(label=_("State"), choices=State.choices)


class DefinitionSerializer(Shown):
    """One version of a procedure. `number` is the procedure's version, and `version` counts the saves."""

    state = serializers.CharField(
        help_text="draft, approved, retired or discarded. Only one of a key is approved."
    )
    title = serializers.CharField(source="title.en")
    title_zh = serializers.CharField(source="title.zh")
    definition = serializers.DictField(help_text=_DEFINITION)
    examples = serializers.ListField(child=serializers.DictField(), help_text=_EXAMPLES)
    sha256 = serializers.CharField(help_text="Of the definition and its examples, as the audit trail has it.")
    authors = serializers.SerializerMethodField()
    approved_by = serializers.CharField(source="approved_by.name", allow_null=True)

    class Meta:
        model = ProcedureDefinition
        fields = ["id", "key", "number", "state", "title", "title_zh", "definition", "examples", "sha256"]
        fields += [
            "authors",
            "approved_by",
            "approved_at",
            "retired_at",
            "version",
            "created_at",
            "updated_at",
        ]

    def get_authors(self, version: ProcedureDefinition) -> list[str]:
        return sorted(author.name for author in version.authors.all())


class NewDefinition(Sent):
    """The file that the editor exports has this shape."""

    definition = serializers.DictField(help_text=_DEFINITION)
    examples = serializers.ListField(child=serializers.DictField(), required=False, help_text=_EXAMPLES)


class DefinitionChange(Changed, NewDefinition):
    """Each part that is sent is replaced whole."""


class Retirement(Sent):
    reason = serializers.CharField(max_length=services.MAX_REASON)


class ShownObstacle(TypedDict):
    field: str
    message: str


class ShownComparison(TypedDict):
    """A worked example's expected figure, beside the definition's.

    `example` counts from 0.
    """

    example: int
    quantity: str
    nominal: str
    figure: str
    expected: str
    found: str
    is_met: bool


class ShownChange(TypedDict):
    place: str
    before: str
    after: str


class ShownEffect(TypedDict):
    run: int
    number: str
    changes: list[ShownChange]
    why_not: str


class ShownReview(TypedDict):
    """What an approver sees. `differences` and `runs` are against the versions before."""

    version: int
    obstacles: list[ShownObstacle]
    compared: list[ShownComparison]
    differences: list[ShownChange]
    runs: list[ShownEffect]


def _changes(found: Any) -> list[ShownChange]:
    return [{"place": place, "before": before, "after": after} for place, before, after in found]


class DefinitionReviewSerializer(Typed):
    def to_representation(self, version: ProcedureDefinition) -> ShownReview:
        user: User = self.context["request"].user
        shown = checked(version)
        before = ProcedureDefinition.objects.filter(key=version.key, number__lt=version.number).first()
        found = obstacles(version, list(shown.tried)) if version.state == State.DRAFT else []
        return {
            "version": version.version,
            "obstacles": [{"field": field, "message": message} for field, message in found],
            "compared": [
                {
                    "example": example.number - 1,
                    "quantity": each.result["quantity"],
                    "nominal": each.result["nominal"],
                    "figure": each.figure,
                    "expected": each.expected,
                    "found": each.found,
                    "is_met": each.is_met,
                }
                for example in shown.tried
                for each in example.compared
            ],
            "differences": _changes(differences(before.definition, version.definition)) if before else [],
            "runs": [
                {"run": e.run.pk, "number": e.run.number, "changes": _changes(e.moved), "why_not": e.why_not}
                for e in (effects(user, version) if before and shown.procedure else ())
            ],
        }


class DefinitionViewSet(Resource):
    """The laboratory's own procedures, by version. Discarded drafts stay listed, for clients that sync."""

    queryset, serializer_class = ProcedureDefinition.objects.none(), DefinitionSerializer
    search, orderings = DefinitionSearch, ("key", "created_at")

    def visible(self) -> QuerySet:
        return ProcedureDefinition.with_discarded.select_related("approved_by").prefetch_related("authors")

    @operation("Draft a definition", DefinitionSerializer, NewDefinition, roles=DRAFTERS, status=201)
    def create(self, request: Any) -> Response:
        """With the key of an approved or retired one, it is that procedure's next version."""
        sent = self.sent()
        return self.answer(
            services.start_definition(self.user, sent["definition"], sent.get("examples", [])), 201
        )

    @operation("Change a draft", DefinitionSerializer, DefinitionChange, roles=DRAFTERS)
    def partial_update(self, request: Any, pk: int) -> Response:
        with self.changing() as (draft, sent):
            parts = sent.get("definition", draft.definition), sent.get("examples", draft.examples)
            return self.answer(services.save_definition(self.user, draft, *parts))

    @operation("Review it", DefinitionReviewSerializer)
    @action(detail=True)
    def review(self, request: Any, pk: int) -> Response:
        """What keeps it from approval, its examples' figures, and what it changes."""
        return Response(
            DefinitionReviewSerializer(self.get_object(), context=self.get_serializer_context()).data
        )

    @operation("Approve a draft", DefinitionSerializer, Versioned, roles=APPROVERS)
    @action(detail=True, methods=["post"])
    def approve(self, request: Any, pk: int) -> Response:
        """It retires the version before. An author may not approve, unless the profile allows that."""
        with self.changing() as (draft, _sent):
            return self.answer(services.approve_definition(self.user, draft))

    @operation("Discard a draft", DefinitionSerializer, Versioned, roles=DRAFTERS)
    @action(detail=True, methods=["post"])
    def discard(self, request: Any, pk: int) -> Response:
        with self.changing() as (draft, _sent):
            services.discard_definition(self.user, draft)
            return self.answer(draft)

    @operation("Retire it", DefinitionSerializer, Retirement, roles=APPROVERS)
    @action(detail=True, methods=["post"])
    def retire(self, request: Any, pk: int) -> Response:
        """The procedure takes no new instruments, bookings or runs, until a new version is approved."""
        version = self.get_object()
        return self.answer(services.retire_definition(self.user, version, self.sent()["reason"]))
