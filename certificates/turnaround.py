"""How long recent work took, from the receipt of an item to its signature."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from statistics import median

from django.db.models import OuterRef, Subquery
from django.utils import timezone

from calibration.models import Action, Step
from certificates.models import Certificate
from lims.accounts.models import User
from lims.core.text import InputError
from lims.core.text.dates import read_date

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
        .filter(revision=0)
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
