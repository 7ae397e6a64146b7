"""The liquid-in-glass thermometer's measurement document."""

from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from calibration.metrology.schema import Part, reads
from calibration.procedures.document import MAX_POINTS, Document, DocumentError, Fault, Readings
from calibration.procedures.temperature import DIVISION, Temperature, TemperaturePoint
from lims.core.text import Text
from lims.core.text.numbers import Measure

TOLERANCE = Measure("°C", positive=True, maximum="50", plus_minus=True)
DEPTH = Measure("mm", positive=True, maximum="5000")
STEM_LENGTH = Measure("°C", "-900", "900")
STEM_COEFFICIENT = Measure("/°C", positive=True, maximum="0.01")
# The liquid's apparent expansion in glass, per °C.
STEM_COEFFICIENTS = {"mercury": "0.00016", "organic": "0.001"}


class Thermometer(Part):
    division: Annotated[Decimal, reads(DIVISION)]
    range_low: Temperature | None = None
    range_high: Temperature | None = None
    liquid: Literal["mercury", "organic"] = "mercury"
    immersion: Literal["total", "partial"] | None = None
    immersion_depth: Annotated[Decimal, reads(DEPTH)] | None = None
    tolerance: Annotated[Decimal, reads(TOLERANCE)] | None = None

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.range_low is not None and self.range_high is not None and self.range_high <= self.range_low:
            raise DocumentError(
                Fault("range_high", Text("This must be above the lower end.", "上限应大于下限。"))
            )
        return self


class EmergentStem(Part):
    """The readings for the correction of a column that is not at its due temperature.

    `length` is the column that stands out of the bath, in degrees of the thermometer's scale.
    """

    length: Annotated[Decimal, reads(STEM_LENGTH)]
    reference_temperature: Temperature
    stem_temperature: Temperature
    coefficient: Annotated[Decimal, reads(STEM_COEFFICIENT)] | None = None


class ThermometerPoint(TemperaturePoint):
    emergent_stem: EmergentStem | None = None

    def stem_coefficient(self, item: Thermometer) -> Decimal:
        return (self.emergent_stem and self.emergent_stem.coefficient) or Decimal(
            STEM_COEFFICIENTS[item.liquid]
        )

    def stem_correction(self, item: Thermometer) -> Fraction:
        """What the thermometer would have read more, had its stem been at the reference temperature."""
        if not (stem := self.emergent_stem):
            return Fraction(0)
        factors = (
            self.stem_coefficient(item),
            stem.length,
            stem.reference_temperature - stem.stem_temperature,
        )
        k, n, difference = map(Fraction, factors)
        return k * n * difference


class ThermometerReadings(Readings):
    temperature: Annotated[list[ThermometerPoint], Field(max_length=MAX_POINTS)] = []


class ThermometerDocument(Document):
    item: Thermometer
    readings: ThermometerReadings

    @model_validator(mode="after")
    def _can_be_judged(self) -> Self:
        if self.conformity and self.item.tolerance is None:
            text = Text(
                "A statement of conformity needs the thermometer's tolerance in the item's data.",
                "作符合性判定须在器具信息中填写最大允许误差。",
            )
            raise DocumentError(Fault("item.tolerance", text))
        return self
