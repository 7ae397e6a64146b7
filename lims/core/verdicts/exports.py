"""The columns of verdicts. A sheet has none unless one of its rows has a verdict."""

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from lims.core.spreadsheets.exports import Column
from lims.core.verdicts import Verdict


def verdict_column(found: QuerySet, field: str = "verdict") -> list[Column]:
    """For runs and certificates."""
    is_needed = found.filter(**{f"{field}__in": Verdict.values}).exists()
    return [(_("Verdict"), "verdict_words")] if is_needed else []


def verdict_counts(orders: QuerySet) -> list[Column]:
    """For orders `with_progress`: how many of each one's items have each verdict."""
    given = (verdict for verdict in Verdict if orders.filter(**{f"{verdict.value}_count__gt": 0}).exists())
    return [(str(verdict.label), f"{verdict.value}_count") for verdict in given]
