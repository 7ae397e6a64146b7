"""When an instrument is due. Its latest document decides, whether that was made here or elsewhere.

A verification certificate is due on its last valid day. After a calibration, the owner's interval decides:
a next date printed here only records the interval as it stood then, and the customer may change it
afterwards (ISO/IEC 17025, 7.8.4.3). A failed verification ends whatever was valid before it.
"""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from dateutil.relativedelta import relativedelta
from django.db.models import F, OuterRef, Q, Subquery
from django.utils import timezone

from calibration.frozen.content import DocumentKind
from certificates.models import Certificate, CertificateQuerySet, LastCalibration
from lims.core.lists.queries import distinct_values, row_by_row
from lims.core.verdicts import VERDICT_OF_KIND
from lims.instruments.models import Instrument, InstrumentQuerySet

SOON = timedelta(days=30)
_DAY = timedelta(days=1)
# What `with_due` adds to an instrument, and the field of `LastCalibration` that each is.
_NOTED = {
    "last_calibrated_on": "calibrated_on",
    "is_verified": "is_verified",
    "fixed_due_on": "valid_until",
    "failed_on": "failed_on",
    "verdict": "verdict",
}


@dataclass(frozen=True)
class Dated:
    """A document, as far as due dates go. Of two of one day and source, the higher `order` is the later."""

    day: date
    kind: DocumentKind = "calibration"
    valid_until: date | None = None
    order: int = 0
    is_own: bool = False
    verdict: str = ""

    @property
    def rank(self) -> tuple[date, bool, bool, int]:
        """On one day a verdict outranks a calibration, which would otherwise hide a fail."""
        return self.day, self.kind != "calibration", self.is_own, self.order


# Each gives the documents made elsewhere that count, for an instrument's id and a customer's.
FURTHER_DOCUMENTS: list[Callable[[int, int], Iterable[Dated]]] = []


def in_force() -> CertificateQuerySet:
    """The issued documents that have not ended, notices among them, the latest first."""
    return Certificate.objects.filter(state=Certificate.State.ISSUED).order_by("-run__calibrated_on", "-pk")


def counted() -> CertificateQuerySet:
    """The certificates that count as an instrument's calibrations, the latest first."""
    return in_force().without_notices()


def with_failures(documents: CertificateQuerySet) -> CertificateQuerySet:
    """Each with `failed_on`, the day since which its instrument stands failed for its customer, or None."""
    own = LastCalibration.objects.filter(
        instrument=OuterRef("run__instrument"), customer=OuterRef("customer")
    )
    return documents.annotate(failed_on=Subquery(own.values("failed_on")))


def valid(documents: CertificateQuerySet) -> CertificateQuerySet:
    """The issued certificates among them, less verifications that have expired or were followed by a fail."""
    issued = with_failures(documents.without_notices().filter(state=Certificate.State.ISSUED))
    return issued.filter(Q(valid_until=None) | Q(valid_until__gte=timezone.localdate(), failed_on=None))


def _own_documents(instrument_id: int, customer_id: int) -> Iterator[Dated]:
    fields = (
        "run",
        "run__amends",
        "run__calibrated_on",
        "customer",
        "state",
        "kind",
        "valid_until",
        "verdict",
    )
    rows: list[Any] = list(Certificate.objects.filter(run__instrument=instrument_id).values(*fields))
    amended = {row["run"]: row["run__amends"] for row in rows}
    for row in rows:
        if row["state"] == Certificate.State.ISSUED and row["customer"] == customer_id:
            # An amendment keeps its original's place, so a corrected notice does not undo that day's pass.
            first = row["run"]
            while original := amended.get(first):
                first = original
            day, verdict = row["run__calibrated_on"], row["verdict"]
            yield Dated(day, row["kind"], row["valid_until"], first, is_own=True, verdict=verdict)


def _noted_from(documents: Iterable[Dated]) -> dict[str, Any]:
    good, failed_on, verdict = None, None, ""
    for document in sorted(documents, key=lambda each: each.rank):
        verdict = VERDICT_OF_KIND.get(document.kind, document.verdict)
        if document.kind == "notice":
            failed_on = failed_on or document.day
        else:
            good, failed_on = document, None
    return {
        "calibrated_on": good.day if good else None,
        "is_verified": bool(good and good.kind == "verification"),
        "valid_until": good.valid_until if good else None,
        "failed_on": failed_on,
        "verdict": verdict,
    }


