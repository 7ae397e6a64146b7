"""Setting and ending a series. Neither touches a number that has been given."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from lims.accounts.access import require_role
from lims.accounts.models import Role, User
from lims.audit.context import present_reason
from lims.audit.services import save_audited
from lims.core.forms.fields import CHANGE_REASON
from lims.core.printing.fonts import bundled_characters
from lims.core.printing.unprintable import name_characters
from lims.numbering import drawing
from lims.numbering.documents import DOCUMENTS
from lims.numbering.models import Series


@transaction.atomic
def save_series(actor: User, series: Series) -> Series:
    """Add or change a series. A first number that leaves a gap in a count needs a reason (`because`)."""
    require_role(actor, Role.MANAGER)
    if series.document in DOCUMENTS:
        drawing.hold(series.document)
    stored = Series.objects.filter(pk=series.pk).first()
    upcoming = check_series(series)
    if overlap := overlap_of(series):
        raise ValidationError({"procedures": overlap})
    moves = not stored or drawing.next_of(stored, timezone.localdate()).number != upcoming.number
    if moves and series.present_first and upcoming.leaves_a_gap and not present_reason.get():
        message = _("This leaves a gap in the numbers. Give the reason, or leave the first number empty.")
        raise ValidationError({CHANGE_REASON: ValidationError(message, code="required")})
    return save_audited(actor, series)


@transaction.atomic
def end_series(actor: User, series: Series) -> Series:
    """Its procedures go back to the series for all the rest, or else to the usual numbers."""
    require_role(actor, Role.MANAGER)
    drawing.hold(series.document)
    series.is_ended = True
    return save_audited(actor, series)


def check_series(series: Series) -> drawing.Next:
    """Tidy a series that is to be saved, refuse what is wrong with it, and give its next number.

    A first number counts as new if it differs from the stored one, or if `first_set_on` was cleared.
    """
    series.full_clean()
    stored, today = Series.objects.filter(pk=series.pk).first(), timezone.localdate()
    if stored and stored.document != series.document:
        raise ValidationError({"document": _("A series keeps its kind of document.")})
    if stored and stored.is_ended:
        raise ValidationError(_("This series is no longer used. Add a new one."), code="wrong_state")
    _check_printable(series)
    held = stored.first_on(today) if stored else None
    if stored and series.first_set_on and series.first_number == stored.first_number:
        # One from an earlier year must not come back to life under another pattern.
        series.first_number = held
    is_kept = stored and series.first_number == held and series.parsed.restarts == stored.parsed.restarts
    series.first_set_on = (
        (stored.first_set_on if stored and is_kept else today) if series.first_number else None
    )
    upcoming = drawing.next_of(series, today)
    if series.first_number not in (None, held) and (series.first_number or 0) <= upcoming.last:
        message = _("This count has reached %(last)d. Give a higher number, or leave this empty to go on.")
        raise ValidationError({"first_number": message % {"last": upcoming.last}})
    return upcoming


def _check_printable(series: Series) -> None:
    """In the product's own fonts: a number that one worker lacks a font for could never be issued."""
    fixed = {c for part in series.parsed.parts if isinstance(part, str) for c in part if not c.isascii()}
    if lacking := sorted(fixed and fixed - bundled_characters()):
        message = _("The documents' fonts cannot print %(characters)s.")
        raise ValidationError({"pattern": message % {"characters": name_characters(lacking)}})


def overlap_of(series: Series) -> str:
    """Why it cannot stand beside the other series of its document, if that is so."""
    for other in Series.objects.filter(document=series.document, is_ended=False).exclude(pk=series.pk):
        if not (series.procedures or other.procedures):
            if not series.numbered.has_procedure:
                message = _("Orders have the series %(pattern)s. Change that one.")
            else:
                message = _("%(pattern)s takes all other procedures. Change that one, or choose procedures.")
            return message % {"pattern": other.pattern}
        if both := Series(procedures=set(series.procedures) & set(other.procedures)).procedure_titles:
            message = _("“%(procedure)s” is in the series %(pattern)s. Take it out of that first.")
            return message % {"procedure": both[0], "pattern": other.pattern}
    return ""
