"""`/api/v1/regulations/`, and the laboratory's authorisation to verify."""

from datetime import datetime
from typing import Any, TypedDict

from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from calibration.legal_metrology.models import Institute, Regulation
from calibration.legal_metrology.readiness import objection
from calibration.legal_metrology.services import confirm_regulation, save_institute
from calibration.legal_metrology.subject import LIMITS, RegulationValues
from calibration.legal_metrology.views import version_asked
from calibration.procedures import procedures
from lims.accounts.models import Role
from lims.api.fields import Changed, Typed, Versioned
from lims.api.paging import OnePage
from lims.api.views import Endpoint, changed, operation
from lims.audit.context import because
from lims.core.forms.fields import CHANGE_REASON
from lims.core.text import tidy
from lims.core.text.language import local


class ShownRegulation(TypedDict):
    """What a procedure verifies by. Version 0 has no limits: Meniscus ships none.

    A row of `limits` may have `item.KEY` for each key of `depends_on`, or `at` for `point.nominal`;
    `class.NAME` for each class, or else `limit`; and how many `points` are needed. `why_not` is empty if
    it `can_verify`.
    """

    procedure: str
    version: int
    can_verify: bool
    why_not: str
    is_in_force: bool
    code: str
    title: str
    title_en: str
    longest_months: int | None
    classes: list[str]
    class_field: str
    may_pass_lower: bool
    depends_on: list[str]
    limits: dict[str, list[dict[str, str]]]
    checks: list[dict[str, str]]
    reason: str
    saved_at: datetime | None


def _shown(regulation: Regulation, institute: Institute) -> ShownRegulation:
    refusal = objection(regulation, regulation.method, institute.authorisation_number)
    return {
        "procedure": regulation.procedure,
        "version": regulation.version,
        "can_verify": not refusal,
        "why_not": local(refusal) if refusal else "",
        "is_in_force": regulation.is_in_force,
        "code": regulation.code,
        "title": regulation.title,
        "title_en": regulation.title_en,
        "longest_months": regulation.longest_months,
        "classes": regulation.classes,
        "class_field": regulation.class_field,
        "may_pass_lower": regulation.may_pass_lower,
        "depends_on": regulation.depends_on,
        "limits": regulation.limits,
        "checks": regulation.checks,
        "reason": regulation.reason,
        "saved_at": regulation.saved_at if regulation.pk else None,
    }


class RegulationSerializer(Typed):
    def to_representation(self, regulation: Regulation) -> ShownRegulation:
        return _shown(regulation, Institute.current())


class RegulationChange(RegulationValues, Versioned):
    """What is left out carries over."""

    reason = serializers.CharField(max_length=200)


_KEY = [OpenApiParameter("key", str, "path", description="The procedure's.")]
_VERSION = OpenApiParameter(
    "version", int, description="An earlier one, such as a run's `verification` names."
)


class RegulationViewSet(Endpoint):
    """The regulation (检定规程), limits and required items under which each procedure verifies. For staff."""

    lookup_value_converter, lookup_url_kwarg = "slug", "key"
    filter_backends, pagination_class = (), OnePage

    @operation("List them", RegulationSerializer(many=True))
    def list(self, request: Any) -> Response:
        """Each procedure's present version. They all fit on one page."""
        institute, present = Institute.current(), {r.procedure: r for r in Regulation.objects.present()}
        listed = [_shown(present.get(key) or Regulation(procedure=key), institute) for key in procedures()]
        return Response({"next": None, "previous": None, "results": listed})

    @operation("Read one", RegulationSerializer, parameters=[*_KEY, _VERSION])
    def retrieve(self, request: Any, key: str) -> Response:
        return Response(RegulationSerializer(version_asked(key, request.query_params.get("version"))).data)

    @operation(
        "Confirm its next version",
        RegulationSerializer,
        RegulationChange,
        roles=[Role.MANAGER],
        parameters=_KEY,
    )
    @action(detail=True, methods=["post"])
    def confirm(self, request: Any, key: str) -> Response:
        """By this you state that you have checked it against the regulation's own text. Where changes need a
        second manager, use `/proposals/` instead.
        """
        present, sent = version_asked(key), self.sent()
        self.check_version(present, sent)
        regulation = changed(LIMITS.read_sent(key, sent), {"version": present.version})
        return Response(RegulationSerializer(confirm_regulation(self.user, regulation)).data)


class ShownInstitute(TypedDict):
    """The number of the laboratory's authorisation to verify (授权证书号)."""

    version: int
    authorisation_number: str


class InstituteSerializer(Typed):
    def to_representation(self, institute: Institute) -> ShownInstitute:
        return {"version": institute.version, "authorisation_number": institute.authorisation_number}


class InstituteChange(Changed):
    authorisation_number = serializers.CharField(max_length=60, allow_blank=True)


class InstituteViewSet(Endpoint):
    """The laboratory as a body that is authorised to verify. For staff."""

    filter_backends, pagination_class = (), None

    @operation("Read its authorisation", InstituteSerializer)
    @action(detail=False)
    def authorisation(self, request: Any) -> Response:
        return Response(InstituteSerializer(Institute.current()).data)

    @operation("Change its authorisation", InstituteSerializer, InstituteChange, roles=[Role.MANAGER])
    @authorisation.mapping.post
    def change_authorisation(self, request: Any) -> Response:
        """A verification that is waiting stops, until a technician takes the change up."""
        institute, sent = Institute.current(), self.sent()
        self.check_version(institute, sent)
        with because(tidy(sent.pop(CHANGE_REASON, ""), lines=True)):
            return Response(InstituteSerializer(save_institute(self.user, changed(institute, sent))).data)


router = SimpleRouter(use_regex_path=False)
router.register("regulations", RegulationViewSet, "api-regulation")
router.register("institute", InstituteViewSet, "api-institute")
