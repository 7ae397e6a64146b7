import django_filters
from django.utils.translation import gettext_lazy as _

from lims.core.lists.search import IdFilter, Search
from lims.instruments.kinds import every_kind_choices


class InstrumentSearch(Search):
    searched = (
        *("name", "name_en", "serial_number", "asset_number", "model", "maker"),
        *("customer__name", "customer__name_en"),
    )
    procedure = django_filters.ChoiceFilter(
        label=_("Procedure"), choices=every_kind_choices, empty_label=_("All")
    )
    customer = IdFilter()
