"""The standards and settings of the demo's other procedures, with the figures of their sources' examples."""

from datetime import timedelta
from typing import Any

from django.utils import timezone

from calibration.models import ProcedureSettings, RepeatabilityStudy
from calibration.services import save_settings, save_study
from lims.accounts.models import User
from lims.site.demo.register import FINE_BALANCE, add_standard, error_limit
from lims.standards.models import Standard
from lims.standards.services import save_standard_certificate

_STANDARDS: dict[str, tuple[tuple[str, ...], dict[str, Any]]] = {
    "fine_balance": (
        ("balance", "DEMO-B02", "分析天平", "Analytical balance", "0", "520"),
        {
            "characteristics": FINE_BALANCE,
            "accuracy": "MPE: ±1.5 mg",
            "terms": [error_limit("示值误差", "0.0015")],
        },
    ),
    "stopwatch": (
        ("stopwatch", "DEMO-S01", "电子秒表", "Stopwatch", "1", "86400"),
        {
            "characteristics": {"error_in_an_hour": "0.10"},
            "accuracy": "MPE: ±0.10 s/h",
            "terms": [error_limit("示值误差", "0.10")],
        },
    ),
    "wide_thermometer": (
        ("thermometer", "DEMO-T03", "二等标准水银温度计", "Standard mercury thermometer", "-30", "300"),
        {
            "characteristics": {"division": "0.1"},
            "accuracy": "MPE: ±0.09 °C",
            "terms": [error_limit("示值误差", "0.09") | {"dof": "50"}],
            "corrections": [
                {"at": at, "correction": correction}
                for at, correction in (("-30", "0.03"), ("0", "0.01"), ("100", "-0.04"), ("300", "-0.10"))
            ],
        },
    ),
    "wide_bath": (
        ("bath", "DEMO-H02", "宽温恒温槽", "Wide-range bath", "-40", "300"),
        {
            "characteristics": {
                "horizontal_difference": "0.04",
                "greatest_difference": "0.08",
                "fluctuation": "0.04",
            },
            "accuracy": "u = 0.021 °C",
            "terms": [{"name": "温场", "form": "standard", "value": "0.021", "dof": "50"}],
        },
    ),
}
# Names, then each quantity's certified value and temperature coefficient.
_LIQUIDS = (
    ("正十二烷", "n-Dodecane", ("0.74876", "-0.00073"), ("1.42168", "-0.00043")),
    ("2,4-二氯甲苯", "2,4-Dichlorotoluene", ("1.24932", "-0.001046"), ("1.54626", "-0.000456")),
    ("1-溴萘", "1-Bromonaphthalene", ("1.48318", "-0.00099"), ("1.65792", "-0.00046")),
)
_QUANTITIES = (("density", "D", "0.00003"), ("refractive_index", "N", "0.00002"))


def add_benches(manager: User) -> dict[str, Standard]:
    """The standards by a short name; the reference materials are "density.1" to "refractive_index.3"."""
    standards = {name: add_standard(manager, *data) for name, data in _STANDARDS.items()}
    for n, (name, name_en, *certified) in enumerate(_LIQUIDS, 1):
        for (quantity, letter, expanded), (value, coefficient) in zip(_QUANTITIES, certified, strict=True):
            figures = {
                "terms": [{"name": "定值", "form": "expanded", "value": expanded, "k": "2"}],
                "lot": f"DEMO-{n:03d}",
                "certified_value": value,
                "temperature_coefficient": coefficient,
            }
            described = (f"{quantity}_material", f"DEMO-{letter}{n:02d}", name, name_en, "", "")
            standards[f"{quantity}.{n}"] = add_standard(manager, described, figures)
    return standards


def let_some_run_out(manager: User, standards: dict[str, Standard]) -> None:
    """So that the home page has a standard and a reference material to warn of."""
    for name, days in (("wide_bath", 27), ("refractive_index.3", 21)):
        certificate = standards[name].certificates.all()[0]
        certificate.valid_until = timezone.localdate() + timedelta(days)
        save_standard_certificate(manager, certificate)


def add_settings(manager: User) -> None:
    """Thermometers are left with no accredited scope, to show a certificate without the mark."""
    scopes = {
        "plasticware": {"volume": [{"low": "0.1", "high": "500", "constant": "0.002", "relative": "0.02"}]},
        "glassware": {"volume": [{"low": "1", "high": "500", "constant": "0.002", "relative": "0.01"}]},
        "density_refractometer": {
            "density": [{"low": "0.7", "high": "1.5", "constant": "0.00003"}],
            "refractive_index": [{"low": "1.3", "high": "1.7", "constant": "0.00003"}],
        },
    }
    for procedure, scope in scopes.items():
        save_settings(
            manager, ProcedureSettings(procedure=procedure, scope=scope, reason="演示数据 Demo data")
        )
    study = RepeatabilityStudy(
        subject="thermometer.temperature",
        performed_on=timezone.localdate() - timedelta(days=90),
        readings="0.3 0.3 0.3 0.4 0.3 0.4 0.3 0.4 0.3 0.3".replace(" ", "\n"),
        item={"liquid": "mercury", "division": "1.0"},
        notes="演示数据 Demo data",
    )
    save_study(manager, study)
