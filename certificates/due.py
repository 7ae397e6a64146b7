"""When an instrument is due: at the end of its owner's interval, counted from its last calibration.

A next date printed on a certificate records the interval as it stood then. The customer may change the
interval afterwards (ISO/IEC 17025, 7.8.4.3), so the printed date never overrides it.
"""

from datetime import date, timedelta

from dateutil.relativedelta import relativedelta
from django.db.models import F, OuterRef, Q, Subquery
from django.utils import timezone

from certificates.models import Certificate, CertificateQuerySet, LastCalibration
from lims.core.lists.queries import distinct_values, row_by_row
from lims.instruments.models import Instrument, InstrumentQuerySet

SOON = timedelta(days=30)
_DAY = timedelta(days=1)


def counted() -> CertificateQuerySet:
    """The certificates that count as an instrument's calibrations, the latest first."""
    return Certificate.objects.filter(state=Certificate.State.ISSUED).order_by("-run__calibrated_on", "-pk")


def note_last_calibration(certificate: Certificate) -> None:
    """Bring the date of an instrument's last calibration up to date.

    Within the transaction in which a certificate begins or ceases to count.
    """
    # Locked before the certificates are read, so that of two changes at once the later sees both.
    last, _new = LastCalibration.objects.select_for_update().get_or_create(
        instrument_id=certificate.run.instrument_id, customer_id=certificate.customer_id
    )
    own = counted().filter(run__instrument=last.instrument_id, customer=last.customer_id)
    last.calibrated_on = own.values_list("run__calibrated_on", flat=True).first()
    last.save()


def with_due(instruments: InstrumentQuerySet) -> InstrumentQuerySet:
    """Instruments with the date from which their interval counts.

    Each with `last_calibrated_on`, or None. A former owner's certificates say nothing to the next.
    """
    own = LastCalibration.objects.filter(instrument=OuterRef("pk"), customer=OuterRef("customer"))
    return instruments.annotate(last_calibrated_on=Subquery(own.values("calibrated_on")))


def due_on(instrument: Instrument) -> date | None:
    """The last day of its interval, if it has one. It costs a query unless it came from `with_due`."""
    if not hasattr(instrument, "last_calibrated_on"):
        instrument = with_due(Instrument.objects.filter(pk=instrument.pk)).get()
    last: date | None = getattr(instrument, "last_calibrated_on")  # noqa: B009
    return instrument.due_after(last) if last else None


def _latest_start(months: int, day: date) -> date:
    """The last day on which an interval can start, and be over by a day."""
    like = Instrument(interval_months=months)
    start = day + _DAY - relativedelta(months=months)
    # Up to four days at the end of a long month lead to the same day of a short one.
    while like.due_after(start + _DAY) <= day:
        start += _DAY
    return start


def due_by(instruments: InstrumentQuerySet, day: date, owner: int | None = None) -> InstrumentQuerySet:
    """Those that are due on that day or before it, each with `last_calibrated_on`.

    Where they are all one customer's, naming the `owner` spares a look at everyone else's.
    """
    is_due = Q(pk=None)
    for months in distinct_values(Instrument, "interval_months"):
        is_due |= Q(interval_months=months, last_calibrated_on__lte=_latest_start(months, day))
    # A join, unlike `with_due`, lets the database start from the oldest date.
    dated = instruments.annotate(last_calibrated_on=F("last_calibrations__calibrated_on"))
    dated = dated.alias(made_out_to=F("last_calibrations__customer"))
    if owner:
        dated = dated.filter(row_by_row(Q(made_out_to=owner)))
    return dated.filter(row_by_row(is_due & Q(made_out_to=F("customer"))), last_calibrated_on__lte=day)


def soon() -> date:
    """The last day that counts as soon."""
    return timezone.localdate() + SOON
