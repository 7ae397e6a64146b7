"""The shape of a defined procedure's measurement documents, made from its definition."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Annotated, Any, ClassVar, Self

from pydantic import (
    AfterValidator,
    Field,
    PlainValidator,
    PrivateAttr,
    ValidationInfo,
    create_model,
    model_validator,
)

from calibration.definitions.calculation.schema import Cell, Definition, ItemField, Table
from calibration.metrology.capability import Capability
from calibration.metrology.schema import Number, Part, reads
from calibration.procedures.document import (
    MAX_POINTS,
    REQUIRED,
    Document,
    DocumentError,
    Fault,
    Uncertainties,
    is_draft,
)
from lims.core.text import InputError, Text
from lims.core.text.numbers import Measure

_COUNT = Text("Give {count} readings.", "应有 {count} 个读数。")
_ONE_OF = Text("This must be one of: {names}.", "应为以下之一：{names}。")
_UNKNOWN = Text("This key is unknown. Known here: {known}.", "未知的键。此处可用：{known}。")


class Keyed(Part):
    """A part whose keys are the laboratory's. They are aliases, as `class` or `copy` could not be a field."""

    def by_key(self) -> dict[str, Any]:
        fields = type(self).model_fields
        return {field.alias: getattr(self, name) for name, field in fields.items() if field.alias}


def _unknown(path: str, given: Mapping[str, Any], known: Collection[str]) -> Iterator[Fault]:
    text = _UNKNOWN.format(known=", ".join(known) or "—")
    return (Fault(f"{path}.{key}", text) for key in given if key not in known)


class DefinedPoint(Keyed):
    """One row of a table's readings.

    `used_at` is where a sheet found each standard to be used. It enters no calculation.
    """

    table: ClassVar[Table]
    corrections: dict[str, Number] = {}
    uncertainties: Uncertainties = {}
    cmc: dict[str, Capability] = {}
    used_at: dict[str, Number] = {}

    @model_validator(mode="after")
    def _has_known_keys(self) -> Self:
        roles = [role.key for role in self.table.standards]
        budgeted = [figure.key for figure in self.table.figures if figure.report == "uncertainty"]
        known = {"corrections": roles, "uncertainties": roles, "used_at": roles, "cmc": budgeted}
        if faults := [
            fault for key, keys in known.items() for fault in _unknown(key, getattr(self, key), keys)
        ]:
            raise DocumentError(*faults)
        return self


class DefinedDocument(Document):
    defined: ClassVar[Definition]
    # The keys of `environment` that its formulas name, and its own rules of reporting as they were written.
    room: ClassVar[Sequence[str]]
    usual_reporting: ClassVar[Mapping[str, Any]]
    definition: Any = None
    item: Keyed
    readings: Any
    # What has been worked out from it so far; see `working.py`.
    _worked: Any = PrivateAttr(default=None)

    @model_validator(mode="before")
    @classmethod
    def _with_defaults(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        data = {"item": {}, "readings": {}} | data
        if isinstance(reporting := data.get("reporting", {}), dict):
            data["reporting"] = {**cls.usual_reporting, **reporting}
        if isinstance(data["readings"], dict):
            unread: dict[str, Any] = {t.key: {} for t in cls.defined.tables if t.single and not t.cells}
            data["readings"] = unread | data["readings"]
        return data

    @model_validator(mode="after")
    def _is_complete(self, info: ValidationInfo) -> Self:
        roles = dict.fromkeys(role.key for table in self.defined.tables for role in table.standards)
        faults = list(_unknown("uncertainties", self.uncertainties, roles))
        if not is_draft(info):
            unread = (f"readings.{table.key}" for table in self.defined.tables if not self.points(table.key))
            untyped = (f"environment.{key}" for key in self.room if getattr(self.environment, key) is None)
            faults += [Fault(path, REQUIRED) for path in (*untyped, *unread)]
        if faults:
            raise DocumentError(*faults)
        return self

    def points(self, quantity: str) -> Sequence[Any]:
        points = self.readings.by_key().get(quantity)
        return points if isinstance(points, list) else [points] if points else []


def _keyed(name: str, base: type[Part], fields: Mapping[str, tuple[Any, Any]]) -> Any:
    aliased: dict[str, Any] = {
        f"key_{n}": (kind, Field(default, alias=key))
        for n, (key, (kind, default)) in enumerate(fields.items())
    }
    return create_model(name, __base__=base, **aliased)


def _number(unit: str) -> Any:
    return Annotated[Decimal, reads(Measure(unit))]


def _of_cell(cell: Cell) -> Any:
    def has_them_all(readings: list[Decimal]) -> list[Decimal]:
        if len(readings) != cell.count:
            raise InputError(_COUNT.format(count=cell.count))
        return readings

    number = _number(cell.unit)
    return Annotated[list[number], AfterValidator(has_them_all)] if cell.count else number  # type: ignore[valid-type]


def _of_field(field: ItemField) -> Any:
    keys = [choice.key for choice in field.choices or ()]

    def is_a_choice(value: object) -> str:
        if str(value) not in keys:
            raise InputError(_ONE_OF.format(names=", ".join(keys)))
        return str(value)

    choice = Annotated[str, PlainValidator(is_a_choice, json_schema_input_type=str)]
    return choice if keys else _number(field.unit or "")


def point_model(table: Table) -> type[DefinedPoint]:
    nominal = {} if table.single else {"nominal": (_number(table.unit), ...)}
    model: type[DefinedPoint] = _keyed(
        "Point", DefinedPoint, nominal | {cell.key: (_of_cell(cell), ...) for cell in table.cells}
    )
    model.table = table
    return model


def item_model(definition: Definition) -> type[Keyed]:
    model: type[Keyed] = _keyed(
        "Item", Keyed, {field.key: (_of_field(field), ...) for field in definition.item}
    )
    return model


def document_model(item: type[Keyed], points: Sequence[type[DefinedPoint]]) -> type[DefinedDocument]:
    def of_table(point: Any) -> tuple[Any, Any]:
        return (
            (point | None, None)
            if point.table.single
            else (Annotated[list[point], Field(max_length=MAX_POINTS)], [])
        )

    readings = _keyed("Readings", Keyed, {point.table.key: of_table(point) for point in points})
    return create_model("Document", __base__=DefinedDocument, item=(item, ...), readings=(readings, ...))
