"""Every refusal, whoever raised it, as a list of errors that name their fields."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from django.core import exceptions as django
from django.http import Http404
from rest_framework import exceptions
from rest_framework.response import Response

from lims.core.json_errors import error_body

# The services' codes that are about the state of things, rather than about what was sent.
_STATUSES = {"stale": 409, "wrong_state": 409, "not_draft": 409, "refused": 409, "locked": 429}
MAX_ERRORS = 100
_NO_FIELD = {django.NON_FIELD_ERRORS, "non_field_errors", ""}


class Refusal(exceptions.APIException):
    def __init__(self, status: int, code: str, message: str, field: str | None = None) -> None:
        super().__init__({field or "": [message]}, code)
        self.status_code = status


def renamed(refusal: django.ValidationError, old: str, new: str) -> django.ValidationError:
    """The same errors, where the API has another name for a field or for the start of its path."""
    errors = refusal.update_error_dict({})
    return django.ValidationError(
        {new + name.removeprefix(old) if name.startswith(old) else name: errors[name] for name in errors}
    )


def one_error_shape(error: Exception, context: dict[str, Any]) -> Response | None:
    from rest_framework.views import exception_handler  # It imports this module, through the settings.

    if isinstance(error, django.ValidationError):
        errors = [
            _error(each.code or "invalid", message, None if name in _NO_FIELD else name)
            for name, listed in error.update_error_dict({}).items()
            for each in listed
            for message in each.messages
        ]
        return Response(
            {"errors": errors[:MAX_ERRORS]}, max(_STATUSES.get(each["code"], 400) for each in errors)
        )
    if isinstance(error, Http404):
        error = exceptions.NotFound()
    elif isinstance(error, django.PermissionDenied):
        error = exceptions.PermissionDenied(str(error) or None)
    if not isinstance(error, exceptions.APIException):
        return None
    response = exception_handler(error, context)
    assert response is not None
    response.data = {"errors": list(islice(_errors(error.detail, None), MAX_ERRORS))}
    return response


def _error(code: str, message: str, field: str | None) -> dict[str, Any]:
    error: dict[str, Any] = error_body(code, message, field)["errors"][0]
    return error


def _errors(detail: Any, field: str | None) -> Iterator[dict[str, Any]]:
    if isinstance(detail, str):
        yield _error(getattr(detail, "code", None) or "invalid", str(detail), field)
        return
    for key, inner in detail.items() if isinstance(detail, dict) else enumerate(detail):
        is_own = key in _NO_FIELD or (isinstance(detail, list) and isinstance(inner, str))
        yield from _errors(inner, field if is_own else f"{field}.{key}" if field else str(key))
