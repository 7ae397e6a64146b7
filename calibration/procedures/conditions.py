"""What a result holds under. A result page says it in words; the DCC needs it as data."""

from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec
from typing import Any, Literal

from calibration.frozen.content import Content, Result, own_detail
from calibration.procedures import built_in
from lims.core.text import Text

# A point's readings, whose shape is its procedure's.
Frozen = dict[str, Any]
_USES = {"ex": Text("To deliver (Ex)", "量出式"), "in": Text("To contain (In)", "量入式")}


@dataclass(frozen=True)
class Condition:
    """A figure in `unit`, or wording. `status` marks a result from before or after work on the item."""

    key: str
    name: Text
    value: str | Text
    unit: str = ""
    status: Literal["beforeAdjustment", "afterAdjustment", "beforeRepair", "afterRepair"] | None = None


def error_is(definition: Text) -> Condition:
    return Condition("errorDefinition", Text("Error", "示值误差"), definition)


def of_ware(content: Content, readings: Frozen, result: Result) -> Iterator[Condition]:
    """For the volumes and outflow times that several procedures share."""
    working = result["working"]
    if result["quantity"] == "volume":
        medium = own_detail(content, "medium")
        yield Condition("referenceTemperature", Text("Reference temperature", "标准温度"), "20", "°C")
        yield Condition("medium", Text("Medium", "校准用介质"), Text(medium, medium))
        if "use" in working:
            yield Condition("use", Text("Calibrated", "型式"), _USES[working["use"]])
        yield error_is(Text("Nominal volume − actual volume", "标称值 − 容量实际值"))
    if result["quantity"] == "outflow_time" and (limits := working.get("limits")):
        yield Condition("referenceRange", Text("Reference range", "参考范围"), Text(limits, limits))


def of_thermometer(readings: Frozen) -> Iterator[Condition]:
    if stem := readings.get("emergent_stem"):
        name = Text("Temperature of the emergent stem", "露出液柱温度")
        yield Condition("stemTemperature", name, stem["reference_temperature"], "°C")
    yield error_is(Text("Indication − actual temperature", "示值 − 实际温度"))


def conditions_of(content: Content, readings: Frozen, result: Result) -> list[Condition]:
    """Those of one point. A procedure that has any gives them in its folder's `conditions.py`."""
    # Any other key is someone's text, and names no folder.
    if (key := content["procedure"]["key"]) not in built_in():
        return []
    module = f"calibration.procedures.{key}.conditions"
    return list(import_module(module).conditions(content, readings, result)) if find_spec(module) else []
