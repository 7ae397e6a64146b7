from collections.abc import Iterator

from calibration.frozen.content import Content, Result
from calibration.procedures.conditions import Condition, Frozen, of_thermometer, of_ware


def conditions(content: Content, readings: Frozen, result: Result) -> Iterator[Condition]:
    return of_ware(content, readings, result) if result["quantity"] == "volume" else of_thermometer(readings)
