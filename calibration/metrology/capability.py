"""The calibration and measurement capability (CMC): the least U that a laboratory may claim."""

from decimal import Decimal
from typing import Annotated

from calibration.metrology.schema import NotNegative, Part, reads
from lims.core.text.numbers import Measure


class Capability(Part):
    """A constant in the result's unit, plus a fraction of the point."""

    constant: NotNegative = Decimal(0)
    relative: Annotated[Decimal, reads(Measure(minimum="0", maximum="1"))] = Decimal(0)

    def at(self, point: Decimal) -> Decimal:
        return self.constant + self.relative * abs(point)
