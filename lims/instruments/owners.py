"""What an instrument leaves behind when it changes owner."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from lims.core.text import narrow, tidy
from lims.core.text.language import local
from lims.instruments.models import Instrument


def leave_behind(stored: Instrument, edited: Instrument) -> None:
    """Take off what the former owner chose, unless it was given anew. Both can reach a certificate."""
    if edited.customer_id == stored.customer_id:
        return
    if tidy(narrow(edited.asset_number)) == stored.asset_number:
        edited.asset_number = ""
    if edited.interval_months == stored.interval_months:
        edited.interval_months = Instrument().interval_months


def after_a_change_of_owner(before: Instrument, saved: Instrument) -> Iterator[str]:
    """What was left behind, and what stayed although it may have been the former owner's wish."""
    if saved.customer_id == before.customer_id:
        return
    if before.asset_number and not saved.asset_number:
        yield _("The former owner's own number, %(number)s, was removed. Enter the new owner's, if any.") % {
            "number": before.asset_number
        }
    if before.interval_months != saved.interval_months == Instrument().interval_months:
        yield _(
            "The former owner chose an interval of %(before)d months. It is now %(now)d, "
            "until the new owner chooses."
        ) % {"before": before.interval_months, "now": saved.interval_months}
    # The register cannot tell a maker's tolerance from an owner's, and some items cannot do without one.
    for entry in saved.kind.entries:
        value = saved.item.get(entry.key)
        if entry.measure.plus_minus and value and value == before.item.get(entry.key):
            yield _("%(label)s is still %(value)s. Change it if it was the former owner's own demand.") % {
                "label": local(entry.label),
                "value": local(entry.show(value)),
            }
