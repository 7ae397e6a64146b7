"""A definition and its examples in words, for its page and for the validation report."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from calibration.definitions.approval import Tried, try_examples
from calibration.definitions.calculation.procedure import DefinedProcedure, defined_procedure
from calibration.definitions.calculation.schema import DefinedTerm, Figure, SimpleTerm, Table
from calibration.definitions.differences import part_names, reading_label
from calibration.definitions.effects import result_label, verdict_names
from calibration.metrology.decision import RULES
from calibration.models import ProcedureDefinition
from calibration.procedures.document import DocumentError
from lims.core.text.language import local
from lims.core.text.numbers import plain
from lims.standards.kinds import KINDS


class Stated(NamedTuple):
    """A name, and then a formula or else plain words."""

    name: str
    formula: str = ""
    words: str = ""


class ShownTerm(NamedTuple):
    label: str
    parts: list[Stated]
    larger_of: "list[ShownTerm]"


class ShownFigure(NamedTuple):
    figure: Figure
    terms: list[ShownTerm]
    limits: list[Stated]


def _term(term: SimpleTerm, table: Table) -> ShownTerm:
    names = part_names()
    parts = [Stated(names.get(key, f"{key} ="), formula.text) for key, formula in term.formulas.items()]
    if term.half_width:
        shapes = {
            "rectangular": pgettext("definition", "rectangular"),
            "triangular": pgettext("definition", "triangular"),
            "arcsine": pgettext("definition", "arcsine"),
        }
        parts.insert(1, Stated("", words=shapes[term.distribution or "rectangular"]))
    parts += [Stated(names["source"], words=local(r.label)) for r in table.standards if r.key == term.source]
    others = term.larger_of if isinstance(term, DefinedTerm) else None
    return ShownTerm(local(term.label) if term.label else "", parts, [_term(t, table) for t in others or ()])


def shown_tables(procedure: DefinedProcedure) -> Iterator[dict[str, Any]]:
    names = part_names()
    for table in procedure.definition.tables:
        figures = [
            ShownFigure(
                figure,
                [_term(term, table) for term in figure.terms],
                [Stated(names[key], formula.text) for key, formula in figure.limits.items()],
            )
            for figure in table.figures
        ]
        standards = [
            (role, local(KINDS[role.kind].title) if role.kind in KINDS else role.kind)
            for role in table.standards
        ]
        yield {
            "table": table,
            "figures": figures,
            "standards": standards,
            "points": ", ".join(map(plain, table.points)),
        }


class ShownComparison(NamedTuple):
    result: str
    figure: str
    unit: str
    expected: str
    found: str
    is_met: bool


def _inputs(procedure: DefinedProcedure, part: Any, path: str) -> Iterator[tuple[str, str]]:
    """An example's readings, a line for each point."""
    tables = procedure.definition.tables

    def said(value: Any, labels: dict[str, str]) -> str:
        if isinstance(value, dict):
            return "; ".join(f"{labels.get(key, key)} {within(each, labels)}" for key, each in value.items())
        if isinstance(value, list):
            return ", ".join(said(each, labels) for each in value)
        return str(value)

    def within(value: Any, labels: dict[str, str]) -> str:
        is_nested = isinstance(value, dict) or (isinstance(value, list) and dict in map(type, value))
        return f"({said(value, labels)})" if is_nested else said(value, labels)

    labels = part_names() | {
        "nominal": pgettext("definition", "Point"),
        "corrections": pgettext("definition", "Correction of"),
        "uncertainties": pgettext("definition", "Uncertainties"),
        "environment": pgettext("definition", "Room"),
        "conformity": pgettext("definition", "Decision rule"),
        **{role.key: local(role.label) for table in tables for role in table.standards},
    }
    if path == "conformity":
        yield labels[path], local(RULES[part["rule"]])
        return
    if path != "readings":
        fields = procedure.definition.item if path == "item" else []
        yield labels.get(path, path), said(part, labels | {each.key: local(each.label) for each in fields})
        return
    for table in tables:
        points = part.get(table.key) or []
        for point in points if isinstance(points, list) else [points]:
            yield (
                local(table.label),
                said(point, labels | {cell.key: local(cell.label) for cell in table.cells}),
            )


@dataclass(frozen=True)
class ShownExample:
    tried: Tried
    inputs: list[tuple[str, str]]
    rows: list[ShownComparison]
    faults: list[str]


def shown_examples(
    version: ProcedureDefinition, procedure: DefinedProcedure, tried: list[Tried]
) -> list[ShownExample]:
    figures = {
        "value": pgettext("definition", "Value"),
        "U": "U",
        "verdict": pgettext("definition", "Verdict"),
    }
    verdicts, shown = verdict_names(), []
    for example, one in zip(version.examples, tried, strict=True):
        rows = [
            ShownComparison(
                result_label(procedure, each.result),
                figures[each.figure],
                "" if each.figure == "verdict" else each.result["unit"],
                verdicts.get(each.expected, each.expected),
                verdicts.get(each.found, each.found),
                each.is_met,
            )
            for each in one.compared
        ]
        parts = {} if one.faults else example["document"]
        inputs = [line for key, part in parts.items() if part for line in _inputs(procedure, part, key)]
        faults = [
            f"{reading_label(procedure, fault.field.removeprefix('document.'))}: {local(fault.text)}"
            for fault in one.faults
        ]
        shown.append(ShownExample(one, inputs, rows, faults))
    return shown


@dataclass(frozen=True)
class CheckedDefinition:
    """A version in use, with its examples calculated afresh. `fault` is why it cannot be read at all."""

    version: ProcedureDefinition
    procedure: DefinedProcedure | None = None
    tried: tuple[Tried, ...] = ()
    fault: str = ""

    @property
    def count(self) -> int:
        return sum(len(each.compared) for each in self.tried)

    @property
    def failed_count(self) -> int:
        return sum(not each.is_met for example in self.tried for each in example.compared)

    @property
    def has_failed(self) -> bool:
        return not (self.tried and all(example.is_met for example in self.tried))

    # Not stored, as the report is in Chinese whatever the language of its page.
    @property
    def tables(self) -> list[dict[str, Any]]:
        return list(shown_tables(self.procedure)) if self.procedure else []

    @property
    def lookups(self) -> list[tuple[str, list[list[str]]]]:
        lookups = self.procedure.definition.lookups if self.procedure else {}
        return [(name, [[plain(number) for number in row] for row in rows]) for name, rows in lookups.items()]

    @property
    def examples(self) -> list[ShownExample]:
        return shown_examples(self.version, self.procedure, list(self.tried)) if self.procedure else []


def checked(version: ProcedureDefinition) -> CheckedDefinition:
    try:
        procedure = defined_procedure(version.definition, version.number)
    except DocumentError:
        return CheckedDefinition(version, fault=_("The definition has faults, so it cannot be shown."))
    return CheckedDefinition(version, procedure, tuple(try_examples(version)))


def checked_definitions() -> list[CheckedDefinition]:
    in_use = ProcedureDefinition.objects.filter(state=ProcedureDefinition.State.APPROVED)
    return [checked(version) for version in in_use.select_related("approved_by").prefetch_related("authors")]
