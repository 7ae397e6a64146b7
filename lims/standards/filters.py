import django_filters
from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from lims.core.lists.search import DayFilter, IdFilter, Search
from lims.core.lists.sorting import BY_SHOWN_NAME, ShortSort
from lims.standards.models import StandardCertificate, kind_choices


class KindSearch(Search):
    searched = ("key", "name", "name_en")


class StandardSearch(Search):
    searched = ("number", "name", "name_en", "model", "maker")
    sorts = {
        "number": ShortSort("number"),
        "name": BY_SHOWN_NAME,
        "kind": ShortSort(value=lambda standard: str(standard.get_kind_display())),
        "valid_until": ShortSort(
            value=lambda each: getattr(each.present_certificate, "valid_until", None), reads_related=True
        ),
    }
    usual_sort = "number"
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=kind_choices, empty_label=_("All"))
    state = django_filters.ChoiceFilter(
        label=_("State"),
        choices=[("valid", _("Valid")), ("lapsed", _("No valid certificate")), ("out", _("Out of service"))],
        method="in_state",
        empty_label=_("All"),
    )

    def in_state(self, queryset: QuerySet, name: str, state: str) -> QuerySet:
        if state == "out":
            return queryset.filter(in_service=False)
        today = timezone.localdate()
        holding = StandardCertificate.objects.filter(
            is_void=False, valid_from__lte=today, valid_until__gte=today
        )
        valid = Exists(holding.filter(standard=OuterRef("pk")))
        return queryset.filter(valid if state == "valid" else ~valid, in_service=True)


class StandardCertificateSearch(Search):
    searched = ("number", "issuer", "lot", "standard__number")
    standard = IdFilter()


class CheckSearch(Search):
    searched = ("notes", "standard__number")
    standard = IdFilter()
    since = DayFilter("checked_on", "gte")
    until = DayFilter("checked_on", "lte")
