import django_filters
from django.db.models import OuterRef, Q
from django.utils.translation import gettext_lazy as _

from lims.core.lists.queries import any_of
from lims.core.lists.search import DayFilter, IdFilter, Search
from lims.core.lists.sorting import Sort, by_customer
from lims.core.lists.word_index import contains
from lims.core.verdicts.search import OrderVerdictSearch
from lims.instruments.models import Instrument
from lims.numbering.search import OwnNumberSearch
from lims.orders.models import CalibrationRequest, OrderItem, OrderQuerySet

_FOR_STAFF = ("customer__name", "customer__name_en", "customer__name_initials", "brought_by", "contact__name")


class OwnOrderSearch(OwnNumberSearch, OrderVerdictSearch):
    also_searched: tuple[str, ...] = ("items__instrument__serial_number",)
    letter = "W"
    sorts = {
        "number": Sort("number_order", _("Order")),
        "received_on": Sort("received_on", _("date of receipt"), latest_first=True),
        "promised_on": Sort("promised_on", _("promised date"), may_be_null=True),
    }

    def holds(self, word: str) -> Q:
        items = OrderItem.objects.visible_to(self.request.user).filter(order=OuterRef("pk"))
        return super().holds(word) | any_of(items.filter(instrument__serial_number__icontains=word))


class OrderSearch(OwnOrderSearch):
    also_searched = (*OwnOrderSearch.also_searched, *_FOR_STAFF)
    sorts = {**OwnOrderSearch.sorts, "customer": by_customer()}
    state = django_filters.ChoiceFilter(
        label=_("State"),
        choices=[
            ("open", _("In the laboratory")),
            ("late", _("Late")),
            ("ready", _("Ready to collect")),
            ("returned", _("Given back")),
        ],
        method="in_state",
        empty_label=_("All"),
    )
    since = DayFilter("received_on", "gte", label=_("Received from"))
    until = DayFilter("received_on", "lte", label=_("Received until"))
    customer = IdFilter()

    def holds(self, word: str) -> Q:
        return contains(_FOR_STAFF, word) | super().holds(word)

    def in_state(self, orders: OrderQuerySet, name: str, state: str) -> OrderQuerySet:
        if state == "late":
            return orders.late()
        orders = orders.filter(returned_on__isnull=state != "returned")
        return orders.ready() if state == "ready" else orders


class OwnRequestSearch(Search):
    searched: tuple[str, ...] = ("new_items", "note")
    also_searched = ("instruments__serial_number",)
    letter = "Q"
    sorts = {
        # Requests are numbered as they are sent.
        "sent_on": Sort("id", _("Sent on"), latest_first=True),
        "number": Sort("id"),
        "wanted_on": Sort("wanted_on", _("wanted by"), may_be_null=True),
    }

    def holds(self, word: str) -> Q:
        named = Instrument.objects.visible_to(self.request.user).filter(requests=OuterRef("pk"))
        return super().holds(word) | any_of(named.filter(serial_number__icontains=word))


class RequestSearch(OwnRequestSearch):
    searched = (*OwnRequestSearch.searched, "customer__name", "customer__name_en", "customer__name_initials")
    sorts = {**OwnRequestSearch.sorts, "customer": by_customer()}
    state = django_filters.ChoiceFilter(
        label=_("State"), choices=CalibrationRequest.State.choices, empty_label=_("All")
    )


class ApiRequestSearch(RequestSearch):
    customer = IdFilter()


class ApiOrderSearch(OrderSearch):
    def holds(self, word: str) -> Q:
        # Who brought the items in is not shown to the customer.
        return super().holds(word) if self.request.user.is_staff else OwnOrderSearch.holds(self, word)
