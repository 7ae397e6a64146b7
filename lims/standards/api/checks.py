"""`/api/v1/intermediate-checks/`."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response

from lims.accounts.access import INTAKE
from lims.accounts.models import Role
from lims.api.fields import Reason, SentModel, Shown
from lims.api.syncing import last_audited, latest
from lims.api.views import Resource, operation
from lims.standards.filters import CheckSearch
from lims.standards.forms import CheckForm
from lims.standards.models import IntermediateCheck
from lims.standards.plausibility import implausible_limit, leaves_in_doubt
from lims.standards.services import record_check, void_check

_TYPED = ["standard", *CheckForm.Meta.fields]


class CheckSerializer(Shown):
    checked_by = serializers.CharField(source="checked_by.name")
    passes = serializers.BooleanField()

    class Meta:
        model = IntermediateCheck
        fields = ["id", *_TYPED, "checked_by", "passes", "is_void", "created_at", "updated_at"]


class RecordedCheck(CheckSerializer):
    warnings = serializers.ListField(
        child=serializers.CharField(), help_text="What a person should check. The check has been recorded."
    )

    class Meta(CheckSerializer.Meta):
        fields = [*CheckSerializer.Meta.fields, "warnings"]


class NewCheck(SentModel):
    class Meta:
        model = IntermediateCheck
        fields = _TYPED


class CheckViewSet(Resource):
    """The laboratory's own checks of its standards between calibrations. For staff."""

    queryset, serializer_class, search = IntermediateCheck.objects.none(), CheckSerializer, CheckSearch
    orderings = ("checked_on",)

    def visible(self) -> QuerySet:
        return IntermediateCheck.objects.select_related("checked_by")

    def changed_at(self) -> Any:
        return latest(
            "updated_at", "checked_by__updated_at", last_audited("standards.intermediatecheck", "changed")
        )

    @operation("Record a check", RecordedCheck, NewCheck, roles=INTAKE, status=201)
    def create(self, request: Any) -> Response:
        """One that fails takes its standard out of service."""
        check = record_check(self.user, IntermediateCheck(**self.sent()))
        warnings = [*implausible_limit(check), *leaves_in_doubt(check)]
        return Response({**self.shown(check), "warnings": warnings}, 201)

    @operation("Void a check", CheckSerializer, Reason, roles=[Role.MANAGER])
    @action(detail=True, methods=["post"])
    def void(self, request: Any, pk: int) -> Response:
        """This does not put the standard back in service."""
        check = self.get_object()
        void_check(self.user, check, self.sent()["reason"])
        return self.answer(check)
