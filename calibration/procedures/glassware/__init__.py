"""Working glassware, after JJG 196-2006. Its steps, points and forms are the plastic-ware specification's."""

from calibration.procedures import volume, ware, ware_form, weighing
from calibration.procedures.glassware import calculation, limits
from calibration.procedures.procedure import Procedure
from calibration.procedures.revisions import SHARED_AFTER_0_1_0
from lims.core.text import Text

_MATERIALS = (
    ("soda_lime", Text("Soda-lime glass", "钠钙玻璃")),
    ("borosilicate", Text("Borosilicate glass", "硼硅玻璃")),
)
_DIAMETER = ware_form.diameter_entry(
    Text(
        "A run needs it for the meniscus term, unless the procedure's settings state that term.",
        "用于评定弯月面调定的不确定度；校准项目设置中已给出该分量时可不填。",
    ),
    is_needed=True,
)

PROCEDURE = Procedure(
    key="glassware",
    version=2,
    revisions={2: (*SHARED_AFTER_0_1_0, calculation.GRADUATED_PIPETTES)},
    title=Text("Volumetric glassware", "常用玻璃量器"),
    code="JJG 196-2006",
    specification=Text("Verification Regulation of Working Glass Container", "常用玻璃量器检定规程"),
    document=calculation.GlasswareDocument,
    item=calculation.Glassware,
    item_entries=ware_form.item_entries(_MATERIALS, _DIAMETER),
    room=limits.ROOM,
    quantities=(calculation.VOLUME, ware.OUTFLOW),
    needs=("balance", "thermometer"),
    read_once=(calculation.VOLUME.key,),
    grids=ware_form.grids_of(calculation.VOLUME),
    findings=ware.findings,
    steps=ware_form.steps,
    name_of=lambda item: ware_form.KINDS[item["kind"]],
    size_of=weighing.size_of,
    point=volume.VOLUME,
    options=ware_form.OPTIONS,
    defaults={**limits.DEFAULT_TERMS, "meniscus": ware.MENISCUS_RULE},
    carried=("weighing", "air_density"),
    entries=weighing.ENTRIES,
    first_entries=weighing.FIRST_ENTRIES,
    usual_coverage="p=0.95",
    borrows=True,
)
