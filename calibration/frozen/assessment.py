"""The assessment of a measurement process, from a run's content alone."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from calibration.frozen.claims import deviations
from calibration.frozen.content import Content, Result
from calibration.metrology.rounding import as_decimal, to_digits
from calibration.procedures import frozen_procedure
from calibration.procedures.procedure import Quantity
from lims.core.text import Text
from lims.core.text.numbers import plain


@dataclass(frozen=True)
class Requirement:
    """One result against the rule that U is at most a third of the tolerance."""

    quantity: Quantity
    result: Result

    @property
    def claimed(self) -> Decimal:
        """U before rounding, and never below the CMC."""
        floor = self.result["cmc"]["value"] if "cmc" in self.result else 0
        return max(as_decimal(self.result["U"]), Decimal(floor))

    @property
    def is_floored(self) -> bool:
        return self.claimed > as_decimal(self.result["U"])

    @property
    def is_met(self) -> bool | None:
        """None where no tolerance is known."""
        tolerance = self.result.get("tolerance")
        return None if tolerance is None else 3 * self.claimed <= Decimal(tolerance)

    @property
    def compared(self) -> list[str]:
        """U and the third, to as many digits as it takes to bear the verdict out."""
        if self.is_met is None:
            return [plain(to_digits(self.claimed, 3))]
        figures = (self.claimed, Decimal(self.result["tolerance"]) / 3)
        apart = (n for n in range(3, 13) if to_digits(figures[0], n) > to_digits(figures[1], n))
        digits = 3 if self.is_met else next(apart, 13)
        return [plain(to_digits(figure, digits)) for figure in figures]


def assessment_context(content: Content) -> dict[str, Any]:
    procedure = frozen_procedure(content)
    quantities = {quantity.key: quantity for quantity in procedure.quantities}
    requirements = [
        Requirement(quantities[result["quantity"]], result)
        for result in content["results"]
        if "budget" in result
    ]
    departed = deviations(content)
    departures = departed.found
    of_the_room = [finding for finding in departures if finding["field"].startswith("environment.")]
    # Two quantities may share a model, as the results before and after an adjustment do.
    models: dict[tuple[str, Text | None], Quantity] = {}
    for quantity in (requirement.quantity for requirement in requirements):
        models.setdefault((quantity.equation, quantity.symbols), quantity)
    return {
        "requirements": requirements,
        "unmet": sum(requirement.is_met is False for requirement in requirements),
        "unassessed": sum(requirement.is_met is None for requirement in requirements),
        "has_other_limits": any({"at_least", "at_most"} & each.result.keys() for each in requirements),
        "room_limits": list(procedure.room.demands()),
        "stated_deviation": departed.stated,
        "room_departures": of_the_room,
        "method_departures": [finding for finding in departures if finding not in of_the_room],
        "models": list(models.values()),
    }
