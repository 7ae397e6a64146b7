"""How far an item has come where no run says so, and when an item is done.

The conditions are about rows of `OrderItem`. They name later apps' relations, which this one cannot import.
"""

from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.utils.translation import pgettext_lazy

UNDER_WAY = ("draft", "submitted", "reviewed")
SIGNED = ("signed", "issued")


class Stage(models.TextChoices):
    WAITING = "waiting", pgettext_lazy("stage", "Waiting")
    IN_HAND = "in_hand", pgettext_lazy("stage", "Being worked on")
    SUBCONTRACTED = "subcontracted", pgettext_lazy("stage", "With a subcontractor")
    DONE = "done", pgettext_lazy("stage", "Done")


def has_certificate() -> Q:
    """With a valid certificate that was issued here. A failed verification's notice is none."""
    return Q(runs__state="issued") & (
        Q(runs__service="calibration") | Q(runs__certificate__kind="verification")
    )


def _has_run(item: type[models.Model], *states: str) -> Q:
    runs = item._meta.get_field("runs").related_model._default_manager  # type: ignore[union-attr]
    return Q(Exists(runs.filter(order_item=OuterRef("pk"), state__in=states)))


def is_done(item: type[models.Model]) -> Q:
    """Nothing more is owed for it. Once it has a run, the run counts and its stage does not."""
    by_hand = Q(stage=Stage.DONE) & ~_has_run(item, *UNDER_WAY, *SIGNED)
    return _has_run(item, "issued") | by_hand
