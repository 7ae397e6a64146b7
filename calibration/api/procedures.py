"""`/api/v1/procedures/`."""

from functools import cache
from typing import Any, TypedDict

from django.http import Http404
from drf_spectacular.utils import OpenApiParameter
from rest_framework.response import Response

from calibration.api.sheets import Field, field_of
from calibration.procedures import procedures
from calibration.procedures.procedure import Procedure
from lims.api.fields import Typed
from lims.api.paging import OnePage
from lims.api.views import Endpoint, operation


class ShownQuantity(TypedDict):
    key: str
    title: str
    title_zh: str
    unit: str


class ShownProcedure(TypedDict):
    """A procedure, with what a program needs in order to use it.

    `item` is what an instrument of this kind states. `schema` is the JSON Schema of its document.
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


def document_schema(procedure: Procedure, references: str = "#/$defs/{model}") -> dict[str, Any]:
    schema = procedure.document.model_json_schema(ref_template=references)
    schema["properties"]["procedure"] = {"type": "string", "const": procedure.key}
    return schema | {"title": procedure.title.en}


@cache
def _shown(key: str) -> ShownProcedure:
    procedure = procedures()[key]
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
        "quantities": [
            {"key": each.key, "title": each.title.en, "title_zh": each.title.zh, "unit": each.unit}
            for each in procedure.quantities
        ],
        "schema": {"$schema": "https://json-schema.org/draft/2020-12/schema", **document_schema(procedure)},
    }


class ProcedureSerializer(Typed):
    def to_representation(self, key: str) -> ShownProcedure:
        return _shown(key)


class ProcedureViewSet(Endpoint):
    is_for_customers = True
    lookup_value_converter, lookup_url_kwarg = "slug", "key"
    filter_backends, pagination_class = (), OnePage

    @operation("List them", ProcedureSerializer(many=True))
    def list(self, request: Any) -> Response:
        """They all fit on one page."""
        return Response({"next": None, "previous": None, "results": [_shown(key) for key in procedures()]})

    @operation("Read one", ProcedureSerializer, parameters=[OpenApiParameter("key", str, "path")])
    def retrieve(self, request: Any, key: str) -> Response:
        if key not in procedures():
            raise Http404
        return Response(_shown(key))
