"""The series as they stand, each with its next number and what a manager should know of it."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext as _

from lims.laboratory.models import Laboratory
from lims.numbering import drawing
from lims.numbering.documents import DOCUMENTS
from lims.numbering.models import Series
from lims.numbering.patterns import Token
from lims.numbering.services import check_series, overlap_of
from lims.numbering.spelling import amended


@dataclass(frozen=True)
class Preview:
    next_number: str
    notes: list[str]
    warnings: list[str]


def series_in_force(document: str) -> list[Series]:
    """Those for some procedures, then the one for all the rest, which may be the usual one."""
    used = Series.objects.filter(document=document, is_ended=False)
    return [*(series for series in used if series.procedures), drawing.series_for(document)]


def next_number(series: Series) -> str:
    today, document = timezone.localdate(), series.numbered
    if series.pk or not document.is_by_id:
        return drawing.next_of(series, today).number
    last = document.model._base_manager.aggregate(last=Max("pk"))["last"] or 0
    return drawing.first_free(series, last + 1, today)[1]


def preview(series: Series) -> Preview:
    """What saving it would do. It stores nothing. What the number does not depend on is only a warning."""
    upcoming = check_series(series)
    return Preview(upcoming.number, list(_notes(series, upcoming)), list(_warnings(series, upcoming)))


def _notes(series: Series, upcoming: drawing.Next) -> Iterator[str]:
    restarts = {
        Token.YEAR: _("The count starts again at 1 each year."),
        Token.MONTH: _("The count starts again at 1 each month."),
        Token.DAY: _("The count starts again at 1 each day."),
        None: _("The pattern has no year, so the count never starts again."),
    }
    yield restarts[series.parsed.restarts]
    if upcoming.last and not upcoming.leaves_a_gap:
        yield _("This pattern has counted to %(last)d, and goes on from there.") % {"last": upcoming.last}
    if not series.numbered.is_by_id:
        yield _("Its amendment would be %(number)s.") % {"number": amended(upcoming.number, 1)}


def _warnings(series: Series, upcoming: drawing.Next) -> Iterator[str]:
    if overlap := overlap_of(series):
        yield overlap
    if upcoming.leaves_a_gap:
        gap = {"first": upcoming.last + 1, "last": upcoming.start - 1}
        yield _("Numbers %(first)d to %(last)d will be left out. That needs a reason.") % gap
    if upcoming.sequence > upcoming.start:
        yield _("Another pattern has given numbers that read the same. They are passed over.")
    if upcoming.sequence >= 10**series.parsed.digits:
        yield _("The running number has outgrown its digits, so it takes more.")
    for other in _alike(series):
        message = _("It shares one count with “%(document)s”, %(pattern)s.")
        yield message % {"document": other.numbered.title, "pattern": other.pattern}
    if Token.PREFIX in series.parsed.parts and not Laboratory.current().number_prefix:
        yield _("The laboratory's profile has no prefix, so none is printed.")


def _alike(series: Series) -> Iterator[Series]:
    yield from drawing.counted_with(series)
    for key, document in DOCUMENTS.items():
        is_replaced = key == series.document and not series.procedures
        if document.book == series.numbered.book and not (document.is_by_id or is_replaced):
            rest = drawing.series_for(key)
            if not rest.pk and rest.parsed.stem == series.parsed.stem:
                yield rest
