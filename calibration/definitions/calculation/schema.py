"""A definition's stored form, format 1. `names.py` checks what its formulas refer to."""

import re
from collections.abc import Callable, Iterator
from decimal import Decimal
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from calibration.definitions.formulas.syntax import Formula, parse
from calibration.metrology.schema import MAX_READINGS, Number, Part
from calibration.metrology.stated import Distribution
from calibration.procedures.document import MAX_POINTS, MAX_TERMS, REQUIRED, DocumentError, Fault, Reporting
from lims.core.text import InputError, Text, narrow, tidy

FORMAT = 1
MAX_TABLES = 20
MAX_FIGURES = 100
# Of item fields, of a field's choices, of a table's cells or standards, and of lookups.
MAX_PARTS = 50
MAX_KEY = 40
MAX_WORDING = 200
MAX_NOTE = 2000
MAX_UNIT = 20
MAX_PLACES = 15

_KEY = re.compile(r"[^\W\d_]\w*")
# It is part of addresses and of files' names.
_PROCEDURE_KEY = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
_BAD_KEY = Text(
    "A key is a letter, then letters, digits and _, {limit} at most.",
    "代号应以字母或汉字开头，其后为字母、汉字、数字或下划线，最多 {limit} 个字符。",
)
_BAD_PROCEDURE_KEY = Text(
    "Use A to Z, digits and _, with a letter first, {limit} at most.",
    "应以英文字母开头，只含英文字母、数字和下划线，最多 {limit} 个字符。",
)
_NOT_TEXT = Text("This must be text.", "应为文本。")
_BAD_WORDING = Text("Give text, or text under zh, en or both.", "应为文本，或在 zh、en 下至少给出一种语言。")
_TOO_LONG = Text("Use at most {limit} characters.", "最多 {limit} 个字符。")
_TOO_MANY = Text("There may be at most {limit}.", "最多 {limit} 项。")
_TOO_FEW = Text("Give at least {limit}.", "至少需要 {limit} 项。")
_ONE_OF = Text("This must be one of: {names}.", "应为以下之一：{names}。")
_WHOLE = Text("Give a whole number from {low} to {high}.", "应为 {low} 至 {high} 的整数。")
_EXACTLY_ONE = Text("Give exactly one of: {names}.", "应给出且只给出以下之一：{names}。")
_ONLY_WITH = Text("This goes only with {name}.", "此项只能与 {name} 同用。")
_NOT_WITH = Text("Give this or {name}, not both.", "此项与 {name} 只能给出一个。")
_ASCENDING = Text("The bounds must ascend.", "上限应从小到大排列。")
_A_PAIR = Text("Give two numbers.", "应为两个数。")
_NOT_REPORTED = Text("Only a figure that is reported can have a limit.", "只有报告的量才能设置限值。")
_NO_NOMINAL = Text("A single table has no points.", "只有一行的表没有校准点。")


def _line(value: object, limit: int, *, lines: bool = False) -> str:
    if not isinstance(value, str):
        raise InputError(_NOT_TEXT)
    if len(value) > 2 * limit or len(text := tidy(value, lines=lines)) > limit:
        raise InputError(_TOO_LONG.format(limit=limit))
    return text


def _wording(value: object, limit: int = MAX_WORDING) -> Text:
    given = {"zh": value} if isinstance(value, str) else value
    if not isinstance(given, dict) or not given.keys() <= {"zh", "en"}:
        raise InputError(_BAD_WORDING)
    zh, en = (_line(given.get(key, ""), limit, lines=limit > MAX_WORDING) for key in ("zh", "en"))
    if not (zh or en):
        raise InputError(REQUIRED)
    return Text(en or zh, zh or en)


def _key(pattern: re.Pattern[str], fault: Text) -> PlainValidator:
    def read(value: object) -> str:
        # A formula's full-width letters are read as ASCII, so a key that had one could never be named.
        if (
            isinstance(value, str)
            and len(value) <= MAX_KEY
            and pattern.fullmatch(value)
            and narrow(value) == value
        ):
            return value
        raise InputError(fault.format(limit=MAX_KEY) if value else REQUIRED)

    return PlainValidator(read, json_schema_input_type=str)


def _unit(value: object) -> str:
    return "" if (unit := _line(value, MAX_UNIT)) == "1" else unit


