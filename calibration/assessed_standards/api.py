"""`/api/v1/assessed-standards/` and `/api/v1/assessment-certificates/`."""

from typing import Any

from django.db.models import OuterRef, QuerySet
from django.http import HttpResponse
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from calibration.assessed_standards.filters import AssessedStandardSearch, AssessmentCertificateSearch
from calibration.assessed_standards.forms import AssessedStandardForm
from calibration.assessed_standards.models import AssessedStandard, AssessmentCertificate
from calibration.assessed_standards.services import (
    save_assessed_standard,
    save_assessment_certificate,
    send_assessment_scan,
    void_assessment_certificate,
)
from lims.accounts.models import Role
from lims.api.fields import Changed, Listed, Reason, SentModel, Shown, Visible
from lims.api.parsing import OneFile
from lims.api.scans import NewScan, Scan, read_sent_scan, scan_of
from lims.api.syncing import latest, newest
from lims.api.views import Resource, changed, operation
from lims.files.uploads import SCAN_TYPES
from lims.standards.models import Standard

MAX_LISTED = 500
_TYPED = AssessedStandardForm.Meta.fields
_CERTIFIED = ["number", "issuer", "valid_from", "valid_until"]
_MANAGER = [Role.MANAGER]


class AssessmentInBrief(Shown):
    updated_at = None  # type: ignore[assignment]

    class Meta:
        model = AssessmentCertificate
        fields = ["id", *_CERTIFIED, "is_void"]


class AssessedStandardSerializer(Shown):
    procedures = serializers.ListField(child=serializers.CharField())
    certificates = AssessmentInBrief(many=True, help_text="The latest first.")

    class Meta:
        model = AssessedStandard
        fields = ["id", *_TYPED, "certificates", "version", "created_at", "updated_at"]


def _standards(help_text: str, **options: Any) -> Listed:
    one = Visible(queryset=Standard.objects.all())
    return Listed(child=one, max_length=MAX_LISTED, help_text=help_text, **options)


class NewAssessedStandard(SentModel):
    procedures = Listed(child=serializers.CharField(), max_length=MAX_LISTED, help_text="By their keys.")
    standards = _standards("Its main standards.")
    auxiliaries = _standards("Its auxiliary equipment.", required=False)

    class Meta:
        model = AssessedStandard
        fields = _TYPED


class AssessedStandardChange(Changed, NewAssessedStandard):
    class Meta:
        model = AssessedStandard
        fields = [*_TYPED, "version", "change_reason"]


class AssessedStandardViewSet(Resource):
    """计量标准 (JJF 1033): the groups of standards under which verifications are made. For staff."""

    queryset, serializer_class = AssessedStandard.objects.none(), AssessedStandardSerializer
    search, orderings = AssessedStandardSearch, ("name", "created_at")

    def visible(self) -> QuerySet:
        return AssessedStandard.objects.prefetch_related("standards", "auxiliaries", "certificates")

    def changed_at(self) -> Any:
        own = AssessmentCertificate.objects.filter(assessed_standard=OuterRef("pk"))
        return latest("updated_at", newest(own))

    def _save(self, assessed: AssessedStandard, sent: dict[str, Any]) -> AssessedStandard:
        standards, auxiliaries = sent.pop("standards", None), sent.pop("auxiliaries", None)
        return save_assessed_standard(self.user, changed(assessed, sent), standards, auxiliaries)

    @operation(
        "Add an assessed standard",
        AssessedStandardSerializer,
        NewAssessedStandard,
        roles=_MANAGER,
        status=201,
    )
    def create(self, request: Any) -> Response:
        return self.answer(self._save(AssessedStandard(), self.sent()), 201)

    @operation(
        "Change an assessed standard", AssessedStandardSerializer, AssessedStandardChange, roles=_MANAGER
    )
    def partial_update(self, request: Any, pk: int) -> Response:
        """A list that is sent replaces the stored one."""
        with self.changing() as (assessed, sent):
            return self.answer(self._save(assessed, sent))


class AssessmentCertificateSerializer(Shown):
    scan = serializers.SerializerMethodField()

    class Meta:
        model = AssessmentCertificate
        fields = ["id", "assessed_standard", *_CERTIFIED, "scan", "is_void", "void_reason"]
        fields += ["version", "created_at", "updated_at"]

    def get_scan(self, certificate: AssessmentCertificate) -> Scan | None:
        return scan_of(certificate.scan)


class NewAssessmentCertificate(SentModel):
    class Meta:
        model = AssessmentCertificate
        fields = ["assessed_standard", *_CERTIFIED]
        # The model says which field repeats another certificate's.
        validators: list[Any] = []


class AssessmentCertificateChange(Changed, NewAssessmentCertificate):
    class Meta(NewAssessmentCertificate.Meta):
        fields = [*_CERTIFIED, "version", "change_reason"]


class AssessmentCertificateViewSet(Resource):
    """The 考核证书 of assessed standards. For staff."""

    queryset, serializer_class = AssessmentCertificate.objects.none(), AssessmentCertificateSerializer
    search, orderings = AssessmentCertificateSearch, ("valid_from", "valid_until", "created_at")

    def visible(self) -> QuerySet:
        return AssessmentCertificate.objects.select_related("scan")

    @operation(
        "Add an assessment certificate",
        AssessmentCertificateSerializer,
        NewAssessmentCertificate,
        roles=_MANAGER,
        status=201,
    )
    def create(self, request: Any) -> Response:
        """The first, or a renewal."""
        return self.answer(save_assessment_certificate(self.user, AssessmentCertificate(**self.sent())), 201)

    @operation("Correct it", AssessmentCertificateSerializer, AssessmentCertificateChange, roles=_MANAGER)
    def partial_update(self, request: Any, pk: int) -> Response:
        """A change of its number or dates puts the documents that rest on it before the manager."""
        with self.changing() as (certificate, sent):
            return self.answer(save_assessment_certificate(self.user, changed(certificate, sent)))

    @operation("Void it", AssessmentCertificateSerializer, Reason, roles=_MANAGER)
    @action(detail=True, methods=["post"])
    def void(self, request: Any, pk: int) -> Response:
        """This puts the documents that rest on it before the manager."""
        return self.answer(void_assessment_certificate(self.user, self.get_object(), self.sent()["reason"]))

    @operation("Download its scan", " ".join(SCAN_TYPES))
    @action(detail=True, parser_classes=[OneFile])
    def scan(self, request: Any, pk: int) -> HttpResponse:
        return send_assessment_scan(self.user, self.get_object())

    @operation("Upload its scan", AssessmentCertificateSerializer, NewScan, roles=_MANAGER)
    @scan.mapping.post
    def upload_scan(self, request: Any, pk: int) -> Response:
        with self.changing() as (certificate, sent):
            scan = read_sent_scan(sent["file"])
            return self.answer(save_assessment_certificate(self.user, certificate, scan))


router = SimpleRouter(use_regex_path=False)
router.register("assessed-standards", AssessedStandardViewSet, "api-assessed-standard")
router.register("assessment-certificates", AssessmentCertificateViewSet, "api-assessment-certificate")
