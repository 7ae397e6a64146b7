"""Automatic density-refractometers, after JJF(豫) 207-2016."""

from calibration.procedures.density_refractometer import calculation, demands, form, limits, schema
from calibration.procedures.procedure import Procedure
from calibration.procedures.revisions import SHARED_AFTER_0_1_0
from lims.core.text import Text

PROCEDURE = Procedure(
    key="density_refractometer",
    version=2,
    revisions={2: (*SHARED_AFTER_0_1_0, calculation.OWN_SCATTER, calculation.REPEATABILITY_BEFORE)},
    title=Text("Density-refractometer", "全自动密度折光仪"),
    code=limits.CODE,
    specification=Text(
        "Calibration Specification for Combined Density and Refractive Index Instruments",
        "全自动密度折光仪校准规范",
    ),
    document=schema.DensityRefractometerDocument,
    item=schema.DensityRefractometer,
    item_entries=form.ITEM_ENTRIES,
    room=limits.ROOM,
    demands=demands.DEMANDS,
    quantities=calculation.QUANTITIES,
    needs=("density_material", "refractive_index_material") * limits.MATERIALS,
    grids=form.grids,
    findings=calculation.findings,
    steps=lambda item: form.STEPS,
    options=form.OPTIONS,
    implied=form.implied,
    per_item=("adjusted",),
    entries=form.ENTRIES,
    defaults={
        "resolution": Text("± half the resolution", "± 分辨力的一半"),
        "cell_temperature": Text(
            "0.05 at resolution 0.0001, else 0.01 (k = 3)", "分辨力为 0.0001 时取 0.05，否则取 0.01（k = 3）"
        ),
    },
)
