"""What the register's kinds share: filling a model from a row, checking it, and saying what changes."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, partial
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

from lims.accounts.models import User
from lims.core.models import Registered
from lims.core.text import InputError, Text
from lims.core.text.entries import Entry
from lims.core.text.language import local
from lims.core.text.numbers import Measure
from lims.customers.models import Customer
from lims.instruments.models import Instrument
from lims.site.imports.columns import YES_OR_NO
from lims.site.imports.files.cells import Cell, as_code, as_day, as_name, as_words, folded, without_slips
from lims.site.imports.rows import DISAGREES, REQUIRED, Row, as_flag

CUSTOMER_SYNONYMS = (
    "客户名称|委托单位|委托方|送检单位|送校单位|客户|单位名称|公司名称|customer name|customer|client|company"
)
SERIAL_SYNONYMS = "出厂编号|出厂号|序列号|serial no|serial|s/n|器具编号|仪器编号|编号"
MODEL_SYNONYMS = "型号规格|规格型号|型号|规格|type"
MAKER_SYNONYMS = "制造厂|制造厂商|制造商|制造单位|生产厂家|生产厂商|厂家|manufacturer"
NOTES_SYNONYMS = "备注|说明|note|remarks|remark|comments"
_SAME = Text("It repeats row {line}.", "与第 {line} 行重复。")
_AGAIN = Text(
    "Row {line} is about this too, and says something else.", "第 {line} 行是同一条记录，但内容不同。"
)
_NO_CUSTOMER = Text(
    "There is no customer “{name}”. Check the name, or import the customers first.",
    "没有名为“{name}”的客户。请核对名称，或先导入客户。",
)
_SEVERAL_CUSTOMERS = Text(
    "Several customers are named like “{name}”. Write the name exactly.",
    "有多个客户的名称与“{name}”相近，请填写准确名称。",
)


@cache
def _reader(model: type[Registered], name: str) -> Callable[[Cell], Any]:
    field = model._meta.get_field(name)
    readers: dict[type, Callable[[Cell], Any]] = {
        models.BooleanField: as_flag,
        models.DateField: as_day,
        models.TextField: partial(as_words, lines=True),
    }
    found = (reader for kind, reader in readers.items() if isinstance(field, kind))
    return next(found, as_code if name in model.codes else as_name)


def read_fields(row: Row, model: type[Registered], names: Iterable[str], prefix: str = "") -> dict[str, Any]:
    """The values of the filled cells. A blank one says nothing, so it erases nothing."""
    values = {name: row.read(prefix + name, _reader(model, name)) for name in names}
    return {name: value for name, value in values.items() if value is not None}


def assign(subject: Registered, values: Mapping[str, Any]) -> None:
    for name, value in values.items():
        stored = getattr(subject, name)
        if not (isinstance(stored, str) and without_slips(stored) == value):
            setattr(subject, name, value)


def check(row: Row, subject: Registered, *unchecked: str, prefix: str = "") -> None:
    """The model's own rules, as its service will apply them. The plan itself sees to uniqueness."""
    try:
        subject.full_clean(unchecked, validate_unique=False, validate_constraints=False)
    except ValidationError as refusal:
        for name, errors in refusal.error_dict.items():
            for error in errors:
                is_blank = error.code in {"blank", "null"}
                row.refuse(REQUIRED if is_blank else " ".join(error.messages), prefix + name)


def described(subject: Registered, names: Iterable[str], prefix: str = "") -> dict[str, str]:
    """Its fields as the preview shows them, by column."""
    values = {prefix + name: getattr(subject, name) for name in names}
    return {
        key: local(YES_OR_NO[not value]) if isinstance(value, bool) else str(value or "")
        for key, value in values.items()
    }


def described_entries(entries: Iterable[Entry], values: Mapping[str, str], prefix: str) -> dict[str, str]:
    return {prefix + e.key: local(e.show(values[e.key])) for e in entries if e.key in values}


