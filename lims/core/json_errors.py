"""The one shape of a refusal in JSON."""

from typing import Any


def error_body(code: str, message: str, field: str | None = None) -> dict[str, Any]:
    return {"errors": [{"field": field, "code": code, "message": message}]}
