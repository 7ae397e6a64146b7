"""`/api/v1/signature/`."""

from typing import Any

from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from lims.accounts.models import SignaturePicture
from lims.accounts.signatures.forms import SignatureField
from lims.accounts.signatures.services import remove_signature, signature_of, upload_signature
from lims.api.fields import Sent
from lims.api.parsing import OneFile
from lims.api.views import Endpoint, operation
from lims.files.downloads import file_response


class OwnSignature(serializers.Serializer):
    sha256 = serializers.CharField(
        allow_null=True, help_text="Of the picture as it prints. Null without one."
    )


class SignatureRemoval(Sent):
    password = serializers.CharField(max_length=4096, trim_whitespace=False, help_text="The caller's own.")


class NewSignature(SignatureRemoval):
    file = serializers.FileField(help_text="PNG or JPEG, up to 30 MB: dark ink on white paper.")


class SignatureViewSet(Endpoint):
    """The caller's own signature picture. For staff. No route reaches another person's."""

    queryset, serializer_class = SignaturePicture.objects.none(), OwnSignature

    def _state(self) -> Response:
        file = signature_of(self.user)
        return Response({"sha256": file.sha256 if file else None})

    @operation("Say whether you have a signature picture", OwnSignature)
    @action(detail=False)
    def state(self, request: Any) -> Response:
        return self._state()

    @operation("Download your signature picture", "image/png")
    @action(detail=False, parser_classes=[OneFile])
    def picture(self, request: Any) -> HttpResponse:
        if not (file := signature_of(self.user)):
            raise Http404
        return file_response(file, "signature")

    @operation("Upload or replace your signature picture", OwnSignature, NewSignature)
    @picture.mapping.post
    def upload_picture(self, request: Any) -> Response:
        """The ink is lifted off its paper and cropped. Steps that were already taken keep their picture."""
        sent = self.sent()
        try:
            picture = SignatureField().clean(sent["file"])
        except ValidationError as refusal:
            raise ValidationError({"file": refusal}) from None
        assert picture
        upload_signature(self.user, picture, sent["password"])
        return self._state()

    @operation("Remove your signature picture", OwnSignature, SignatureRemoval)
    @action(detail=False, methods=["post"])
    def remove(self, request: Any) -> Response:
        remove_signature(self.user, self.sent()["password"])
        return self._state()


router = SimpleRouter(use_regex_path=False)
router.register("signature", SignatureViewSet, "api-signature")
