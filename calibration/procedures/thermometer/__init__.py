"""Working liquid-in-glass thermometers, after JJG 130-2011. The forms are the pyknometer specification's."""

from calibration.procedures.findings import RoomLimits
from calibration.procedures.procedure import Procedure
from calibration.procedures.revisions import SHARED_AFTER_0_1_0
from calibration.procedures.temperature import TEMPERATURE, TENTH_OF_A_DIVISION
from calibration.procedures.thermometer import calculation, form, schema
from lims.core.text import Text

PROCEDURE = Procedure(
    key="thermometer",
    version=2,
    revisions={2: SHARED_AFTER_0_1_0},
    title=Text("Liquid-in-glass thermometer", "工作用玻璃液体温度计"),
    code="JJG 130-2011",
    specification=Text(
        "Verification Regulation of Liquid-in-Glass Thermometers for Working", "工作用玻璃液体温度计检定规程"
    ),
    document=schema.ThermometerDocument,
    item=schema.Thermometer,
    item_entries=form.ITEM_ENTRIES,
    room=RoomLimits(temperature=(15, 35)),
    quantities=(calculation.TEMPERATURE,),
    needs=("thermometer", "bath"),
    read_once=(calculation.TEMPERATURE.key,),
    grids=form.grids,
    findings=calculation.findings,
    steps=lambda item: form.STEPS,
    size_of=form.size_of,
    point=TEMPERATURE,
    options=form.OPTIONS,
    constants=form.CONSTANTS,
    defaults={"reading": TENTH_OF_A_DIVISION, "emergent_stem": calculation.STEM_TEMPERATURE},
    usual_coverage="p=0.95",
    borrows=True,
)
