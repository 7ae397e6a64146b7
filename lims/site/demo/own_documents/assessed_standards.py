"""The demo's two 计量标准. One was renewed, and the other soon must be."""

from datetime import timedelta

from django.utils import timezone

from calibration.assessed_standards.models import AssessedStandard, AssessmentCertificate
from calibration.assessed_standards.services import save_assessed_standard, save_assessment_certificate
from lims.accounts.models import User
from lims.site.demo.register import Register
from lims.standards.models import Standard

_VALID_DAYS = 1825


def _certify(manager: User, assessed: AssessedStandard, number: str, days_ago: int) -> None:
    start = timezone.localdate() - timedelta(days_ago)
    certificate = AssessmentCertificate(
        assessed_standard=assessed,
        number=f"[{start.year}]演示量标证字第{number}号",
        issuer="演示市场监督管理局",
        valid_from=start,
        valid_until=start + timedelta(_VALID_DAYS),
    )
    save_assessment_certificate(manager, certificate)


def fill_assessed_standards(register: Register, standards: dict[str, Standard], password: str) -> None:
    manager = register.users["manager"]

    def named(names: str) -> list[Standard]:
        return [standards[name] for name in names.split()]

    volume = AssessedStandard(
        name="常用玻璃量器检定装置",
        name_en="Verification equipment for volumetric glassware",
        range="(0.1～500) mL",
        uncertainty="U = (0.002～0.05) mL (k = 2)",
        procedures=["glassware"],
        notes="演示数据 Demo data",
    )
    save_assessed_standard(
        manager, volume, named("fine_balance balance"), named("water_thermometer stopwatch")
    )
    _certify(manager, volume, "001", 600 + _VALID_DAYS)
    _certify(manager, volume, "014", 600)
    temperature = AssessedStandard(
        name="标准水银温度计标准装置",
        name_en="Standard mercury thermometer equipment",
        range="(−30～300) °C",
        uncertainty="MPE: ±0.09 °C",
        procedures=["thermometer"],
        notes="演示数据 Demo data",
    )
    save_assessed_standard(
        manager, temperature, named("wide_thermometer standard_thermometer"), named("bath wide_bath")
    )
    _certify(manager, temperature, "002", _VALID_DAYS - 150)
