"""Stated uncertainties: the forms in which a certificate, a specification or a study gives one."""

import math
import statistics
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Literal, Self, cast

from pydantic import Field, model_validator

from calibration.metrology.schema import MAX_READINGS, NotNegative, Number, Part, reads
from lims.core.text import InputError, Text
from lims.core.text.numbers import Measure, plain

Distribution = Literal["rectangular", "triangular", "arcsine"]
_DIVISORS = {"rectangular": math.sqrt(3), "triangular": math.sqrt(6), "arcsine": math.sqrt(2)}


def bessel(readings: Sequence[Decimal | Fraction | float]) -> float:
    """The experimental standard deviation of one reading. Identical readings give exactly 0."""
    return math.sqrt(statistics.variance([Fraction(reading) for reading in readings]))


class Stated(Part):
    name: Annotated[str, Field(max_length=200)] = ""
    # Where in the laboratory's register it came from, such as "standard:12".
    ref: Annotated[str, Field(max_length=200)] = ""
    standard: NotNegative | None = None
    expanded: NotNegative | None = None
    k: Annotated[Decimal, reads(Measure(minimum="1", maximum="100"))] | None = None
    half_width: NotNegative | None = None
    distribution: Distribution | None = None
    series: Annotated[list[Number], Field(min_length=2, max_length=MAX_READINGS)] | None = None
    dof: Annotated[Decimal, reads(Measure(positive=True))] | None = None
    reliability: Annotated[Decimal, reads(Measure(positive=True, maximum="1"))] | None = None

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        if (
            sum(form is not None for form in (self.standard, self.expanded, self.half_width, self.series))
            != 1
        ):
            forms = "standard, expanded, half_width, series"
            raise InputError(Text(f"Give exactly one of {forms}.", f"应给出且只给出以下之一：{forms}。"))
        if (self.expanded is None) != (self.k is None):
            raise InputError(Text("expanded and k go together.", "expanded 与 k 应同时给出。"))
        if self.distribution and self.half_width is None:
            raise InputError(Text("Only a half_width has a distribution.", "只有 half_width 可指定分布。"))
        if self.dof is not None and self.reliability is not None:
            raise InputError(Text("Give dof or reliability, not both.", "dof 与 reliability 只能给出一个。"))
        return self

    @classmethod
    def within(cls, half_width: Decimal, reliability: Decimal | None = None) -> Self:
        """A rectangular term that was worked out, and so may have more digits than anyone may type."""
        return cast(Self, cls.model_construct(half_width=half_width, reliability=reliability))

    @property
    def u(self) -> float:
        if self.series is not None:
            return bessel(self.series)
        if self.half_width is not None:
            return float(self.half_width) / _DIVISORS[self.shape]
        if self.expanded is not None and self.k is not None:
            return float(self.expanded / self.k)
        return float(self.standard or 0)

    @property
    def degrees_of_freedom(self) -> float:
        if self.dof is not None:
            return float(self.dof)
        if self.reliability is not None:
            return float(1 / (2 * self.reliability**2))
        return math.inf if self.series is None else len(self.series) - 1

    @property
    def shape(self) -> str:
        return "normal" if self.half_width is None else self.distribution or "rectangular"

    @property
    def as_given(self) -> str:
        """How it was stated, for a reviewer who recomputes u."""
        if self.series is not None:
            return f"s (n = {len(self.series)})"
        if self.half_width is not None:
            return f"±{plain(self.half_width)}"
        if self.expanded is not None and self.k is not None:
            return f"U = {plain(self.expanded)}, k = {plain(self.k)}"
        return f"u = {plain(self.standard or Decimal(0))}"
