"""Which recent runs a version would have changed. It changes none."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from calibration.definitions.calculation.names import formulas_of, named_in
from calibration.definitions.calculation.procedure import DefinedProcedure, defined_procedure
from calibration.definitions.calculation.schema import Definition, Table
from calibration.definitions.differences import reading_label
from calibration.frozen.content import Result
from calibration.models import ProcedureDefinition, Run
from calibration.procedures.document import DocumentError
from calibration.procedures.evaluation import evaluate
from calibration.procedures.procedure import Procedure
from lims.accounts.models import User
from lims.core.text import Text
from lims.core.text.language import local

RECENT = 20
_FIGURES = {
    "value": Text("", ""),
    "error": Text("error", "示值误差"),
    "correction": Text("correction", "修正值"),
}


class Moved(NamedTuple):
    label: str
    before: str
    after: str


@dataclass(frozen=True)
class Effect:
    """What a version would have made of one recent run.

    `why_not` says why the version cannot calculate the run.
    """

    run: Run
    version: int
    moved: list[Moved] = field(default_factory=list)
    why_not: str = ""


def _uses(definition: Definition) -> dict[tuple[str, str], tuple[object, ...]]:
    """What decides which figures a sheet takes from each standard's certificate."""
    return {
        (table.key, role.key): (
            role.kind,
            role.unit,
            "".join(role.used_at.text.split()),
            f"correction({role.key})" in named_in(formulas_of(table)),
        )
        for table in definition.tables
        for role in table.standards
    }


def _other_standard(old: Definition, new: Definition) -> str:
    before, after = _uses(old), _uses(new)
    for table in new.tables:
        for role in table.standards:
            if before.get((table.key, role.key)) != after[table.key, role.key]:
                message = _("This version takes figures from “%(role)s” that the run does not hold.")
                return message % {"role": local(role.label)}
    return ""


def _only(keys: Iterable[str], given: Mapping[str, Any]) -> dict[str, Any]:
    return {key: given[key] for key in keys if key in given}


def _point(table: Table, point: Mapping[str, Any]) -> dict[str, Any]:
    roles = [role.key for role in table.standards]
    kept = _only([*([] if table.single else ["nominal"]), *(cell.key for cell in table.cells)], point)
    kept |= {part: _only(roles, point.get(part, {})) for part in ("corrections", "uncertainties")}
    budgeted = (figure.key for figure in table.figures if figure.report == "uncertainty")
    return kept | {"cmc": _only(budgeted, point.get("cmc", {}))}


def _document(run: Run, procedure: DefinedProcedure) -> dict[str, Any]:
    """The run's own, less what the version no longer reads. A new item field is the instrument's of today."""
    frozen, readings = run.frozen.content["document"], dict[str, Any]()
    for table in procedure.definition.tables:
        if isinstance(points := frozen["readings"].get(table.key), list):
            readings[table.key] = [_point(table, point) for point in points]
        elif points is not None:
            readings[table.key] = _point(table, points)
    item = _only((entry.key for entry in procedure.item_entries), run.instrument.item | frozen["item"])
    return {**frozen, **procedure.in_document, "item": item, "readings": readings}


def _said(result: Result) -> str:
    reported, unit = result["reported"], result["unit"]
    figures: Mapping[str, Any] = result
    parts = [f"{local(name)} {reported[key]} {unit}" for key, name in _FIGURES.items() if key in reported]
    if "U" in reported:
        parts.append(f"U = {reported['U']} {unit}".strip() + f" (k = {reported.get('k', '')})")
    signs = {"tolerance": "±", "at_least": "≥ ", "at_most": "≤ "}
    parts += [f"{sign}{figures[key]} {unit}" for key, sign in signs.items() if key in figures]
    if "conformity" in result:
        parts.append(verdict_names()[result["conformity"]["verdict"]])
    return " · ".join(part.strip() for part in parts)


def verdict_names() -> dict[str, str]:
    return {"pass": pgettext("definition", "Conforms"), "fail": pgettext("definition", "Does not conform")}


def result_label(procedure: Procedure, result: Result) -> str:
    title = next(local(each.title) for each in procedure.quantities if each.key == result["quantity"])
    unit = result.get("nominal_unit", "" if procedure.has_own_rules else result["unit"])
    point = f"{result['nominal']} {unit}".strip() if result["nominal"] else ""
    return f"{title} · {point}" if point else title


def _by_place(procedure: Procedure, results: list[Result]) -> Iterator[tuple[object, tuple[str, str]]]:
    seen: Counter[object] = Counter()
    for result in results:
        seen[place := (result["quantity"], result["nominal"])] += 1
        yield (place, seen[place]), (result_label(procedure, result), _said(result))


def moved_results(old: Procedure, was: list[Result], new: Procedure, now: list[Result]) -> list[Moved]:
    """Each result in a line, old beside new, whether or not it differs."""
    before, after = dict(_by_place(old, was)), dict(_by_place(new, now))
    return [
        Moved(label, *(said[place][1] if place in said else "" for said in (before, after)))
        for place, (label, _text) in (before | after).items()
    ]


def _room(findings: Iterable[Mapping[str, Any]]) -> str:
    return " ".join(local(each, "message") for each in findings if each["departure"])


def _effect(run: Run, procedure: DefinedProcedure) -> Effect:
    content = run.frozen.content
    number = content["procedure"]["version"]
    old = defined_procedure(content["document"]["definition"], number)
    if why_not := _other_standard(old.definition, procedure.definition):
        return Effect(run, number, why_not=why_not)
    try:
        now = evaluate(_document(run, procedure))
    except DocumentError as error:
        fault = error.faults[0]
        return Effect(run, number, why_not=f"{reading_label(procedure, fault.field)}: {local(fault.text)}")
    moved = moved_results(old, content["results"], procedure, now["results"])
    # Not the frozen findings, to which the sheet added its own.
    moved.append(
        Moved(_("Departures"), _room(evaluate(content["document"])["findings"]), _room(now["findings"]))
    )
    return Effect(run, number, [each for each in moved if each.before != each.after])


def effects(user: User, version: ProcedureDefinition) -> list[Effect]:
    """Of the last `RECENT` runs that were handed in before it. Raises DocumentError for a faulty draft."""
    procedure = defined_procedure(version.definition, version.number)
    runs = Run.objects.visible_to(user).filter(procedure=version.key, submission__isnull=False)
    if version.approved_at:
        runs = runs.filter(created_at__lt=version.approved_at, submission__created_at__lt=version.approved_at)
    recent = runs.select_related("submission", "instrument").defer("entries").order_by("-pk")[:RECENT]
    return [_effect(run, procedure) for run in recent]
