from collections.abc import Sequence

import django_filters
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from lims.core.lists.search import IdFilter, Search
from lims.core.lists.sorting import Sort, by_customer
from lims.core.lists.word_index import contains_any
from lims.instruments.kinds import every_kind_choices
from lims.instruments.models import Instrument

INSTRUMENT_SORTS = {
    "name": Sort("name_key", _("name"), english="name_en_key"),
    "serial_number": Sort("serial_key", _("serial number")),
    "model": Sort("model_key", _("model")),
}


def by_instrument(path: str) -> dict[str, Sort]:
    """For a list of things that each have one. They go by the register's present words for it."""
    return {
        "instrument": Sort(f"{path}__name_key", _("Instrument"), english=f"{path}__name_en_key"),
        "serial_number": Sort(f"{path}__serial_key", _("serial number")),
    }


def _kept_for(numbers: Sequence[str]) -> QuerySet:
    gone = Instrument.objects.filter(contains_any(["serial_number"], numbers), merged_into__gt=0)
    return gone.order_by().values_list("merged_into", flat=True)


class InstrumentSearch(Search):
    searched = (
        *("name", "name_en", "serial_number", "asset_number", "model", "maker"),
        *("customer__name", "customer__name_en", "customer__name_initials"),
        "department__name",
    )
    sorts = {**INSTRUMENT_SORTS, "maker": Sort("maker_key"), "customer": by_customer()}
    procedure = django_filters.ChoiceFilter(
        label=_("Procedure"), choices=every_kind_choices, empty_label=_("All")
    )
    customer = IdFilter()
    department = IdFilter()

    def holds(self, word: str) -> Q:
        """The number of one that was merged away finds the one that was kept."""
        return super().holds(word) | Q(pk__in=_kept_for([word]))

    def also_found(self, words: Sequence[str]) -> list[int]:
        # Few are merged. The word index would first give every instrument that has a common word.
        return list(_kept_for(words))
