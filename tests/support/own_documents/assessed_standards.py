"""A 计量标准 for tests that verify."""

from collections.abc import Iterable
from datetime import timedelta

from django.utils import timezone

from calibration.assessed_standards.models import AssessedStandard, AssessmentCertificate
from calibration.assessed_standards.services import save_assessed_standard, save_assessment_certificate
from lims.accounts.models import User
from lims.standards.models import Standard


def certify(
    manager: User, assessed: AssessedStandard, first: int, last: int, number: str = "量标证字第001号"
) -> AssessmentCertificate:
    """Give it a 考核证书. The days count from today."""
    today = timezone.localdate()
    days = {"valid_from": today + timedelta(first), "valid_until": today + timedelta(last)}
    return save_assessment_certificate(
        manager, AssessmentCertificate(assessed_standard=assessed, number=number, **days)
    )


def assess(
    manager: User,
    procedure: str,
    standards: Iterable[Standard],
    auxiliaries: Iterable[Standard] = (),
    name: str = "",
) -> AssessedStandard:
    """One that serves a procedure, and is valid from 400 days ago until 1000 days from now."""
    assessed = AssessedStandard(
        name=name or f"{procedure} 检定装置",
        range="(0.1～2000) mL",
        uncertainty="二等",
        procedures=[procedure],
    )
    certify(manager, save_assessed_standard(manager, assessed, standards, auxiliaries), -400, 1000)
    return assessed
