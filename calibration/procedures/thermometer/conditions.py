from collections.abc import Iterator

from calibration.frozen.content import Content, Result
from calibration.procedures.conditions import Condition, Frozen, of_thermometer


def conditions(content: Content, readings: Frozen, result: Result) -> Iterator[Condition]:
    return of_thermometer(readings)
