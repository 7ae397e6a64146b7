"""The figures for glassware. Tolerances and soda-lime's β are JJG 196-2006's, at second hand."""

from decimal import Decimal

from calibration.metrology.stated import Stated
from calibration.procedures import ware
from calibration.procedures.findings import RoomLimits
from calibration.procedures.ware import by_size
from lims.core.text import Text

ROOM = RoomLimits(
    temperature=(15, 25), humidity=(None, 85), temperature_drift=(None, 1), acclimatisation=(4, None)
)
EXPANSION_COEFFICIENTS = {"soda_lime": Decimal("0.000025"), "borosilicate": Decimal("0.00001")}
MENISCUS_MM, MENISCUS_RELIABILITY = ware.MENISCUS_MM, ware.MENISCUS_RELIABILITY
TOLERANCE_SOURCE = Text("JJG 196-2006, quoted at second hand", "JJG 196-2006（转引）")

# fmt: off
# ± mL for classes A and B.
TOLERANCES = {
    "burette": by_size({
        "1 2 5": ("0.010", "0.020"), "10": ("0.025", "0.050"), "25": ("0.04", "0.08"), "50": ("0.05", "0.10"),
        "100": ("0.10", "0.20"),
    }),
    "single_mark_pipette": by_size({
        "1": ("0.007", "0.015"), "2": ("0.010", "0.020"), "3 5": ("0.015", "0.030"), "10": ("0.020", "0.040"),
        "15": ("0.025", "0.050"), "20 25": ("0.030", "0.060"), "50": ("0.05", "0.10"),
        "100": ("0.08", "0.16"),
    }),
    "volumetric_flask": by_size({
        "1": ("0.010", "0.020"), "2": ("0.015", "0.030"), "5 10": ("0.020", "0.040"), "25": ("0.03", "0.06"),
        "50": ("0.05", "0.10"), "100": ("0.10", "0.20"), "200 250": ("0.15", "0.30"), "500": ("0.25", "0.50"),
        "1000": ("0.40", "0.80"), "2000": ("0.60", "1.20"),
    }),
    # A cylinder has no class: these are to contain and to deliver.
    "cylinder": by_size({
        "5": ("0.05", "0.10"), "10": ("0.10", "0.20"), "25 50": ("0.25", "0.50"), "100": ("0.5", "1.0"),
        "250": ("1.0", "2.0"), "500": ("2.5", "5.0"), "1000": ("5.0", "10"), "2000": ("10", "20"),
    }),
}
# Class A. Class B was not at hand.
GRADUATED_PIPETTE_TOLERANCES = by_size({
    "1": "0.008", "2": "0.012", "5": "0.025", "10": "0.05", "25 50": "0.10",
})
# fmt: on

DEFAULT_TERMS = {
    "weight_density": Stated(expanded=Decimal("0.14"), k=Decimal(2)),
    "air_density": Stated(half_width=Decimal("3e-5")),
    "expansion": Stated(standard=Decimal("1e-6")),
}
