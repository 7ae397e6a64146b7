"""What is typed for plastic ware and glassware, and the operating steps of JJF(吉) 108-2022, appendix C."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

from calibration.procedures import volume, ware, weighing
from calibration.procedures.procedure import Grid, Quantity, Register, Role, Texts
from lims.core.text import Text
from lims.core.text.entries import Entry
from lims.core.text.numbers import plain

KINDS = {
    "volumetric_flask": Text("Volumetric flask", "单标线容量瓶"),
    "graduated_pipette": Text("Graduated pipette", "分度吸量管"),
    "single_mark_pipette": Text("Single-mark pipette", "单标线吸量管"),
    "dropper": Text("Graduated dropper", "刻度吸管"),
    "burette": Text("Burette", "滴定管"),
    "cylinder": Text("Measuring cylinder", "量筒"),
    "measuring_cup": Text("Measuring cup", "量杯"),
    "beaker": Text("Beaker", "烧杯"),
}
USES = (("in", Text("To contain (In)", "量入式（In）")), ("ex", Text("To deliver (Ex)", "量出式（Ex）")))
_WEIGHINGS = (
    ("net", Text("Net mass", "去皮称量")),
    ("difference", Text("Empty and full", "空称与注水后称量")),
)
_FILLS = tuple((str(count), Text(str(count), str(count))) for count in (2, 1, 3, 4, 5, 6, 10))
OPTIONS = (
    Entry("weighing", Text("Weighing", "称量方式"), "choice", choices=_WEIGHINGS),
    Entry("fills", Text("Fills at each point", "每点测量次数"), "choice", choices=_FILLS),
)
_POINT = Entry("nominal", Text("Calibration point", "校准点"), measure=volume.VOLUME)
_STOPWATCH = Role("stopwatch", Text("Stopwatch", "秒表"), "stopwatch")


def diameter_entry(hint: Text, *, is_needed: bool = False) -> Entry:
    label = Text("Inner diameter at the mark", "标线处内径")
    return Entry(
        "neck_diameter", label, measure=ware.DIAMETER, required=False, hint=hint, is_needed=is_needed
    )


def item_entries(materials: tuple[tuple[str, Text], ...], *own: Entry) -> tuple[Entry, ...]:
    def optional(key: str, label: Text, hint: Text, **kind: Any) -> Entry:
        return Entry(key, label, required=False, hint=hint, **kind)

    classes = (("A", Text("A", "A 级")), ("B", Text("B", "B 级")))
    return (
        Entry("kind", Text("Kind", "量器类型"), "choice", choices=tuple(KINDS.items())),
        Entry("nominal", Text("Nominal volume", "标称容量"), measure=volume.VOLUME),
        Entry("material", Text("Material", "材质"), "choice", choices=materials),
        optional(
            "class",
            Text("Class", "准确度等级"),
            Text("Unmarked ware is class B.", "未标明的按 B 级。"),
            kind="choice",
            choices=classes,
        ),
        optional(
            "use",
            Text("Made", "型式"),
            Text(
                "If unmarked, flasks and cylinders contain, and the others deliver.",
                "未标明时，容量瓶和量筒按量入式，其余按量出式。",
            ),
            kind="choice",
            choices=USES,
        ),
        Entry("division", Text("Division", "分度值"), measure=volume.VOLUME, required=False),
        *own,
        Entry(
            "graduation_width", Text("Width of the lines", "分度线宽度"), measure=ware.WIDTH, required=False
        ),
        optional(
            "tolerance",
            Text("Tolerance", "容量允差"),
            Text("Leave empty to use the tables.", "留空则按允差表。"),
            measure=volume.TOLERANCE,
        ),
        optional(
            "expansion_coefficient",
            Text("Maker's expansion coefficient", "制造厂给出的体胀系数"),
            Text("Leave empty to use the material's.", "留空则按材质取值。"),
            measure=volume.EXPANSION,
        ),
    )


def _complete_outflow(point: dict[str, Any], item: Texts, register: Register) -> None:
    # The time has no budget. Asking checks that the stopwatch is fit for it.
    register.terms(_STOPWATCH.key, [Decimal(seconds) for seconds in point["seconds"] if seconds])


def grids_of(quantity: Quantity) -> Callable[[Texts, Texts], tuple[Grid, ...]]:
    def grids(item: Texts, options: Texts) -> tuple[Grid, ...]:
        fills = weighing.fill_entries(
            int(options["fills"]), by_difference=options["weighing"] == "difference"
        )
        points = tuple(
            {"nominal": plain(p)} for p in ware.proposed_points(item["kind"], Decimal(item["nominal"]))
        )
        volumes = Grid(quantity, (_POINT, *fills), weighing.ROLES, weighing.complete_volume_point, points)
        if item["kind"] not in ware.WITH_OUTFLOW:
            return (volumes,)
        time = Entry("seconds.0", ware.OUTFLOW.title, measure=ware.SECONDS)
        return volumes, Grid(
            ware.OUTFLOW, (time,), (_STOPWATCH,), _complete_outflow, fixed=True, optional=True
        )

    return grids


_PREPARE = Text(
    "Clean the item so that no drops cling, and leave it in the room for 4 hours; the water, for 24.",
    "将量器洗净至不挂水珠，提前 4 h 放入实验室恒温；纯水提前 24 h 放入。",
)
_CUP = Text(
    "Weigh or tare a covered cup that holds more than the item.", "取容量大于量器的带盖称量杯，称空杯或去皮。"
)
_SET = Text(
    "Fill to 5 mm above the mark, wipe the tip, set the meniscus on the mark, and remove the last drop.",
    "充水至标线以上 5 mm，擦干流液口外壁，缓慢调至标线，移去最后一滴水珠。",
)
_FINISH = Text(
    "Weigh the water, and read its temperature to 0.1 °C. Measure each point twice.",
    "称量水的质量，测量水温（准确到 0.1 °C）；每点测量两次。",
)
_TO_CONTAIN = (
    Text("Dry the item, and weigh or tare it.", "将量器干燥后称空或去皮。"),
    Text(
        "Fill it until the bottom of the meniscus touches the line's upper edge, seen at eye level.",
        "注水至弯月面最低点与分度线上边缘相切，视线与分度线平齐。",
    ),
)
_POURED = (
    Text("Wet the item: fill it, pour it out, and wait 30 s.", "先注满水再倒出，排空后等待 30 s。"),
    _CUP,
    Text(
        "Fill it to the point, pour it into the cup, and wait 30 s.", "注水至校准点，倒入称量杯，等待 30 s。"
    ),
)
_PIPETTED = (
    _CUP,
    _SET,
    Text(
        "Let it run into the cup, tilted by 30°, with the tip on the wall.",
        "流液口靠在倾斜 30° 的称量杯内壁，使水充分流出。",
    ),
)
_FROM_A_BURETTE = (
    _CUP,
    _SET,
    Text(
        "Open the tap fully. Stop 5 mm above the point, wait 30 s, and set the point within 10 s.",
        "完全开启活塞，液面降至校准点以上约 5 mm 时等待 30 s，再在 10 s 内调至校准点。",
    ),
)
_OUTFLOW = Text(
    "For the outflow time, let it run freely from the top mark: a pipette until it stops, a burette to the "
    "lowest mark.",
    "测量流出时间：从最高标线起自由流出，吸量管至不再流出为止，滴定管至最低标线为止。",
)


def steps(item: Texts) -> tuple[Text, ...]:
    kind = item["kind"]
    if kind == "burette":
        filling: tuple[Text, ...] = _FROM_A_BURETTE
    elif kind in {*ware.WITH_OUTFLOW, "dropper"}:
        filling = _PIPETTED
    else:
        filling = _TO_CONTAIN if ware.calibrated_to(kind, item.get("use")) == "in" else _POURED
    return (_PREPARE, *filling, _FINISH, *([_OUTFLOW] if kind in ware.WITH_OUTFLOW else []))
