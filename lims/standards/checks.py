"""What a standard's checks and certificates say of it over time."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from lims.core.charts import Series, chart
from lims.core.text.numbers import per_unit
from lims.standards.models import IntermediateCheck, Standard

MAX_SERIES = 8


@dataclass(frozen=True)
class Doubt:
    """The days, both ends included, on which a standard may have been wrong. None is an open end."""

    since: date | None
    until: date | None = None
    failed: IntermediateCheck | None = None


def standing_checks(standard: Standard) -> list[IntermediateCheck]:
    return [check for check in standard.checks.all() if not check.is_void]


def doubt_about(standard: Standard, failed: IntermediateCheck | None = None) -> Doubt:
    """From the last good day before a failed check to the first one after it.

    With no check named, it is the latest failure that no good day has followed, or else all since the last
    good day. A day is good if each of its checks passed. A new certificate ends a doubt, but clears nothing:
    the standard may have been adjusted before it was measured.
    """
    checks = standing_checks(standard)
    failures = [check for check in checks if not check.passes]
    good = {check.checked_on for check in checks} - {check.checked_on for check in failures}
    renewed = {
        certificate.valid_from for certificate in standard.certificates.all() if not certificate.is_void
    }
    if not failed and failures and all(day <= failures[0].checked_on for day in good | renewed):
        failed = failures[0]
    if not failed:
        return Doubt(max(good, default=None))
    since = max((day for day in good if day < failed.checked_on), default=None)
    return Doubt(since, min((day for day in good | renewed if day > failed.checked_on), default=None), failed)


def control_chart(standard: Standard) -> dict[str, Any] | None:
    """The errors found at each point, between the latest limit at each day."""
    if not (checks := standing_checks(standard)):
        return None
    by_point: dict[Decimal, list[tuple[date, Decimal]]] = {}
    for check in checks:
        by_point.setdefault(Decimal(check.point), []).append((check.checked_on, Decimal(check.error)))
    limits = {check.checked_on: Decimal(check.limit) for check in reversed(checks)}
    lines = [
        Series("", [(day, sign * limit) for day, limit in limits.items()], is_limit=True) for sign in (1, -1)
    ]
    return chart(_("Error at each check") + per_unit(standard.unit), [*lines, *_named(by_point, standard)])


def drift_chart(standard: Standard) -> dict[str, Any] | None:
    """The correction at each point that more than one certificate gives."""
    by_point: dict[Decimal, list[tuple[date, Decimal]]] = {}
    for certificate in standard.certificates.all():
        for row in [] if certificate.is_void else certificate.corrections:
            by_point.setdefault(Decimal(row["at"]), []).append(
                (certificate.valid_from, Decimal(row["correction"]))
            )
    series = _named({point: values for point, values in by_point.items() if len(values) > 1}, standard)
    return chart(_("Correction on each certificate") + per_unit(standard.unit), series) if series else None


def _named(by_point: dict[Decimal, list[tuple[date, Decimal]]], standard: Standard) -> list[Series]:
    return [Series(f"{point:f} {standard.unit}", by_point[point]) for point in sorted(by_point)[:MAX_SERIES]]
