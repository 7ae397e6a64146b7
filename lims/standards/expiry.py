"""The standards and reference materials whose certificates are about to run out."""

from datetime import date, timedelta

from django.utils import timezone

from lims.core.text.dates import covered_until
from lims.standards.models import Standard

NOTICE_DAYS = 30


def last_valid_day(standard: Standard, day: date) -> date | None:
    standing = (certificate for certificate in standard.certificates.all() if not certificate.is_void)
    return covered_until(((certificate.valid_from, certificate.valid_until) for certificate in standing), day)


def expiring_standards(days: int = NOTICE_DAYS) -> list[tuple[Standard, date]]:
    """Those in service, each with its last day; the soonest first. A lapsed one stays listed."""
    today = timezone.localdate()
    in_service = Standard.objects.filter(in_service=True).prefetch_related("certificates")
    ends = ((standard, last_valid_day(standard, today)) for standard in in_service)
    soon = [(standard, end) for standard, end in ends if end and end <= today + timedelta(days)]
    return sorted(soon, key=lambda pair: pair[1])
