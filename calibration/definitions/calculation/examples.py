"""Worked examples: readings, and the figures that they gave elsewhere, beside a definition's own."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated, Any, Literal

from pydantic import Field

from calibration.frozen.content import Result
from calibration.metrology.rounding import as_decimal, last_place
from calibration.metrology.schema import Part
from calibration.procedures.document import DocumentError, Fault, validate
from calibration.procedures.evaluation import evaluate
from lims.core.text import InputError, Text
from lims.core.text.numbers import read_number

MAX_EXAMPLES = 10
_NO_SUCH_RESULT = Text("The example's readings give no such result.", "算例的读数没有给出该结果。")
Typed = Annotated[str, Field(max_length=60)]


class Expected(Part):
    """What one result should be. A figure that is left empty is not compared."""

    quantity: Typed
    nominal: Typed = ""
    value: Typed = ""
    U: Typed = ""
    verdict: Literal["", "pass", "fail"] = ""


class Example(Part):
    """Readings, with the results that they should give.

    `source` says where its figures come from. `document` has neither `procedure` nor `definition`.
    """

    name: Annotated[str, Field(max_length=200)] = ""
    source: Annotated[str, Field(max_length=500)] = ""
    document: dict[str, Any]
    expected: Annotated[list[Expected], Field(max_length=2000)] = []


@dataclass(frozen=True)
class Compared:
    result: Result
    figure: str
    expected: str
    found: str
    is_met: bool


def _number(typed: str, path: str, unit: str = "") -> Decimal:
    try:
        return read_number(typed, unit)
    except InputError as error:
        raise DocumentError(Fault(path, error.text)) from None


def _is_met(expected: Decimal, reported: str, unrounded: float) -> bool:
    """It is the reported figure; or it has at least those digits, and is the unrounded one to its last."""
    place = last_place(expected)
    is_close = abs(as_decimal(unrounded) - expected) <= Decimal(5).scaleb(place - 1)
    return expected == Decimal(reported) or (place <= last_place(Decimal(reported)) and is_close)


def _compared(expected: Expected, result: Result, path: str) -> Iterator[Compared]:
    figures: Mapping[str, Any] = result
    for figure in ("value", "U"):
        if typed := getattr(expected, figure):
            number, found = (
                _number(typed, f"{path}.{figure}", result["unit"]),
                result["reported"].get(figure, ""),
            )
            yield Compared(
                result, figure, typed, found, bool(found) and _is_met(number, found, figures[figure])
            )
    if expected.verdict:
        verdict = result["conformity"]["verdict"] if "conformity" in result else ""
        yield Compared(result, "verdict", expected.verdict, verdict, verdict == expected.verdict)


def compare_example(definition: Any, data: object) -> list[Compared]:
    """Each expected figure beside the definition's. Raises DocumentError, with paths within the example."""
    example = validate(Example, data)
    try:
        results = evaluate(example.document | {"procedure": definition["key"], "definition": definition})[
            "results"
        ]
    except DocumentError as error:
        raise error.under("document") from None
    compared: list[Compared] = []
    taken: Counter[object] = Counter()
    for n, expected in enumerate(example.expected):
        at = _number(expected.nominal, f"expected.{n}.nominal") if expected.nominal else None
        place = expected.quantity, at
        alike = [
            r for r in results if (r["quantity"], Decimal(r["nominal"]) if r["nominal"] else None) == place
        ]
        # A point may be listed twice.
        if taken[place] >= len(alike):
            raise DocumentError(Fault(f"expected.{n}", _NO_SUCH_RESULT))
        compared += _compared(expected, alike[taken[place]], f"expected.{n}")
        taken[place] += 1
    return compared
