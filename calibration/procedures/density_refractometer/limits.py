"""The figures of JJF(豫) 207-2016."""

from dataclasses import dataclass
from decimal import Decimal

from calibration.metrology.stated import Stated
from calibration.procedures.findings import RoomLimits
from lims.core.text import Text

CODE = "JJF(豫) 207-2016"
TOLERANCE_SOURCE = Text(f"{CODE}, clause 4", f"{CODE} 第 4 章")
ROOM = RoomLimits(temperature=(10, 35), humidity=(None, 85), voltage=(198, 242), frequency=(49, 51))  # 5.1
MATERIALS, READINGS, REPEATED_READINGS = 3, 3, 7  # 6.2 and 6.3
COARSE = Decimal("0.0001")
# 5.2, as U at k = 2.
MATERIAL_UNCERTAINTIES = {"density": Decimal("0.00003"), "refractive_index": Decimal("0.00002")}


@dataclass(frozen=True)
class Grade:
    """Clause 4's limits for one resolution."""

    tolerances: dict[str, Decimal]
    repeatability: Decimal


GRADES = {
    COARSE: Grade({"density": Decimal("0.0002"), "refractive_index": Decimal("0.0002")}, Decimal("0.00005")),
    Decimal("0.00001"): Grade(
        {"density": Decimal("0.00008"), "refractive_index": Decimal("0.00006")}, Decimal("0.000005")
    ),
}


def cell_temperature(resolution: Decimal) -> Stated:
    """C.4.3"""
    return Stated(expanded=Decimal("0.05" if resolution >= COARSE else "0.01"), k=Decimal(3))
