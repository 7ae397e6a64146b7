"""What a customer's logins can see, by the very rule that the portal and the API go by."""

from typing import Any

from django.apps import apps

from lims.accounts.models import User
from lims.customers.models import Customer

Sight = dict[str, set[int]]
# Counted even where nothing is gained.
ALWAYS = ("certificates.certificate", "orders.order", "instruments.instrument", "attachments.attachment")


def sight_of(customer_id: int) -> Sight:
    """The ids that any of its logins sees, by model."""
    login = User(customer_id=customer_id, is_active=True)
    managers: list[Any] = [model._default_manager for model in apps.get_models() if model is not Customer]
    return {
        rows.model._meta.label_lower: set(rows.visible_to(login).order_by().values_list("pk", flat=True))
        for rows in managers
        if hasattr(rows, "shown_to_customer")
    }


def gained(before: Sight, after: Sight) -> dict[str, int]:
    counts = {label: len(after[label] - before[label]) for label in (*ALWAYS, *sorted(after))}
    return {label: count for label, count in counts.items() if count or label in ALWAYS}