def note_changes(row: Row, before: Mapping[str, str], after: Mapping[str, str]) -> bool:
    """Of something new, the preview leaves out the defaults that the row does not mention."""
    changes = [
        (row.label(key), before.get(key, ""), value)
        for key, value in after.items()
        if value != before.get(key, "") and (before or key in row.cells)
    ]
    row.changes += changes
    return bool(changes)


class Repeats:
    """Two rows about one thing: the second is passed over if it is the same, and refused if not."""

    def __init__(self) -> None:
        self._first: dict[object, tuple[int, object]] = {}

    def is_first(self, row: Row, identity: object, content: object) -> bool:
        line, first = self._first.setdefault(identity, (row.line, content))
        if line != row.line and first == content:
            row.note = local(_SAME.format(line=line))
        elif line != row.line:
            row.refuse(_AGAIN.format(line=line))
        return line == row.line


class Customers:
    """Every customer, read once for the whole file."""

    def __init__(self, actor: User) -> None:
        self._by_name: dict[str, list[Customer]] = defaultdict(list)
        self._by_english: dict[str, list[Customer]] = defaultdict(list)
        present = {customer.pk: customer for customer in Customer.objects.visible_to(actor).order_by()}
        for customer in present.values():
            self._by_name[folded(customer.name)].append(customer)
            self._by_english[folded(customer.name_en)].append(customer)
        # The name of one that was merged away leads to the one that was kept, unless another has it.
        for gone in Customer.objects.filter(merged_into__isnull=False).order_by("pk"):
            if kept := present.get(gone.merged_into_id or 0):
                self._by_name.setdefault(folded(gone.name), [kept])
                self._by_english.setdefault(folded(gone.name_en), [kept])

    def named(self, cell: Cell, *, or_in_english: bool = False) -> Customer | None:
        name = as_words(cell)
        found = self._by_name.get(folded(name), [])
        if not found and or_in_english:
            found = self._by_english.get(folded(name), [])
        if len(found) > 1:
            found = [c for c in found if c.name == cell] or [c for c in found if c.name == name]
            if len(found) != 1:
                raise InputError(_SEVERAL_CUSTOMERS.format(name=name))
        return found[0] if found else None

    def owner(self, cell: Cell) -> Customer:
        if not (customer := self.named(cell, or_in_english=True)):
            raise InputError(_NO_CUSTOMER.format(name=as_words(cell)[:200]))
        return customer


def instruments_numbered(actor: User, rows: Sequence[Row]) -> dict[tuple[int, str], list[Instrument]]:
    """Those that have one of the file's serial numbers, by customer and that number in lower case."""
    wanted = {(row.read("serial_number", as_code) or "").lower() for row in rows}
    visible = Instrument.objects.visible_to(actor).order_by()
    ids = [pk for pk, serial in visible.values_list("pk", "serial_number") if serial.lower() in wanted]
    found: dict[tuple[int, str], list[Instrument]] = {}
    gone = Instrument.objects.filter(merged_into__isnull=False).values_list("merged_into", "serial_number")
    former = [(pk or 0, serial) for pk, serial in gone.order_by() if serial.lower() in wanted]
    loaded = visible.in_bulk([*ids, *dict(former)])
    # The number of one that was merged away names the one that was kept.
    for pk, serial in [*((pk, loaded[pk].serial_number) for pk in sorted(ids)), *former]:
        if pk in loaded and loaded[pk] not in (
            same := found.setdefault((loaded[pk].customer_id, serial.lower()), [])
        ):
            same.append(loaded[pk])
    return found


def figure_entries(names: Sequence[str], *units: str) -> list[Entry]:
    return [
        Entry(name, Text(name, name), measure=Measure(unit)) for name, unit in zip(names, units, strict=True)
    ]


def agreed(rows: Sequence[Row], read: Callable[[Row], dict[str, Any]], prefix: str = "") -> dict[str, Any]:
    """What the rows say together. Each may repeat a value or leave it blank, but not give another."""
    found: dict[str, tuple[Row, Any]] = {}
    for row in rows:
        for name, value in read(row).items():
            first, other = found.setdefault(name, (row, value))
            if other != value:
                row.refuse(DISAGREES.format(line=first.line, other=other, value=value), prefix + name)
    return {name: value for name, (_row, value) in found.items()}
