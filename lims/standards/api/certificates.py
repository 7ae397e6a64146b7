"""`/api/v1/standard-certificates/`. `lims/site/api/standards.py` adds the in-house link to it."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpResponse
from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response

from lims.accounts.models import Role
from lims.api.fields import Changed, Listed, Numbered, Sent, SentModel, Shown, numbered, refuse_unknown, text
from lims.api.parsing import OneFile
from lims.api.scans import NewScan, Scan, read_sent_scan, scan_of
from lims.api.syncing import last_audited, latest
from lims.api.views import Resource, changed, operation
from lims.core.forms.rows import MAX_ROWS
from lims.files.uploads import SCAN_TYPES
from lims.standards.figures import FORMS
from lims.standards.filters import StandardCertificateSearch
from lims.standards.forms import StandardCertificateForm
from lims.standards.models import StandardCertificate
from lims.standards.pieces import MAX_MARK
from lims.standards.plausibility import warnings_on
from lims.standards.services import save_standard_certificate, send_scan

_TYPED = [name for name in StandardCertificateForm.Meta.fields if name not in {"new_scan", "is_void"}]


class Term(Sent):
    """An uncertainty or a limit of error, in the standard's unit. An empty range means everywhere."""

    name = serializers.CharField()
    low, high = text(60), text(60)
    form = serializers.ChoiceField([key for key, _text in FORMS])
    value = serializers.CharField()
    k, dof = text(60, "Only of an expanded uncertainty."), text(60, "Empty means infinite.")


class Correction(Sent):
    at = serializers.CharField()
    correction = serializers.CharField(help_text="It is added to the reading.")


class Piece(Sent):
    """One piece of a set, with its correction and its uncertainty, in the standard's unit."""

    nominal = serializers.CharField()
    mark = text(MAX_MARK, "It tells pieces of one nominal value apart.")
    correction = serializers.CharField(help_text="Its true value less its nominal value.")
    form = serializers.ChoiceField([key for key, _text in FORMS])
    value = serializers.CharField()
    k = text(60, "Only of an expanded uncertainty.")


class StandardCertificateSerializer(Shown):
    terms, corrections = Term(many=True), Correction(many=True)
    pieces = Piece(many=True)
    scan = serializers.SerializerMethodField()
    in_house = serializers.SerializerMethodField(help_text="The laboratory's own certificate, if it is one.")

    class Meta:
        model = StandardCertificate
        fields = ["id", "standard", *_TYPED, "is_void", "scan", "in_house"]
        fields += ["version", "created_at", "updated_at"]

    def get_scan(self, certificate: StandardCertificate) -> Scan | None:
        return scan_of(certificate.scan)

    def get_in_house(self, certificate: StandardCertificate) -> Numbered | None:
        source = getattr(certificate, "in_house", None)
        return numbered(source and source.certificate)


class SavedStandardCertificate(StandardCertificateSerializer):
    warnings = serializers.ListField(
        child=serializers.CharField(), help_text="What a person should check. The change has been made."
    )

    class Meta(StandardCertificateSerializer.Meta):
        fields = [*StandardCertificateSerializer.Meta.fields, "warnings"]


class NewStandardCertificate(SentModel):
    accuracy = text(100, "As certificates are to print it. A reference material's follows from its terms.")
    terms = Listed(child=Term(), max_length=MAX_ROWS, required=False, help_text="Only a set may have none.")
    pieces = Listed(child=Piece(), max_length=MAX_ROWS, required=False, help_text="Only of a set.")
    corrections = Listed(child=Correction(), max_length=MAX_ROWS, required=False)

    class Meta:
        model = StandardCertificate
        fields = ["standard", *_TYPED]


class StandardCertificateChange(Changed, NewStandardCertificate):
    class Meta:
        model = StandardCertificate
        fields = [*_TYPED, "is_void", "version", "change_reason"]


class StandardCertificates(Resource):
    queryset, serializer_class = StandardCertificate.objects.none(), StandardCertificateSerializer
    search, orderings = StandardCertificateSearch, ("valid_from", "valid_until", "created_at")

    def visible(self) -> QuerySet:
        return StandardCertificate.objects.select_related("scan", "in_house__certificate")

    def changed_at(self) -> Any:
        return latest("updated_at", last_audited("standards.standardcertificate", "changed"))

    def _save(self, certificate: StandardCertificate, sent: dict[str, Any]) -> StandardCertificate:
        # A material has no corrections, and nothing else has a certified value.
        new = (name for name, value in sent.items() if value != getattr(certificate, name))
        refuse_unknown(new, StandardCertificateForm(instance=certificate).fields)
        return save_standard_certificate(self.user, changed(certificate, sent))

    def saved(self, certificate: StandardCertificate, status: int = 200) -> Response:
        return Response({**self.shown(certificate), "warnings": warnings_on(certificate)}, status)

    @operation(
        "Add a standard's certificate",
        SavedStandardCertificate,
        NewStandardCertificate,
        roles=[Role.MANAGER],
        status=201,
    )
    def create(self, request: Any) -> Response:
        sent = self.sent()
        if "terms" not in sent and not sent["standard"].is_set:
            raise ValidationError({"terms": ValidationError(_("This field is required."), code="required")})
        return self.saved(self._save(StandardCertificate(standard=sent.pop("standard")), sent), 201)

    @operation("Change or void it", SavedStandardCertificate, StandardCertificateChange, roles=[Role.MANAGER])
    def partial_update(self, request: Any, pk: int) -> Response:
        with self.changing() as (certificate, sent):
            return self.saved(self._save(certificate, sent))

    @operation("Download its scan", " ".join(SCAN_TYPES))
    @action(detail=True, parser_classes=[OneFile])
    def scan(self, request: Any, pk: int) -> HttpResponse:
        return send_scan(self.user, self.get_object())

    @operation("Upload its scan", StandardCertificateSerializer, NewScan, roles=[Role.MANAGER])
    @scan.mapping.post
    def upload_scan(self, request: Any, pk: int) -> Response:
        with self.changing() as (certificate, sent):
            scan = read_sent_scan(sent["file"])
            return self.answer(save_standard_certificate(self.user, certificate, scan))
