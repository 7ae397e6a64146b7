"""How a procedure's optional `examples.py` states its sources' figures, for the validation report.

No figure there may come from running this product. In wording, symbols stand between dollar signs, with
subscripts written $x_{sub}$.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from calibration.metrology.rounding import last_place
from lims.core.text import Text

ROOM = {"temperature": "21.0", "humidity": "50"}
# The printed tables are uneven in their fifth decimal.
K_TOLERANCE = Decimal("2e-5")
K_FROM = 15

REPEATABILITY = Text("Repeatability", "测量重复性")
COMBINED = Text("Combined $u_{c}$", "合成标准不确定度 $u_{c}$")
EXPANDED = Text("Expanded uncertainty $U$", "扩展不确定度 $U$")
DEGREES_OF_FREEDOM = Text("Degrees of freedom $ν_{eff}$", "有效自由度 $ν_{eff}$")
COVERAGE_FACTOR = Text("Coverage factor $k$", "包含因子 $k$")
MEAN_VOLUME = Text("Mean volume $V_{20}$", "容量平均值 $V_{20}$")
ERROR = Text("Error", "示值误差")


def uncertainty_of(symbol: str) -> Text:
    return Text(f"Uncertainty $u({symbol})$", f"标准不确定度 $u({symbol})$")


def sensitivity_to(symbol: str) -> Text:
    return Text(f"Sensitivity $c({symbol})$", f"灵敏系数 $c({symbol})$")


@dataclass(frozen=True)
class Erratum:
    """A place where a source's arithmetic departs from its own formula."""

    number: int
    where: Text
    explanation: Text


@dataclass(frozen=True)
class Figure:
    """One figure of an example. It must meet `recomputed` where there is one, and else `printed`.

    `path` leads into the result of that index: "u_c", "working.fills.0.V20", "budget.1.u". In
    "budget.SOURCE.u" or "budget.SOURCE+SOURCE.u", the rows add in quadrature. A figure under "reported" must
    have the very same digits. Any other may be off by `within`, or else by half a unit of its last digit.
    """

    label: Text
    unit: str
    path: str
    printed: str = ""
    recomputed: str = ""
    erratum: Erratum | None = None
    within: str = ""
    result: int = 0

    def __post_init__(self) -> None:
        if bool(self.printed and self.recomputed) != bool(self.erratum):
            raise ValueError(f"{self.path}: a printed figure is overruled by an erratum, and only by one")
        if not self.expected.is_finite():
            raise ValueError(f"{self.path}: the figure must be a number")

    @property
    def expected(self) -> Decimal:
        return Decimal(self.recomputed or self.printed or "NaN")

    @property
    def tolerance(self) -> Decimal | None:
        if self.path.startswith("reported."):
            return None
        return Decimal(self.within) if self.within else Decimal((0, (5,), last_place(self.expected) - 1))


@dataclass(frozen=True)
class Example:
    """A source's worked example: a measurement document, and the figures that it must give.

    `inputs` tells the reader what the measurement document holds, and what in it is not the source's.
    """

    title: Text
    inputs: Text
    document: Mapping[str, Any]
    figures: tuple[Figure, ...]
    # Errata that overrule no figure: the calculation follows the source, though the source is in doubt.
    doubts: tuple[Erratum, ...] = ()


class KTable(Example):
    """An example that is shown as a grid, ten figures to each degree."""


def k_table(title: Text, procedure: str, item: Mapping[str, str], printed: str) -> KTable:
    """A printed table of K(t), from 15.0 °C in steps of 0.1 °C, as fills of 1 g: their volume is K."""
    by_temperature = {str(Decimal(10 * K_FROM + n).scaleb(-1)): k for n, k in enumerate(printed.split())}
    terms = {source: [{"standard": "0.001"}] for source in ("repeatability", "balance", "water_thermometer")}
    document = {
        "procedure": procedure,
        "item": item,
        "environment": ROOM,
        "readings": {
            "volume": [
                {"nominal": "1", "fills": [{"mass": "1", "water_temperature": t}], "uncertainties": terms}
                for t in by_temperature
            ]
        },
    }
    figures = (
        Figure(Text(f"$K$({t} °C)", f"$K$({t} °C)"), "mL/g", "value", k, within=str(K_TOLERANCE), result=n)
        for n, (t, k) in enumerate(by_temperature.items())
    )
    return KTable(title, Text("", ""), document, tuple(figures))
