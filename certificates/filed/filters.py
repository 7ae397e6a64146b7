import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from certificates.filed.models import FiledCertificate
from lims.core.lists.search import DayFilter, IdFilter
from lims.core.lists.sorting import Sort, by_customer
from lims.core.verdicts.search import FiledVerdictSearch
from lims.instruments.filters import by_instrument


class OwnFiledCertificateSearch(FiledVerdictSearch):
    searched: tuple[str, ...] = (
        "number",
        "issuer",
        "instrument__name",
        "instrument__name_en",
        "instrument__serial_number",
    )
    sorts = {
        "done_on": Sort("done_on", _("Date"), latest_first=True),
        "number": Sort("number_order", _("certificate number")),
        **by_instrument("instrument"),
        "valid_until": Sort("valid_until", _("valid until"), may_be_null=True),
    }
    since = DayFilter("done_on", "gte", label=pgettext_lazy("audit", "From"))
    until = DayFilter("done_on", "lte", label=pgettext_lazy("audit", "To"))
    instrument = IdFilter()


class FiledCertificateSearch(OwnFiledCertificateSearch):
    searched = (
        *OwnFiledCertificateSearch.searched,
        "customer__name",
        "customer__name_en",
        "customer__name_initials",
    )
    sorts = {**OwnFiledCertificateSearch.sorts, "issuer": Sort("issuer_key"), "customer": by_customer()}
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
