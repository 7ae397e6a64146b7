"""The delivery log's search and export."""

import django_filters
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from certificates.webhooks.models import Delivery, DeliveryQuerySet
from lims.core.lists.search import Search
from lims.core.lists.sorting import Sort
from lims.core.spreadsheets.exports import Column, table_of
from lims.core.spreadsheets.tables import Table


class DeliverySearch(Search):
    searched = ("webhook__name", "certificate__number", "message_id")
    sorts = {"written": Sort("id", latest_first=True)}
    state = django_filters.ChoiceFilter(
        label=_("State"), choices=Delivery.State.choices, empty_label=_("All")
    )


def delivery_table(found: DeliveryQuerySet) -> Table:
    columns: list[Column] = [
        (gettext("Written"), "created_at"),
        (gettext("Webhook"), "webhook.name"),
        (gettext("Event"), Delivery.get_event_display),
        (gettext("Certificate"), lambda delivery: delivery.certificate and delivery.certificate.number),
        ("webhook-id", "message_id"),
        (gettext("State"), Delivery.get_state_display),
        (gettext("Attempts"), "attempts"),
        (gettext("Last attempt"), "tried_at"),
        (gettext("HTTP status"), "status"),
        (gettext("Cause"), "cause"),
    ]
    return table_of(gettext("Delivery log"), found, columns)
