"""The filter that keeps retired instruments out of a list until they are asked for."""

import django_filters
from django import forms
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from lims.core.lists.search import Search
from lims.core.text import narrow

_IN_USE = pgettext_lazy("instrument", "In use")
_OTHERS = [("retired", pgettext_lazy("instrument", "Retired")), ("all", _("All"))]


def api_use_filter() -> django_filters.ChoiceFilter:
    return django_filters.ChoiceFilter(
        label=_("In use or retired"), choices=[("in_use", _IN_USE), *_OTHERS], method="of_use"
    )


class UseSearch(Search):
    # The API sets this off: a client that keeps a copy must hear that an instrument was retired.
    hides_retired = True
    use = django_filters.ChoiceFilter(
        label=_("In use or retired"), choices=_OTHERS, method="of_use", empty_label=_IN_USE
    )

    def of_use(self, instruments: QuerySet, name: str, use: str) -> QuerySet:
        return instruments if use == "all" else instruments.filter(retired_on__isnull=use != "retired")

    def filter_queryset(self, queryset: QuerySet) -> QuerySet:
        asked = self.form.cleaned_data
        if self.hides_retired and not asked.get("use"):
            shown = Q(retired_on=None)
            if typed := narrow(asked.get("q") or ""):
                # Whoever types its whole number asks for it, and would otherwise add it a second time.
                shown |= Q(serial_number__iexact=typed) | Q(asset_number__iexact=typed)
            queryset = queryset.filter(shown)
        found: QuerySet = super().filter_queryset(queryset)
        return found

    def get_form_class(self) -> type[forms.Form]:
        """Whoever has no retired instrument has nothing to choose."""
        form: type[forms.Form] = super().get_form_class()
        is_unasked = self.hides_retired and not self.data.get("use")
        if is_unasked and not self.queryset.filter(retired_on__isnull=False).exists():
            del form.base_fields["use"]
        return form
