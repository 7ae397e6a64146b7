"""A page that holds several small forms, which are sent and saved as one."""

from collections.abc import Sequence

from django import forms
from django.core.exceptions import ValidationError


class Part(forms.Form):
    """Its fields are named by the paths under which the services report errors."""

    def add_prefix(self, field_name: str) -> str:
        return f"{self.prefix}.{field_name}"


def share_refusal(whole: forms.BaseForm, parts: Sequence[forms.BaseForm], refusal: ValidationError) -> None:
    """Show each of a service's errors at its field, or else at the head of its part, or of the page."""
    for path, errors in refusal.update_error_dict({}).items():
        form = next((part for part in parts if f"{path}.".startswith(f"{part.prefix}.")), whole)
        name = path.removeprefix(f"{form.prefix}.")
        form.add_error(name if name in form.fields else None, ValidationError(errors))
