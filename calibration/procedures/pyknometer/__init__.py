"""Pyknometers with a ground-in thermometer, after JJF(津) 3039-2025."""

from calibration.procedures import temperature, weighing
from calibration.procedures.procedure import Procedure
from calibration.procedures.pyknometer import calculation, demands, form, limits, schema
from calibration.procedures.revisions import SHARED_AFTER_0_1_0
from lims.core.text import Text

PROCEDURE = Procedure(
    key="pyknometer",
    version=2,
    revisions={2: SHARED_AFTER_0_1_0},
    title=Text("Pyknometer with thermometer", "附温比重瓶"),
    code=limits.CODE,
    specification=Text(
        "Calibration Specification for Pyknometer with Ground-in Thermometer", "附温比重瓶校准规范"
    ),
    document=schema.PyknometerDocument,
    item=schema.Pyknometer,
    item_entries=form.ITEM_ENTRIES,
    room=limits.ROOM,
    demands=demands.DEMANDS,
    quantities=(calculation.VOLUME, calculation.THERMOMETER),
    needs=("balance", "thermometer", "bath"),
    grids=lambda item, options: form.GRIDS,
    findings=calculation.findings,
    steps=lambda item: form.STEPS,
    defaults={**limits.DEFAULT_TERMS, "reading": temperature.TENTH_OF_A_DIVISION},
    carried=("air_density",),
    size_of=weighing.size_of,
    point=temperature.TEMPERATURE,
    entries=weighing.ENTRIES,
    first_entries=weighing.FIRST_ENTRIES,
)
