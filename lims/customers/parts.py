"""Choosing one of a customer's contacts or departments, in a form that also chooses the customer."""

import re
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.templatetags.static import static
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString

from lims.customers.models import Contact, Department

_IN_USE: dict[str, tuple[Any, Q]] = {
    "contact": (Contact, Q(has_left=False)),
    "department": (Department, Q(is_closed=False)),
}


class _FollowingSelect(forms.Select):
    def render(self, *args: Any, **options: Any) -> SafeString:
        select = super().render(*args, **options)
        return format_html('{}<script type="module" src="{}"></script>', select, static("customers/parts.js"))


def parts_of(name: str, customer: object, held: int | None = None) -> QuerySet:
    """Those to choose from, for a customer's id as it was sent. One that is `held` already stays a choice."""
    model, is_in_use = _IN_USE[name]
    if not re.fullmatch("[0-9]{1,12}", str(customer)):
        return model.objects.none()
    return model.objects.filter(is_in_use | Q(pk=held), customer=customer)


def offer_part(form: forms.ModelForm, name: str) -> None:
    """Leave the field out where there can be nothing to choose. Else it follows the chosen customer."""
    field: Any = form.fields[name]
    chooses = "customer" in form.fields
    customer = form["customer"].value() if chooses else form.instance.customer_id
    field.queryset, field.empty_label = parts_of(name, customer, getattr(form.instance, f"{name}_id")), ""
    if not (_IN_USE[name][0].objects if chooses else field.queryset).exists():
        del form.fields[name]
    elif chooses:
        field.widget = _FollowingSelect({"data-parts": reverse(f"preview_{name}s")}, field.choices)
