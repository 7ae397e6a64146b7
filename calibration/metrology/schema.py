"""The base of every part of a measurement document."""

from decimal import Decimal
from typing import Annotated

from pydantic import BaseModel, ConfigDict, PlainValidator

from lims.core.text.numbers import Measure

MAX_READINGS = 200


class Part(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


def reads(measure: Measure) -> PlainValidator:
    """Validate a document's figure by the rule that the entry sheet applies to its cell."""
    return PlainValidator(measure.read, json_schema_input_type=str | float)


Number = Annotated[Decimal, reads(Measure())]
Positive = Annotated[Decimal, reads(Measure(positive=True))]
NotNegative = Annotated[Decimal, reads(Measure(minimum="0"))]
