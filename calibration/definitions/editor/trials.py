"""A trial sheet, laid out from a draft and one of its examples. `trial_reading.py` reads it back."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext as _

from calibration.definitions.calculation.procedure import DefinedProcedure
from calibration.definitions.editor.controls import Field, Part, Parts, label_of, with_unit
from calibration.definitions.editor.faults import Faults
from calibration.definitions.editor.forms import form_of, stated_forms
from calibration.definitions.editor.offers import room_labels
from calibration.definitions.editor.outcomes import Outcome, RowOutcome, rows_of, try_out
from calibration.definitions.editor.reading import Json
from calibration.definitions.editor.trial_reading import EXPECTED, count_of, point_of, same_place
from calibration.definitions.editor.typed import as_dict, as_list, as_text, dicts, slotted
from calibration.frozen.content import Result
from calibration.metrology.decision import RULES
from calibration.procedures.document import MAX_POINTS, MAX_TERMS, Fault
from lims.core.text.language import local

_IN_FIELDS = {"item", "environment", "readings", "uncertainties", "conformity", "procedure", "definition"}
_OF_A_TERM = {"standard", "expanded", "k", "half_width", "distribution", "series", "dof"}


@dataclass
class Line:
    """A figure of a row. Each expected figure stands with whether it is met, once that is known."""

    label: str
    unit: str
    shown: str
    result: Result | None
    expected: list[tuple[Field | None, bool | None]]

    @property
    def is_expected(self) -> bool:
        return any(field for field, _is_met in self.expected)


@dataclass
class Row:
    path: str
    fields: list[Field]
    own_terms: list[Parts]
    lines: list[Line]
    faults: list[Fault]
    is_spare: bool

    @property
    def has_own_terms(self) -> bool:
        return any(terms.parts for terms in self.own_terms)


@dataclass
class TrialTable:
    path: str
    title: str
    terms: list[Parts]
    rows: list[Row] = field(default_factory=list)


def _hidden(path: str, kept: Json) -> list[Field]:
    return [Field(f"{path}.kept", "", json.dumps(kept, ensure_ascii=False), "hidden")] if kept else []


def _listed(value: Any) -> str:
    return f"({', '.join(map(_listed, value))})" if isinstance(value, list) else as_text(value)


class Trial:
    def __init__(
        self, path: str, definition: Json, example: Json, procedure: DefinedProcedure | None
    ) -> None:
        self.path, self.name = path, as_text(example.get("name"))
        self._definition, self._document = definition, as_dict(example.get("document"))
        self._outcome = try_out(procedure, example) if procedure else Outcome()
        self._faults = Faults(self._outcome.faults)
        self._unplaced = dict(enumerate(dicts(example, "expected")))
        self._roles: set[str] = set()
        self.expects = any(each.get(key) for each in self._unplaced.values() for key in EXPECTED)
        self.kept = {key: part for key, part in self._document.items() if key not in _IN_FIELDS}
        self.about = self._about(example)
        self.conditions = [*self._item(), *self._room(procedure), self._rule(), *_hidden(path, self.kept)]
        self.tables = [self._table(*each) for each in slotted(definition, "tables")]
        self.strays = [
            Part(
                at := f"{path}.strays.{n}", " · ".join(filter(None, map(as_text, e.values()))), _hidden(at, e)
            )
            for n, e in self._unplaced.items()
            if any(e.get(key) for key in EXPECTED)
        ]
        self._faults.take(*(f"expected.{n}" for n in self._unplaced))
        self.faults = self._faults.take("")

    @property
    def missed(self) -> int:
        return sum(not each.is_met for each in self._outcome.compared)

    @property
    def is_compared(self) -> bool:
        return bool(self._outcome.compared)

    def all_fields(self) -> Iterator[Field]:
        yield from (*self.about, *self.conditions, *(each for part in self.strays for each in part.fields))
        for table in self.tables:
            for terms in (*table.terms, *(terms for row in table.rows for terms in row.own_terms)):
                yield from terms.all_fields()
            for row in table.rows:
                yield from row.fields
                yield from (each for line in row.lines for each, _is_met in line.expected if each)

    def _field(self, name: str, label: str, value: Any, at: str, sort: str = "figure", **more: Any) -> Field:
        return Field(name, label, as_text(value), sort, self._faults.take(at), **more)

    def _about(self, example: Json) -> list[Field]:
        name = self._field(f"{self.path}.name", _("Name"), self.name, "name", "medium")
        label = _("Where the expected figures come from")
        source = self._field(f"{self.path}.source", label, example.get("source"), "source", "half")
        if self.expects and not source.value:
            source.hint = _("Needed for approval: a specification's annex, or a calculation by hand.")
        return [name, source]

    def _item(self) -> Iterator[Field]:
        typed = as_dict(self._document.get("item"))
        for n, slot, part in slotted(self._definition, "item"):
            choices = [(as_text(each.get("key")), label_of(each)) for each in dicts(part, "choices")]
            name, label = f"{self.path}.item.{n}", with_unit(label_of(part), part.get("unit"))
            yield self._field(name, label, typed.get(slot), f"document.item.{slot}", choices=choices or None)

    def _room(self, procedure: DefinedProcedure | None) -> Iterator[Field]:
        typed = as_dict(self._document.get("environment"))
        document: Any = procedure and procedure.document
        asked = {"temperature", "humidity", *typed, *(document.room if document else ())}
        for key, (label, unit) in room_labels().items():
            if key in asked:
                at = f"environment.{key}"
                yield self._field(
                    f"{self.path}.{at}", with_unit(label, unit), typed.get(key), f"document.{at}"
                )

    def _rule(self) -> Field:
        rules = [("", _("No verdicts")), *((key, local(text)) for key, text in RULES.items())]
        rule = as_dict(self._document.get("conformity")).get("rule")
        return self._field(
            f"{self.path}.rule", _("Decision rule"), rule, "document.conformity", choices=rules
        )

    def _term(self, path: str, at: str, term: Json, unit: Any) -> Part:
        form, key = form_of(term)
        forms = [*stated_forms(), *([("series", _("Repeated readings"))] if form == "series" else [])]
        value = " ".join(map(as_text, as_list(term[key]))) if form == "series" else term.get(key)
        fields = [
            Field(f"{path}.form", _("Given as"), form, "medium", choices=forms),
            self._field(f"{path}.value", with_unit(_("Value"), unit), value, f"{at}.{key}"),
            *(
                [self._field(f"{path}.k", "k", term.get("k"), f"{at}.k", "tiny")]
                if form == "expanded"
                else []
            ),
            self._field(f"{path}.dof", "ν", term.get("dof"), f"{at}.dof", "tiny", placeholder="∞"),
            *_hidden(path, {key: value for key, value in term.items() if key not in _OF_A_TERM}),
        ]
        return Part(path, as_text(term.get("name")), fields, faults=self._faults.take(at))

    def _terms(self, path: str, at: str, role: Json, terms: list[Json]) -> Parts:
        parts = [
            self._term(f"{path}.{n}", f"{at}.{n}", each, role.get("unit")) for n, each in enumerate(terms)
        ]
        title = _("Uncertainty of %(standard)s") % {"standard": label_of(role)}
        listed = Parts(path, title, _("Add a term"), parts, is_full=len(parts) >= MAX_TERMS)
        (parts[0].fields[1] if parts else listed).faults.extend(self._faults.take(at))
        return listed

    def _table(self, place: int, slot: str, table: Json) -> TrialTable:
        path, stated = f"{self.path}.tables.{place}", as_dict(self._document.get("uncertainties"))
        shown = TrialTable(path, label_of(table), [])
        for n, key, role in slotted(table, "standards"):
            if key not in self._roles:
                at, terms = f"document.uncertainties.{key}", dicts(stated, key) or [{}]
                shown.terms.append(self._terms(f"{path}.standards.{n}.terms", at, role, terms))
            self._roles.add(key)
        readings, is_single = as_dict(self._document.get("readings")), table.get("single") is True
        points = rows_of(readings, slot) if is_single or slot in readings else {}
        for n, (at, point) in enumerate(points.items()):
            shown.rows.append(self._row(f"{path}.rows.{n}", at, table, as_dict(point), is_spare=is_single))
        if not is_single and len(points) < MAX_POINTS:
            spare = self._row(f"{path}.rows.{len(points)}", "spare", table, {}, is_spare=True)
            shown.rows.append(spare)
        if shown.rows and (first := next(iter(shown.rows[0].fields), None)) and slot not in readings:
            first.faults += self._faults.take(f"document.readings.{slot}")
        # Rows that were typed before the table became single can still be removed.
        for row in shown.rows[1:] if is_single else ():
            row.is_spare = False
        return shown

    def _cells(self, path: str, at: str, table: Json, point: Json) -> Iterator[Field]:
        if table.get("single") is not True:
            label = with_unit(_("Point"), table.get("unit"))
            yield self._field(f"{path}.nominal", label, point.get("nominal"), f"{at}.nominal")
        for n, slot, cell in slotted(table, "cells"):
            values = as_list(point.get(slot)) or [point.get(slot)]
            values = values + [""] * (count_of(as_text(cell.get("count"))) - len(values))
            fields = []
            for m, value in enumerate(values):
                label = with_unit(label_of(cell) + (f" {m + 1}" if len(values) > 1 else ""), cell.get("unit"))
                fields.append(self._field(f"{path}.cells.{n}.{m}", label, value, f"{at}.{slot}.{m}"))
            fields[-1 if fields[-1].value else 0].faults += self._faults.take(f"{at}.{slot}")
            yield from fields
        for n, slot, role in slotted(table, "standards"):
            name, value = f"{path}.standards.{n}.correction", as_dict(point.get("corrections")).get(slot)
            label = with_unit(
                _("Correction of %(standard)s") % {"standard": label_of(role)}, role.get("unit")
            )
            yield self._field(name, label, value, f"{at}.corrections.{slot}", placeholder="0")

    def _row(self, path: str, place: str, table: Json, point: Json, *, is_spare: bool) -> Row:
        at, stated = f"document.{place}", as_dict(point.get("uncertainties"))
        fields = [
            *self._cells(path, at, table, point),
            *_hidden(path, {"cmc": point["cmc"]} if "cmc" in point else {}),
        ]
        own_terms = [
            self._terms(
                f"{path}.standards.{n}.terms", f"{at}.uncertainties.{slot}", role, dicts(stated, slot)
            )
            for n, slot, role in slotted(table, "standards")
        ]
        outcome = self._outcome.rows.get(place, RowOutcome())
        nominal = point_of(as_text(point.get("nominal")), as_text(table.get("unit")))
        lines = [
            self._line(f"{path}.expected.{n}", {"quantity": slot, "nominal": nominal}, figure, outcome)
            for n, slot, figure in (slotted(table, "figures") if place != "spare" else ())
        ]
        return Row(path, fields, own_terms, lines, self._faults.take(at), is_spare)

    def _line(self, path: str, place: Json, figure: Json, outcome: RowOutcome) -> Line:
        n = next((n for n, each in self._unplaced.items() if same_place(each, place)), -1)
        typed, result = self._unplaced.pop(n, {}), outcome.results.get(place["quantity"])
        has_limit = any(figure.get(key) for key in ("tolerance", "at_least", "at_most"))
        asked = {
            "value": figure.get("report"),
            "U": figure.get("report") == "uncertainty",
            "verdict": has_limit,
        }
        labels = {"value": _("Expected value"), "U": _("Expected U"), "verdict": _("Expected verdict")}
        verdicts = [("", "—"), ("pass", _("Conforms")), ("fail", _("Does not conform"))]
        met = {c.figure: c.is_met for c in self._outcome.compared if c.result == result}
        expected: list[tuple[Field | None, bool | None]] = []
        for key in EXPECTED:
            field = self._field(f"{path}.{key}", labels[key], typed.get(key), f"expected.{n}.{key}")
            field.choices = verdicts if key == "verdict" else None
            expected.append(
                (field if asked[key] or field.value else None, met.get(key) if field.value else None)
            )
        if first := next((field for field, _is_met in expected if field and field.value), None):
            first.faults += self._faults.take(f"expected.{n}")
        shown = _listed(outcome.working.get(place["quantity"]))
        return Line(label_of(figure), as_text(figure.get("unit")), shown, result, expected)
