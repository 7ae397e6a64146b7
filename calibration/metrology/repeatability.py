"""The Type A term of a point."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from calibration.metrology.budget import Term
from calibration.metrology.rounding import as_decimal, to_digits
from calibration.metrology.stated import Stated, bessel
from lims.core.text import Text
from lims.core.text.numbers import plain

# The range method for two readings (JJF 1059.1).
_RANGE_COEFFICIENT = 1.13
_RANGE_DOF = 0.9
# Against a study of ten, two readings scatter this much more by chance about once in a hundred times.
_FAR_ABOVE = 3.25


@dataclass(frozen=True)
class Scatter:
    """The standard deviation of one reading, and what it rests on: "study", "range" or "bessel"."""

    s: float
    dof: float
    method: str
    name: str = ""
    ref: str = ""
    # Where a study stands in for them: the s of the point's own readings.
    own: float = 0.0

    @classmethod
    def of_study(cls, study: Stated, readings: Sequence[Fraction] | Sequence[float] = ()) -> "Scatter":
        own = bessel(readings) if len(readings) > 1 else 0.0
        return cls(study.u, study.degrees_of_freedom, "study", study.name, study.ref, own)

    @classmethod
    def of_readings(cls, readings: Sequence[Fraction] | Sequence[float]) -> "Scatter":
        if len(readings) == 2:
            spread = abs(Fraction(readings[0]) - Fraction(readings[1]))
            return cls(float(spread) / _RANGE_COEFFICIENT, _RANGE_DOF, "range")
        return cls(bessel(readings), len(readings) - 1, "bessel")

    def is_far_above(self, s: float) -> bool:
        return as_decimal(self.s) > as_decimal(_FAR_ABOVE * s)

    def term(self, averaged: int, unit: str) -> Term:
        return Term(
            source="repeatability",
            label=Text("Repeatability", "测量重复性"),
            origin="study" if self.method == "study" else "readings",
            given=f"s = {plain(to_digits(self.s, 3))}" + (f", n = {averaged}" if averaged > 1 else ""),
            distribution="normal",
            unit=unit,
            u=self.s / math.sqrt(averaged),
            dof=self.dof,
            name=self.name,
            ref=self.ref,
            is_range=self.method == "range",
            is_exceeded=self.own > _FAR_ABOVE * self.s,
        )
