"""How far an item has come where no run says so, and when an item is done.

The conditions are about rows of `OrderItem`. They name later apps' relations, which this one cannot import.
"""

from collections.abc import Collection

from django.db import models
from django.db.models import Exists, OuterRef, Q, QuerySet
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


def _rows_of(item: type[models.Model], relation: str) -> QuerySet:
    model = item._meta.get_field(relation).related_model
    assert isinstance(model, type)
    return model._default_manager.all()


def filed(item: type[models.Model]) -> QuerySet:
    """The certificates from elsewhere that count."""
    return _rows_of(item, "filed_certificates").filter(is_void=False)


def has_filed(item: type[models.Model]) -> Q:
    return Q(Exists(filed(item).filter(order_item=OuterRef("pk"))))


def has_run(item: type[models.Model], states: Collection[str] = (*UNDER_WAY, *SIGNED)) -> Q:
    return Q(Exists(_rows_of(item, "runs").filter(order_item=OuterRef("pk"), state__in=states)))


def is_by_hand(item: type[models.Model]) -> Q:
    """Neither a run nor a filed certificate speaks for it."""
    return ~has_run(item) & ~has_filed(item)


def is_done(item: type[models.Model]) -> Q:
    """Nothing more is owed for it. Once it has a run, the run counts and its stage does not."""
    return has_run(item, ["issued"]) | has_filed(item) | (Q(stage=Stage.DONE) & ~has_run(item))


def is_for_the_bench(item: type[models.Model]) -> Q:
    """It is neither away nor dealt with otherwise, so a technician may be offered it."""
    return Q(stage__in=[Stage.WAITING, Stage.IN_HAND]) & ~has_filed(item)
