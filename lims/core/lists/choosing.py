"""Choosing a customer in a form."""

from typing import Any

from django import forms
from django.templatetags.static import static
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _


class CustomerSelect(forms.Select):
    """Its script adds a box that narrows the choices, by any part of a name or of its pinyin initials."""

    def create_option(self, name: str, value: Any, *args: Any, **options: Any) -> dict[str, Any]:
        option = super().create_option(name, value, *args, **options)
        if customer := getattr(value, "instance", None):
            option["attrs"]["data-words"] = f"{customer.name_initials} {customer.name_en}"
        return option

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        words = {"data-find": _("Find by pinyin initials or a word"), "data-none": _("Nothing matches.")}
        select = super().render(name, value, {**(attrs or {}), **words}, renderer)
        return format_html('{}<script type="module" src="{}"></script>', select, static("lists/choosing.js"))