def _formula(value: object) -> Formula:
    if isinstance(value, bool) or not isinstance(value, str | int | float | Decimal):
        raise InputError(_NOT_TEXT)
    return parse(str(value))


def _one_of(*known: object) -> BeforeValidator:
    def read(value: object) -> object:
        if isinstance(value, bool) or not any(str(value) == str(each) for each in known):
            raise InputError(_ONE_OF.format(names=", ".join(map(str, known))))
        return next(each for each in known if str(value) == str(each))

    return BeforeValidator(read)


def _whole(low: int, high: int) -> PlainValidator:
    def read(value: object) -> int:
        if not (
            re.fullmatch("-?[0-9]{1,9}", text := narrow(str(value)).strip()) and low <= int(text) <= high
        ):
            raise InputError(_WHOLE.format(low=low, high=high))
        return int(text)

    return PlainValidator(read, json_schema_input_type=int)


def _counted(least: int, most: int) -> BeforeValidator:
    """Before any of its elements is read, so that too many are refused at once."""

    def check(value: object) -> object:
        if isinstance(value, list | dict) and not least <= len(value) <= most:
            too_few = _A_PAIR if least == most else _TOO_FEW.format(limit=least)
            raise InputError(too_few if len(value) < least or least == most else _TOO_MANY.format(limit=most))
        return value

    return BeforeValidator(check)


def _reading(read: Callable[[object], object], given: Any = str) -> PlainValidator:
    return PlainValidator(read, json_schema_input_type=given)


Key = Annotated[str, _key(_KEY, _BAD_KEY)]
Wording = Annotated[Text, _reading(_wording, str | dict[Literal["zh", "en"], str])]
Line = Annotated[str, _reading(lambda value: _line(value, MAX_WORDING))]
Unit = Annotated[str, _reading(_unit)]
Typed = Annotated[Formula, _reading(_formula)]
Pair = Annotated[list[Number], _counted(2, 2)]


def _given(part: Part, *names: str) -> list[str]:
    return [name for name in names if getattr(part, name) is not None]


def _refuse(faults: Iterator[Fault]) -> None:
    if found := list(faults):
        raise DocumentError(*found)


class Specification(Part):
    code: Annotated[str, _reading(lambda value: _wording(value if isinstance(value, str) else None, 60).zh)]
    zh: Line = ""
    en: Line = ""

    @model_validator(mode="after")
    def _has_a_name(self) -> Self:
        if not (self.zh or self.en):
            raise DocumentError(Fault("zh", REQUIRED))
        return self

    @property
    def name(self) -> Text:
        return Text(self.en or self.zh, self.zh or self.en)


class Choice(Part):
    # Classes are often numbers, such as 1.6, and a formula has them in quotes.
    key: Annotated[str, _key(re.compile(r"\w[\w.]*"), _BAD_KEY)]
    label: Wording


class ItemField(Part):
    key: Key
    label: Wording
    unit: Unit | None = None
    choices: Annotated[list[Choice], _counted(1, MAX_PARTS)] | None = None

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        if len(_given(self, "unit", "choices")) != 1:
            raise InputError(_EXACTLY_ONE.format(names="unit, choices"))
        return self


class Room(Part):
    temperature: Pair | None = None
    humidity: Pair | None = None

    @model_validator(mode="after")
    def _ascends(self) -> Self:
        pairs = {"temperature": self.temperature, "humidity": self.humidity}
        _refuse(Fault(key, _ASCENDING) for key, pair in pairs.items() if pair and pair[0] > pair[1])
        return self


class Cell(Part):
    key: Key
    label: Wording
    unit: Unit
    count: Annotated[int, _whole(1, MAX_READINGS)] | None = None
    # Whether it is read once for all the items on a joint sheet.
    shared: Annotated[bool, Field(strict=True)] = False


class StandardRole(Part):
    key: Key
    label: Wording
    kind: Key
    unit: Unit
    used_at: Typed


