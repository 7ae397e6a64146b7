"""Statements of conformity, by the binary decision rules of ILAC G8."""

from fractions import Fraction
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


def decide_between(
    rule: Rule, value: Real, low: Real | None, high: Real | None, expanded: Real
) -> dict[str, Any]:
    """The same for limits that are not ±, of which there may be only one."""
    figure, band = Fraction(as_decimal(value)), Fraction(as_decimal(expanded) if rule == "guard_band" else 0)
    is_above = low is None or figure - band >= Fraction(as_decimal(low))
    is_below = high is None or figure + band <= Fraction(as_decimal(high))
    return {"rule": rule, "tolerance": "", "verdict": "pass" if is_above and is_below else "fail"}
