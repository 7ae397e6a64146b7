"""What is typed for a density-refractometer: a reference material and its readings in each row."""

from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any

from calibration.procedures import document
from calibration.procedures.density_refractometer import calculation, limits, schema
from calibration.procedures.procedure import Grid, Quantity, Register, Role, Texts
from lims.core.text import Text, tidy
from lims.core.text.entries import Entry

_RESOLUTIONS = tuple((step, Text(step, step)) for step in ("0.0001", "0.00001"))
ITEM_ENTRIES = (
    *(
        Entry(
            f"{channel.key}_resolution",
            Text("{title}: resolution", "{title}分辨力").format(title=channel.title),
            "choice",
            choices=_RESOLUTIONS,
        )
        for channel in calculation.CHANNELS
    ),
    *(
        Entry(
            f"{channel.key}_tolerance",
            Text("{title}: tolerance", "{title}最大允许误差").format(title=channel.title),
            measure=schema.TOLERANCE,
            required=False,
            hint=Text("Leave empty to use the specification's.", "留空则按规范。"),
        )
        for channel in calculation.CHANNELS
    ),
)
ENTRIES = (
    Entry("environment.voltage", Text("Mains voltage", "电源电压"), measure=document.VOLTAGE, required=False),
    Entry(
        "environment.frequency",
        Text("Mains frequency", "电源频率"),
        measure=document.FREQUENCY,
        required=False,
    ),
)
_BOTH = "both"
ADJUSTED = ("yes", _BOTH)
_ADJUSTED = (
    ("no", Text("Not adjusted", "未调整")),
    ("yes", Text("Adjusted", "已调整")),
    (_BOTH, Text("Adjusted; repeatability read before too", "已调整，调整前也测了重复性")),
)
OPTIONS = (Entry("adjusted", Text("Adjustment", "仪器调整"), "choice", choices=_ADJUSTED),)
STEPS = (
    Text(
        "Warm the instrument up as its manual says, with the cell at 20.0 °C.",
        "按说明书预热仪器，样品池温度设为 20.0 °C。",
    ),
    Text(
        "For each quantity, choose three reference materials spread over the range. "
        "Measure each three times, once the reading is steady.",
        "密度和折射率各在量程内均匀选取 3 种标准物质，示值稳定后读数，每种测量 3 次。",
    ),
    Text(
        "For the repeatability, measure a material near 60 % of the top of the range seven times.",
        "重复性：选用约为测量范围上限 60 % 的标准物质，重复测量 7 次。",
    ),
    Text(
        "If you then adjust the instrument, choose “Adjusted”. What you have read stays as the readings "
        "before the adjustment. Measure the errors and the repeatability again.",
        "若随后调整了仪器，请选择“已调整”：已录入的测量值即为调整前的数据，再重新测量示值误差和重复性。",
    ),
)
_AFTER = Text("{title}, after adjustment", "{title}（调整后）")
_MATERIAL = Text("Reference material", "标准物质")


def _complete(quantity: Quantity, point: dict[str, Any], item: Texts, register: Register) -> None:
    role = point.pop("material", "")
    if not (certified := register.certified(role)):
        return
    point["reference"], at = certified[0], Decimal(certified[0])
    if quantity.sources:
        point["temperature_coefficient"] = certified[1]
        point["uncertainties"] = {"reference": register.terms(role, [at])}
        if study := register.study(quantity.same_as or quantity.key, at):
            point["uncertainties"]["repeatability"] = study


def _grid(channel: calculation.Channel, quantity: Quantity) -> Grid:
    count = limits.REPEATED_READINGS if quantity.is_single else limits.READINGS
    reading = Text("Reading {n}", "第 {n} 次测量值")
    readings = (
        Entry(f"indicated.{index}", reading.format(n=index + 1), measure=schema.MEASURES[channel.key])
        for index in range(count)
    )
    label = Text("{title}: reference material", "{title}标准物质").format(title=channel.title)
    return Grid(
        quantity,
        (Entry("material", _MATERIAL, "line"), *readings),
        (),
        partial(_complete, quantity),
        first_points=({},) * (1 if quantity.is_single else limits.MATERIALS),
        fixed=quantity.is_single,
        optional=True,
        picks={"material": Role("reference", label, f"{channel.key}_material")},
    )


def grids(item: Texts, options: Texts) -> tuple[Grid, ...]:
    """What was read first keeps its place: on an adjustment it becomes the readings before it."""
    quantities = {quantity.key: quantity for quantity in calculation.QUANTITIES}
    first, last = [], []
    for channel in calculation.CHANNELS:
        for key, is_read_twice in (
            (channel.key, options["adjusted"] in ADJUSTED),
            (f"{channel.key}_repeatability", options["adjusted"] == _BOTH),
        ):
            quantity = quantities[key]
            if is_read_twice:
                after = replace(quantity, title=_AFTER.format(title=quantity.title))
                first.append(replace(_grid(channel, quantities[f"{key}_before_adjustment"]), kept_as=key))
                last.append(replace(_grid(channel, after), kept_as=f"{key}_after_adjustment"))
            else:
                last.append(_grid(channel, quantity))
    return (*first, *last)


def _has_readings(entries: Texts, grid: str) -> bool:
    return any(f"{grid}." in key and ".indicated." in key and tidy(text) for key, text in entries.items())


def implied(held: Texts, sent: Texts) -> Texts:
    """A repeatability that is on the sheet as “Adjusted” is chosen was read before the adjustment.

    One that is sent together with the errors after it, as a program sends a whole sheet, was not.
    """
    if tidy(sent.get("adjusted", "")) != "yes" or tidy(held.get("adjusted", "")) in ADJUSTED:
        return {}
    now = {**held, **sent}
    if _has_readings(now, "_repeatability_after_adjustment"):
        return {"adjusted": _BOTH}
    if _has_readings(held, "_after_adjustment"):
        # It was chosen before, and taken back by mistake.
        return {}
    earlier = (
        {key: held[key] for key in held.keys() - sent} if _has_readings(now, "_after_adjustment") else now
    )
    return {"adjusted": _BOTH} if _has_readings(earlier, "_repeatability") else {}