class SimpleTerm(Part):
    label: Wording | None = None
    standard: Typed | None = None
    expanded: Typed | None = None
    k: Typed | None = None
    half_width: Typed | None = None
    distribution: Annotated[Distribution, _one_of("rectangular", "triangular", "arcsine")] | None = None
    dof: Typed | None = None
    reliability: Typed | None = None
    series: Typed | None = None
    n: Typed | None = None
    source: Key | None = None

    @property
    def formulas(self) -> dict[str, Formula]:
        return {key: value for key, value in vars(self).items() if isinstance(value, Formula)}

    @property
    def forms(self) -> tuple[str, ...]:
        return ("standard", "expanded", "half_width", "series", "source")

    def _faults(self) -> Iterator[Fault]:
        if len(_given(self, *self.forms)) != 1:
            yield Fault("", _EXACTLY_ONE.format(names=", ".join(self.forms)))
            return
        stated = ("standard", "expanded", "half_width")
        needs = {"k": ("expanded",), "distribution": ("half_width",), "n": ("series",)}
        for key, forms in (needs | {"dof": stated, "reliability": stated}).items():
            if _given(self, key) and not _given(self, *forms):
                yield Fault(key, _ONLY_WITH.format(name=", ".join(forms)))
        if self.expanded and not self.k:
            yield Fault("k", REQUIRED)
        if self.dof and self.reliability:
            yield Fault("reliability", _NOT_WITH.format(name="dof"))

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        _refuse(self._faults())
        return self


class DefinedTerm(SimpleTerm):
    larger_of: Annotated[list[SimpleTerm], _counted(2, MAX_TERMS)] | None = None

    @property
    def forms(self) -> tuple[str, ...]:
        return (*super().forms, "larger_of")


class Figure(Part):
    key: Key
    label: Wording
    unit: Unit
    formula: Typed = Field(default_factory=lambda: parse("0"))
    terms: Annotated[list[DefinedTerm], _counted(0, MAX_TERMS)] = []
    report: Annotated[str, _one_of("uncertainty", "value")] | None = None
    places: Annotated[int, _whole(-MAX_PLACES, MAX_PLACES)] | None = None
    tolerance: Typed | None = None
    at_most: Typed | None = None
    at_least: Typed | None = None

    @property
    def limits(self) -> dict[str, Formula]:
        return {key: getattr(self, key) for key in _given(self, "tolerance", "at_most", "at_least")}

    def _faults(self) -> Iterator[Fault]:
        if self.report == "value" and self.places is None:
            yield Fault("places", REQUIRED)
        if self.tolerance and len(self.limits) > 1:
            yield Fault("tolerance", _NOT_WITH.format(name="at_most, at_least"))
        if not self.report:
            yield from (Fault(key, _NOT_REPORTED) for key in self.limits)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        _refuse(self._faults())
        return self


class Table(Part):
    key: Key
    label: Wording
    single: Annotated[bool, Field(strict=True)] = False
    unit: Unit = ""
    points: Annotated[list[Number], _counted(0, MAX_POINTS)] = []
    standards: Annotated[list[StandardRole], _counted(0, MAX_PARTS)] = []
    cells: Annotated[list[Cell], _counted(0, MAX_PARTS)] = []
    figures: Annotated[list[Figure], _counted(0, MAX_FIGURES)]

    @model_validator(mode="after")
    def _has_points_only_in_rows(self) -> Self:
        if self.single and self.points:
            raise DocumentError(Fault("points", _NO_NOMINAL))
        return self


Lookup = Annotated[list[Pair], _counted(1, MAX_POINTS)]


class Definition(Part):
    """A procedure, written as data.

    `note` is for those who use it, such as where it comes from. No document prints it.
    """

    format: Annotated[int, _one_of(FORMAT)]
    key: Annotated[str, _key(_PROCEDURE_KEY, _BAD_PROCEDURE_KEY)]
    title: Wording
    specification: Specification
    note: Annotated[Text, _reading(lambda value: _wording(value, MAX_NOTE), str | dict[str, str])] | None = (
        None
    )
    item: Annotated[list[ItemField], _counted(0, MAX_PARTS)] = []
    room: Room = Room()
    lookups: Annotated[dict[Key, Lookup], _counted(0, MAX_PARTS)] = {}
    reporting: Reporting = Reporting()
    tables: Annotated[list[Table], _counted(1, MAX_TABLES)]

    @model_validator(mode="after")
    def _lookups_ascend(self) -> Self:
        _refuse(
            Fault(f"lookups.{name}.{row}", _ASCENDING)
            for name, rows in self.lookups.items()
            for row, (lower, upper) in enumerate(pairwise(rows), 1)
            if lower[0] >= upper[0]
        )
        return self
