"""`/api/v1/certificates/`, and what it shares with the notices' route."""

from collections.abc import Mapping
from datetime import date, datetime
from typing import Any, Literal, NotRequired, TypedDict

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import HttpResponse
from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework.decorators import action
from rest_framework.response import Response
from rest_framework.reverse import reverse

from calibration.api.results import Conformity
from calibration.frozen.content import AssessedStandardCopy, Content, DocumentKind, Sentence, VerifiedItem
from certificates.api.routes import route_of
from certificates.documents.downloads import send_document
from certificates.filters import ApiCertificateSearch
from certificates.models import Certificate, CertificateQuerySet, RecallDecision
from certificates.tasks import retry_rendering
from lims.accounts.models import Role
from lims.api.errors import Refusal
from lims.api.fields import Numbered, Typed, numbered
from lims.api.syncing import any_since, latest, newest
from lims.api.views import Resource, operation
from lims.core.verdicts import ItemVerdict
from lims.customers.models import Customer
from lims.instruments.models import Instrument

_CHANGES = ("signed_at", "issued_at", "ended_at", "replacement__issued_at")
_MERGES = ("customer__merged__updated_at", "run__instrument__merged__updated_at")


class NamedCustomer(TypedDict):
    id: int
    name: str
    name_en: str


class PrintedCustomer(NamedCustomer):
    address: str
    address_en: str


class PrintedInstrument(TypedDict):
    id: int
    name: str
    name_en: str
    model: str
    serial_number: str
    maker: str
    asset_number: str


class PrintedProcedure(TypedDict):
    key: str
    version: int
    code: str


class Point(TypedDict):
    quantity: str
    nominal: str
    unit: str
    reported: dict[str, str]


class PrintedResult(Point):
    conformity: Conformity | None


class ReportedResult(PrintedResult):
    """A defined procedure's has the unit of its point, and with a verdict any limits that are not ±."""

    nominal_unit: NotRequired[str]
    at_least: NotRequired[str]
    at_most: NotRequired[str]


class Amended(Numbered):
    issued_on: date
    reason: str
    differences: list[dict[str, str]]


class File(TypedDict):
    url: str
    sha256: str
    size: int


class Recall(TypedDict):
    """That a manager has decided to `amend` a valid certificate, or to have the instrument `recalibrate`d."""

    outcome: str
    decided_on: date


class Verdict(TypedDict):
    """What a verification found. A fail meets no class."""

    outcome: Literal["pass", "fail"]
    class_met: Sentence
    regulation_code: str
    regulation: Sentence
    authorisation_number: str
    assessed_standard: AssessedStandardCopy
    items: list[VerifiedItem]


class Printed(Numbered):
    """What a certificate and a notice have in common.

    `amends` and `replaced_by` only ever name a certificate. Their `_notice` twins name a notice.
    `verdict` is that of the whole item, and is null where none was asked for.
    """

    kind: DocumentKind
    state: str
    verdict: ItemVerdict | None
    valid_until: date | None
    verification: Verdict | None
    recall: Recall | None
    revision: int
    amends: Amended | None
    amends_notice: Amended | None
    ended_on: date | None
    end_reason: str
    replaced_by: Numbered | None
    replaced_by_notice: Numbered | None
    specimen: bool
    accredited: bool
    procedure: PrintedProcedure
    customer: PrintedCustomer
    instrument: PrintedInstrument
    received_on: date
    calibrated_on: date
    issued_on: date
    next_due: date | None
    deviation: str
    results: list[ReportedResult]
    pdf: File | None
    dcc: File | None
    updated_at: datetime


def picked(source: Mapping[str, Any], shape: Any) -> Any:
    """The part of some frozen content that a shape names."""
    return {name: source.get(name) for name in shape.__annotations__}


def _reported(result: Mapping[str, Any]) -> Any:
    further = ("nominal_unit", "at_least", "at_most") if "conformity" in result else ("nominal_unit",)
    return picked(result, PrintedResult) | {key: result[key] for key in further if key in result}


