"""What a definition must pass before it is used (ISO/IEC 17025, 7.11.2)."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from calibration.definitions.calculation.examples import Compared, compare_example
from calibration.definitions.calculation.mixed_units import mixed_units
from calibration.definitions.calculation.procedure import DefinedProcedure, defined_procedure
from calibration.definitions.differences import fault_label, reading_label
from calibration.models import ProcedureDefinition, ProcedureSettings
from calibration.procedures.document import DocumentError, Fault, join
from lims.accounts.models import User
from lims.core.printing.unprintable import name_characters, unprintable
from lims.core.text import Text, tidy
from lims.core.text.language import local
from lims.core.text.units import conversion
from lims.instruments.models import Instrument
from lims.laboratory.models import Laboratory
from lims.standards.kinds import KINDS


class Obstacle(NamedTuple):
    """One thing that keeps a draft from approval. `field` is a path, as in the API."""

    field: str
    message: str

    @property
    def is_of_a_kind(self) -> bool:
        return self.field.endswith(".kind")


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
            elif not conversion(unit := KINDS[role.kind].measure.unit, role.unit):
                message = _("“%(role)s” is in “%(unit)s”, which does not convert to its kind's “%(held)s”.")
                named = {"role": local(role.label), "unit": role.unit or "1", "held": unit or "1"}
                yield Obstacle(f"definition.tables.{t}.standards.{s}.unit", message % named)


def _meanings(procedure: DefinedProcedure) -> Iterator[tuple[object, str, str, Text]]:
    """Each key under which the laboratory stores figures: what those are in, its path and its label."""
    for n, each in enumerate(procedure.definition.item):
        yield ("item", each.key), "A, B, …" if each.choices else each.unit or "1", f"item.{n}", each.label
    for t, table in enumerate(procedure.definition.tables):
        points = "" if table.single else table.unit or "1"
        yield ("table", table.key), points or "—", f"tables.{t}", table.label
        for n, cell in enumerate(table.cells):
            yield ("cell", table.key, cell.key), cell.unit or "1", f"tables.{t}.cells.{n}", cell.label
        for n, figure in enumerate(table.figures):
            if figure.report:
                unit = f"{figure.unit or 1} ({points})" if points else figure.unit or "1"
                yield ("result", figure.key), unit, f"tables.{t}.figures.{n}", figure.label


def _of_units(draft: ProcedureDefinition, procedure: DefinedProcedure) -> Iterator[Obstacle]:
    """Stored figures have no unit of their own, so 1.6 MPa would silently become 1.6 kPa."""
    holders = Instrument.objects, ProcedureSettings.objects
    if draft.number == 1 or not any(rows.filter(procedure=draft.key).exists() for rows in holders):
        return
    earlier = ProcedureDefinition.objects.filter(key=draft.key, number__lt=draft.number).order_by("number")
    was = {
        key: unit
        for version in earlier
        for key, unit, *_rest in _meanings(defined_procedure(version.definition, version.number))
    }
    message = _(
        "“%(label)s” was in “%(old)s”, and is now in “%(new)s”. Figures that are stored under its key "
        "would be misread, so give it a new key."
    )
    for key, unit, path, label in _meanings(procedure):
        if was.get(key, unit) != unit:
            named = {"label": local(label), "old": was[key], "new": unit}
            yield Obstacle(f"definition.{path}.key", message % named)


def _of_print(procedure: DefinedProcedure) -> Iterator[Obstacle]:
    """No run of it could be submitted, and by then it could not be changed."""
    printed = {key: part for key, part in procedure.in_document["definition"].items() if key != "note"}
    if characters := unprintable(tidy(json.dumps(printed, ensure_ascii=False))):
        message = _("No installed font can print these characters: %(characters)s. Replace them.")
        yield Obstacle("definition", message % {"characters": name_characters(characters)})


def _of_example(procedure: DefinedProcedure, tried: Tried) -> Iterator[Obstacle]:
    path, named = f"examples.{tried.number - 1}", {"number": tried.number}
    if not tried.source:
        message = _("Worked example %(number)s does not say where its expected figures come from.")
        yield Obstacle(f"{path}.source", message % named)
    for fault in tried.faults:
        message = _("Worked example %(number)s cannot be calculated: %(why)s")
        why = f"{reading_label(procedure, fault.field.removeprefix('document.'))}: {local(fault.text)}"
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
    found = [*_of_standards(procedure), *_of_units(draft, procedure), *_of_print(procedure)]
    found += [_fault(definition, fault) for fault in mixed_units(procedure.definition)]
    tried = try_examples(draft) if tried is None else tried
    if not tried:
        message = _("Add a worked example, with expected figures that were worked out elsewhere.")
        return [*found, Obstacle("examples", message)]
    found += [obstacle for example in tried for obstacle in _of_example(procedure, example)]
    return found if any(example.faults for example in tried) else [*found, *_uncovered(procedure, tried)]


def needs_another(draft: ProcedureDefinition, approver: User) -> str:
    """Why this person may not approve it, if they wrote any of it."""
    if Laboratory.current().author_may_approve or not draft.authors.filter(pk=approver.pk).exists():
        return ""
    return _("You worked on this draft, so another manager or signatory must approve it.")
