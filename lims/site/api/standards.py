"""The recall of what rested on a standard, and in-house certificates, in the REST API."""

from datetime import date
from decimal import Decimal
from typing import Any, NotRequired, TypedDict

from django.core.exceptions import ValidationError
from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.pagination import LimitOffsetPagination
from rest_framework.response import Response

from calibration.procedures.shifts import Shift
from certificates.api.certificates import NamedCustomer, Point, PrintedInstrument, picked
from certificates.models import RecallDecision
from certificates.tracing.chain import add_in_house, link_in_house, parted_from
from certificates.tracing.forms import ImpactForm
from certificates.tracing.impact import Affected, affected_by, decide_recall
from certificates.tracing.in_house import source_of, warnings_about
from certificates.tracing.notices import MAX_MESSAGE, tell_of_recall
from certificates.tracing.outstanding import open_recalls
from lims.accounts.models import Role
from lims.api.fields import Day, Listed, Numbered, Sent, Typed, numbered, text
from lims.api.paging import Pages
from lims.api.views import operation
from lims.core.text.reasons import MAX_REASON
from lims.standards.api.certificates import (
    SavedStandardCertificate,
    StandardCertificates,
    StandardCertificateSerializer,
)
from lims.standards.api.standards import Standards
from lims.standards.checks import Doubt
from lims.standards.models import Standard

_CHECK, _SINCE = "A failed check's id.", "In doubt since this day."
_ASSUMPTIONS = [
    OpenApiParameter("check", int, description=_CHECK),
    OpenApiParameter("since", date, description=_SINCE),
    OpenApiParameter("error", str, description="In the standard's unit."),
    OpenApiParameter("page_size", int),
    OpenApiParameter("offset", int),
]


class ShiftedResult(Point):
    shift: str | None
    shift_over_U: str | None
    shift_over_tolerance: str | None
    changes_verdict: bool
    crosses_tolerance: bool
    recalculated: dict[str, str] | None
    nominal_unit: NotRequired[str]


class Decided(TypedDict):
    outcome: str
    reason: str


class AffectedRun(Numbered):
    state: str
    calibrated_on: date | None
    certificate: Numbered | None
    verification_notice: Numbered | None
    customer: NamedCustomer
    instrument: PrintedInstrument
    direct: bool
    in_doubt: bool
    through: list[Numbered]
    results: list[ShiftedResult]
    decision: Decided | None


class AffectedRuns(TypedDict):
    count: int
    next: str | None
    previous: str | None
    results: list[AffectedRun]


class Impact(AffectedRuns):
    since: date | None
    until: date | None
    error: str | None
    undecided_checks: list[int]


class Notified(TypedDict):
    """The customers who were told of a recall.

    `passed_over` are the runs that have no issued certificate, or no decision.
    """

    customers: list[int]
    passed_over: list[int]


class _Ranked(LimitOffsetPagination):
    """A list that is ordered by severity has no cursor."""

    default_limit, max_limit, limit_query_param = Pages.page_size, Pages.max_page_size, "page_size"


def _figure(value: Decimal | None) -> str | None:
    return None if value is None else f"{value:f}"


def _shift(shift: Shift) -> ShiftedResult:
    point: Point = picked(shift.result, Point)
    shifted: ShiftedResult = {
        **point,
        "shift": _figure(shift.printed),
        "shift_over_U": _figure(shift.over_u),
        "shift_over_tolerance": _figure(shift.over_tolerance),
        "changes_verdict": shift.changes_verdict,
        "crosses_tolerance": shift.crosses_tolerance,
        "recalculated": shift.again,
    }
    if "nominal_unit" in shift.result:
        shifted["nominal_unit"] = shift.result["nominal_unit"]
    return shifted


def _affected(each: Affected) -> AffectedRun:
    run, decision = each.run, each.decision
    is_notice = bool(each.certificate and each.certificate.is_notice)
    return {
        "id": run.pk,
        "number": run.number,
        "state": run.state,
        "calibrated_on": run.calibrated_on,
        "certificate": numbered(None if is_notice else each.certificate),
        "verification_notice": numbered(each.certificate if is_notice else None),
        "customer": picked(each.customer, NamedCustomer),
        "instrument": each.instrument,
        "direct": each.is_direct,
        "in_doubt": not each.is_cleared,
        "through": [{"id": standard.pk, "number": standard.number} for standard in each.through],
        "results": [_shift(shift) for shift in each.shifts],
        "decision": {"outcome": decision.outcome, "reason": decision.reason} if decision else None,
    }


def _assumed(standard: Standard, given: Any) -> tuple[Doubt, Decimal | None]:
    if not (form := ImpactForm(standard, given)).is_valid():
        raise ValidationError(form.errors.as_data())
    return form.assumed()


