"""Form parts that take input as people type it."""

from datetime import date
from typing import Any

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import models
from django.utils.translation import gettext as _

from lims.core.models import stale_error
from lims.core.text import InputError, narrow, tidy
from lims.core.text.dates import read_date
from lims.core.text.entries import Entry
from lims.core.text.language import local
from lims.core.text.numbers import per_unit
from lims.core.text.reasons import MAX_REASON

CHANGE_REASON = "change_reason"


class TextField(forms.CharField):
    """Checks text as it will be stored, so that no error is about a character that cannot be seen."""

    def to_python(self, value: Any) -> str | None:
        if isinstance(value, str):
            value = tidy(value, lines=isinstance(self.widget, forms.Textarea))
        return super().to_python(value)


class CodeField(TextField):
    """Text in which a full-width character is only a slip of the input method."""

    def to_python(self, value: Any) -> str | None:
        return super().to_python(narrow(value) if isinstance(value, str) else value)


class EmailField(CodeField, forms.EmailField):
    pass


class DateInput(forms.DateInput):
    """A text field, with a button for the browser's calendar."""

    template_name = "core/day.html"

    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__({"placeholder": "YYYY-MM-DD", "autocomplete": "off"} | (attrs or {}), "%Y-%m-%d")


class DayField(forms.DateField):
    widget = DateInput

    def to_python(self, value: Any) -> date | None:
        if not isinstance(value, str):
            return super().to_python(value)
        try:
            return read_date(value) if tidy(value) else None
        except InputError as error:
            raise ValidationError(local(error.text), code="invalid") from None


def form_field(field: models.Field, **options: Any) -> forms.Field | None:
    if type(field) is models.DateField:
        options["form_class"] = DayField
    elif isinstance(field, models.EmailField):
        options["form_class"] = EmailField
    elif isinstance(field, models.CharField | models.TextField):
        is_code = field.name in getattr(field.model, "codes", ())
        options.setdefault("form_class", CodeField if is_code else TextField)
    elif isinstance(field, models.IntegerField):
        # A browser's number field throws away full-width digits, and whatever else it cannot read.
        options.setdefault("widget", forms.TextInput({"inputmode": "numeric"}))
    if isinstance(field, models.TextField):
        options.setdefault("widget", forms.Textarea({"rows": 3}))
    return field.formfield(**options)


def entry_label(entry: Entry) -> str:
    return local(entry.label) + per_unit(entry.measure.unit)


def entry_field(entry: Entry) -> forms.Field:
    """A field that only collects an entry's text: the model reads it."""
    options: dict[str, Any] = {
        "label": entry_label(entry),
        "required": entry.required,
        "help_text": local(entry.hint) if entry.hint else "",
    }
    if entry.kind == "choice":
        return forms.ChoiceField(
            choices=[("", ""), *((key, local(text)) for key, text in entry.choices)], **options
        )
    if entry.kind == "date":
        options["widget"] = DateInput
    return TextField(max_length=entry.max_length, **options)


class RegisterForm(forms.ModelForm):
    """Carries the version that was shown, so that saving cannot undo a colleague's later change."""

    seen_version = forms.CharField(widget=forms.HiddenInput, required=False)

    class Meta:
        formfield_callback = form_field

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.initial["seen_version"] = self.instance.version
        self._refused_fields: set[str] = set()

    def ask_for_reason(self) -> None:
        """Add the last field, if this changes something that is stored."""
        if self.instance.pk and not self.instance._state.adding:
            self.fields[CHANGE_REASON] = TextField(
                label=_("Reason for the change"),
                help_text=_("It is kept in the history, with the old and the new values."),
                required=False,
                max_length=MAX_REASON,
                widget=forms.Textarea({"rows": 2}),
            )

    def clean_seen_version(self) -> None:
        if self.instance.pk and self.cleaned_data["seen_version"] != str(self.instance.version):
            self.add_error(None, stale_error())

    def full_clean(self) -> None:
        super().full_clean()
        # The model never sees what a field has refused, so what it adds is about the field's old value.
        for name in self._refused_fields:
            del self.errors[name][1:]

    def clean(self) -> dict[str, Any] | None:
        self._refused_fields = set(self.errors) - {NON_FIELD_ERRORS}
        return super().clean()


def add_refusal(form: forms.BaseForm, refusal: ValidationError) -> None:
    """Show each of a service's errors beside its field, or above the form if it has no such field."""
    for name, errors in refusal.update_error_dict({}).items():
        form.add_error(name if name in form.fields else NON_FIELD_ERRORS, ValidationError(errors))
