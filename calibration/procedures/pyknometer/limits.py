"""The figures of JJF(津) 3039-2025."""

from decimal import Decimal

from calibration.metrology.stated import Stated
from calibration.procedures.findings import RoomLimits

CODE = "JJF(津) 3039-2025"
# Table 1, ± mL by nominal volume.
TOLERANCES = {
    Decimal(5): Decimal("0.5"),
    Decimal(10): Decimal("1.0"),
    Decimal(25): Decimal("2.0"),
    Decimal(50): Decimal("3.0"),
    Decimal(100): Decimal("3.0"),
}
THERMOMETER_TOLERANCE = Decimal("1.0")  # 5.2
ROOM = RoomLimits(temperature=(15, 25), humidity=(30, 80), temperature_drift=(None, 1))  # 6.1
THERMOMETER_POINTS = ("0", "20", "40")  # 7.3.2.1
THERMOMETER_READINGS = 2  # 7.3.2.4
MAX_BATH_DRIFT = Decimal("0.04")  # 7.3.2.4 and table 2
EXPANSION_COEFFICIENT = Decimal("0.00001")  # 8.1

# D.4.2
DEFAULT_TERMS = {
    "weight_density": Stated(expanded=Decimal("0.14"), k=Decimal(2)),
    "air_density": Stated(standard=Decimal("6.7e-7")),
    "water_density": Stated(half_width=Decimal("1e-4")),
    "expansion": Stated(standard=Decimal("1e-6")),
}
