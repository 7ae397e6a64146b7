"""`/api/v1/faces/`."""

from datetime import datetime
from typing import Any, TypedDict, cast

from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from calibration.faces.models import Face, Mark
from calibration.faces.services import add_mark, save_face
from calibration.faces.subject import FACE, FaceValues
from calibration.frozen.content import Margins, Sentence
from lims.accounts.models import Role
from lims.api.fields import Sent, Typed, Versioned
from lims.api.parsing import OneFile
from lims.api.views import Endpoint, operation
from lims.files.downloads import file_response
from lims.files.uploads import UploadField


class ShownStatement(Sentence):
    procedure: str
    documents: str


class ShownFormNumber(TypedDict):
    procedure: str
    service: str
    number: str


class ShownFace(TypedDict):
    """How the laboratory's documents look, and what they state. Version 0 is the usual face.

    `reworded` has its words for the required declarations, by kind of work. In `statements` and
    `form_numbers`, an empty `procedure`, `documents` or `service` means all.
    """

    version: int
    language: str
    reworded: dict[str, dict[str, Sentence]]
    statements: list[ShownStatement]
    cover: list[str]
    second_mark: int | None
    second_mark_on: str
    letterhead: bool
    cover_margins: Margins
    margins: Margins
    form_number: str
    form_numbers: list[ShownFormNumber]
    reason: str
    saved_at: datetime | None


class FaceSerializer(Typed):
    def to_representation(self, face: Face) -> ShownFace:
        about = {
            "version": face.version,
            "reason": face.reason,
            "saved_at": face.saved_at if face.pk else None,
        }
        return cast(ShownFace, about | FACE.values(face))


class FaceChange(FaceValues, Versioned):
    """What is left out carries over. A list that is sent replaces the whole list."""

    reason = serializers.CharField(max_length=200)


class NewMark(Sent):
    file = serializers.FileField(help_text="PNG or JPEG.")


class ShownMark(TypedDict):
    id: int
    sha256: str


class MarkSerializer(Typed):
    def to_representation(self, mark: Mark) -> ShownMark:
        return {"id": mark.pk, "sha256": mark.file.sha256}


class FaceViewSet(Endpoint):
    """For staff."""

    lookup_url_kwarg = "version"
    filter_backends, pagination_class = (), None

    @operation("Read a version", FaceSerializer, parameters=[OpenApiParameter("version", int, "path")])
    def retrieve(self, request: Any, version: int) -> Response:
        if not (face := Face.as_of(version)):
            raise Http404
        return Response(FaceSerializer(face).data)

    @operation("Read the present face", FaceSerializer)
    @action(detail=False)
    def current(self, request: Any) -> Response:
        return Response(FaceSerializer(Face.current()).data)

    @operation("Change the face", FaceSerializer, FaceChange, roles=[Role.MANAGER])
    @current.mapping.post
    def change(self, request: Any) -> Response:
        """It stores the next version. Where changes need a second manager, use `/proposals/` instead."""
        present, sent = Face.current(), self.sent()
        self.check_version(present, sent)
        face = FACE.read_sent("", sent)
        face.version = present.version
        return Response(FaceSerializer(save_face(self.user, face)).data)

    @operation("Upload a second mark", MarkSerializer, NewMark, roles=[Role.MANAGER], status=201)
    @action(detail=False, methods=["post"], parser_classes=[OneFile])
    def marks(self, request: Any) -> Response:
        """Nothing prints it until a face names its id as `second_mark`."""
        try:
            picture = UploadField().clean(self.sent()["file"])
        except ValidationError as refusal:
            raise ValidationError({"file": refusal}) from None
        assert picture, "The body is refused without a file."
        return Response(MarkSerializer(add_mark(self.user, picture)).data, 201)

    @operation("Download a second mark", "image/png", parameters=[OpenApiParameter("id", int, "path")])
    @action(detail=False, url_path="marks/<int:id>")
    def picture(self, request: Any, **path: int) -> HttpResponse:
        return file_response(get_object_or_404(Mark, pk=path["id"]).file, "second-mark")


router = SimpleRouter(use_regex_path=False)
router.register("faces", FaceViewSet, "api-face")
