"""The figures of JJF(吉) 108-2022."""

from decimal import Decimal

from calibration.metrology.stated import Stated
from calibration.procedures.findings import RoomLimits
from calibration.procedures.ware import by_size

CODE = "JJF(吉) 108-2022"
# 6.1 and 7.2.1
ROOM = RoomLimits(
    temperature=(15, 25), humidity=(30, 80), temperature_drift=(None, 1), acclimatisation=(4, None)
)
# Appendix E
EXPANSION_COEFFICIENTS = {"PP": Decimal("0.00015"), "PMP": Decimal("0.000117"), "PFA": Decimal("0.00001")}
# Appendix E gives PFA borosilicate's β. This is the handbooks' for PTFE, its nearest kin.
LIKELY_PFA_EXPANSION = Decimal("0.00036")
# On these, setting the meniscus is the largest term.
WIDE_KINDS = ("cylinder", "measuring_cup", "beaker")
# The table that holds each kind's tolerances.
TABLES = {
    "volumetric_flask": 1,
    "graduated_pipette": 2,
    "single_mark_pipette": 3,
    "burette": 4,
    "dropper": 5,
    "cylinder": 6,
    "measuring_cup": 7,
    "beaker": 8,
}

# fmt: off
# Table 1, ± mL for classes A and B.
FLASK_TOLERANCES = by_size({
    "1": ("0.010", "0.020"), "2": ("0.015", "0.030"), "5": ("0.020", "0.040"), "10 25": ("0.040", "0.080"),
    "50": ("0.060", "0.120"), "100": ("0.100", "0.200"), "200 250": ("0.150", "0.300"),
    "500": ("0.250", "0.500"), "1000": ("0.400", "0.800"), "2000": ("0.600", "1.200"),
})
# Tables 2 to 7, ± mL.
TOLERANCES = {
    "graduated_pipette": by_size({
        "0.1": "0.004", "0.2": "0.006", "0.25": "0.008", "0.5": "0.010", "1": "0.015", "2 3": "0.025",
        "5": "0.050", "10 15": "0.10", "20 25 50": "0.20",
    }),
    "single_mark_pipette": by_size({
        "1": "0.015", "2": "0.020", "3 5": "0.030", "10": "0.040", "15": "0.050", "20 25": "0.060",
        "50": "0.10", "100": "0.16",
    }),
    "burette": by_size({"1 2 3 5": "0.020", "10": "0.050", "25": "0.08", "50": "0.10", "100": "0.20"}),
    "dropper": by_size({"0.5": "0.010", "1": "0.015", "2 3": "0.025", "5": "0.050", "10": "0.10"}),
    "cylinder": by_size({
        "5": "0.10", "20 25": "0.5", "50 100": "1", "200 250": "2", "500": "5", "1000": "10", "2000": "20",
        "4000": "50",
    }),
    "measuring_cup": by_size({
        "5": "0.2", "10": "0.4", "20": "0.5", "50": "1.0", "100": "1.5", "200 250": "3.0", "500": "6.0",
        "1000": "10", "2000": "20",
    }),
}
# Table 6 has two 10 mL cylinders: these are by division.
TEN_ML_CYLINDER_TOLERANCES = by_size({"0.1": "0.10", "0.2": "0.20"})
BEAKER_TOLERANCE = Decimal("0.1")  # Table 8, as a fraction of the point.

# Tables 2 to 4, in seconds.
OUTFLOW_TIMES = {
    "graduated_pipette": by_size({
        "0.1 0.2 0.25": (3, 7), "0.5": (4, 8), "1": (4, 10), "2 3": (4, 12), "5": (6, 14), "10 15": (7, 17),
        "20 25": (11, 21), "50": (15, 25),
    }),
    "single_mark_pipette": by_size({
        "1 2": (5, 12), "3 5": (10, 25), "10 15": (15, 30), "20 25": (20, 35), "50": (25, 40),
        "100": (30, 45),
    }),
    "burette": by_size({
        "1 2": (15, 35), "3 5 10": (20, 45), "25": (35, 70), "50": (50, 90), "100": (60, 100),
    }),
}
# fmt: on

# F.4.2
DEFAULT_TERMS = {
    "water_gradient": Stated(half_width=Decimal("0.2")),
    "weight_density": Stated(expanded=Decimal("0.14"), k=Decimal(2)),
    "air_density": Stated(half_width=Decimal("3e-5")),
    "water_density": Stated(half_width=Decimal("3e-5")),
    "expansion": Stated(half_width=Decimal("8e-5")),
}
