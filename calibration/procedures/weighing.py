"""What is typed for a volume by weighing, and what the register adds to it."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from calibration.procedures import document, volume
from calibration.procedures.procedure import Register, Role, Texts
from lims.core.text import Text
from lims.core.text.entries import Entry
from lims.core.text.numbers import plain

ROLES = (
    Role("balance", Text("Balance", "天平"), "balance"),
    Role("water_thermometer", Text("Water thermometer", "参考温度计（水温）"), "thermometer"),
)
AIR_DENSITIES = (
    ("conventional", Text("0.0012 g/cm³", "0.0012 g/cm³")),
    ("cipm2007", Text("CIPM-2007", "CIPM-2007 公式")),
)
ENTRIES = (
    Entry("medium", Text("Calibration medium", "校准用介质"), "line"),
    Entry("air_density", Text("Air density", "空气密度"), "choice", choices=AIR_DENSITIES),
    Entry("environment.pressure", Text("Air pressure", "大气压"), measure=document.PRESSURE, required=False),
    Entry(
        "environment.acclimatisation",
        Text("Time in the room", "恒温时间"),
        measure=document.ACCLIMATISATION,
        required=False,
    ),
)
FIRST_ENTRIES = (("medium", "蒸馏水"), ("air_density", "conventional"))

_CELLS = {
    "water_temperature": (Text("Water temperature, fill {n}", "第 {n} 次水温"), volume.WATER_TEMPERATURE),
    "mass": (Text("Mass, fill {n}", "第 {n} 次质量值"), volume.MASS),
    "empty": (Text("Empty, fill {n}", "第 {n} 次空称质量"), volume.WEIGHING),
    "full": (Text("Full, fill {n}", "第 {n} 次注水后质量"), volume.WEIGHING),
}


def size_of(item: Texts) -> str:
    return f"{plain(Decimal(item['nominal']).normalize())} mL"


def fill_entries(fills: int, *, by_difference: bool = False) -> tuple[Entry, ...]:
    names = ("water_temperature", *(("empty", "full") if by_difference else ("mass",)))
    return tuple(
        Entry(f"fills.{index}.{name}", _CELLS[name][0].format(n=index + 1), measure=_CELLS[name][1])
        for index in range(fills)
        for name in names
    )


def _read(fills: list[dict[str, str]], *names: str) -> Iterator[Decimal]:
    return (Decimal(fill[name]) for fill in fills for name in names if name in fill)


def _mass_correction(fill: dict[str, str], register: Register) -> str | None:
    if "mass" in fill:
        return register.correction("balance", Decimal(fill["mass"]))
    found = [register.correction("balance", reading) for reading in _read([fill], "full", "empty")]
    corrections = [Decimal(correction) for correction in found if correction is not None]
    return format(corrections[0] - corrections[1], "f") if len(corrections) == 2 else None


def complete_volume_point(point: dict[str, Any], item: Texts, register: Register) -> None:
    """Add the corrections and uncertainties of the balance and of the water thermometer."""
    fills = point["fills"]
    for fill in fills:
        if (correction := _mass_correction(fill, register)) is not None:
            fill["mass_correction"] = correction
        for t in _read([fill], "water_temperature"):
            if (correction := register.correction("water_thermometer", t)) is not None:
                fill["water_temperature_correction"] = correction
    point["uncertainties"] = {
        "balance": register.terms("balance", list(_read(fills, "mass", "empty", "full"))),
        "water_thermometer": register.terms("water_thermometer", list(_read(fills, "water_temperature"))),
    }
    if "nominal" in point and (study := register.study("volume", Decimal(point["nominal"]))):
        point["uncertainties"]["repeatability"] = study
