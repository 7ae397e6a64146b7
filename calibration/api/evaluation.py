"""`/api/v1/evaluate/`: what `lims evaluate` does."""

import re
from typing import Any

from django.core.exceptions import ValidationError
from drf_spectacular.utils import OpenApiExample, OpenApiParameter
from rest_framework.response import Response

from calibration.api.procedures import document_schema
from calibration.api.results import Evaluated
from calibration.procedures import built_in
from calibration.procedures.document import DocumentError
from calibration.procedures.evaluation import evaluate
from lims.api.fields import Typed
from lims.api.views import Endpoint, operation
from lims.core.text.language import local

_SCHEMAS = "#/components/schemas/"
_EXAMPLE = {
    "procedure": "pyknometer",
    "item": {"nominal": "100", "division": "0.5"},
    "environment": {"temperature": "21.5", "humidity": "55"},
    "readings": {
        "volume": [
            {
                "nominal": "100",
                "fills": [{"mass": mass, "water_temperature": "20.5"} for mass in ("100.0288", "100.0365")],
            }
        ]
    },
    "uncertainties": {"balance": [{"half_width": "0.0005"}], "water_thermometer": [{"half_width": "0.10"}]},
}
_DEFINED = {
    "title": "A procedure that the document defines",
    "description": "See docs/definitions.md. An approved one's `schema` is under `/api/v1/procedures/`.",
    "type": "object",
    "required": ["procedure", "definition", "environment"],
    "properties": {
        "procedure": {"type": "string", "description": "The definition's `key`."},
        **{
            key: {"type": "object"}
            for key in (
                "definition",
                "item",
                "environment",
                "readings",
                "uncertainties",
                "reporting",
                "conformity",
            )
        },
    },
}


class EvaluationSerializer(Typed):
    def to_representation(self, evaluated: Any) -> Evaluated:
        shown: Evaluated = {"results": evaluated["results"], "findings": evaluated["findings"]}
        if "working" in evaluated:
            shown["working"] = evaluated["working"]
        return shown


class EvaluateViewSet(Endpoint):
    is_for_customers = changes_nothing = True

    @operation(
        "Calculate a measurement document",
        {200: EvaluationSerializer},
        request={"application/json": {"$ref": f"{_SCHEMAS}Document"}},
        examples=[OpenApiExample("A pyknometer", _EXAMPLE, request_only=True)],
        parameters=[OpenApiParameter("version", int, description="The procedure's. By default, today's.")],
        extensions={"x-changes-nothing": True},
        operation_id="evaluate",
    )
    def create(self, request: Any) -> Response:
        """Nothing is read from the register, and nothing is stored. A read-only token may call it."""
        asked = request.query_params.get("version")
        # Anything but a number is refused as a version that the procedure does not have.
        version = int(asked) if asked and re.fullmatch("[0-9]{1,9}", asked) else asked and asked[:20]
        try:
            return Response(EvaluationSerializer(evaluate(dict(request.data), version)).data)
        except DocumentError as error:
            errors: dict[str, list[str]] = {}
            for fault in error.faults:
                errors.setdefault(fault.field, []).append(local(fault.text))
            raise ValidationError(errors) from None


def add_documents(result: dict[str, Any], **_context: Any) -> dict[str, Any]:
    """Put each built-in procedure's schema into the OpenAPI description."""
    schemas = result["components"]["schemas"]
    for key, procedure in built_in().items():
        schema = document_schema(procedure, f"{_SCHEMAS}{key}.{{model}}")
        schemas |= {f"{key}.{name}": part for name, part in schema.pop("$defs").items()} | {key: schema}
    schemas["DefinedDocument"] = _DEFINED
    schemas["Document"] = {"oneOf": [{"$ref": _SCHEMAS + key} for key in (*built_in(), "DefinedDocument")]}
    return result
