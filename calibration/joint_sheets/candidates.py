"""The items that could be put on a joint sheet."""

from dataclasses import dataclass

from django.db.models import Exists, OuterRef

from calibration.authorisations import authorised_procedures
from calibration.joint_sheets.membership import may_be_joined
from calibration.models import ENDED, Run, State
from calibration.procedures import procedures
from lims.accounts.models import Role, User
from lims.instruments.models import Instrument
from lims.orders.models import Order, OrderItem
from lims.orders.stages import is_for_the_bench

MOST_LISTED = 200


@dataclass(frozen=True)
class Candidate:
    instrument: Instrument
    order: Order | None
    draft: Run | None = None


def _sharing(user: User, order: Order | None, only: str) -> list[str]:
    """The procedures that this technician may use, and that share readings. Any item of the kind tells."""
    allowed = {each["procedure"] for each in authorised_procedures(user, Role.TECHNICIAN).values("procedure")}
    if order:
        items = order.items.select_related("instrument")
        samples = list({item.instrument.procedure: item.instrument for item in items}.values())
    else:
        keys = (key for key in procedures() if only in {"", key})
        samples = [
            each for key in keys if (each := Instrument.objects.filter(procedure=key).order_by("pk").last())
        ]
    return [each.procedure for each in samples if each.procedure in allowed and may_be_joined(each)]


def candidates(user: User, order: Order | None = None, procedure: str = "") -> list[Candidate]:
    """Drafts that are on no joint sheet, and items of open orders that nobody has started."""
    if not (sharing := _sharing(user, order, procedure)):
        return []
    live = Run.objects.filter(order_item=OuterRef("pk")).exclude(state__in=ENDED)
    items = OrderItem.objects.visible_to(user).filter(
        is_for_the_bench(OrderItem), ~Exists(live), order__returned_on=None, instrument__procedure__in=sharing
    )
    drafts = Run.objects.visible_to(user).filter(
        state=State.DRAFT, amends=None, member=None, procedure__in=sharing
    )
    if order:
        items, drafts = items.filter(order=order), drafts.filter(order_item__order=order)
    found = {
        item.instrument_id: (item.pk, Candidate(item.instrument, item.order))
        for item in items.select_related("instrument__customer", "order").order_by("-pk")[:MOST_LISTED]
    }
    for run in drafts.select_related("instrument__customer", "order_item__order").defer("entries")[
        :MOST_LISTED
    ]:
        item = run.order_item
        found[run.instrument_id] = (
            item.pk if item else 0,
            Candidate(run.instrument, item.order if item else None, run),
        )
    ordered = sorted(
        found.values(), key=lambda pair: (pair[1].instrument.procedure, pair[0], pair[1].instrument.pk)
    )
    return [candidate for _place, candidate in ordered]
