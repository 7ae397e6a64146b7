"""The shapes of what the calculation gives. docs/calculations.md explains each figure."""

from typing import Any, Literal, NotRequired, TypedDict


class Conformity(TypedDict):
    rule: str
    tolerance: str
    verdict: Literal["pass", "fail"]


class Result(TypedDict):
    """Strings are figures as they are printed. JSON numbers are unrounded. A procedure adds its own.

    `nominal` is in `nominal_unit` if there is one, and is empty where there is no point. The limits are a
    `tolerance`, or `at_least` and `at_most`; with those, the verdict's `tolerance` is empty.
    """

    quantity: str
    nominal: str
    unit: str
    reported: dict[str, str]
    working: dict[str, Any]
    nominal_unit: NotRequired[str]
    value: NotRequired[float]
    at_least: NotRequired[str]
    at_most: NotRequired[str]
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
    """A document that carries its definition also gets `working`: by table, each point's figures as shown."""

    results: list[Result]
    findings: list[Finding]
    working: NotRequired[dict[str, list[dict[str, Any]]]]
