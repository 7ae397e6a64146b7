"""What a standard's checks and certificates say of it over time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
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

    def holds_on(self, day: date) -> bool:
        return (self.since or day) <= day <= (self.until or day)


def standing_checks(standard: Standard) -> list[IntermediateCheck]:
    return [check for check in standard.checks.all() if not check.is_void]


def checks_at(standard: Standard, point: str) -> list[IntermediateCheck]:
    """The latest first."""
    return [check for check in standing_checks(standard) if Decimal(check.point) == Decimal(point)]


def _good_days(checks: Sequence[IntermediateCheck]) -> set[date]:
    return {check.checked_on for check in checks} - {check.checked_on for check in checks if not check.passes}


def _doubt_after(standard: Standard, failed: IntermediateCheck) -> Doubt:
    """A pass vouches only for its own point, and only if no check failed there that day.

    It must also be within the limit that failed: a wider limit does not make the standard any better.

    A new certificate ends a doubt, but clears nothing: the standard may have been adjusted before it was
    measured.
    """
    here = checks_at(standard, failed.point)
    good = _good_days(here) - {c.checked_on for c in here if abs(Decimal(c.error)) > Decimal(failed.limit)}
    renewed = {each.valid_from for each in standard.certificates.all() if not each.is_void}
    since = max((day for day in good if day < failed.checked_on), default=None)
    return Doubt(since, min((day for day in good | renewed if day > failed.checked_on), default=None), failed)


def doubts_about(standard: Standard) -> list[Doubt]:
    """One for each period of doubt, under the failure in it that was recorded last, and in that order."""
    failures = sorted((check for check in standing_checks(standard) if not check.passes), key=lambda c: c.pk)
    doubts = [_doubt_after(standard, check) for check in failures]
    last = {(doubt.since, doubt.until): doubt for doubt in doubts}
    return [doubt for doubt in doubts if doubt is last[doubt.since, doubt.until]]


def doubt_about(standard: Standard, failed: IntermediateCheck | None = None) -> Doubt:
    """From the last good day at a failed check's point to the first one after it.

    With no check named, it is the last failure whose doubt has not ended, or else all since the last day on
    which every check passed.
    """
    if failed:
        return _doubt_after(standard, failed)
    standard = Standard.objects.prefetch_related("checks", "certificates").get(pk=standard.pk)
    if still_open := [doubt for doubt in doubts_about(standard) if not doubt.until]:
        return still_open[-1]
    return Doubt(max(_good_days(standing_checks(standard)), default=None))


def failures_in(standard: Standard, doubt: Doubt) -> list[IntermediateCheck]:
    """The doubt's own failed check, and the others that give the same period."""
    if not doubt.failed:
        return []
    period = _doubt_after(standard, doubt.failed)
    others = (c for c in reversed(standing_checks(standard)) if not c.passes and c != doubt.failed)
    return [
        doubt.failed,
        *(c for c in others if replace(_doubt_after(standard, c), failed=doubt.failed) == period),
    ]


def _limit_lines(checks: Sequence[IntermediateCheck]) -> list[list[tuple[date, Decimal]]]:
    """Each point's limit from day to day. A point that has two on one day has two lines."""
    limits: dict[Decimal, dict[date, set[Decimal]]] = {}
    for check in checks:
        limits.setdefault(Decimal(check.point), {}).setdefault(check.checked_on, set()).add(
            Decimal(check.limit)
        )
    lines: dict[object, list[tuple[date, Decimal]]] = {}
    for point in sorted(limits)[:MAX_SERIES]:
        days = sorted((day, sorted(given)) for day, given in limits[point].items())
        for rank in range(max(len(given) for _day, given in days)):
            line = [(day, given[min(rank, len(given) - 1)]) for day, given in days]
            levels = {limit for _day, limit in line}
            # Dashes that are drawn over each other run together.
            lines.setdefault(levels.pop() if len(levels) == 1 else tuple(line), line)
    return list(lines.values())


def control_chart(standard: Standard) -> dict[str, Any] | None:
    """The errors found at each point, between that point's limits."""
    if not (checks := standing_checks(standard)):
        return None
    by_point: dict[Decimal, list[tuple[date, Decimal]]] = {}
    for check in checks:
        by_point.setdefault(Decimal(check.point), []).append((check.checked_on, Decimal(check.error)))
    lines = [
        Series("", [(day, sign * limit) for day, limit in line], is_limit=True)
        for line in _limit_lines(checks)
        for sign in (1, -1)
    ]
    failed = [(Decimal(c.point), c.checked_on, Decimal(c.error)) for c in checks if not c.passes]
    errors = [
        replace(series, beyond=[(day, error) for at, day, error in failed if at == point])
        for point, series in zip(sorted(by_point), _named(by_point, standard), strict=False)
    ]
    return chart(_("Error at each check") + per_unit(standard.unit), [*lines, *errors])


def drift_chart(standard: Standard) -> dict[str, Any] | None:
    """The correction at each point that more than one certificate gives."""
    by_point: dict[Decimal, list[tuple[date, Decimal]]] = {}
    for certificate in standard.certificates.all():
        # Of two pieces of one nominal value, one line could not show both.
        unmarked = (piece | {"at": piece["nominal"]} for piece in certificate.pieces if "mark" not in piece)
        for row in [] if certificate.is_void else [*certificate.corrections, *unmarked]:
            by_point.setdefault(Decimal(row["at"]), []).append(
                (certificate.valid_from, Decimal(row["correction"]))
            )
    series = _named({point: values for point, values in by_point.items() if len(values) > 1}, standard)
    return chart(_("Correction on each certificate") + per_unit(standard.unit), series) if series else None


def _named(by_point: dict[Decimal, list[tuple[date, Decimal]]], standard: Standard) -> list[Series]:
    return [Series(f"{point:f} {standard.unit}", by_point[point]) for point in sorted(by_point)[:MAX_SERIES]]
