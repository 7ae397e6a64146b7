"""`/api/v1/standard-kinds/`."""

from typing import Any

from django.db.models import QuerySet
from rest_framework.response import Response

from lims.accounts.models import Role
from lims.api.fields import Changed, SentModel, Shown
from lims.api.views import Resource, changed, operation
from lims.standards.filters import KindSearch
from lims.standards.forms import KindForm
from lims.standards.models import AddedKind
from lims.standards.services import save_kind

_TYPED = KindForm.Meta.fields


class StandardKindSerializer(Shown):
    class Meta:
        model = AddedKind
        fields = ["id", *_TYPED, "version", "created_at", "updated_at"]


class NewStandardKind(SentModel):
    class Meta:
        model = AddedKind
        fields = _TYPED


class StandardKindChange(Changed, NewStandardKind):
    class Meta:
        model = AddedKind
        fields = [*_TYPED, "version", "change_reason"]


class StandardKindViewSet(Resource):
    """The kinds of standard that the laboratory has added to the built-in ones. For staff."""

    queryset, serializer_class, search = AddedKind.objects.none(), StandardKindSerializer, KindSearch
    orderings = ("key",)

    def visible(self) -> QuerySet:
        return AddedKind.objects.all()

    @operation(
        "Add a kind of standard", StandardKindSerializer, NewStandardKind, roles=[Role.MANAGER], status=201
    )
    def create(self, request: Any) -> Response:
        return self.answer(save_kind(self.user, AddedKind(**self.sent())), 201)

    @operation("Change a kind of standard", StandardKindSerializer, StandardKindChange, roles=[Role.MANAGER])
    def partial_update(self, request: Any, pk: int) -> Response:
        """Once it is in use, only its names can change."""
        with self.changing() as (kind, sent):
            return self.answer(save_kind(self.user, changed(kind, sent)))
