"""How long recent work took, from the receipt of an item to its signature, or until it was done otherwise."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from statistics import median

from django.db.models import OuterRef, Subquery
from django.utils import timezone

from calibration.models import Action, Step
from certificates.models import Certificate
from lims.accounts.models import User
from lims.core.text import InputError
from lims.core.text.dates import read_date
from lims.orders import stages
from lims.orders.models import OrderItem
from lims.orders.progress import filed_for

DAYS, LATEST = 90, 200


@dataclass(frozen=True)
class Turnaround:
    """Medians, in calendar days. Of the certificates, `promised` had a date, and `on_time` kept it."""

    count: int
    total: float
    measuring: float
    reviewing: float
    signing: float
    promised: int
    on_time: int


def turnaround(user: User) -> Turnaround | None:
    """Of the latest certificates, so that the home page costs the same in a laboratory of any age."""
    reviews = Step.objects.filter(submission=OuterRef("submission"), action=Action.APPROVE)
    latest = (
        Certificate.objects.visible_to(user)
        .filter(replaces=None)
        .annotate(reviewed_at=Subquery(reviews.values("at")))
    )
    fields = ("submission__created_at", "reviewed_at", "signed_at")
    rows = latest.values_list("run__entries__received_on", "run__order_item__order__promised_on", *fields)
    since, spans, kept = timezone.now() - timedelta(DAYS), [], []
    for received_on, promised_on, *times in rows[:LATEST]:
        if times[-1] < since:
            break
        submitted, reviewed, signed = map(timezone.localdate, times)
        with suppress(InputError):
            received = read_date(str(received_on))
            spans.append((signed - received, submitted - received, reviewed - submitted, signed - reviewed))
        kept += [signed <= promised_on] if promised_on else []
    if not spans:
        return None
    total, measuring, reviewing, signing = (
        median(span.days for span in one) for one in zip(*spans, strict=True)
    )
    return Turnaround(len(spans), total, measuring, reviewing, signing, len(kept), sum(kept))


@dataclass(frozen=True)
class OtherTurnaround:
    """As `Turnaround`, of the items that were done with no run. They have no steps to time."""

    count: int
    total: float
    promised: int
    on_time: int


def _done_otherwise(user: User, since: date) -> dict[OrderItem, date]:
    """Each on the first day that it is known to have been done. Its papers may be filed long after."""
    items = OrderItem.objects.visible_to(user).filter(~stages.has_run(OrderItem), ending="")
    items = items.select_related("order")
    filings = filed_for(user).exclude(order_item=None).order_by("-pk").values_list("order_item", "created_at")
    # The oldest comes last, and so stays.
    filed_on = {item: timezone.localdate(at) for item, at in filings[:LATEST]}
    marked = items.filter(stage=stages.Stage.DONE, stage_on__gte=since).order_by("-stage_on")
    done = {}
    for item in (*marked[:LATEST], *items.filter(pk__in=filed_on)):
        marked_on = item.stage_on if item.stage == stages.Stage.DONE else None
        done[item] = min(filter(None, (marked_on, filed_on.get(item.pk), item.order.returned_on)))
    return {item: day for item, day in done.items() if day >= since}


def other_turnaround(user: User) -> OtherTurnaround | None:
    if not (done := _done_otherwise(user, timezone.localdate() - timedelta(DAYS))):
        return None
    kept = [day <= item.order.promised_on for item, day in done.items() if item.order.promised_on]
    days = median(max((day - item.order.received_on).days, 0) for item, day in done.items())
    return OtherTurnaround(len(done), days, len(kept), sum(kept))
