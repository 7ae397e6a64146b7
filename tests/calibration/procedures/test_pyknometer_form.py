"""The cells that a pyknometer asks for, and what the register adds to them."""

from decimal import Decimal

from calibration.procedures import procedures
from tests.support.documents.pyknometer import fills

VOLUME_GRID, THERMOMETER_GRID = procedures()["pyknometer"].grids({"nominal": "50"}, {})
STUDY = [{"standard": "0.01", "dof": "9"}]


class Register:
    """Names each term after what it was asked for."""

    def __init__(self, corrections, studies=()):
        self.corrections, self.studies = corrections, studies

    def terms(self, role, used_at):
        return [{"name": " ".join([role, *map(str, used_at)])}]

    def correction(self, role, at, *, required=False):
        return self.corrections.get((role, at))

    def study(self, quantity, at):
        return STUDY if (quantity, at) in self.studies else []


def test_the_thermometers_are_read_from_the_standard_to_the_item_and_back():
    keys = [entry.key for entry in THERMOMETER_GRID.entries]
    assert keys == ["nominal", "standard.0", "indicated.0", "indicated.1", "standard.1"]


def test_the_sheet_starts_with_the_specifications_three_temperatures():
    assert [point["nominal"] for point in THERMOMETER_GRID.first_points] == ["0", "20", "40"]


def test_a_volume_point_takes_its_nominal_from_the_item_and_its_figures_from_the_register():
    point = {"fills": fills("49.90", "49.95")}
    register = Register({("balance", Decimal("49.95")): "0.002"}, [("volume", 50)])
    VOLUME_GRID.complete(point, {"nominal": "50"}, register)
    assert point == {
        "nominal": "50",
        "fills": [
            {"mass": "49.90", "water_temperature": "20.5"},
            {"mass": "49.95", "water_temperature": "20.5", "mass_correction": "0.002"},
        ],
        "uncertainties": {
            "balance": [{"name": "balance 49.90 49.95"}],
            "water_thermometer": [{"name": "water_thermometer 20.5 20.5"}],
            "repeatability": STUDY,
        },
    }


def test_a_thermometer_point_takes_the_standards_correction_at_its_nominal():
    point = {"nominal": "40"}
    THERMOMETER_GRID.complete(point, {}, Register({("standard_thermometer", 40): "0.04"}))
    assert point == {
        "nominal": "40",
        "standard_correction": "0.04",
        "uncertainties": {
            "standard_thermometer": [{"name": "standard_thermometer 40"}],
            "bath": [{"name": "bath 40"}],
        },
    }


def test_a_thermometer_point_without_a_nominal_is_left_alone():
    point = {"standard": ["20.0"]}
    THERMOMETER_GRID.complete(point, {}, Register({}))
    assert point == {"standard": ["20.0"]}
