"""What a definition must pass before it is used (ISO/IEC 17025, 7.11.2)."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from calibration.definitions.calculation.examples import Compared, compare_example
from calibration.definitions.calculation.procedure import DefinedProcedure, defined_procedure
from calibration.definitions.differences import fault_label
from calibration.models import ProcedureDefinition
from calibration.procedures.document import DocumentError, Fault, join
from lims.accounts.models import User
from lims.core.text.language import local
from lims.laboratory.models import Laboratory
from lims.standards.kinds import KINDS


class Obstacle(NamedTuple):
    """One thing that keeps a draft from approval. `field` is a path, as in the API."""

    field: str
    message: str


@dataclass(frozen=True)
class Tried:
    """A worked example, with each expected figure beside the definition's, or else why it gives none."""

    number: int
    name: str
    source: str
    compared: list[Compared] = field(default_factory=list)
    faults: tuple[Fault, ...] = ()

    @property
    def is_met(self) -> bool:
        return bool(self.compared) and all(each.is_met for each in self.compared)


def try_examples(version: ProcedureDefinition) -> list[Tried]:
    definition, tried = version.definition, []
    for number, example in enumerate(version.examples, 1):
        named = number, str(example.get("name") or "").strip(), str(example.get("source") or "").strip()
        try:
            tried.append(Tried(*named, compare_example(definition, example)))
        except DocumentError as error:
            tried.append(Tried(*named, faults=error.faults))
    return tried


def _of_standards(procedure: DefinedProcedure) -> Iterator[Obstacle]:
    for t, table in enumerate(procedure.definition.tables):
        for s, role in enumerate(table.standards):
            if role.kind not in KINDS:
                message = _(
                    "“%(role)s” needs a standard of the kind “%(kind)s”. A manager must add that kind."
                )
                named = {"role": local(role.label), "kind": role.kind}
                yield Obstacle(f"definition.tables.{t}.standards.{s}.kind", message % named)


def _of_example(tried: Tried) -> Iterator[Obstacle]:
    path, named = f"examples.{tried.number - 1}", {"number": tried.number}
    if not tried.source:
        message = _("Worked example %(number)s does not say where its expected figures come from.")
        yield Obstacle(f"{path}.source", message % named)
    for fault in tried.faults:
        message = _("Worked example %(number)s cannot be calculated: %(why)s")
        why = f"{fault.field}: {local(fault.text)}" if fault.field else local(fault.text)
        yield Obstacle(join(path, fault.field), message % (named | {"why": why}))
    if tried.faults or tried.is_met:
        return
    if tried.compared:
        message = _("The definition does not give every figure that worked example %(number)s expects.")
    else:
        message = _("Worked example %(number)s has no expected figures.")
    yield Obstacle(f"{path}.expected", message % named)


def _uncovered(procedure: DefinedProcedure, tried: list[Tried]) -> Iterator[Obstacle]:
    covered = {(each.result["quantity"], each.figure) for example in tried for each in example.compared}
    for quantity in procedure.quantities:
        named = {"figure": local(quantity.title)}
        if (quantity.key, "value") not in covered:
            yield Obstacle("examples", _("No worked example expects a value for “%(figure)s”.") % named)
        if quantity.key in _with_uncertainty(procedure) and (quantity.key, "U") not in covered:
            yield Obstacle("examples", _("No worked example expects a U for “%(figure)s”.") % named)


def _with_uncertainty(procedure: DefinedProcedure) -> set[str]:
    figures = (figure for table in procedure.definition.tables for figure in table.figures)
    return {figure.key for figure in figures if figure.report == "uncertainty"}


def _fault(definition: Any, fault: Fault) -> Obstacle:
    place, text = fault_label(definition, fault.field), local(fault.text)
    return Obstacle(join("definition", fault.field), f"{place}: {text}" if place else text)


def obstacles(draft: ProcedureDefinition, tried: list[Tried] | None = None) -> list[Obstacle]:
    """All that keeps a draft from approval, whoever is asked to give it."""
    definition = draft.definition
    try:
        procedure = defined_procedure(definition, draft.number)
    except DocumentError as error:
        return [_fault(definition, fault) for fault in error.faults]
    found = list(_of_standards(procedure))
    if not procedure.quantities:
        found.append(
            Obstacle("definition.tables", _("No figure is reported, so a certificate would be empty."))
        )
    tried = try_examples(draft) if tried is None else tried
    if not tried:
        message = _("Add a worked example, with expected figures that were worked out elsewhere.")
        return [*found, Obstacle("examples", message)]
    found += [obstacle for example in tried for obstacle in _of_example(example)]
    return found if any(example.faults for example in tried) else [*found, *_uncovered(procedure, tried)]


def needs_another(draft: ProcedureDefinition, approver: User) -> str:
    """Why this person may not approve it, if they wrote any of it."""
    if Laboratory.current().author_may_approve or not draft.authors.filter(pk=approver.pk).exists():
        return ""
    return _("You worked on this draft, so another manager or signatory must approve it.")
