"""Plastic volumetric ware, after JJF(吉) 108-2022."""

from calibration.procedures import volume, ware, ware_form, weighing
from calibration.procedures.plasticware import calculation, demands, limits
from calibration.procedures.procedure import Procedure
from calibration.procedures.revisions import SHARED_AFTER_0_1_0
from lims.core.text import Text

_MATERIALS = (
    ("PP", Text("PP", "PP（聚丙烯）")),
    ("PMP", Text("PMP", "PMP（聚甲基戊烯）")),
    ("PFA", Text("PFA", "PFA（特氟龙）")),
)
_DIAMETER = ware_form.diameter_entry(
    Text(
        "It gives the meniscus term. Enter it for a cylinder, a cup or a beaker.",
        "用于评定弯月面调定的不确定度；量筒、量杯和烧杯应填写。",
    )
)

PROCEDURE = Procedure(
    key="plasticware",
    version=2,
    revisions={2: (*SHARED_AFTER_0_1_0, calculation.MENISCUS)},
    title=Text("Plastic volumetric ware", "塑料量器"),
    code=limits.CODE,
    specification=Text("Calibration Specification for Plastic Containers", "塑料量器校准规范"),
    document=calculation.PlasticwareDocument,
    item=calculation.Plasticware,
    item_entries=ware_form.item_entries(_MATERIALS, _DIAMETER),
    room=limits.ROOM,
    demands=demands.DEMANDS,
    quantities=(calculation.VOLUME, ware.OUTFLOW),
    needs=("balance", "thermometer"),
    read_once=(calculation.VOLUME.key,),
    grids=ware_form.grids_of(calculation.VOLUME),
    findings=calculation.findings,
    steps=ware_form.steps,
    name_of=lambda item: ware_form.KINDS[item["kind"]],
    size_of=weighing.size_of,
    point=volume.VOLUME,
    options=ware_form.OPTIONS,
    defaults={**limits.DEFAULT_TERMS, "meniscus": ware.MENISCUS_RULE},
    carried=("weighing", "air_density"),
    entries=weighing.ENTRIES,
    first_entries=weighing.FIRST_ENTRIES,
)
