"""The shapes of what the calculation gives. docs/calculations.md explains each figure."""

from typing import Any, Literal, NotRequired, TypedDict


class Conformity(TypedDict):
    rule: str
    tolerance: str
    verdict: Literal["pass", "fail"]


class Result(TypedDict):
    """Strings are figures as they are printed. JSON numbers are unrounded. A procedure adds its own."""

    quantity: str
    nominal: str
    unit: str
    reported: dict[str, str]
    working: dict[str, Any]
    U: NotRequired[float]
    k: NotRequired[float]
    u_c: NotRequired[float]
    budget: NotRequired[list[dict[str, Any]]]
    tolerance: NotRequired[str]
    tolerance_source: NotRequired[str]
    tolerance_source_zh: NotRequired[str]
    conformity: NotRequired[Conformity]


class Finding(TypedDict):
    code: str
    field: str
    message: str
    message_zh: str
    departure: bool
    omission: NotRequired[bool]


class Evaluated(TypedDict):
    results: list[Result]
    findings: list[Finding]
