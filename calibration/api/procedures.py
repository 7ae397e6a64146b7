"""`/api/v1/procedures/`."""

from datetime import datetime
from functools import lru_cache
from typing import Any, NotRequired, TypedDict

from django.http import Http404
from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response

from calibration import settings_rows
from calibration.api.sheets import Field, field_of
from calibration.models import ProcedureSettings
from calibration.procedures import procedure_at, procedures
from calibration.procedures.procedure import Procedure, Quantity
from calibration.services import save_settings
from calibration.subject import SETTINGS, SettingsValues
from lims.accounts.models import Role
from lims.api.fields import Typed, Versioned
from lims.api.paging import OnePage
from lims.api.views import Endpoint, changed, operation
from lims.instruments.kinds import KINDS


class ShownQuantity(TypedDict):
    """Where a row gives several results, each names its `table`, and the unit of its points."""

    key: str
    title: str
    title_zh: str
    unit: str
    table: NotRequired[str]
    point_unit: NotRequired[str]


class ShownProcedure(TypedDict):
    """A procedure, with what a program needs in order to use it.

    `item` is what an instrument of this kind states. `schema` is the JSON Schema of its document. Only one
    that the laboratory defined has `is_retired`, and its document must carry that `definition`.
    """

    id: str
    key: str
    version: int
    code: str
    title: str
    title_zh: str
    specification: str
    specification_zh: str
    item: list[Field]
    quantities: list[ShownQuantity]
    schema: dict[str, Any]
    is_retired: NotRequired[bool]


def document_schema(procedure: Procedure, references: str = "#/$defs/{model}") -> dict[str, Any]:
    schema = procedure.document.model_json_schema(ref_template=references)
    schema["properties"]["procedure"] = {"type": "string", "const": procedure.key}
    if procedure.in_document:
        schema["properties"] |= {key: {"type": "object"} for key in procedure.in_document}
        schema["required"] += procedure.in_document
    return schema | {"title": procedure.title.en}


def _quantity(each: Quantity) -> ShownQuantity:
    shown: ShownQuantity = {
        "key": each.key,
        "title": each.title.en,
        "title_zh": each.title.zh,
        "unit": each.unit,
    }
    if each.table:
        shown["table"], shown["point_unit"] = each.table, settings_rows.scope_unit(each)
    return shown


def _shown(key: str) -> ShownProcedure:
    shown, kind = _described(procedure_at(key)).copy(), KINDS[key]
    if kind.may_change:
        shown["is_retired"] = kind.is_retired
    return shown


@lru_cache(maxsize=256)
def _described(procedure: Procedure) -> ShownProcedure:
    key = procedure.key
    return {
        "id": key,
        "key": key,
        "version": procedure.version,
        "code": procedure.code,
        "title": procedure.title.en,
        "title_zh": procedure.title.zh,
        "specification": procedure.specification.en,
        "specification_zh": procedure.specification.zh,
        "item": [field_of(entry) for entry in procedure.item_entries],
        "quantities": [_quantity(each) for each in procedure.quantities],
        "schema": {"$schema": "https://json-schema.org/draft/2020-12/schema", **document_schema(procedure)},
    }


class ProcedureSerializer(Typed):
    def to_representation(self, key: str) -> ShownProcedure:
        return _shown(key)


Rows = dict[str, list[dict[str, str]]]


class ShownSettings(TypedDict):
    """How the laboratory evaluates a procedure. Version 0 is the specification's own.

    `terms` and `scope` are rows by quantity. `covers_site` says whether the scope covers work at a place
    other than the laboratory's.
    """

    procedure: str
    version: int
    coverage: str
    digits: int
    rounding: str
    terms: Rows
    scope: Rows
    covers_site: bool
    constants: dict[str, str]
    reason: str
    saved_at: datetime | None


class SettingsSerializer(Typed):
    def to_representation(self, settings: ProcedureSettings) -> ShownSettings:
        own = settings.own_rules
        return {
            "procedure": settings.procedure,
            "version": settings.version,
            "coverage": own.get("coverage", settings.coverage),
            "digits": int(own.get("digits", settings.digits)),
            "rounding": own.get("rounding", settings.rounding),
            "terms": settings.terms,
            "scope": settings.scope,
            "covers_site": settings.covers_site,
            "constants": {entry.key: settings.constant(entry.key) for entry, _d in settings.method.constants},
            "reason": settings.reason,
            "saved_at": settings.saved_at if settings.pk else None,
        }


class SettingsChange(SettingsValues, Versioned):
    """What is left out carries over. One that the laboratory defined takes only `scope` and `covers_site`."""

    reason = serializers.CharField(max_length=200)


_KEY = [OpenApiParameter("key", str, "path")]


class ProcedureViewSet(Endpoint):
    is_for_customers = True
    lookup_value_converter, lookup_url_kwarg = "slug", "key"
    filter_backends, pagination_class = (), OnePage

    @operation("List them", ProcedureSerializer(many=True))
    def list(self, request: Any) -> Response:
        """They all fit on one page."""
        return Response({"next": None, "previous": None, "results": [_shown(key) for key in procedures()]})

    @operation("Read one", ProcedureSerializer, parameters=_KEY)
    def retrieve(self, request: Any, key: str) -> Response:
        if key not in procedures():
            raise Http404
        return Response(_shown(key))

    def _present(self, key: str) -> ProcedureSettings:
        if key not in procedures():
            raise Http404
        return ProcedureSettings.current(key)

    @operation("Read its settings", SettingsSerializer, parameters=_KEY)
    @action(detail=True, url_path="settings", url_name="settings", is_for_customers=False)
    def read_settings(self, request: Any, key: str) -> Response:
        """The present version. For staff."""
        return Response(SettingsSerializer(self._present(key)).data)

    @operation(
        "Change its settings", SettingsSerializer, SettingsChange, roles=[Role.MANAGER], parameters=_KEY
    )
    @read_settings.mapping.post
    def change_settings(self, request: Any, key: str) -> Response:
        """It stores the next version. Where changes need a second manager, use `/proposals/` instead."""
        present, sent = self._present(key), self.sent()
        self.check_version(present, sent)
        saved = save_settings(self.user, changed(SETTINGS.read_sent(key, sent), {"version": present.version}))
        return Response(SettingsSerializer(saved).data)
