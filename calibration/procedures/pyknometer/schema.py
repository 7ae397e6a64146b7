"""The pyknometer's measurement document."""

from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from calibration.metrology.schema import Part, Positive, reads
from calibration.procedures.document import MAX_POINTS, REQUIRED, Document, DocumentError, Fault, Readings
from calibration.procedures.pyknometer.limits import TOLERANCES
from calibration.procedures.temperature import DIVISION, TemperaturePoint
from calibration.procedures.volume import EXPANSION, TOLERANCE, VOLUME, VolumePoint
from lims.core.text import Text
from lims.core.text.numbers import plain


class Pyknometer(Part):
    nominal: Annotated[Decimal, reads(VOLUME)]
    division: Annotated[Decimal, reads(DIVISION)] | None = None
    tolerance: Annotated[Decimal, reads(TOLERANCE)] | None = None
    expansion_coefficient: Annotated[Decimal, reads(EXPANSION)] | None = None
    material: Literal["borosilicate"] = "borosilicate"
    use: Literal["in"] = "in"
    neck_diameter: Positive | None = None

    @model_validator(mode="after")
    def _has_a_tolerance(self) -> Self:
        if self.tolerance is None and self.nominal not in TOLERANCES:
            text = Text(
                "The specification lists no tolerance for {nominal} mL: state one.",
                "规范未列出 {nominal} mL 的容量允差，请填写。",
            )
            raise DocumentError(Fault("tolerance", text.format(nominal=plain(self.nominal))))
        return self


class PyknometerReadings(Readings):
    volume: Annotated[list[VolumePoint], Field(max_length=MAX_POINTS)] = []
    temperature: Annotated[list[TemperaturePoint], Field(max_length=MAX_POINTS)] = []


class PyknometerDocument(Document):
    item: Pyknometer
    readings: PyknometerReadings

    @model_validator(mode="after")
    def _has_a_division(self) -> Self:
        if self.readings.temperature and self.item.division is None:
            raise DocumentError(Fault("item.division", REQUIRED))
        return self
