"""`/api/v1/rule-changes/`."""

from datetime import datetime
from typing import Any, TypedDict

from django.db.models import Q, QuerySet
from rest_framework import mixins
from rest_framework.decorators import action
from rest_framework.response import Response

from calibration.frozen.content import Difference
from calibration.models import RuleChange, RuleCheck
from calibration.upgrades.lists import RuleChangeSearch
from calibration.upgrades.services import PORTION, check_next_portion, present_check, standing_changes
from lims.accounts.models import Role
from lims.api.fields import Numbered, Typed
from lims.api.syncing import latest
from lims.api.views import Endpoint, operation

_MANAGER = [Role.MANAGER]


class ShownChange(TypedDict):
    """What would change on a certificate. `kinds` are of: verdict, figure, departure, mark, next_date."""

    id: int
    certificate: Numbered
    run: Numbered
    procedure: str
    kinds: list[str]
    differences: list[Difference]


class RuleChangeSerializer(Typed):
    def to_representation(self, change: RuleChange) -> ShownChange:
        run = change.run
        return {
            "id": change.pk,
            "certificate": {"id": run.certificate.pk, "number": run.certificate.number},
            "run": {"id": run.pk, "number": run.number},
            "procedure": run.procedure,
            "kinds": change.kinds.split(),
            "differences": change.differences,
        }


class ShownProgress(TypedDict):
    """The list is whole once `finished_at` is set. `total` is null until the check has begun."""

    checked: int
    total: int | None
    portion: int
    finished_at: datetime | None


class RuleCheckSerializer(Typed):
    def to_representation(self, check: RuleCheck | None) -> ShownProgress:
        return {
            "checked": check.checked if check else 0,
            "total": check.total if check else None,
            "portion": PORTION,
            "finished_at": check.finished_at if check else None,
        }


class RuleChangeViewSet(mixins.ListModelMixin, Endpoint):
    """After an upgrade: the valid certificates that a corrected rule would change. For managers."""

    queryset, serializer_class, search = RuleChange.objects.none(), RuleChangeSerializer, RuleChangeSearch
    orderings = ()

    def visible(self) -> QuerySet:
        return standing_changes(self.user)

    def changed_at(self) -> Any:
        return latest("created_at")

    def updated_since(self, moment: datetime) -> Q:
        return Q(created_at__gte=moment)

    @operation("List them", RuleChangeSerializer(many=True), roles=_MANAGER)
    def list(self, request: Any, *args: Any, **kwargs: Any) -> Response:
        """As far as the check has come."""
        return super().list(request)

    @operation("See how far the check has come", RuleCheckSerializer, roles=_MANAGER)
    @action(detail=False, url_path="check/progress")
    def progress(self, request: Any) -> Response:
        return Response(RuleCheckSerializer().to_representation(present_check()))

    @operation("Check the next portion", RuleCheckSerializer, roles=_MANAGER)
    @action(detail=False, methods=["post"], url_path="check/next")
    def check_next(self, request: Any) -> Response:
        """Call it until `finished_at` is set."""
        self.sent()
        return Response(RuleCheckSerializer(check_next_portion(self.user)).data)