def page_of(affected: list[Affected], request: Any) -> AffectedRuns:
    pages = _Ranked()
    page = pages.paginate_queryset(affected, request) or []
    return {
        "count": len(affected),
        "next": pages.get_next_link(),
        "previous": pages.get_previous_link(),
        "results": [_affected(each) for each in page],
    }


class ImpactSerializer(Typed):
    def to_representation(self, standard: Standard) -> Impact:
        request = self.context["request"]
        doubt, error = _assumed(standard, request.query_params)
        page = page_of(affected_by(request.user, standard, doubt, error), request)
        waiting = [each.failed.pk for each in open_recalls(request.user, standard)]
        return {
            **page,
            "since": doubt.since,
            "until": doubt.until,
            "error": _figure(error),
            "undecided_checks": waiting,
        }


class NotifiedSerializer(Typed):
    def to_representation(self, told: Any) -> Notified:
        return {
            "customers": [notice.customer_id for notice in told.notices],
            "passed_over": [run.pk for run in told.passed_over],
        }


class _Chosen(Sent):
    runs = Listed(child=serializers.IntegerField(), min_length=1, max_length=Pages.max_page_size)
    check = serializers.IntegerField(required=False, help_text=_CHECK)
    since = Day(required=False, help_text=_SINCE)


class Decision(_Chosen):
    outcome = serializers.ChoiceField(RecallDecision.Outcome.values)
    reason = serializers.CharField(max_length=500)


class Notification(_Chosen):
    message = text(MAX_MESSAGE)


class InHouse(Sent):
    number = serializers.CharField(
        max_length=40, allow_blank=True, help_text="Empty undoes the link, unless it still bears our number."
    )
    fill = serializers.BooleanField(required=False, help_text="Take its number and figures from that one.")
    reason = text(MAX_REASON, "It is kept in the history.")


class NewInHouse(Sent):
    number = serializers.CharField(max_length=40, help_text="Of the laboratory's own certificate.")
    valid_until = Day()


class StandardViewSet(Standards):
    """The laboratory's measurement standards. For staff."""

    @operation("List the runs that depended on it", ImpactSerializer, parameters=_ASSUMPTIONS)
    @action(detail=True)
    def impact(self, request: Any, pk: int) -> Response:
        """The gravest first. What you leave out comes from the standard's checks.

        `undecided_checks` are the failed checks whose runs still need a decision. Give one as `check`.
        """
        return Response(ImpactSerializer(self.get_object(), context={"request": request}).data)

    @operation("Decide about affected runs", {204: None}, Decision, roles=[Role.MANAGER])
    @action(detail=True, methods=["post"])
    def decide(self, request: Any, pk: int) -> Response:
        standard, sent = self.get_object(), self.sent()
        doubt, _error = _assumed(standard, sent)
        decide_recall(self.user, standard, doubt, sent["runs"], sent["outcome"], sent["reason"])
        return Response(status=204)

    @operation("Notify customers of those decisions", NotifiedSerializer, Notification, roles=[Role.MANAGER])
    @action(detail=True, methods=["post"])
    def notify(self, request: Any, pk: int) -> Response:
        standard, sent = self.get_object(), self.sent()
        doubt, _error = _assumed(standard, sent)
        told = tell_of_recall(self.user, standard, doubt, sent["runs"], sent.get("message", ""))
        return Response(NotifiedSerializer(told).data)

    @operation(
        "Add a certificate that is filled from one of the laboratory's own",
        StandardCertificateSerializer,
        NewInHouse,
        roles=[Role.MANAGER],
        status=201,
    )
    @action(detail=True, methods=["post"], url_path="in-house-certificate")
    def in_house_certificate(self, request: Any, pk: int) -> Response:
        added = add_in_house(self.user, self.get_object(), **self.sent())
        certificates = StandardCertificateViewSet(request=request, format_kwarg=None)
        return certificates.answer(added, 201)


class StandardCertificateViewSet(StandardCertificates):
    """What was certified of each standard. For staff."""

    @operation(
        "Say that it is one of the laboratory's own", SavedStandardCertificate, InHouse, roles=[Role.MANAGER]
    )
    @action(detail=True, methods=["post"], url_path="in-house")
    def in_house(self, request: Any, pk: int) -> Response:
        """While its figures differ from that certificate's, no run that uses it can be signed."""
        certificate, sent = self.get_object(), self.sent()
        before = source_of(certificate)
        link_in_house(
            self.user,
            certificate,
            sent["number"],
            fill=sent.get("fill", False),
            reason=sent.get("reason", ""),
        )
        warnings = [*parted_from(before, certificate), *warnings_about(certificate)]
        return Response({**self.shown(certificate), "warnings": warnings})
