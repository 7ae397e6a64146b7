from collections.abc import Iterator

from calibration.frozen.content import Content, Result, own_detail
from calibration.procedures.conditions import Condition, Frozen, error_is
from calibration.procedures.density_refractometer.form import ADJUSTED
from lims.core.text import Text

_ADJUSTMENT = Text("Adjustment", "调整")
_BEFORE = Condition("adjustment", _ADJUSTMENT, Text("Before adjustment", "调整前"), status="beforeAdjustment")
_AFTER = Condition("adjustment", _ADJUSTMENT, Text("After adjustment", "调整后"), status="afterAdjustment")


def conditions(content: Content, readings: Frozen, result: Result) -> Iterator[Condition]:
    yield Condition("referenceTemperature", Text("Liquid's temperature", "液体温度"), "20.0", "°C")
    if result["quantity"].endswith("_before_adjustment"):
        yield _BEFORE
    elif own_detail(content, "adjusted") in ADJUSTED:
        yield _AFTER
    if "_repeatability" in result["quantity"]:
        yield Condition(
            "readingCount", Text("Number of readings", "测量次数"), str(len(readings["indicated"]))
        )
        meaning = Text("Experimental standard deviation s", "实验标准偏差 s")
        yield Condition("valueDefinition", Text("Repeatability", "重复性"), meaning)
    else:
        yield error_is(Text("Mean reading − certified value", "测量平均值 − 标准值"))
