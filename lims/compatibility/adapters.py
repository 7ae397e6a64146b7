"""Functions of release 0.1.0 that later work replaced. Each hands over to its successor."""

from collections.abc import Iterator, Mapping
from datetime import date

from calibration.guards import nothing_was_corrected
from calibration.models import Run
from calibration.sheets.layout import Layout
from calibration.sheets.wishes import first_entries, wishes_of
from lims.accounts.models import User
from lims.orders.models import OrderItem


def owner_is_unchanged(actor: User, run: Run) -> Iterator[str]:
    return nothing_was_corrected(actor, run)


def standards_still_hold(actor: User, run: Run) -> Iterator[str]:
    return nothing_was_corrected(actor, run)


def studies_still_hold(actor: User, run: Run) -> Iterator[str]:
    return nothing_was_corrected(actor, run)


def as_ordered(item: OrderItem, layout: Layout, entries: Mapping[str, str], today: date) -> dict[str, str]:
    return first_entries(wishes_of(item, item.instrument, today), layout, entries)
