"""The OpenAPI description: what holds for every route, and the pages that serve it."""

import json
from functools import cache
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import translation
from django.views.decorators.http import require_safe
from drf_spectacular.generators import SchemaGenerator
from rest_framework.utils.encoders import JSONEncoder

from lims.api import idempotency

ERRORS = {"$ref": "#/components/schemas/Errors"}
_ERROR = {
    "type": "object",
    "required": ["field", "code", "message"],
    "properties": {
        "field": {"type": ["string", "null"], "description": "A dotted path, a parameter or a header."},
        "code": {"type": "string"},
        "message": {"type": "string", "description": "In Chinese, or English by `Accept-Language: en`."},
    },
}
_REFUSALS = {
    "400": "A field or a parameter is wrong.",
    "401": "The token is missing or not valid.",
    "403": "The login lacks the role or the authorisation, or the token can only read.",
    "404": "There is no such thing, or it is not yours.",
    "409": "It has changed since you read it, or its state does not allow this.",
    "429": "Too many requests, or too many wrong passwords.",
    "503": "The request needs the file store, which does not answer.",
}
_OF_A_BODY = {
    "411": "The body has no `Content-Length`.",
    "413": "The body is too large.",
    "415": "The body has another media type.",
}
_OF_A_KEY = {"422": "This `Idempotency-Key` was used for another request."}
_OF_A_VERSION = {"412": "`If-Match` is stale.", "428": "Neither `version` nor `If-Match` was sent."}
_KEY = {
    "name": idempotency.HEADER,
    "in": "header",
    "description": "Sent again within 24 hours, the request makes nothing, and gets the first answer.",
    "schema": {"type": "string", "pattern": f"^{idempotency.KEY}$"},
}
_IF_MATCH = {
    "name": "If-Match",
    "in": "header",
    "description": "The `ETag` that was last read. It stands in for `version`.",
    "schema": {"type": "string"},
}


def _takes_version(operation: dict[str, Any], schemas: dict[str, Any]) -> bool:
    bodies = operation.get("requestBody", {}).get("content", {}).values()
    names = (body["schema"].get("$ref", "").rpartition("/")[2] for body in bodies)
    return any("version" in schemas.get(name, {}).get("properties", {}) for name in names)


def _spell_out_nulls(schema: Any) -> None:
    """Inside a TypedDict, drf-spectacular leaves OpenAPI 3.0's `nullable`, which 3.1 does not have."""
    if isinstance(schema, dict) and schema.pop("nullable", False):
        schema["type"] = [schema["type"], "null"]
    # A type that allows null does not let it past a list of values.
    if (
        isinstance(schema, dict)
        and "null" in schema.get("type", ())
        and None not in schema.get("enum", [None])
    ):
        schema["enum"] = [*schema["enum"], None]
    for part in schema.values() if isinstance(schema, dict) else schema if isinstance(schema, list) else ():
        _spell_out_nulls(part)


def add_what_is_shared(result: dict[str, Any], **_context: Any) -> dict[str, Any]:
    _spell_out_nulls(result)
    schemas = result["components"]["schemas"]
    errors = {"errors": {"type": "array", "minItems": 1, "items": _ERROR}}
    schemas["Errors"] = {"type": "object", "required": ["errors"], "properties": errors}
    content = {"application/json": {"schema": ERRORS}}
    for path in result["paths"].values():
        for method, operation in path.items():
            refusals, headers = _REFUSALS | (_OF_A_BODY if method in {"post", "patch"} else {}), []
            if method == "post" and not operation.get("x-changes-nothing"):
                refusals, headers = refusals | _OF_A_KEY, [_KEY]
            if _takes_version(operation, schemas):
                refusals, headers = refusals | _OF_A_VERSION, [*headers, _IF_MATCH]
            operation["parameters"] = [*operation.get("parameters", []), *headers]
            for status in sorted(refusals):
                operation["responses"][status] = {"description": refusals[status], "content": content}
    return result


@cache
def description() -> str:
    """Made once in each process, so that asking for it costs nothing."""
    with translation.override("en"):
        return json.dumps(SchemaGenerator().get_schema(public=True), cls=JSONEncoder, ensure_ascii=False)


@login_not_required
@require_safe
def schema(request: HttpRequest) -> HttpResponse:
    return HttpResponse(description(), content_type="application/json")


@login_not_required
@require_safe
def docs(request: HttpRequest) -> HttpResponse:
    return render(request, "api/docs.html")
