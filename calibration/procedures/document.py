"""What every procedure's measurement document has in common, and how its faults are named."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Annotated, Any, ClassVar, Literal, Self, TypeVar

from pydantic import BaseModel, Field, PlainValidator, ValidationError, ValidationInfo, model_validator

from calibration.metrology.capability import Capability
from calibration.metrology.coverage import Coverage, read_coverage
from calibration.metrology.decision import Conformity
from calibration.metrology.rounding import Rounding
from calibration.metrology.schema import Part, reads
from calibration.metrology.stated import Stated
from calibration.procedures.revisions import Revision
from lims.core.text import InputError, Text
from lims.core.text.entries import Entry
from lims.core.text.numbers import Measure

MAX_POINTS = 200
MAX_TERMS = 50

ROOM_TEMPERATURE = Measure("°C", "-20", "60")
HUMIDITY = Measure("%", "0", "100")
PRESSURE = Measure("hPa", "500", "1100")
ROOM_DRIFT = Measure("°C/h", "0", "40")
ACCLIMATISATION = Measure("h", "0", "10000")
VOLTAGE = Measure("V", "0", "1000")
FREQUENCY = Measure("Hz", "0", "1000")

# The conditions that a sheet asks for only where its procedure needs them.
ROOM_ENTRIES = {
    key: Entry(f"environment.{key}", label, measure=measure)
    for key, label, measure in (
        ("pressure", Text("Air pressure", "大气压"), PRESSURE),
        ("acclimatisation", Text("Time in the room", "恒温时间"), ACCLIMATISATION),
        ("voltage", Text("Mains voltage", "电源电压"), VOLTAGE),
        ("frequency", Text("Mains frequency", "电源频率"), FREQUENCY),
    )
}

REQUIRED = Text("This is required.", "此项必填。")
UNKNOWN_KEY = Text("This key is unknown.", "未知的键。")
Uncertainties = dict[str, Annotated[list[Stated], Field(max_length=MAX_TERMS)]]


@dataclass(frozen=True)
class Fault:
    field: str
    text: Text


class DocumentError(ValueError):
    """A document that cannot be evaluated. Each fault names its field by a dotted path."""

    def __init__(self, *faults: Fault) -> None:
        super().__init__("; ".join(f"{fault.field}: {fault.text.en}" for fault in faults))
        self.faults = faults

    def under(self, path: str) -> "DocumentError":
        return type(self)(*(replace(fault, field=join(path, fault.field)) for fault in self.faults))


class Waiting(DocumentError):
    """A point needs something else of a half-filled sheet, which its fault names from the document's top."""


def join(*parts: object) -> str:
    return ".".join(str(part) for part in parts if part != "")


def is_draft(info: ValidationInfo) -> bool:
    """Whether a half-filled sheet is being read, in which readings may still be missing."""
    return bool(info.context and info.context.get("draft"))


def require(part: BaseModel, names: Iterable[str]) -> None:
    missing = [Fault(name, REQUIRED) for name in names if getattr(part, name) is None]
    if missing:
        raise DocumentError(*missing)


class Environment(Part):
    temperature: Annotated[Decimal, reads(ROOM_TEMPERATURE)] | None = None
    humidity: Annotated[Decimal, reads(HUMIDITY)] | None = None
    pressure: Annotated[Decimal, reads(PRESSURE)] | None = None
    temperature_drift: Annotated[Decimal, reads(ROOM_DRIFT)] | None = None
    acclimatisation: Annotated[Decimal, reads(ACCLIMATISATION)] | None = None
    voltage: Annotated[Decimal, reads(VOLTAGE)] | None = None
    frequency: Annotated[Decimal, reads(FREQUENCY)] | None = None

    @model_validator(mode="after")
    def _is_complete(self, info: ValidationInfo) -> Self:
        if not is_draft(info):
            require(self, ["temperature", "humidity"])
        return self


def _read_digits(value: object) -> int:
    if str(value) not in {"1", "2"}:
        raise InputError(Text("Give 1 or 2.", "应为 1 或 2。"))
    return int(str(value))


class Reporting(Part):
    coverage: Annotated[Coverage, PlainValidator(read_coverage, json_schema_input_type=str)] | None = None
    digits: Annotated[int, PlainValidator(_read_digits, json_schema_input_type=Literal[1, 2])] = 2
    rounding: Rounding = "up"


class Point(Part):
    uncertainties: Uncertainties = Field(default_factory=dict)
    cmc: Capability | None = None


class Readings(Part):
    """A list of points, or a single one, for each quantity."""

    @model_validator(mode="after")
    def _is_not_empty(self, info: ValidationInfo) -> Self:
        names = list(type(self).model_fields)
        if not (is_draft(info) or any(getattr(self, name) for name in names)):
            raise DocumentError(Fault(names[0], REQUIRED))
        return self


class Document(Part):
    procedure: str
    item: Part
    environment: Environment
    readings: Readings
    uncertainties: Uncertainties = Field(default_factory=dict)
    reporting: Reporting = Reporting()
    air_density: Literal["conventional", "cipm2007"] = "conventional"
    conformity: Conformity | None = None
    # The revisions that came after the version by which this document is read.
    undone: ClassVar[frozenset[Revision]] = frozenset()

    @model_validator(mode="after")
    def _has_what_cipm2007_needs(self) -> Self:
        if self.air_density == "cipm2007":
            try:
                require(self.environment, ["temperature", "humidity", "pressure"])
            except DocumentError as error:
                raise error.under("environment") from None
        return self

    def follows(self, revision: Revision) -> bool:
        return revision not in self.undone

    def points(self, quantity: str) -> Sequence[Any]:
        points = getattr(self.readings, quantity)
        return points if isinstance(points, list) else [points] if points else []


_PYDANTIC_FAULTS = {
    "missing": REQUIRED,
    "extra_forbidden": UNKNOWN_KEY,
    "list_type": Text("This must be a list.", "应为列表。"),
    "dict_type": Text("This must be an object.", "应为对象。"),
    "string_type": Text("This must be text.", "应为文本。"),
    "model_type": Text("This must be an object.", "应为对象。"),
}
Model = TypeVar("Model", bound=BaseModel)


def validate(model: type[Model], data: object, *, draft: bool = False) -> Model:
    try:
        return model.model_validate(data, context={"draft": draft})
    except ValidationError as invalid:
        faults: list[Fault] = []
        for error in invalid.errors():
            path, cause = join(*error["loc"]), error.get("ctx", {}).get("error")
            if isinstance(cause, DocumentError):
                faults += cause.under(path).faults
            elif isinstance(cause, InputError):
                faults.append(Fault(path, cause.text))
            else:
                other = Text(f"{error['msg']}.", f"{error['msg']}.")
                faults.append(Fault(path, _PYDANTIC_FAULTS.get(error["type"], other)))
        raise DocumentError(*faults) from None
