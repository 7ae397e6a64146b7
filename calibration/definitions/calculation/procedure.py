"""Reading a definition, and making of it the same `Procedure` that the built-in ones are."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache, partial
from typing import Any

from calibration.definitions.calculation.documents import (
    DefinedPoint,
    document_model,
    item_model,
    point_model,
)
from calibration.definitions.calculation.grids import grid_of
from calibration.definitions.calculation.names import Survey, formulas_of, named_in, reach_of
from calibration.definitions.calculation.reliance import Reliance, reliance_of
from calibration.definitions.calculation.results import result_of
from calibration.definitions.calculation.schema import Definition, Figure, ItemField, Table
from calibration.definitions.calculation.working import Surroundings
from calibration.procedures import built_in
from calibration.procedures.document import ROOM_ENTRIES, DocumentError, Fault, validate
from calibration.procedures.findings import Finding, RoomLimits, repeated_points
from calibration.procedures.procedure import Procedure, Quantity
from calibration.procedures.results import Observation, Source
from lims.core.text import Text
from lims.core.text.entries import Entry
from lims.core.text.numbers import Measure, plain

# As JSON. The bundled examples have about 3,000.
MAX_SIZE = 500_000
TEMPLATES = "procedures/defined"
_BUILT_IN = Text(
    "“{key}” is a built-in procedure. Choose another key.", "“{key}”是内置的校准项目，请改用其他代号。"
)
_TOO_LARGE = Text("A definition has at most {limit} characters.", "定义最多 {limit} 个字符。")
_NOT_TEXT = re.compile(r"[\ud800-\udfff]|(?<!\\)\\u0000")
_BROKEN = Text("It holds a character that is not text.", "其中含有无法识别的字符。")
_NOT_JSON = Text("This must be an object.", "应为对象。")


@dataclass(frozen=True, eq=False, kw_only=True)
class DefinedProcedure(Procedure):
    """Only the editor and the templates in `TEMPLATES` read its `definition`."""

    definition: Definition


def _as_text(data: object) -> str:
    try:
        # A file's numbers arrive as decimals.
        text = json.dumps(data, ensure_ascii=False, sort_keys=True, separators=(",", ":"), default=str)
    except (TypeError, ValueError, RecursionError):
        raise DocumentError(Fault("", _NOT_JSON)) from None
    if len(text) > MAX_SIZE:
        raise DocumentError(Fault("", _TOO_LARGE.format(limit=MAX_SIZE)))
    # A run freezes the definition as it is written, and neither of these can be stored.
    if _NOT_TEXT.search(text):
        raise DocumentError(Fault("", _BROKEN))
    return text


def read_definition(data: object) -> Definition:
    """Raises DocumentError, whose faults have paths within the definition. A formula's is a FormulaFault."""
    definition = validate(Definition, data)
    faults = Survey(definition).faults
    if definition.key.lower() in built_in():
        faults.insert(0, Fault("key", _BUILT_IN.format(key=definition.key)))
    if faults:
        raise DocumentError(*faults)
    return definition


def defined_procedure(data: object, version: int = 1) -> DefinedProcedure:
    """The procedure of a definition, given as JSON. It raises what `read_definition` does."""
    return _made(_as_text(data), version)


def _lessen_correction(role: str, point: dict[str, Any], error: Decimal) -> None:
    corrections = point.setdefault("corrections", {})
    corrections[role] = plain(Decimal(corrections.get(role, 0)) - error)


def _sources(table: Table, reach: set[str]) -> Iterator[Source]:
    """A standard's error can be taken out of a result only through its correction."""
    for role in table.standards:
        put_right = partial(_lessen_correction, role.key) if f"correction({role.key})" in reach else None
        yield Source(role.key, role.label, role.unit, put_right=put_right)
    roles = {role.key for role in table.standards}
    for figure in table.figures:
        if figure.terms and figure.key in reach and figure.key not in roles:
            yield Source(figure.key, figure.label, figure.unit, acts_on=figure.key)


