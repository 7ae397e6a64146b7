"""What is typed for a liquid-in-glass thermometer."""

from decimal import Decimal
from typing import Any

from calibration.procedures import temperature
from calibration.procedures.procedure import Grid, Register, Texts
from calibration.procedures.thermometer import calculation, schema
from lims.core.text import Text
from lims.core.text.entries import Entry
from lims.core.text.numbers import plain, span

_LIQUIDS = {"mercury": Text("Mercury", "水银"), "organic": Text("Organic liquid", "有机液体")}
_IMMERSIONS = (("total", Text("Total", "全浸")), ("partial", Text("Partial", "局浸")))
ITEM_ENTRIES = (
    Entry("range_low", Text("Range from", "测量范围下限"), measure=temperature.TEMPERATURE),
    Entry("range_high", Text("Range to", "测量范围上限"), measure=temperature.TEMPERATURE),
    Entry("division", Text("Division", "分度值"), measure=temperature.DIVISION),
    Entry("liquid", Text("Liquid", "感温液"), "choice", choices=tuple(_LIQUIDS.items())),
    Entry("immersion", Text("Immersion", "浸没方式"), "choice", choices=_IMMERSIONS, required=False),
    Entry("immersion_depth", Text("Immersion depth", "浸没深度"), measure=schema.DEPTH, required=False),
    Entry(
        "tolerance",
        Text("Tolerance", "最大允许误差"),
        measure=schema.TOLERANCE,
        required=False,
        hint=Text("Needed only for a statement of conformity.", "仅作符合性判定时需要。"),
    ),
)
_PAIRS = tuple((count, Text(count, count)) for count in ("2", "1", "4"))
_STEM_CHOICES = (("no", Text("Not corrected for", "不修正")), ("yes", Text("Corrected for", "修正")))
OPTIONS = (
    Entry("pairs", Text("Readings at each point", "每点读数次数"), "choice", choices=_PAIRS),
    Entry("stem", Text("Emergent stem", "露出液柱"), "choice", choices=_STEM_CHOICES),
)
CONSTANTS = tuple(
    (
        Entry(
            f"stem_coefficient_{liquid}",
            Text("Stem coefficient k: {liquid}", "视膨胀系数 k：{liquid}").format(liquid=_LIQUIDS[liquid]),
            measure=schema.STEM_COEFFICIENT,
        ),
        default,
    )
    for liquid, default in schema.STEM_COEFFICIENTS.items()
)
_STEM_ENTRIES = tuple(
    Entry(f"emergent_stem.{key}", label, measure=measure, required=False)
    for key, label, measure in (
        ("length", Text("Emergent column n", "露出液柱度数 n"), schema.STEM_LENGTH),
        ("reference_temperature", Text("Stem's reference", "露出液柱规定温度"), temperature.TEMPERATURE),
        ("stem_temperature", Text("Stem's temperature", "露出液柱实际温度"), temperature.TEMPERATURE),
    )
)
STEPS = (
    *temperature.STEPS,
    Text(
        "If the column stands out of the bath otherwise than it should, choose to correct for it. Note its "
        "length in degrees, its temperature, and the one it should have: the bath's for total immersion.",
        "若液柱露出情况与规定不同，可选择修正：记录露出液柱的度数、实际温度和规定温度（全浸式为槽温）。",
    ),
)


def _complete(point: dict[str, Any], item: Texts, register: Register) -> None:
    temperature.complete_temperature_point(point, item, register)
    if point.get("emergent_stem"):
        point["emergent_stem"]["coefficient"] = register.constant(f"stem_coefficient_{item['liquid']}")
    else:
        point.pop("emergent_stem", None)


def _first_points(item: Texts) -> list[Decimal]:
    """Both ends of the scale, a round point near its middle, and the ice point where the scale has it."""
    low, high = Decimal(item["range_low"]), Decimal(item["range_high"])
    step = Decimal(10 if high - low >= 40 else 1)
    middle = ((low + high) / 2 / step).to_integral_value() * step
    return sorted({point for point in (low, Decimal(0), middle, high) if low <= point <= high})


def size_of(item: Texts) -> str:
    return span(Decimal(item["range_low"]).normalize(), Decimal(item["range_high"]).normalize(), "°C")


def grids(item: Texts, options: Texts) -> tuple[Grid, ...]:
    entries = temperature.comparison_entries(int(options["pairs"]))
    entries += _STEM_ENTRIES if options["stem"] == "yes" else ()
    points = tuple({"nominal": plain(point)} for point in _first_points(item))
    grid = Grid(calculation.TEMPERATURE, entries, temperature.ROLES, _complete, points, shared=("standard",))
    return (grid,)
