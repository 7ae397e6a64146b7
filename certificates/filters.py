from datetime import timedelta

import django_filters
from django import forms
from django.db.models import F, OuterRef, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from certificates.due import SOON, due_by, failed, soon
from certificates.due_order import ByDueDate
from certificates.models import Certificate
from lims.core.lists.queries import any_of
from lims.core.lists.search import DayFilter, IdFilter, TextFilter
from lims.core.lists.sorting import Sort, by_customer
from lims.core.lists.word_index import contains
from lims.core.verdicts.search import InstrumentVerdictSearch, VerdictSearch
from lims.instruments.filters import INSTRUMENT_SORTS, InstrumentSearch, by_instrument
from lims.instruments.models import Instrument, InstrumentQuerySet
from lims.instruments.use_search import UseSearch, api_use_filter
from lims.numbering.search import NumberSearch, with_number


def has_verifications(documents: QuerySet[Certificate]) -> bool:
    return documents.filter(kind__in=[Certificate.Kind.VERIFICATION, Certificate.Kind.NOTICE]).exists()


class DocumentSearch(NumberSearch, VerdictSearch):
    searched: tuple[str, ...] = (
        "number",
        "run__instrument__name",
        "run__instrument__name_en",
        "run__instrument__serial_number",
    )
    also_searched = ("run__instrument__asset_number",)
    sorts = {
        "signed_at": Sort("signed_at", _("Date of issue"), latest_first=True),
        "number": Sort("number_order", _("certificate number")),
        **by_instrument("run__instrument"),
    }
    since = DayFilter("signed_at", "gte", label=_("Issued from"))
    until = DayFilter("signed_at", "lte", label=_("Issued until"))
    instrument = IdFilter("run__instrument")

    def holds(self, word: str) -> Q:
        # Once an instrument is sold, this number is the buyer's, and the seller must not find it out.
        own = Instrument.objects.visible_to(self.request.user).filter(pk=OuterRef("run__instrument"))
        return super().holds(word) | (contains(self.also_searched, word) & any_of(own))


class OwnCertificateSearch(DocumentSearch):
    kind = django_filters.ChoiceFilter(
        label=_("Kind of document"), choices=Certificate.Kind.choices, empty_label=_("All")
    )

    def offers_kinds(self) -> bool:
        return bool(self.data.get("kind")) or has_verifications(self.queryset)

    def get_form_class(self) -> type[forms.Form]:
        """Whoever has only calibration certificates has no kind to choose."""
        form: type[forms.Form] = super().get_form_class()
        if self.is_shown and not self.offers_kinds():
            del form.base_fields["kind"]
        return form


class _StaffSearch(DocumentSearch):
    searched = (*DocumentSearch.searched, "customer__name", "customer__name_initials")
    sorts = {**DocumentSearch.sorts, "customer": by_customer()}
    state = django_filters.ChoiceFilter(
        label=_("State"), choices=Certificate.State.choices, empty_label=_("All")
    )
    customer = IdFilter()
    # These are for the links from the manager's month.
    procedure = TextFilter("run__procedure", max_length=40, widget=forms.HiddenInput)
    technician = IdFilter(method="submitted_by")
    reviewer = IdFilter(method="reviewed_by")
    signatory = IdFilter(method="signed_by")
    first_issues = django_filters.BooleanFilter("replaces", "isnull", widget=forms.HiddenInput)

    def submitted_by(self, certificates: QuerySet, name: str, person: int) -> QuerySet:
        return certificates.filter(submission__steps__action="submit", submission__steps__actor=person)

    def reviewed_by(self, certificates: QuerySet, name: str, person: int) -> QuerySet:
        return certificates.filter(submission__steps__action="approve", submission__steps__actor=person)

    def signed_by(self, certificates: QuerySet, name: str, person: int) -> QuerySet:
        return certificates.filter(submission__steps__action="sign", submission__steps__actor=person)


class CertificateSearch(_StaffSearch, OwnCertificateSearch):
    pass


class ApiDocumentSearch(_StaffSearch):
    number = django_filters.CharFilter(max_length=40, method="has_number")
    order = IdFilter("run__order_item__order")

    def has_number(self, certificates: QuerySet, name: str, typed: str) -> QuerySet:
        return with_number(certificates, typed)


class ApiCertificateSearch(ApiDocumentSearch):
    kind = django_filters.ChoiceFilter(
        label=_("Kind of document"),
        choices=[(kind.value, kind.label) for kind in Certificate.Kind if kind != Certificate.Kind.NOTICE],
    )


def _due_choices() -> list[tuple[str, str]]:
    return [
        ("soon", _("Overdue, or due within %(days)d days") % {"days": SOON.days}),
        ("overdue", str(_("Overdue"))),
        ("failed", str(_("Failed verification"))),
    ]


class DueSearch(UseSearch, InstrumentVerdictSearch):
    sorts: dict[str, Sort] = {"due": ByDueDate("", _("Due date"), may_be_null=True)}
    due = django_filters.ChoiceFilter(
        label=_("Due date"), choices=_due_choices, method="is_due", empty_label=_("All")
    )

    def is_due(self, instruments: InstrumentQuerySet, name: str, when: str) -> InstrumentQuerySet:
        if when == "failed":
            return failed(instruments)
        day = soon() if when == "soon" else timezone.localdate() - timedelta(days=1)
        return due_by(instruments, day, self.request.user.customer_id).order_by(F("last_calibrated_on"), "pk")


class DueInstrumentSearch(InstrumentSearch, DueSearch):
    sorts = {**InstrumentSearch.sorts, **DueSearch.sorts}


class ApiInstrumentSearch(DueInstrumentSearch):
    hides_retired = False
    use = api_use_filter()
    serial_number = django_filters.CharFilter(label=_("serial number"), lookup_expr="iexact", max_length=200)


class OwnInstrumentSearch(DueSearch):
    searched = ("name", "name_en", "serial_number", "asset_number", "model", "maker")
    sorts = {**INSTRUMENT_SORTS, **DueSearch.sorts}
