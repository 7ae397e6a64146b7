"""The kinds of measurement standard: the built-in ones, and those that a manager adds. Plain Python."""

from dataclasses import dataclass

from lims.core.live_table import LiveTable
from lims.core.text import Text
from lims.core.text.entries import Entry
from lims.core.text.numbers import Measure

# The name of a set's term where no piece was used. It is printed as it is, in both languages.
NO_LOAD = "空载 no load"


@dataclass(frozen=True)
class StandardKind:
    """A kind of standard, such as a balance, and what the register asks about one.

    `measure` has the unit of its figures. A material has a certified value, within that, and no range.
    `characteristics` enter no budget. They are what specifications ask of such a standard.
    A set has pieces, on its certificate, where others have corrections.
    """

    title: Text
    measure: Measure
    is_material: bool = False
    characteristics: tuple[Entry, ...] = ()
    is_set: bool = False


def _figure(key: str, label: Text, unit: str) -> Entry:
    return Entry(key, label, measure=Measure(unit, positive=True), required=False)


_DIVISION = Text("Actual division", "实际分度值")
_CLASSES = tuple((name, Text(name, f"{name} 级")) for name in ("I", "II", "III", "IIII"))
_OF_A_BALANCE = (
    _figure("division", _DIVISION, "g"),
    Entry("class", Text("Accuracy class", "准确度等级"), "choice", choices=_CLASSES, required=False),
)
_OF_A_BATH = (
    _figure("horizontal_difference", Text("Horizontal difference", "工作区域水平温差"), "°C"),
    _figure("greatest_difference", Text("Greatest difference", "工作区域最大温差"), "°C"),
    _figure("fluctuation", Text("Fluctuation in 10 min", "温度波动性（10 min）"), "°C"),
)
_OF_A_STOPWATCH = (
    Entry(
        "error_in_an_hour",
        Text("Permissible error in 1 h", "1 h 最大允许误差"),
        measure=Measure("s", positive=True, plus_minus=True),
        required=False,
    ),
)

_BUILT_IN = {
    "balance": StandardKind(Text("Balance", "天平"), Measure("g"), characteristics=_OF_A_BALANCE),
    "thermometer": StandardKind(
        Text("Thermometer", "温度计"), Measure("°C"), characteristics=(_figure("division", _DIVISION, "°C"),)
    ),
    "bath": StandardKind(Text("Bath", "恒温槽"), Measure("°C"), characteristics=_OF_A_BATH),
    "stopwatch": StandardKind(Text("Stopwatch", "秒表"), Measure("s"), characteristics=_OF_A_STOPWATCH),
    "density_material": StandardKind(
        Text("Density reference material", "密度标准物质"),
        Measure("g/cm³", positive=True, maximum="25"),
        is_material=True,
    ),
    "refractive_index_material": StandardKind(
        Text("Refractive index reference material", "折射率标准物质"), Measure("", "1", "4"), is_material=True
    ),
}
KINDS: LiveTable[StandardKind] = LiveTable(_BUILT_IN)
