"""A list's filters: those of its page, and `updated_since`."""

import re
from datetime import UTC, datetime
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework.filters import BaseFilterBackend

from lims.api.errors import Refusal

_HELP = {
    "q": "Words, each of which must be part of a name or a number.",
    "updated_since": "Those that changed then or later. To sync, send the last `next_updated_since`.",
}
# The laboratory adds to these, and the description is made once, with no database.
_OPEN_CHOICES = {"procedure", "kind"}


def _read_moment(text: str) -> datetime:
    try:
        # A plus sign that was not escaped in the address arrives as a space.
        moment = datetime.fromisoformat(re.sub(r"(:[0-9.]+) ([0-9:]{2,5})$", r"\1+\2", text))
        moment = (timezone.make_aware(moment) if timezone.is_naive(moment) else moment).astimezone(UTC)
        return max(moment, datetime.fromtimestamp(0, UTC))
    except (ValueError, OverflowError):
        message = _("Give a moment such as 2026-03-05T08:30:00+08:00.")
        raise Refusal(400, "invalid", message, "updated_since") from None


def _schema(name: str, field: forms.Field) -> dict[str, Any]:
    if isinstance(field, forms.ChoiceField) and name not in _OPEN_CHOICES:
        choices: Any = field.choices
        return {"type": "string", "enum": [str(key) for key, _label in choices if key]}
    if isinstance(field, forms.IntegerField):
        return {"type": "integer", "minimum": 1}
    return {"type": "string", "format": "date"} if isinstance(field, forms.DateField) else {"type": "string"}


class Filters(BaseFilterBackend):
    def filter_queryset(self, request: Any, queryset: Any, view: Any) -> Any:
        if view.detail:
            return queryset
        filters = view.search(request.query_params, queryset, request=request)
        filters.is_for_a_program = True
        if not filters.is_valid():
            raise ValidationError(filters.errors.as_data())
        since = request.query_params.get("updated_since")
        return filters.qs.filter(view.updated_since(_read_moment(since))) if since else filters.qs

    def get_schema_operation_parameters(self, view: Any) -> list[Any]:
        fields = view.search(queryset=view.queryset).form.fields
        schemas = {name: _schema(name, field) for name, field in fields.items()}
        schemas["updated_since"] = {"type": "string", "format": "date-time"}
        helps = {
            name: "An id." if schemas[name]["type"] == "integer" else fields[name].label for name in fields
        }
        return [
            {"name": name, "in": "query", "description": str((helps | _HELP)[name]), "schema": schema}
            for name, schema in schemas.items()
        ]
