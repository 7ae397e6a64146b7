"""Orders and requests as spreadsheets. A customer's have only what the portal shows."""

from collections import defaultdict

from django.db.models import F, QuerySet
from django.utils.translation import gettext as _

from lims.core.spreadsheets.exports import Column, fields, table_of
from lims.core.spreadsheets.tables import Table
from lims.core.tags import named
from lims.core.verdicts.exports import verdict_counts
from lims.orders.models import (
    CalibrationRequest,
    CalibrationRequestQuerySet,
    Order,
    OrderItem,
    OrderQuerySet,
    Service,
)


def _own_state(order: Order) -> str:
    if order.returned_on:
        return _("Given back")
    return _("Ready to collect") if order.is_ready else _("In the laboratory")


def _customer() -> Column:
    return _("customer"), lambda thing: named(thing.customer)


def _progress() -> list[Column]:
    return [(_("Items"), "item_count"), (_("Certificates issued"), "issued_count")]


def _service(found: OrderQuerySet | CalibrationRequestQuerySet) -> list[Column]:
    """No column where it would only ever say calibration."""
    is_needed = found.filter(service=Service.VERIFICATION).exists()
    return [(_("work asked for"), lambda asked: asked.get_service_display())] if is_needed else []


def _done() -> Column:
    return _("Items done"), "done_count"


def _endings(items: QuerySet[OrderItem], found: OrderQuerySet) -> list[Column]:
    """No columns where nothing has ended."""
    lines = defaultdict(list)
    ended = items.filter(ended_on__isnull=False, order__in=found.order_by().values("pk"))
    for item in ended.select_related("instrument"):
        what = f"{item.code} {item.instrument.serial_number} {item.get_ending_display()} {item.ended_on}"
        lines[item.order_id].append(f"{what}: {item.ending_reason}")
    columns: list[Column] = [
        (_("Items ended"), "ended_count"),
        (_("Endings"), lambda order: "\n".join(lines[order.pk])),
    ]
    return columns if lines else []


def order_table(found: OrderQuerySet) -> Table:
    columns: list[Column] = [
        (_("Order"), "number"),
        _customer(),
        *fields(Order, "brought_by received_on promised_on"),
        *_progress(),
        (_("State"), lambda order: _("Late") if order.is_late else _own_state(order)),
        *fields(Order, "returned_on returned_to notes"),
        _done(),
        *_service(found),
        *verdict_counts(found),
        *_endings(OrderItem.objects.all(), found),
    ]
    if found.filter(contact__isnull=False).exists():
        columns.append((_("contact"), lambda order: order.contact and order.contact.name))
        found = found.prefetch_related("contact")
    return table_of(_("Orders"), found, columns)


def own_order_table(found: OrderQuerySet) -> Table:
    columns: list[Column] = [
        (_("Order"), "number"),
        *fields(Order, "received_on"),
        (_("promised date"), lambda order: None if order.returned_on else order.promised_on),
        *_progress(),
        (_("State"), _own_state),
        *fields(Order, "returned_on"),
        _done(),
        *_service(found),
        *verdict_counts(found),
        # An instrument that was sold since is no longer theirs to see.
        *_endings(OrderItem.objects.filter(instrument__customer=F("order__customer")), found),
    ]
    return table_of(_("Orders"), found, columns)


def _asked() -> list[Column]:
    return [
        (_("Sent on"), "created_at"),
        (_("Known instruments"), "instrument_count"),
        *fields(CalibrationRequest, "new_items wanted_on"),
        (_("State"), CalibrationRequest.get_state_display),
        (_("Order"), lambda asked: asked.order and asked.order.number),
    ]


def request_table(found: CalibrationRequestQuerySet) -> Table:
    return table_of(
        _("Requests"), found, [(_("Request"), "number"), _customer(), *_asked(), *_service(found)]
    )


def own_request_table(found: CalibrationRequestQuerySet) -> Table:
    return table_of(_("Requests"), found, [(_("Request"), "number"), *_asked(), *_service(found)])
