"""The density-refractometer's measurement document."""

import statistics
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Self

from pydantic import Field, model_validator

from calibration.metrology.schema import MAX_READINGS, Part, reads
from calibration.procedures.density_refractometer.limits import GRADES
from calibration.procedures.document import (
    MAX_POINTS,
    REQUIRED,
    Document,
    DocumentError,
    Fault,
    Point,
    Readings,
)
from lims.core.text import Text
from lims.core.text.numbers import Measure

MEASURES = {
    "density": Measure("g/cm³", positive=True, maximum="25"),
    "refractive_index": Measure("", "1", "4"),
}
RESOLUTION = Measure(minimum="0.0000001", maximum="0.1")
TOLERANCE = Measure(positive=True, maximum="1", plus_minus=True)
COEFFICIENT = Measure(minimum="-0.1", maximum="0.1")

Density = Annotated[Decimal, reads(MEASURES["density"])]
Index = Annotated[Decimal, reads(MEASURES["refractive_index"])]
_Tolerance = Annotated[Decimal, reads(TOLERANCE)] | None


class DensityRefractometer(Part):
    density_resolution: Annotated[Decimal, reads(RESOLUTION)] | None = None
    refractive_index_resolution: Annotated[Decimal, reads(RESOLUTION)] | None = None
    tolerance: _Tolerance = None
    density_tolerance: _Tolerance = None
    refractive_index_tolerance: _Tolerance = None

    def stated_tolerance(self, name: str) -> Decimal | None:
        return getattr(self, f"{name}_tolerance") or self.tolerance

    def listed_tolerance(self, name: str) -> Decimal | None:
        """Clause 4's, which knows two resolutions only."""
        grade = GRADES.get(getattr(self, f"{name}_resolution"))
        return grade.tolerances[name] if grade else None

    def tolerance_of(self, name: str) -> Decimal | None:
        return self.stated_tolerance(name) or self.listed_tolerance(name)


class Series(Part):
    """Readings of one reference material."""

    reference: Decimal
    indicated: list[Decimal]

    @property
    def mean(self) -> Fraction:
        return statistics.mean(map(Fraction, self.indicated))


class Comparison(Series, Point):
    temperature_coefficient: Annotated[Decimal, reads(COEFFICIENT)]

    @property
    def error(self) -> Fraction:
        return self.mean - Fraction(self.reference)


class DensityPoint(Comparison):
    reference: Density
    indicated: Annotated[list[Density], Field(min_length=1, max_length=MAX_READINGS)]


class IndexPoint(Comparison):
    reference: Index
    indicated: Annotated[list[Index], Field(min_length=1, max_length=MAX_READINGS)]


class DensitySeries(Series):
    reference: Density
    indicated: Annotated[list[Density], Field(min_length=2, max_length=MAX_READINGS)]


class IndexSeries(Series):
    reference: Index
    indicated: Annotated[list[Index], Field(min_length=2, max_length=MAX_READINGS)]


class DensityRefractometerReadings(Readings):
    density: Annotated[list[DensityPoint], Field(max_length=MAX_POINTS)] = []
    density_repeatability: DensitySeries | None = None
    refractive_index: Annotated[list[IndexPoint], Field(max_length=MAX_POINTS)] = []
    refractive_index_repeatability: IndexSeries | None = None
    density_before_adjustment: Annotated[list[DensityPoint], Field(max_length=MAX_POINTS)] = []
    refractive_index_before_adjustment: Annotated[list[IndexPoint], Field(max_length=MAX_POINTS)] = []
    density_repeatability_before_adjustment: DensitySeries | None = None
    refractive_index_repeatability_before_adjustment: IndexSeries | None = None


class DensityRefractometerDocument(Document):
    item: DensityRefractometer
    readings: DensityRefractometerReadings

    @model_validator(mode="after")
    def _has_its_resolutions_and_tolerances(self) -> Self:
        for name in MEASURES:
            is_read = any(points for key, points in self.readings if key.startswith(name))
            if is_read and getattr(self.item, f"{name}_resolution") is None:
                raise DocumentError(Fault(f"item.{name}_resolution", REQUIRED))
            if is_read and self.conformity and self.item.tolerance_of(name) is None:
                text = Text(
                    "The specification lists no tolerance for this resolution, and a statement of conformity "
                    "needs one.",
                    "规范未列出该分辨力的最大允许误差，作符合性判定须填写。",
                )
                raise DocumentError(Fault(f"item.{name}_tolerance", text))
        return self
