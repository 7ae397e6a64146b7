from django.db.models import Q, QuerySet

from lims.core.lists.search import IdFilter, Search
from lims.core.lists.sorting import BY_SHOWN_NAME, ShortSort
from lims.standards.models import Standard


class AssessedStandardSearch(Search):
    searched = ("name", "name_en")
    also_searched = ("certificates__number",)
    sorts = {
        "name": BY_SHOWN_NAME,
        "certificate": ShortSort(
            value=lambda assessed: str(assessed.present_certificate or ""), reads_related=True
        ),
        "valid_until": ShortSort("last_valid_day", reads_related=True),
    }
    usual_sort = "name"
    standard = IdFilter(method="holding")

    def holds(self, word: str) -> Q:
        # A join would list it once for each renewal.
        numbered = self.queryset.model.objects.filter(certificates__number__icontains=word)
        return super().holds(word) | Q(pk__in=numbered.values("pk"))

    def holding(self, queryset: QuerySet, name: str, pk: int) -> QuerySet:
        standard = Standard.objects.filter(pk=pk)
        return queryset.filter(
            Q(pk__in=standard.values("main_in")) | Q(pk__in=standard.values("auxiliary_in"))
        )


class AssessmentCertificateSearch(Search):
    searched = ("number", "issuer", "assessed_standard__name")
    assessed_standard = IdFilter()
