"""Statements of conformity, by the binary decision rules of ILAC G8."""

from typing import Any, Literal

from calibration.metrology.rounding import Real, as_decimal
from calibration.metrology.schema import Part
from lims.core.text import Text
from lims.core.text.numbers import plain

Rule = Literal["simple", "guard_band"]
RULES: dict[str, Text] = {
    "simple": Text("Simple acceptance", "简单接受"),
    "guard_band": Text("Guard band of U", "保护带为 U"),
}


class Conformity(Part):
    """The customer's request for a statement."""

    rule: Rule


def decide(rule: Rule, error: Real, tolerance: Real, expanded: Real) -> dict[str, Any]:
    """Judge unrounded figures. An error exactly on the acceptance limit conforms."""
    guard_band = as_decimal(expanded) if rule == "guard_band" else 0
    conforms = abs(as_decimal(error)) + guard_band <= as_decimal(tolerance)
    return {
        "rule": rule,
        "tolerance": plain(as_decimal(tolerance)),
        "verdict": "pass" if conforms else "fail",
    }
