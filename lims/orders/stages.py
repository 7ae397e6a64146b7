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


class Ending(models.TextChoices):
    """Why an item will have no certificate."""

    BROKEN = "broken", pgettext_lazy("ending", "Broken")
    UNFIT = "unfit", pgettext_lazy("ending", "Unfit to be measured")
    TAKEN_BACK = "taken_back", pgettext_lazy("ending", "Taken back")


def has_ended() -> Q:
    return ~Q(ending="")


def is_here() -> Q:
    """It is in the laboratory. A broken or unfit item stays until its order is given back."""
    return Q(order__returned_on=None) & ~Q(ending=Ending.TAKEN_BACK)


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


def cancelled_with(item: type[models.Model]) -> QuerySet:
    """The cancelled runs of items that have ended."""
    return _rows_of(item, "runs").filter(state="cancelled", order_item__ended_on__isnull=False)


def has_filed(item: type[models.Model]) -> Q:
    return Q(Exists(filed(item).filter(order_item=OuterRef("pk"))))


def has_run(item: type[models.Model], states: Collection[str] = (*UNDER_WAY, *SIGNED)) -> Q:
    return Q(Exists(_rows_of(item, "runs").filter(order_item=OuterRef("pk"), state__in=states)))


def is_by_hand(item: type[models.Model]) -> Q:
    """Neither a run, a filed certificate nor an ending speaks for it."""
    return ~has_ended() & ~has_run(item) & ~has_filed(item)


def may_end(item: type[models.Model]) -> Q:
    """It has no ending yet, and no document that was signed here or filed."""
    return ~has_ended() & ~has_run(item, SIGNED) & ~has_filed(item)


def is_done(item: type[models.Model]) -> Q:
    """Nothing more is owed for it. Once it has a run, the run counts and its stage does not."""
    is_closed = (Q(stage=Stage.DONE) | has_ended()) & ~has_run(item)
    return has_run(item, ["issued"]) | has_filed(item) | is_closed


def is_for_the_bench(item: type[models.Model]) -> Q:
    """It is neither away nor dealt with otherwise, so a technician may be offered it."""
    return Q(stage__in=[Stage.WAITING, Stage.IN_HAND]) & ~has_ended() & ~has_filed(item)
