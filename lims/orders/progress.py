"""Following by hand the items that have no run: those with no procedure, and those that are subcontracted."""

from collections.abc import Iterable
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import BooleanField, ExpressionWrapper, OuterRef, QuerySet, Subquery
from django.utils import timezone
from django.utils.translation import gettext as _

from lims.accounts.access import INTAKE, require_role
from lims.accounts.models import User
from lims.audit.services import save_audited
from lims.core.text import tidy
from lims.core.verdicts.items import with_verdict
from lims.orders import stages
from lims.orders.models import Order, OrderItem
from lims.orders.stages import Stage


def followed_by_hand(items: QuerySet[OrderItem]) -> QuerySet[OrderItem]:
    return items.filter(stages.is_by_hand(OrderItem))


def filed_for(user: User) -> QuerySet:
    """The certificates from elsewhere that count, and that the user may see."""
    visible: QuerySet = stages.filed(OrderItem).visible_to(user)  # type: ignore[attr-defined]
    return visible


def with_outcome(items: QuerySet[OrderItem], user: User) -> QuerySet[OrderItem]:
    """Each with `is_done`, and with the `filed_id` and `filed_number` of its latest filed certificate."""
    latest = filed_for(user).filter(order_item=OuterRef("pk")).order_by("-done_on", "-pk")
    return with_verdict(items).annotate(
        is_done=ExpressionWrapper(stages.is_done(OrderItem), BooleanField()),
        filed_id=Subquery(latest.values("pk")[:1]),
        filed_number=Subquery(latest.values("number")[:1]),
    )


def _refusal(item: OrderItem, stage: str, *, is_by_hand: bool) -> str:
    if item.ending:
        return _("This item has ended. Undo its ending first.")
    if not is_by_hand:
        return _("This item has a run or a filed certificate, which says how far it has come.")
    if item.instrument.has_procedure and stage in {Stage.IN_HAND, Stage.DONE}:
        return _("This item has a procedure. Start its run, or file its certificate.")
    if item.order.returned_on and stage in {Stage.IN_HAND, Stage.SUBCONTRACTED}:
        return _("This item has been given back.")
    return ""


def check_day(order: Order, day: date, field: str) -> None:
    if day > timezone.localdate():
        raise ValidationError({field: _("This date is in the future.")})
    if day < order.received_on:
        raise ValidationError({field: _("This is before the date of receipt.")})
    if order.returned_on and day > order.returned_on:
        raise ValidationError({field: _("This is after the items were given back.")})


def _move(item: OrderItem, stage: str, on: date | None, subcontractor: str) -> None:
    if stage == Stage.WAITING:
        item.stage_on = None
    elif on or stage != item.stage:
        item.stage_on = on or item.order.returned_on or timezone.localdate()
        check_day(item.order, item.stage_on, "stage_on")
    # Who did the work stays known once it is done.
    is_theirs = stage in {Stage.SUBCONTRACTED, Stage.DONE}
    item.stage, item.subcontractor = stage, (subcontractor or item.subcontractor) if is_theirs else ""
    if stage == Stage.SUBCONTRACTED and not item.subcontractor:
        raise ValidationError({"subcontractor": _("Name the subcontractor.")})


@transaction.atomic
def record_progress(
    actor: User, items: Iterable[OrderItem], stage: str, on: date | None = None, subcontractor: str = ""
) -> list[OrderItem]:
    """Say how far all of some items have come, or none. Any stage may follow any, so a slip can be undone.

    Without `on`, a new stage dates from today, or from the day on which the items went back.
    """
    require_role(actor, *INTAKE)
    if stage not in Stage.values:
        raise ValidationError(
            {"stage": _("Give one of: %(choices)s.") % {"choices": ", ".join(Stage.values)}}
        )
    named = OrderItem.objects.filter(pk__in=[item.pk for item in items])
    found = list(named.select_for_update(of=["self"]).select_related("order", "instrument"))
    if not found:
        raise ValidationError(_("Tick at least one item."))
    by_hand = set(followed_by_hand(named).values_list("pk", flat=True))
    refusals = [
        f"{item.code} {item.instrument.serial_number}: {refusal}"
        for item in found
        if (refusal := _refusal(item, stage, is_by_hand=item.pk in by_hand))
    ]
    if refusals:
        raise ValidationError([ValidationError(refusal, code="wrong_state") for refusal in refusals])
    for item in found:
        _move(item, stage, on, tidy(subcontractor))
        save_audited(actor, item)
    return found
