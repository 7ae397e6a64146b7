"""`/api/v1/recalls/pending/` and `/api/v1/corrections/`: what is before the manager."""

from datetime import date
from typing import Any, TypedDict

from django.db.models import QuerySet
from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response

from certificates.models import FrozenFact, RecallDecision
from certificates.tracing.corrected_runs import affected_by_correction, decide_correction
from certificates.tracing.correction_wording import changes_of, title_of
from certificates.tracing.corrections import Correction, correction_of
from certificates.tracing.notices import MAX_MESSAGE, tell_of_correction
from certificates.tracing.outstanding import all_corrections, open_recalls
from lims.accounts.models import Role, User
from lims.api.fields import Listed, Numbered, Sent, Typed, text
from lims.api.paging import Pages
from lims.api.views import Endpoint, operation
from lims.site.api.standards import AffectedRuns, NotifiedSerializer, page_of


class FailedCheck(TypedDict):
    standard: Numbered
    check: int
    checked_on: date
    undecided_runs: list[int]


class CorrectedFact(TypedDict):
    """A `certificate`, `study`, `authorisation` or `assessed_standard`.

    `subject` is the id of its standard, study, user or assessed standard.
    """

    id: int
    kind: str
    subject: int
    title: str


class ListedCorrection(CorrectedFact):
    undecided_runs: list[int]


class Recalls(TypedDict):
    failed_checks: list[FailedCheck]
    corrections: list[ListedCorrection]


class CorrectedFigure(TypedDict):
    label: str
    before: str
    after: str


class FactChange(TypedDict):
    since: date
    until: date
    cause: str
    differences: list[CorrectedFigure]


class CorrectionImpact(CorrectedFact, AffectedRuns):
    sha256: str
    changes: list[FactChange]


def _fact(correction: Correction) -> CorrectedFact:
    fact = correction.fact
    return {"id": fact.pk, "kind": fact.kind, "subject": fact.subject, "title": title_of(correction)}


class RecallsSerializer(Typed):
    def to_representation(self, user: User) -> Recalls:
        return {
            "failed_checks": [
                {
                    "standard": {"id": each.standard.pk, "number": each.standard.number},
                    "check": each.failed.pk,
                    "checked_on": each.failed.checked_on,
                    "undecided_runs": sorted(each.runs),
                }
                for each in open_recalls(user)
            ],
            "corrections": [
                {**_fact(each.correction), "undecided_runs": sorted(each.runs)}
                for each in all_corrections(user)
            ],
        }


class CorrectionImpactSerializer(Typed):
    def to_representation(self, correction: Correction) -> CorrectionImpact:
        request = self.context["request"]
        return {
            **_fact(correction),
            "sha256": correction.sha256,
            "changes": [
                {
                    "since": change.since,
                    "until": change.until,
                    "cause": change.cause,
                    "differences": [
                        {"label": label, "before": before, "after": after}
                        for label, before, after in change.differences
                    ],
                }
                for change in changes_of(correction)
            ],
            **page_of(affected_by_correction(request.user, correction), request),
        }


class _ChosenRuns(Sent):
    runs = Listed(child=serializers.IntegerField(), min_length=1, max_length=Pages.max_page_size)


class CorrectionDecision(_ChosenRuns):
    sha256 = serializers.CharField(max_length=64, help_text="Of the correction, as last read.")
    outcome = serializers.ChoiceField(RecallDecision.Outcome.values)
    reason = serializers.CharField(max_length=500)


class CorrectionNotification(_ChosenRuns):
    message = text(MAX_MESSAGE)


class RecallViewSet(Endpoint):
    """What puts runs in doubt. For staff."""

    pagination_class = None

    @operation("List what is before the manager", RecallsSerializer)
    @action(detail=False)
    def pending(self, request: Any) -> Response:
        """The failed checks that have undecided runs, and everything that was corrected after use."""
        return Response(RecallsSerializer(self.user).data)


class CorrectionViewSet(Endpoint):
    """A certificate, a study or an authorisation that signed runs rest on, corrected since. For staff."""

    queryset = FrozenFact.objects.none()

    def get_queryset(self) -> QuerySet:
        return FrozenFact.objects.all()

    @operation(
        "Show what changed, and the runs that depended on it",
        CorrectionImpactSerializer,
        parameters=[OpenApiParameter("page_size", int), OpenApiParameter("offset", int)],
    )
    def retrieve(self, request: Any, pk: int) -> Response:
        """The gravest first, each result calculated again from the corrected figures."""
        correction = correction_of(self.get_object())
        return Response(CorrectionImpactSerializer(correction, context={"request": request}).data)

    @operation("Decide about affected runs", {204: None}, CorrectionDecision, roles=[Role.MANAGER])
    @action(detail=True, methods=["post"])
    def decide(self, request: Any, pk: int) -> Response:
        fact, sent = self.get_object(), self.sent()
        decide_correction(self.user, fact, sent["sha256"], sent["runs"], sent["outcome"], sent["reason"])
        return Response(status=204)

    @operation(
        "Notify customers of those decisions",
        NotifiedSerializer,
        CorrectionNotification,
        roles=[Role.MANAGER],
    )
    @action(detail=True, methods=["post"])
    def notify(self, request: Any, pk: int) -> Response:
        fact, sent = self.get_object(), self.sent()
        told = tell_of_correction(self.user, fact, sent["runs"], sent.get("message", ""))
        return Response(NotifiedSerializer(told).data)
