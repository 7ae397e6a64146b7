"""Runs each procedure's examples through `evaluate`, and compares. Plain Python, with no database."""

import importlib
import importlib.util
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from calibration.metrology.rounding import as_decimal, last_place, to_place
from calibration.procedures import built_in, evaluation
from calibration.procedures.procedure import Procedure
from calibration.procedures.worked import K_FROM, Erratum, Example, Figure, KTable
from lims.core.text.numbers import plain

# A computed figure is shown this much finer than the one that it must meet.
EXTRA_DIGITS = 2
MAX_FAULT_LENGTH = 300


@dataclass(frozen=True)
class Check:
    """One figure of a source, beside what the calculation gives for it.

    `computed` is None where the calculation gave no such number, and `fault` then says why.
    """

    figure: Figure
    computed: Decimal | None
    fault: str = ""

    @property
    def passed(self) -> bool:
        expected, tolerance = self.figure.expected, self.figure.tolerance
        if self.computed is None:
            return False
        if tolerance is None:
            return self.computed.as_tuple() == expected.as_tuple()
        return abs(self.computed - expected) <= tolerance

    def _written(self, number: Decimal) -> str:
        """In the notation of the expected figure, so that the two can be read side by side."""
        return f"{number:e}" if "e" in (self.figure.recomputed or self.figure.printed) else plain(number)

    @property
    def shown(self) -> str:
        if self.computed is None:
            return ""
        place = max(last_place(self.computed), last_place(self.figure.expected) - EXTRA_DIGITS)
        return self._written(
            self.computed if self.figure.tolerance is None else to_place(self.computed, place)
        )

    @property
    def allowed(self) -> str:
        if (tolerance := self.figure.tolerance) is None:
            return ""
        return f"±{tolerance:e}" if tolerance.adjusted() < -5 else f"±{self._written(tolerance)}"


@dataclass(frozen=True)
class CheckedExample:
    """A worked example, with the check of each of its figures.

    `fault` is the exception that stopped the calculation, if one did.
    """

    example: Example
    checks: tuple[Check, ...]
    fault: str = ""

    @property
    def failed(self) -> list[Check]:
        return [check for check in self.checks if not check.passed]

    @property
    def largest_difference(self) -> str:
        gaps = [abs(c.computed - c.figure.expected) for c in self.checks if c.computed is not None]
        return f"{max(gaps):.2e}" if gaps else ""

    @property
    def by_degree(self) -> list[tuple[int, list[Check | None]]]:
        """A K(t) table's rows, the last filled up with None."""
        cells: list[Check | None] = [*self.checks, *[None] * (-len(self.checks) % 10)]
        return [(K_FROM + start // 10, cells[start : start + 10]) for start in range(0, len(cells), 10)]


@dataclass(frozen=True)
class Section:
    """One procedure's part. `fault` is the exception that kept its examples from loading, if one did."""

    procedure: Procedure
    checked: tuple[CheckedExample, ...] = ()
    fault: str = ""

    @property
    def examples(self) -> list[CheckedExample]:
        return [one for one in self.checked if not isinstance(one.example, KTable)]

    @property
    def tables(self) -> list[CheckedExample]:
        return [one for one in self.checked if isinstance(one.example, KTable)]

    @property
    def checks(self) -> list[Check]:
        return [check for one in self.checked for check in one.checks]

    @property
    def example_count(self) -> int:
        return sum(len(one.checks) for one in self.examples)

    @property
    def table_count(self) -> int:
        return sum(len(one.checks) for one in self.tables)

    @property
    def failed_count(self) -> int:
        return sum(len(one.failed) for one in self.checked)

    @property
    def has_failed(self) -> bool:
        return bool(self.fault or self.failed_count)

    @property
    def errata(self) -> list[Erratum]:
        cited = {check.figure.erratum for check in self.checks if check.figure.erratum}
        cited.update(doubt for one in self.checked for doubt in one.example.doubts)
        return sorted(cited, key=lambda erratum: erratum.number)


def _named(error: Exception) -> str:
    text = " ".join(f"{type(error).__name__}: {error}".split())
    return text if len(text) <= MAX_FAULT_LENGTH else f"{text[:MAX_FAULT_LENGTH]}…"


def _of_sources(budget: list[dict[str, Any]], sources: str, column: str) -> Iterator[float]:
    for source in sources.split("+"):
        if not (cells := [row[column] for row in budget if row["source"] == source]):
            raise LookupError(f"the budget has no {source}")
        # A source's rows share one sensitivity.
        yield cells[0] if column == "sensitivity" else math.hypot(*cells)


def _read(result: Mapping[str, Any], path: str) -> Decimal:
    found: Any = result
    match path.split("."):
        case ["budget", sources, column] if not sources.isdecimal():
            first, *others = _of_sources(result["budget"], sources, column)
            found = math.hypot(first, *others) if others else first
        case steps:
            for step in steps:
                found = found[int(step) if isinstance(found, list) else step]
    number = as_decimal(found)
    if not math.isfinite(number) or abs(number) > 10**30:
        raise ArithmeticError(f"{path} is {found}")
    return number


def _check(figure: Figure, results: list[dict[str, Any]]) -> Check:
    try:
        return Check(figure, _read(results[figure.result], figure.path))
    except (LookupError, TypeError, ValueError, ArithmeticError) as error:
        return Check(figure, None, _named(error))


def check_example(example: Example) -> CheckedExample:
    try:
        results = evaluation.evaluate(example.document)["results"]
    except Exception as error:  # Whatever is wrong with the calculation is what the report is there to say.
        return CheckedExample(example, tuple(Check(f, None) for f in example.figures), _named(error))
    return CheckedExample(example, tuple(_check(figure, results) for figure in example.figures))


def _check_procedure(procedure: Procedure) -> Section:
    module = f"calibration.procedures.{procedure.key}.examples"
    try:
        if not importlib.util.find_spec(module):
            return Section(procedure)
        return Section(procedure, tuple(map(check_example, importlib.import_module(module).EXAMPLES)))
    except Exception as error:
        return Section(procedure, fault=_named(error))


def check_procedures() -> list[Section]:
    """Every installed procedure, in the order that has the errata read by their numbers."""
    sections = map(_check_procedure, built_in().values())
    return sorted(sections, key=lambda section: min((e.number for e in section.errata), default=math.inf))
