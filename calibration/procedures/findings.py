"""Findings: what a calculation points out without stopping."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal

from calibration.frozen import content
from calibration.procedures.document import Environment, join
from lims.core.text import Text
from lims.core.text.numbers import plain, span, within


@dataclass(frozen=True)
class Finding:
    """Something that a run points out, which is advice unless it is a departure or an omission.

    The certificate prints both of those. Only a departure needs a stated deviation.
    """

    code: str
    text: Text
    field: str = ""
    departure: bool = False
    omission: bool = False

    def under(self, path: str) -> "Finding":
        return replace(self, field=join(path, self.field))

    def as_json(self) -> content.Finding:
        found: content.Finding = {
            "code": self.code,
            "message": self.text.en,
            "message_zh": self.text.zh,
            "field": self.field,
            "departure": self.departure,
        }
        if self.omission:
            found["omission"] = True
        return found


@dataclass(frozen=True)
class RoomLimits:
    """The specification's conditions, each as (lowest, highest)."""

    temperature: tuple[int | None, int | None]
    humidity: tuple[int | None, int | None] = (None, None)
    temperature_drift: tuple[int | None, int | None] = (None, None)
    acclimatisation: tuple[int | None, int | None] = (None, None)
    voltage: tuple[int | None, int | None] = (None, None)
    frequency: tuple[int | None, int | None] = (None, None)

    def demands(self) -> Iterator[tuple[Text, str]]:
        """Each condition that is limited, with its range."""
        for key, _code, name, unit in _CONDITIONS:
            if limits := span(*self._limits(key), unit):
                yield name, limits

    def _limits(self, key: str) -> tuple[Decimal | None, Decimal | None]:
        low, high = (None if limit is None else Decimal(limit) for limit in getattr(self, key))
        return low, high

    def findings(self, environment: Environment) -> Iterator[Finding]:
        for key, code, name, unit in _CONDITIONS:
            value = getattr(environment, key)
            low, high = self._limits(key)
            if value is not None and not within(value, low, high):
                text = _OUTSIDE.format(
                    name=name, value=f"{plain(value)} {unit}", limits=span(low, high, unit)
                )
                yield Finding(code, text, f"environment.{key}", departure=True)


_CONDITIONS = (
    ("temperature", "room_temperature", Text("The room temperature", "室温"), "°C"),
    ("humidity", "humidity", Text("The relative humidity", "相对湿度"), "%"),
    ("temperature_drift", "room_drift", Text("The room's drift", "室温变化"), "°C/h"),
    ("acclimatisation", "acclimatisation", Text("The item's time in the room", "恒温时间"), "h"),
    ("voltage", "mains_supply", Text("The mains voltage", "电源电压"), "V"),
    ("frequency", "mains_supply", Text("The mains frequency", "电源频率"), "Hz"),
)
_OUTSIDE = Text(
    "{name} is {value}; the specification asks for {limits}.", "{name}为 {value}，规范要求 {limits}。"
)


def repeated_points(nominals: Iterable[Decimal], unit: str, field: str) -> Iterator[Finding]:
    for nominal, count in Counter(nominals).items():
        if count > 1:
            text = Text("{point} is listed twice.", "{point} 点重复出现。")
            yield Finding("repeated_point", text.format(point=f"{plain(nominal)} {unit}".strip()), field)
