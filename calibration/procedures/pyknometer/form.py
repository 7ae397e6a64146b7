"""What is typed for a pyknometer: the item's data, and the cells of Appendix B in the order of measuring."""

from typing import Any

from calibration.procedures import temperature, volume, weighing
from calibration.procedures.procedure import Grid, Register, Texts
from calibration.procedures.pyknometer import calculation, limits
from lims.core.text import Text
from lims.core.text.entries import Entry

ITEM_ENTRIES = (
    Entry("nominal", Text("Nominal volume", "标称容量"), measure=volume.VOLUME),
    Entry("division", Text("Thermometer division", "温度计分度值"), measure=temperature.DIVISION),
    Entry(
        "tolerance",
        Text("Volume tolerance", "容量允差"),
        measure=volume.TOLERANCE,
        required=False,
        hint=Text(
            "Leave empty to use table 1 of the specification (5, 10, 25, 50 and 100 mL).",
            "留空则按规范表 1（5、10、25、50、100 mL）。",
        ),
    ),
    Entry(
        "expansion_coefficient",
        Text("Maker's expansion coefficient", "制造厂给出的体胀系数"),
        measure=volume.EXPANSION,
        required=False,
        hint=Text("Leave empty for borosilicate glass, 1×10⁻⁵ /°C.", "留空则按硼硅玻璃，取 1×10⁻⁵ /°C。"),
    ),
)
STEPS = (
    Text(
        "Clean and dry the pyknometer, let it reach the room's temperature, and tare the balance with it on.",
        "将比重瓶洗净、干燥并恒温后放上天平，清零。",
    ),
    Text(
        "Fill it to overflowing, put its thermometer back, wipe it dry, and weigh it. "
        "Take the water's temperature with the reference thermometer. Do this twice.",
        "注水至溢流，插回温度计，擦干后称量，同时用参考温度计测量水温；共测两次。",
    ),
    *temperature.STEPS,
)


def _complete_volume(point: dict[str, Any], item: Texts, register: Register) -> None:
    point["nominal"] = item["nominal"]
    weighing.complete_volume_point(point, item, register)


GRIDS = (
    Grid(calculation.VOLUME, weighing.fill_entries(2), weighing.ROLES, _complete_volume, fixed=True),
    Grid(
        calculation.THERMOMETER,
        temperature.comparison_entries(limits.THERMOMETER_READINGS),
        temperature.ROLES,
        temperature.complete_temperature_point,
        first_points=tuple({"nominal": nominal} for nominal in limits.THERMOMETER_POINTS),
    ),
)
