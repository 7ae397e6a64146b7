"""The assessed standards whose certificates are about to run out."""

from datetime import date, timedelta

from django.utils import timezone

from calibration.assessed_standards.models import AssessedStandard

# A reassessment is applied for some six months ahead, so a standard's 30 days would come too late.
NOTICE_DAYS = 210


def expiring_assessed_standards(days: int = NOTICE_DAYS) -> list[tuple[AssessedStandard, date]]:
    """Those in use, each with its last day; the soonest first. A lapsed one stays listed."""
    horizon = timezone.localdate() + timedelta(days)
    ends = ((each, each.last_valid_day) for each in AssessedStandard.objects.prefetch_related("certificates"))
    soon = [(each, end) for each, end in ends if end and end <= horizon and each.is_in_use]
    return sorted(soon, key=lambda pair: pair[1])
