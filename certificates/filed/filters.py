import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from certificates.filed.models import FiledCertificate
from lims.core.lists.search import DayFilter, IdFilter, Search


class OwnFiledCertificateSearch(Search):
    searched: tuple[str, ...] = (
        "number",
        "issuer",
        "instrument__name",
        "instrument__name_en",
        "instrument__serial_number",
    )
    since = DayFilter("done_on", "gte", label=pgettext_lazy("audit", "From"))
    until = DayFilter("done_on", "lte", label=pgettext_lazy("audit", "To"))
    instrument = IdFilter()


class FiledCertificateSearch(OwnFiledCertificateSearch):
    searched = (*OwnFiledCertificateSearch.searched, "customer__name", "customer__name_en")
    kind = django_filters.ChoiceFilter(
        label=_("Kind"), choices=FiledCertificate.Kind.choices, empty_label=_("All")
    )
    state = django_filters.ChoiceFilter(
        label=_("State"),
        choices=[("filed", _("On file")), ("void", _("Void"))],
        method="in_state",
        empty_label=_("All"),
    )
    customer = IdFilter()
    order_item = IdFilter()

    def in_state(self, queryset: QuerySet, name: str, state: str) -> QuerySet:
        return queryset.filter(is_void=state == "void")
