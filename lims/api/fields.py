"""The shapes of what is sent and shown. They check types and names; the rules are the services'."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date
from typing import Any, TypedDict

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.validators import UniqueValidator

from lims.core.merged import can_be_merged
from lims.core.text import InputError
from lims.core.text.dates import read_date
from lims.core.text.language import local
from lims.core.text.reasons import MAX_REASON

MAX_NAMED = 50


class Numbered(TypedDict):
    id: int
    number: str


def numbered(thing: Any) -> Numbered | None:
    return {"id": thing.pk, "number": thing.number} if thing else None


def refuse_unknown(sent: Iterable[str], known: Iterable[str], under: str = "") -> None:
    """A misspelt field must not pass for one that was left out."""
    if unknown := sorted(set(sent) - set(known))[:MAX_NAMED]:
        error = ValidationError(_("This field is unknown, or cannot be set here."), code="unknown_field")
        raise ValidationError({under + name[:100]: error for name in unknown})


class Day(serializers.DateField):
    def to_internal_value(self, value: Any) -> date:
        try:
            return read_date(str(value))
        except InputError as error:
            raise serializers.ValidationError(local(error.text)) from None


class OpenChoice(serializers.CharField):
    """One of a list that the laboratory adds to, and that the description therefore cannot give."""

    def __init__(self, choices: Callable[[], list[str]], **options: Any) -> None:
        # Blank is refused as no choice, which needs no `minLength` in the description.
        super().__init__(allow_blank=True, **options)
        self._choices = choices

    def run_validation(self, data: Any = serializers.empty) -> Any:
        if data is serializers.empty or data is None:
            return super().run_validation(data)
        return serializers.ChoiceField(self._choices()).run_validation(data)


class Visible(serializers.PrimaryKeyRelatedField):
    """An id. Another customer's is answered like one that does not exist."""

    def get_queryset(self) -> Any:
        found: Any = super().get_queryset()
        return found.visible_to(self.context["request"].user) if hasattr(found, "visible_to") else found

    def to_internal_value(self, data: Any) -> Any:
        """The id of one that was merged away stands for the one that was kept."""
        try:
            return super().to_internal_value(data)
        except serializers.ValidationError as refusal:
            rows = self.get_queryset()
            was_merged = refusal.get_codes() == ["does_not_exist"] and can_be_merged(rows.model)
            if was_merged and (kept := rows.filter(merged__id=data).first()):
                return kept
            raise


class Listed(serializers.ListField):
    def to_internal_value(self, data: Any) -> Any:
        # Before its members are read, as each id costs a query.
        if isinstance(data, list) and self.max_length and len(data) > self.max_length:
            self.fail("max_length", max_length=self.max_length)
        return super().to_internal_value(data)


def text(max_length: int, help_text: str | None = None) -> serializers.CharField:
    """One that may be left out, or empty."""
    return serializers.CharField(required=False, allow_blank=True, max_length=max_length, help_text=help_text)


def texts(help_text: str) -> serializers.DictField:
    # Untrimmed, as the readers of numbers tell a tab from a space.
    value = serializers.CharField(allow_blank=True, allow_null=True, trim_whitespace=False)
    return serializers.DictField(child=value, required=False, help_text=help_text)


def password() -> serializers.CharField:
    return serializers.CharField(max_length=4096, trim_whitespace=False, help_text="The signatory's own.")


def version() -> serializers.IntegerField:
    return serializers.IntegerField(required=False, help_text="As last read. Send this, or `If-Match`.")


class Typed(serializers.BaseSerializer):
    """Something shown, whose shape is the type that its `to_representation` returns."""


class Sent(serializers.Serializer):
    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping):
            refuse_unknown(data, self.fields)
        return super().to_internal_value(data)


class Versioned(Sent):
    version = version()


class Changed(Versioned):
    change_reason = text(MAX_REASON, "It is kept in the history, with the old and the new values.")


class Reason(Sent):
    reason = serializers.CharField(max_length=MAX_REASON)


class _OfModel(serializers.ModelSerializer):
    serializer_related_field = Visible
    serializer_field_mapping = {
        **serializers.ModelSerializer.serializer_field_mapping,
        models.DateField: Day,
        models.EmailField: serializers.CharField,
    }


class SentModel(Sent, _OfModel):
    def get_fields(self) -> dict[str, Any]:
        fields = super().get_fields()
        for field in fields.values():
            # The model judges this, once it has tidied the text.
            field.validators = [each for each in field.validators if not isinstance(each, UniqueValidator)]
        return fields


class Shown(_OfModel):
    """Every field is always there, but for those in `staff_only`."""

    staff_only: tuple[str, ...] = ()
    updated_at = serializers.DateTimeField(source="changed_at")

    def get_fields(self) -> dict[str, Any]:
        fields = super().get_fields()
        for name, field in fields.items():
            field.required, field.read_only = name not in self.staff_only, False
            if name in self.staff_only:
                field.help_text = "Only staff get this."
        return fields

    def to_representation(self, instance: Any) -> dict[str, Any]:
        shown = super().to_representation(instance)
        is_staff = self.context["request"].user.is_staff
        return {name: value for name, value in shown.items() if is_staff or name not in self.staff_only}