def note_documents(instrument_id: int, customer_id: int) -> None:
    """Bring an instrument's due date for one owner up to date.

    Within the transaction in which one of its documents begins or ceases to count, or is corrected.
    """
    # Locked before the documents are read, so that of two changes at once the later sees both.
    last, _new = LastCalibration.objects.select_for_update().get_or_create(
        instrument_id=instrument_id, customer_id=customer_id
    )
    sources = (_own_documents, *FURTHER_DOCUMENTS)
    noted = _noted_from(each for source in sources for each in source(instrument_id, customer_id))
    if any(getattr(last, name) != value for name, value in noted.items()):
        LastCalibration.objects.filter(pk=last.pk).update(changed_at=timezone.now(), **noted)


def note_last_calibration(certificate: Certificate) -> None:
    note_documents(certificate.run.instrument_id, certificate.customer_id)


def later_failures(certificates: Collection[Certificate]) -> dict[int, date]:
    """By their ids, the certificates whose instrument has since failed a verification, and on which day."""
    if not (ids := [each.pk for each in certificates if not each.is_notice]):
        return {}
    found: Any = with_failures(counted().filter(pk__in=ids))
    return {pk: day for pk, day in found.values_list("pk", "failed_on") if day}


def with_due(instruments: InstrumentQuerySet) -> InstrumentQuerySet:
    """Instruments with what their due date follows from. A former owner's documents say nothing to the next.

    Each has `last_calibrated_on`, the day of its latest certificate, and `is_verified` if that was a
    verification's; `fixed_due_on` if that fixes a date; and `failed_on` if it has failed since.
    """
    own = LastCalibration.objects.filter(instrument=OuterRef("pk"), customer=OuterRef("customer"))
    return instruments.annotate(**{name: Subquery(own.values(field)) for name, field in _NOTED.items()})


def as_noted(instrument: Instrument) -> Any:
    """The instrument as `with_due` gives it. It costs a query unless it came from there."""
    if hasattr(instrument, "last_calibrated_on"):
        return instrument
    return with_due(Instrument.objects.filter(pk=instrument.pk)).get()


def due_on(instrument: Instrument) -> date | None:
    """The last day that a certificate covers, if it has one. That is at most the day before it failed.

    A retired instrument has none.
    """
    if instrument.retired_on:
        return None
    noted = as_noted(instrument)
    if not noted.last_calibrated_on:
        return None
    day: date = noted.fixed_due_on or noted.due_after(noted.last_calibrated_on)
    return min(day, noted.failed_on - _DAY) if noted.failed_on else day


def _latest_start(months: int, day: date) -> date:
    """The last day on which an interval can start, and be over by a day."""
    like = Instrument(interval_months=months)
    start = day + _DAY - relativedelta(months=months)
    # Up to four days at the end of a long month lead to the same day of a short one.
    while like.due_after(start + _DAY) <= day:
        start += _DAY
    return start


def due_by(instruments: InstrumentQuerySet, day: date, owner: int | None = None) -> InstrumentQuerySet:
    """Those that are due on that day or before it, each as `with_due` gives it.

    Where they are all one customer's, naming the `owner` spares a look at everyone else's.
    """
    is_over = Q(pk=None)
    for months in distinct_values(Instrument, "interval_months"):
        is_over |= Q(interval_months=months, last_calibrated_on__lte=_latest_start(months, day))
    is_due = (Q(fixed_due_on=None) & is_over) | Q(fixed_due_on__lte=day) | Q(failed_on__lte=day + _DAY)
    # A join, unlike `with_due`, lets the database start from the oldest date.
    noted = {name: F(f"last_calibrations__{field}") for name, field in _NOTED.items()}
    dated = instruments.in_use().annotate(**noted)
    dated = dated.alias(made_out_to=F("last_calibrations__customer"))
    if owner:
        dated = dated.filter(row_by_row(Q(made_out_to=owner)))
    # One that failed on the day of its certificate was due the day before.
    is_old_enough = Q(last_calibrated_on__lte=day + _DAY)
    return dated.filter(row_by_row(is_due & Q(made_out_to=F("customer"))), is_old_enough)


def failed(instruments: InstrumentQuerySet) -> InstrumentQuerySet:
    """Those whose latest document is a notice."""
    own = LastCalibration.objects.filter(failed_on__isnull=False, customer=F("instrument__customer"))
    return instruments.filter(pk__in=own.values("instrument"))


def soon() -> date:
    """The last day that counts as soon."""
    return timezone.localdate() + SOON