def _of_figure(figure: Figure, point: type[DefinedPoint], reach: set[str], rests_on: Reliance) -> Quantity:
    table = point.table
    model = (each for each in reversed(table.figures) if each.key in reach and each.formula.text != "0")
    return Quantity(
        key=figure.key,
        title=figure.label,
        unit=figure.unit,
        point=point,
        sources=tuple(_sources(table, reach)) if figure.report == "uncertainty" else (),
        observe=lambda document, point: Observation({}),
        result=partial(result_of, figure, reach),
        equation="; ".join(f"{each.key} = {each.formula.text.strip().lstrip('=＝')}" for each in model),
        is_single=table.single,
        table=table.key,
        point_unit=table.unit,
        rests_on=rests_on,
    )


def _no_result(document: Any, point: Any) -> Any:
    raise TypeError("A table's results are those of its figures.")


def _of_table(point: type[DefinedPoint], named: set[str], reliance: dict[str, Reliance]) -> Quantity:
    table, reach = point.table, reach_of(point.table)
    return Quantity(
        key=table.key,
        title=table.label,
        unit=table.unit,
        point=point,
        sources=(),
        observe=lambda document, point: Observation(Surroundings.of(document).working(point).as_shown()),
        result=_no_result,
        is_single=table.single,
        figures=tuple(
            _of_figure(figure, point, reach[figure.key], reliance[f"{table.key}.{figure.key}"])
            for figure in table.figures
            if figure.report
        ),
        is_named_later=any(name.startswith(f"{table.key}.") for name in named),
    )


def _entry(field: ItemField) -> Entry:
    if field.choices:
        return Entry(field.key, field.label, "choice", choices=tuple((c.key, c.label) for c in field.choices))
    return Entry(field.key, field.label, measure=Measure(field.unit or ""))


def _findings(document: Any) -> Iterator[Finding]:
    for table in (table for table in document.defined.tables if not table.single):
        nominals = (point.by_key()["nominal"] for point in document.points(table.key))
        yield from repeated_points(nominals, table.unit, f"readings.{table.key}")


@lru_cache(maxsize=256)
def _made(text: str, version: int) -> DefinedProcedure:
    data = json.loads(text)
    definition = read_definition(data)
    named = named_in(formula for table in definition.tables for formula in formulas_of(table))
    item, points = item_model(definition), [point_model(table) for table in definition.tables]
    document = document_model(item, points)
    document.defined, document.usual_reporting = definition, data.get("reporting", {})
    document.room = sorted(name.removeprefix("room.") for name in named if name.startswith("room."))
    reliance = reliance_of(definition)
    tables = tuple(_of_table(point, named, reliance) for point in points)
    grids = tuple(map(grid_of, definition.tables, tables))
    room: dict[str, Any] = {key: tuple(pair) for key, pair in vars(definition.room).items() if pair}
    with_points = next((table for table in tables if table.reported and not table.is_single), None)
    return DefinedProcedure(
        key=definition.key,
        version=version,
        title=definition.title,
        code=definition.specification.code,
        specification=definition.specification.name,
        document=document,
        item=item,
        item_entries=tuple(map(_entry, definition.item)),
        room=RoomLimits(**{"temperature": (None, None), **room}),
        quantities=tuple(figure for table in tables for figure in table.reported),
        grids=lambda item, options: grids,
        findings=_findings,
        point=Measure(with_points.unit) if with_points else None,
        entries=tuple(ROOM_ENTRIES[key] for key in document.room if key in ROOM_ENTRIES),
        usual_coverage=data.get("reporting", {}).get("coverage") or "k=2",
        needs=tuple(
            {role.key: role.kind for table in definition.tables for role in table.standards}.values()
        ),
        own_tables=tables,
        in_document={"definition": data},
        has_own_rules=True,
        templates=TEMPLATES,
        definition=definition,
    )
