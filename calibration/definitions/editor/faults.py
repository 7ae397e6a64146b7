"""A draft's faults in the editor's words, and what each of its formulas may name."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from calibration.definitions.calculation import schema
from calibration.definitions.calculation.names import Survey
from calibration.definitions.calculation.procedure import defined_procedure
from calibration.definitions.editor.trial_reading import count_of
from calibration.definitions.editor.typed import as_dict, as_text, dicts
from calibration.definitions.formulas.syntax import Formula, parse
from calibration.procedures.document import REQUIRED, DocumentError, Fault
from lims.core.text import Text
from lims.core.text.units import conversion
from lims.standards.kinds import KINDS

LIMITS = ("tolerance", "at_least", "at_most")
_OF_A_TERM = ("standard", "expanded", "k", "half_width", "dof", "reliability", "series", "n")
_NO_KIND = Text("The laboratory has no kind of standard “{kind}”.", "实验室没有“{kind}”这一标准器类别。")
_OTHER_UNIT = Text(
    "This kind is in {unit}, which does not convert to it.", "该类别的单位为 {unit}，无法换算。"
)
# The format's keys, as the engine's messages have them, and the labels that the editor gives them.
_WORDS = {
    "at_most, at_least": Text("a lower or upper limit", "下限、上限"),
    "half_width": Text("half-width", "半宽度"),
    "reliability": Text("relative uncertainty of u", "u 的相对不确定度"),
    "dof": Text("degrees of freedom", "自由度"),
    "expanded": Text("expanded uncertainty", "扩展不确定度"),
    "standard": Text("standard uncertainty", "标准不确定度"),
}
_WORD = re.compile(rf"(?:(?<=this or )|(?<=a term's )|(?<=此项与 )|(?<=分量的 ))({'|'.join(_WORDS)})")


def reworded(text: Text) -> Text:
    return Text(
        _WORD.sub(lambda found: _WORDS[found[1]].en, text.en),
        _WORD.sub(lambda found: _WORDS[found[1]].zh, text.zh),
    )


class Faults:
    """Each field takes its own. A part then takes what is left under it, so that none goes unshown."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.left = [replace(fault, text=reworded(fault.text)) for fault in faults]

    def take(self, *paths: str) -> list[Fault]:
        def is_under(fault: Fault) -> bool:
            return any(not path or f"{fault.field}.".startswith(f"{path}.") for path in paths)

        taken = list(filter(is_under, self.left))
        if taken:
            self.left = [fault for fault in self.left if not is_under(fault)]
        return taken


def _formula(value: object) -> Formula:
    try:
        return parse(as_text(value))
    except DocumentError:
        return parse("0")


def _term(term: dict[str, Any], *, is_inner: bool = False) -> schema.DefinedTerm:
    formulas: dict[str, Any] = {key: _formula(term[key]) for key in _OF_A_TERM if key in term}
    rivals: list[Any] = [] if is_inner else [_term(each, is_inner=True) for each in dicts(term, "larger_of")]
    return schema.DefinedTerm.model_construct(
        source=as_text(term.get("source")), larger_of=rivals, **formulas
    )


def _sketch(model: Any, part: dict[str, Any], **others: Any) -> Any:
    return model.model_construct(key=as_text(part.get("key")), **others)


def _figure(figure: dict[str, Any]) -> Any:
    return _sketch(
        schema.Figure,
        figure,
        formula=_formula(figure.get("formula")),
        terms=[_term(each) for each in dicts(figure, "terms")],
        report=as_text(figure.get("report")),
        **{key: _formula(figure.get(key)) for key in LIMITS},
    )


def _table(table: dict[str, Any]) -> Any:
    def role(part: dict[str, Any]) -> Any:
        texts = {key: as_text(part.get(key)) for key in ("kind", "unit")}
        return _sketch(schema.StandardRole, part, used_at=_formula(part.get("used_at")), **texts)

    return _sketch(
        schema.Table,
        table,
        single=table.get("single") is True,
        standards=list(map(role, dicts(table, "standards"))),
        cells=[
            _sketch(schema.Cell, c, count=count_of(as_text(c.get("count")))) for c in dicts(table, "cells")
        ],
        figures=list(map(_figure, dicts(table, "figures")[: schema.MAX_FIGURES])),
    )


def survey_of(definition: dict[str, Any]) -> Survey:
    """Of a draft as far as it goes, so that an empty label does not hide a misspelt name."""
    fields = [
        _sketch(schema.ItemField, each, choices=[_sketch(schema.Choice, c) for c in dicts(each, "choices")])
        for each in dicts(definition, "item")
    ]
    sketch: Any = _sketch(
        schema.Definition,
        definition,
        item=fields,
        lookups=as_dict(definition.get("lookups")),
        tables=list(map(_table, dicts(definition, "tables")[: schema.MAX_TABLES])),
    )
    return Survey(sketch)


def engine_faults(definition: object) -> list[Fault]:
    try:
        defined_procedure(definition)
    except DocumentError as error:
        return list(error.faults)
    return []


def _of_kinds(definition: dict[str, Any]) -> Iterator[Fault]:
    for n, table in enumerate(dicts(definition, "tables")):
        for m, role in enumerate(dicts(table, "standards")):
            if (kind := as_text(role.get("kind"))) not in KINDS:
                text = _NO_KIND.format(kind=kind) if kind else REQUIRED
                yield Fault(f"tables.{n}.standards.{m}.kind", text)
            elif not conversion(
                unit := KINDS[kind].measure.unit, as_text(role.get("unit"))[: schema.MAX_UNIT]
            ):
                yield Fault(f"tables.{n}.standards.{m}.unit", _OTHER_UNIT.format(unit=unit or "1"))


def faults_of(definition: dict[str, Any], survey: Survey) -> list[Fault]:
    """One for each path."""
    found = engine_faults(definition)
    # A formula that cannot be read was surveyed as 0, which no term reaches.
    is_sketchy = any(fault.field.endswith(".formula") for fault in found)
    further = [fault for fault in survey.faults if not (is_sketchy and fault.field.endswith(".report"))]
    by_path: dict[str, Fault] = {}
    for fault in (*found, *further, *_of_kinds(definition)):
        by_path.setdefault(fault.field, fault)
    return list(by_path.values())
