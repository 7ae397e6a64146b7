"""`/api/v1/filed-certificates/`."""

from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from certificates.filed.filters import FiledCertificateSearch
from certificates.filed.models import FiledCertificate
from certificates.filed.services import (
    add_missing_file,
    correct_filed_certificate,
    file_certificate,
    send_filed_certificate,
    void_filed_certificate,
)
from lims.accounts.access import INTAKE
from lims.api.errors import renamed
from lims.api.fields import Changed, Reason, SentModel, Shown
from lims.api.parsing import OneFile
from lims.api.scans import NewScan, Scan, read_sent_scan, scan_of
from lims.api.syncing import any_since
from lims.api.views import Resource, changed, operation
from lims.audit.context import present_reason
from lims.core.forms.fields import CHANGE_REASON
from lims.core.verdicts import ItemVerdict
from lims.files.uploads import SCAN_TYPES, Upload

_TYPED = ["customer", "order_item", "kind", "issuer", "number", "done_on", "valid_until"]


class FiledCertificateSerializer(Shown):
    staff_only = ("void_reason",)
    file = serializers.SerializerMethodField()
    verdict = serializers.SerializerMethodField(help_text="What its `kind` tells.")

    class Meta:
        model = FiledCertificate
        fields = ["id", "instrument", *_TYPED, "verdict", "file", "is_void", "void_reason"]
        fields += ["version", "created_at", "updated_at"]

    def get_verdict(self, filed: Any) -> ItemVerdict | None:
        return filed.verdict or None

    def get_file(self, filed: FiledCertificate) -> Scan | None:
        return scan_of(filed.file)


class NewFiledCertificate(SentModel):
    class Meta:
        model = FiledCertificate
        fields = ["instrument", *_TYPED]
        extra_kwargs = {
            "customer": {
                "required": False,
                "help_text": "Needed only if the instrument has changed owner since.",
            },
            "order_item": {"help_text": "The item that it answers, which then counts as done."},
            "valid_until": {
                "help_text": "Its last day or due date. Without one, the owner's interval decides."
            },
        }


class FiledCertificateChange(Changed, NewFiledCertificate):
    class Meta(NewFiledCertificate.Meta):
        fields = [*_TYPED, "version", "change_reason"]


class FiledCertificateViewSet(Resource):
    """Certificates that were made elsewhere. None was sealed here. A customer gets their own, unless void."""

    queryset, serializer_class = FiledCertificate.objects.none(), FiledCertificateSerializer
    search, orderings = FiledCertificateSearch, ("done_on",)
    is_for_customers = True

    def visible(self) -> QuerySet:
        return FiledCertificate.objects.visible_to(self.user).select_related("file")

    def may_have_changed(self, moment: datetime) -> list[Q]:
        return any_since(moment, "updated_at")

    def _correct(self, filed: FiledCertificate, upload: Upload | None = None) -> Response:
        """Within `changing`, which holds the reason."""
        try:
            return self.answer(correct_filed_certificate(self.user, filed, present_reason.get(), upload))
        except ValidationError as refusal:
            raise renamed(refusal, "reason", CHANGE_REASON) from None

    @operation(
        "File a certificate", FiledCertificateSerializer, NewFiledCertificate, roles=INTAKE, status=201
    )
    def create(self, request: Any) -> Response:
        """It counts for the instrument's due date at once. Upload its file next."""
        return self.answer(file_certificate(self.user, FiledCertificate(**self.sent())), 201)

    @operation("Correct it", FiledCertificateSerializer, FiledCertificateChange, roles=INTAKE)
    def partial_update(self, request: Any, pk: int) -> Response:
        """This needs a `change_reason`."""
        with self.changing() as (filed, sent):
            return self._correct(changed(filed, sent))

    @operation("Void it", FiledCertificateSerializer, Reason, roles=INTAKE)
    @action(detail=True, methods=["post"])
    def void(self, request: Any, pk: int) -> Response:
        """It then counts for nothing, and its customer no longer gets it."""
        return self.answer(void_filed_certificate(self.user, self.get_object(), self.sent()["reason"]))

    @operation("Download its file", " ".join(SCAN_TYPES))
    @action(detail=True, url_path="file", parser_classes=[OneFile])
    def download(self, request: Any, pk: int) -> HttpResponse:
        return send_filed_certificate(self.user, self.get_object())

    @operation("Upload its file", FiledCertificateSerializer, NewScan, roles=INTAKE)
    @download.mapping.post
    def upload(self, request: Any, pk: int) -> Response:
        """Replacing a file needs a `change_reason`."""
        with self.changing() as (filed, sent):
            upload = read_sent_scan(sent["file"])
            if filed.file_id:
                return self._correct(filed, upload)
            return self.answer(add_missing_file(self.user, filed, upload))


router = SimpleRouter(use_regex_path=False)
router.register("filed-certificates", FiledCertificateViewSet, "api-filed-certificate")
