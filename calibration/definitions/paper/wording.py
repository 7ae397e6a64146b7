"""A definition's formulas and terms as plain text, from which a reader can work a row out again."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from calibration.definitions.calculation.names import formulas_of, named_in, reach_of, simple_terms
from calibration.definitions.calculation.schema import Definition, Figure, SimpleTerm, Table
from calibration.definitions.formulas.syntax import Formula
from calibration.definitions.paper.rows import definition_of
from calibration.frozen.content import Content
from calibration.procedures.document import ROOM_ENTRIES
from lims.core.text import Text
from lims.core.text.numbers import plain

_LIMITS = {"tolerance": "|{key}| ≤ {limit}", "at_least": "{key} ≥ {limit}", "at_most": "{key} ≤ {limit}"}
_FORMS = {
    "standard": Text("standard uncertainty {standard}", "标准不确定度 {standard}"),
    "expanded": Text("expanded uncertainty {expanded}", "扩展不确定度 {expanded}"),
    "half_width": Text("half-width {half_width}", "半宽 {half_width}"),
    "series": Text("s/√n of the series {series}", "测量列 {series} 的 s/√n"),
    "k": Text("k = {k}", "k = {k}"),
    "n": Text("n = {n}", "n = {n}"),
    "dof": Text("ν = {dof}", "ν = {dof}"),
    "reliability": Text("reliability {reliability}", "不可靠度 {reliability}"),
}
_SOURCE = Text("as on the certificate of the standard “{role}”", "取自标准器“{role}”的证书")
_LARGER = Text("the greatest u of: {terms}", "取以下各项中 u 最大者：{terms}")
_LABELLED = Text("{label}: {how}", "{label}：{how}")
_POINT, _CORRECTION = Text("Point", "校准点"), Text("{label}: correction", "{label}修正值")
_OF_TABLE = Text("{label}, from “{table}”, taken as exact", "“{table}”中的{label}，视为准确值")
_ROOM = {
    "temperature": (Text("Room temperature", "环境温度"), "°C"),
    "humidity": (Text("Relative humidity", "相对湿度"), "%"),
    **{key: (entry.label, entry.measure.unit) for key, entry in ROOM_ENTRIES.items()},
}


@dataclass(frozen=True)
class Formulas:
    equations: list[str]
    limits: list[str]
    used_at: list[tuple[Text, str]]


@dataclass(frozen=True)
class Symbol:
    key: str
    meaning: Text
    unit: str


@dataclass(frozen=True)
class Model:
    """The part of a table on which its uncertainties rest. `terms` are by the figure that carries them."""

    table: Table
    equations: list[str]
    symbols: list[Symbol]
    terms: list[tuple[str, list[Text]]]


def written(formula: Formula) -> str:
    return " ".join(formula.text.split()).lstrip("=＝ ")


def _joined(texts: list[Text], by: Text) -> Text:
    return Text(by.en.join(text.en for text in texts), by.zh.join(text.zh for text in texts))


def formulas(table: Table) -> Formulas:
    return Formulas(
        [f"{figure.key} = {written(figure.formula)}" for figure in table.figures],
        [
            _LIMITS[kind].format(key=figure.key, limit=written(limit))
            for figure in table.figures
            for kind, limit in figure.limits.items()
        ],
        [(role.label, written(role.used_at)) for role in table.standards],
    )


def _lookups(definition: Definition) -> Iterator[str]:
    for name, rows in definition.lookups.items():
        steps = (f"x ≤ {plain(bound)} → {plain(value)}" for bound, value in rows)
        yield f"lookup({name}, x): {'; '.join(steps)}"


def givens(content: Content) -> list[str]:
    """What the formulas name outside the tables: the item's data, the room and the lookups."""
    definition, document = definition_of(content), content["document"]
    named = named_in(formula for table in definition.tables for formula in formulas_of(table))
    values = document["item"] | {f"room.{key}": value for key, value in document["environment"].items()}
    return [*(f"{key} = {value}" for key, value in values.items() if key in named), *_lookups(definition)]


def _term(table: Table, term: SimpleTerm) -> Text:
    if rivals := getattr(term, "larger_of", None):
        how = _LARGER.format(terms=_joined([_term(table, each) for each in rivals], Text("; ", "；")))
    elif term.source:
        how = _SOURCE.format(role=next(role.label for role in table.standards if role.key == term.source))
    else:
        given = {key: written(formula) for key, formula in term.formulas.items()}
        how = _joined(
            [text.format(**given) for key, text in _FORMS.items() if key in given], Text(", ", "，")
        )
    return _LABELLED.format(label=term.label, how=how) if term.label else how


def _symbols(definition: Definition, table: Table) -> Iterator[Symbol]:
    """All that a formula of this table could name."""
    yield from (Symbol(each.key, each.label, each.unit) for each in reversed(table.figures))
    yield Symbol("nominal", _POINT, table.unit)
    yield from (Symbol(each.key, each.label, each.unit) for each in table.cells)
    for role in table.standards:
        yield Symbol(f"correction({role.key})", _CORRECTION.format(label=role.label), role.unit)
    yield from (Symbol(each.key, each.label, each.unit or "") for each in definition.item)
    yield from (Symbol(f"room.{key}", *named) for key, named in _ROOM.items())
    for other in definition.tables:
        own = [(each.key, each.label, each.unit) for each in other.cells]
        own += [(each.key, each.label, each.unit) for each in other.figures]
        for key, label, unit in (("nominal", _POINT, other.unit), *own):
            yield Symbol(f"{other.key}.{key}", _OF_TABLE.format(label=label, table=other.label), unit)


def _equation(figure: Figure) -> str:
    parts = [written(figure.formula), *([f"δ({figure.key})"] if figure.terms else [])]
    return f"{figure.key} = {' + '.join(parts[1:] if parts[0] == '0' and parts[1:] else parts)}"


def _model(definition: Definition, table: Table, reach: Collection[str]) -> Model:
    figures = [figure for figure in reversed(table.figures) if figure.key in reach]
    of_terms = (term.formulas.values() for figure in figures for _path, term in simple_terms(figure))
    named = named_in(formula for each in of_terms for formula in each).union(reach)
    return Model(
        table,
        list(map(_equation, figures)),
        [symbol for symbol in _symbols(definition, table) if symbol.key in named],
        [(each.key, [_term(table, term) for term in each.terms]) for each in figures[::-1] if each.terms],
    )


def models_of(content: Content) -> list[Model]:
    definition, models = definition_of(content), []
    for table in definition.tables:
        reach = reach_of(table)
        if budgeted := [reach[figure.key] for figure in table.figures if figure.report == "uncertainty"]:
            models.append(_model(definition, table, set().union(*budgeted)))
    return models