class CertificateSerializer(Typed):
    """What the certificate prints, from the same frozen content. Figures are text, with their zeros."""

    def _file(self, certificate: Certificate, kind: str) -> File | None:
        if not (file := getattr(certificate, kind)):
            return None
        address = reverse(route_of(certificate, kind), [certificate.pk], request=self.context["request"])
        return {"url": address, "sha256": file.sha256, "size": file.size}

    def to_representation(self, certificate: Any) -> Printed:
        content: Content = certificate.content
        details, recall = content["details"], certificate.recall
        is_staff = self.context["request"].user.is_staff
        amends = picked(content["amends"], Amended) if "amends" in content else None
        replacement = certificate.replaced_by if is_staff else certificate.own_replacement
        amends_notice = certificate.replaces and certificate.replaces.is_notice
        is_by_notice = replacement and replacement.is_notice
        return {
            "id": certificate.pk,
            "number": certificate.number,
            "kind": certificate.kind,
            "state": certificate.state,
            "verdict": certificate.verdict or None,
            "valid_until": certificate.valid_until,
            "verification": picked(content["verification"], Verdict) if "verification" in content else None,
            "recall": {"outcome": recall.outcome, "decided_on": timezone.localdate(recall.at)}
            if recall
            else None,
            "revision": certificate.revision,
            "amends": None if amends_notice else amends,
            "amends_notice": amends if amends_notice else None,
            "ended_on": timezone.localdate(certificate.ended_at) if certificate.ended_at else None,
            "end_reason": certificate.end_reason,
            "replaced_by": None if is_by_notice else numbered(replacement),
            "replaced_by_notice": numbered(replacement) if is_by_notice else None,
            "specimen": content["specimen"],
            "accredited": content["settings"]["in_scope"],
            "procedure": picked(content["procedure"], PrintedProcedure),
            "customer": picked(content["customer"], PrintedCustomer),
            "instrument": content["instrument"],
            "received_on": date.fromisoformat(details["received_on"]),
            "calibrated_on": date.fromisoformat(details["calibrated_on"]),
            "issued_on": timezone.localdate(certificate.signed_at),
            "next_due": date.fromisoformat(details["next_due"]) if details["next_due"] else None,
            "deviation": details["deviation"],
            "results": list(map(_reported, content["results"])),
            "pdf": self._file(certificate, "pdf"),
            "dcc": None if certificate.is_notice else self._file(certificate, "dcc"),
            "updated_at": timezone.localtime(certificate.changed_at),
        }


def _marking() -> QuerySet[RecallDecision]:
    """The decisions that may have changed a certificate's `recall`. A first “stands” shows to no customer."""
    adverse = RecallDecision.objects.exclude(outcome=RecallDecision.Outcome.STANDS)
    return RecallDecision.objects.filter(Exists(adverse.filter(submission=OuterRef("submission"))))


class Documents(Resource):
    """What the routes of certificates and of notices have in common."""

    is_for_customers = True
    queryset, serializer_class = Certificate.objects.none(), CertificateSerializer
    orderings = ("number",)

    def of_its_kinds(self, documents: CertificateQuerySet) -> CertificateQuerySet:
        raise NotImplementedError

    def visible(self) -> QuerySet:
        visible = self.of_its_kinds(Certificate.objects.visible_to(self.user))
        joined = visible.select_related("submission", "pdf", "dcc", "replaces", "replacement")
        return joined.prefetch_related("submission__recall_decisions")

    def changed_at(self) -> Any:
        return latest(
            *_CHANGES,
            newest(_marking().filter(submission=OuterRef("submission")), "at"),
            # A merge moves it to the survivor.
            newest(Customer.objects.filter(merged_into=OuterRef("customer"))),
            newest(Instrument.objects.filter(merged_into=OuterRef("run__instrument"))),
        )

    def may_have_changed(self, moment: datetime) -> list[Q]:
        decided = _marking().filter(at__gte=moment).values("submission")
        return [*any_since(moment, *_CHANGES, *_MERGES), Q(submission__in=decided)]

    def updated_since(self, moment: datetime) -> Q:
        # Until it is issued, it goes between rendering and failed with no date.
        return super().updated_since(moment) | Q(issued_at=None)

    def _send(self, kind: str) -> HttpResponse:
        certificate = self.get_object()
        if not certificate.issued_at:
            raise Refusal(409, "not_issued", _("This certificate's PDF is not ready yet."))
        return send_document(self.user, certificate, kind)

    @operation("Download the sealed PDF", "application/pdf")
    @action(detail=True)
    def pdf(self, request: Any, pk: int) -> HttpResponse:
        return self._send("certificate")

    @operation("Download the sealed record", "application/pdf", roles=Role)
    @action(detail=True)
    def record(self, request: Any, pk: int) -> HttpResponse:
        return self._send("record")

    @operation("Try again now to make its documents", CertificateSerializer, roles=Role)
    @action(detail=True, methods=["post"])
    def retry(self, request: Any, pk: int) -> Response:
        certificate, _nothing = self.get_object(), self.sent()
        retry_rendering(self.user, certificate)
        return self.answer(certificate)


class CertificateViewSet(Documents):
    """Calibration and verification certificates as they print, but never a notice of verification results.

    A customer gets their own, once they are issued. One that is past its `valid_until` stays `issued`.
    """

    search = ApiCertificateSearch

    def of_its_kinds(self, documents: CertificateQuerySet) -> CertificateQuerySet:
        return documents.without_notices()

    @operation("Download the Digital Calibration Certificate", "application/xml")
    @action(detail=True)
    def dcc(self, request: Any, pk: int) -> HttpResponse:
        """Only a calibration certificate has one."""
        return self._send("dcc")
