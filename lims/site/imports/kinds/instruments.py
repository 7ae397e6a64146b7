"""Instruments, which are known by their customer and serial number, and then by what they are."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

from calibration.procedures import built_in, procedure_at
from calibration.procedures.procedure import Procedure
from lims.accounts.access import INTAKE
from lims.accounts.models import User
from lims.core.forms.fields import entry_label
from lims.core.text import Text
from lims.core.text.entries import Entry
from lims.core.text.language import local
from lims.instruments.intervals import read_interval
from lims.instruments.kinds import KINDS, NO_PROCEDURE, every_kind, first_names, kind_at
from lims.instruments.models import Instrument
from lims.instruments.services import save_instrument
from lims.orders.admission import retirement_warning
from lims.orders.known_instruments import conflicts, fits
from lims.site.imports.columns import Column, Headings, field_label, merged, of_entry, of_field
from lims.site.imports.files.cells import Cell, as_words, folded
from lims.site.imports.kinds import register_rows
from lims.site.imports.kinds.kind import Counted, Kind, Write
from lims.site.imports.own_columns import OwnColumns, Worded, told_apart
from lims.site.imports.rows import REQUIRED, Row, choice_of, listed

_ITEM = "item."
_INTERVAL = "interval_months"
_INTERVAL_SYNONYMS = "|".join(
    f"{name}{unit}"
    for name in (
        "校准周期",
        "校准间隔",
        "复校间隔",
        "检定周期",
        "检定/校准周期",
        "校准/检定周期",
        "检校周期",
        "溯源周期",
        "周期",
        "interval",
    )
    for unit in ("", "(月)", "(年)", "(months)", "(years)")
)
_FIELDS = {
    "serial_number": register_rows.SERIAL_SYNONYMS,
    "name": "器具名称|仪器名称|计量器具名称|设备名称|样品名称|instrument name|instrument",
    "name_en": "英文名称|英文名|English name",
    "model": register_rows.MODEL_SYNONYMS,
    "maker": register_rows.MAKER_SYNONYMS,
    "asset_number": "管理编号|资产编号|设备编号|内部编号|asset no",
    _INTERVAL: _INTERVAL_SYNONYMS,
    "notes": register_rows.NOTES_SYNONYMS,
}
_ITEM_SYNONYMS = {f"{_ITEM}class": ("等级", "级别", "精度等级", "accuracy class")}
_WHICH_PROCEDURE = Text("This must be filled in, with one of: {choices}.", "此项必填，可选：{choices}。")
_SEVERAL = Text(
    "The customer has several of this number. Give the model, the maker and the item's data.",
    "该客户有多件器具使用此编号，请填写型号规格、制造厂和器具参数。",
)
_NAMESAKE = Text(
    "The customer has another instrument of this number. It stays as it is.",
    "该客户另有一件同编号的器具，不受影响。",
)
_ADD_PROCEDURE = Text(
    "Add a column “{heading}”, and give each row one of: {choices}.",
    "请添加“{heading}”列，每行填写以下之一：{choices}。",
)
_ADD_COLUMNS = Text(
    "For “{procedure}”, add these columns: {columns}.", "“{procedure}”须添加以下列：{columns}。"
)
_COLUMN = Text("“{heading}” ({values})", "“{heading}”（{values}）")
_A_NUMBER = Text("a number", "数值")
_WORDS = Text("text", "文字")
_OF_THE_ITEM = Text("Item", "器具参数")


def _template(*procedures: str) -> list[Column]:
    procedure = of_field(Instrument, "procedure", "校准项目|校准方法|器具类别|类别|method", required=True)
    fields = [
        of_field(Instrument, name, also, required=name == "serial_number") for name, also in _FIELDS.items()
    ]
    own = {key: columns for key in procedures if (columns := _own(key))}
    items = merged(of_entry(e, _ITEM) for key in procedures if key not in own for e in KINDS[key].entries)
    return [
        of_field(Instrument, "customer", register_rows.CUSTOMER_SYNONYMS, required=True),
        replace(procedure, choices=tuple(KINDS[key].title for key in procedures)),
        *fields[:-1],
        *(replace(each, synonyms=each.synonyms + _ITEM_SYNONYMS.get(each.key, ())) for each in items),
        *(column for each in own.values() for column in each.columns),
        fields[-1],
    ]


def _own(key: str) -> OwnColumns | None:
    return _own_columns(procedure) if (procedure := procedure_at(key)).own_tables else None


# Each version of a definition is a procedure of its own, so none is given another's columns.
@lru_cache(maxsize=256)
def _own_columns(procedure: Procedure) -> OwnColumns:
    usual = Headings(_template(*built_in()))
    worded = [
        Worded(replace(of_entry(entry, _ITEM), synonyms=(entry.key,)), _OF_THE_ITEM)
        for entry in procedure.item_entries
    ]
    return OwnColumns(told_apart(worded, usual, lambda key: key.startswith(_ITEM)), usual)


def _procedure(cell: Cell) -> str:
    return choice_of(as_words(cell), ((key, kind.title) for key, kind in every_kind().items()))


def _column_to_add(entry: Entry, headings: dict[str, str]) -> Text:
    choices = listed(name for _key, name in entry.choices)
    values = choices if entry.choices else _A_NUMBER if entry.kind == "number" else _WORDS
    return _COLUMN.format(heading=headings.get(_ITEM + entry.key) or entry_label(entry), values=values)


def _advice(rows: Sequence[Row]) -> dict[str, tuple[str, ...]]:
    """The columns that the file lacks, by procedure. Under "" is what a row with no procedure may need.

    A ledger's “100mL” under its model is not taken for the nominal value: every error rests on that.
    """
    filled, advice = {key for row in rows for key in row.cells}, dict[str, tuple[str, ...]]()
    written = {text for row in rows for text, _cell in row.written}
    for key, kind in KINDS.items():
        own = _own(key)
        given = {found.column.key for found in map(own.find, written) if found} if own else filled
        if lacking := [e for e in kind.entries if e.required and _ITEM + e.key not in given]:
            headings = {column.key: column.heading for column in own.columns} if own else {}
            columns = listed(_column_to_add(entry, headings) for entry in lacking)
            advice[key] = (local(_ADD_COLUMNS.format(procedure=kind.title, columns=columns)),)
    if "procedure" not in filled:
        heading, titles = (
            field_label(Instrument, "procedure"),
            listed(kind.title for kind in every_kind().values()),
        )
        first = local(_ADD_PROCEDURE.format(heading=heading, choices=titles))
        advice[""] = (first, *(line for (line,) in advice.values()))
    return advice


@dataclass
class _Wanted:
    """The instrument that a row describes.

    `like` holds what the row says. `fitting` are the stored instruments that it may be about.
    """

    row: Row
    values: dict[str, Any]
    like: Instrument
    namesakes: list[Instrument]
    fitting: list[Instrument]

    def agrees(self, stored: Instrument, *, in_blanks_too: bool = False) -> bool:
        for name in ("model", "maker"):
            given = folded(self.values.get(name, ""))
            # A blank model is filled in from the item's data.
            blank = folded(stored.kind.size_of(stored.item)) if name == "model" else ""
            if (given or in_blanks_too) and folded(getattr(stored, name)) != (given or blank):
                return False
        return not conflicts(stored, self.like) and (
            not in_blanks_too or stored.item.keys() == self.like.item.keys()
        )

    def exact(self) -> list[Instrument]:
        found = [stored for stored in self.fitting if self.agrees(stored)]
        return [stored for stored in found if self.agrees(stored, in_blanks_too=True)] or found


def _values(row: Row) -> dict[str, Any]:
    values = register_rows.read_fields(row, Instrument, (name for name in _FIELDS if name != _INTERVAL))
    months = row.read(_INTERVAL, lambda cell: read_interval(as_words(cell), row.headings[_INTERVAL]))
    return values if months is None else values | {_INTERVAL: months}


def _read(
    row: Row,
    customers: register_rows.Customers,
    known: dict[tuple[int, str], list[Instrument]],
    advice: dict[str, tuple[str, ...]],
) -> _Wanted | None:
    values, customer = _values(row), row.read("customer", customers.owner)
    serial = values.pop("serial_number", "")
    row.name = f"{values.get('name', '')} {serial}".strip()
    for key in ("customer", "serial_number"):
        if key not in row.cells:
            row.refuse(REQUIRED, key)
    namesakes = known.get((customer.pk, serial.lower()), []) if customer else []
    procedure = row.read("procedure", _procedure)
    if "procedure" not in row.cells:
        named = {key for key, kind in KINDS.items() if values.get("name") in (kind.title.zh, kind.title.en)}
        as_named = Instrument(name=values.get("name", ""))
        likely = named or {each.procedure for each in namesakes if each.has_procedure or fits(each, as_named)}
        procedure = likely.pop() if len(likely) == 1 else None
    if not procedure:
        row.refuse(
            _WHICH_PROCEDURE.format(choices=listed(k.title for k in every_kind().values())), "procedure"
        )
        row.advice = advice.get("", ())
        return None
    kind = kind_at(procedure)
    if procedure != NO_PROCEDURE and (own := _own(procedure)):
        own.read(row)
    item = row.entries(kind.entries, _ITEM)
    row.refuse_others(kind.entries, _ITEM, kind.title)
    if row.causes:
        return None
    like = Instrument(customer=customer, procedure=procedure, serial_number=serial, item=item)
    like.name, like.model = (values.get(name, "") for name in ("name", "model"))
    # Glassware is often numbered 1, 2, 3 in each size, so another size is another instrument.
    fitting = [stored for stored in namesakes if stored.procedure == procedure and fits(stored, like)]
    if not fitting and like.has_procedure:
        # One that was registered before it had a procedure is given this one.
        as_named = Instrument(name=like.name or kind.title.zh, model=like.model)
        fitting = [stored for stored in namesakes if not stored.has_procedure and fits(stored, as_named)]
    return _Wanted(row, values, like, namesakes, fitting)


def _described(instrument: Instrument) -> dict[str, str]:
    owner = {"customer": instrument.customer.name, "procedure": local(instrument.kind.title)}
    item = register_rows.described_entries(instrument.kind.entries, instrument.item, _ITEM)
    return owner | register_rows.described(instrument, _FIELDS) | item


def _edited(wanted: _Wanted, stored: Instrument | None) -> Instrument:
    instrument, title = copy(stored or wanted.like), wanted.like.kind.title
    instrument.procedure, instrument.item = wanted.like.procedure, instrument.item | wanted.like.item
    if not stored and wanted.values.get("name", title.zh) == title.zh:
        register_rows.assign(instrument, first_names(instrument.procedure))
    register_rows.assign(instrument, wanted.values)
    if stored and wanted.values.get("name") == title.zh and stored.kind.name_of(stored.item):
        # As it was added, the procedure's title gave way to a closer name. It must not come back.
        instrument.name = stored.name
        instrument.name_en = stored.name_en if instrument.name_en == title.en else instrument.name_en
    return instrument


def _plan(actor: User, rows: Sequence[Row], counted: Counted) -> Iterator[Write]:
    customers, known = register_rows.Customers(actor), register_rows.instruments_numbered(actor, rows)
    advice = _advice(rows)
    read = {row: wanted for row in rows if (wanted := _read(row, customers, known, advice))}
    # What one row describes exactly is not for another row to change.
    claimed = {stored.pk for wanted in read.values() for stored in wanted.exact()}
    repeats = register_rows.Repeats()
    for row in counted(rows):
        if not (wanted := read.pop(row, None)):
            continue
        found = wanted.exact() or [stored for stored in wanted.fitting if stored.pk not in claimed]
        if len(found) > 1:
            row.refuse(_SEVERAL, "serial_number")
            continue
        if stored := next(iter(found), None):
            stored.customer = wanted.like.customer
        instrument = _edited(wanted, stored)
        register_rows.check(row, instrument, "customer")
        if row.causes:
            # A stored instrument has its data already.
            row.advice = () if stored else advice.get(instrument.procedure, ())
            continue
        after = _described(instrument)
        item = tuple(sorted(instrument.item_by_value().items()))
        words = map(
            folded, (instrument.model, instrument.maker, "" if instrument.has_procedure else instrument.name)
        )
        twin = (instrument.customer_id, instrument.procedure, instrument.serial_number.lower(), item, *words)
        if stored and not repeats.is_first(row, stored.pk, after):
            continue
        if not repeats.is_first(row, twin, after):
            continue
        row.name = str(instrument)
        row.is_new, row.link = not stored, stored.get_absolute_url() if stored else ""
        row.note = local(_NAMESAKE) if wanted.namesakes and not stored else ""
        if stored and stored.retired_on:
            row.note = retirement_warning(stored)
        if register_rows.note_changes(row, _described(stored) if stored else {}, after):
            yield row, partial(save_instrument, actor, instrument)


KIND = Kind(
    Text("Instruments", "器具"),
    Text(
        "One row to an instrument, whose customer must be registered. A known serial number of the same kind "
        "and size updates that instrument. One file may mix procedures. For a kind that has none, write "
        "“Other” as its procedure, and give its name.",
        "每件器具一行，其客户须已登记。出厂编号、类型和规格均相同的，更新该器具。一个文件可包含多个校准项目。"
        "没有校准项目的器具，该列填“其他”，并填写名称。",
    ),
    INTAKE,
    "instruments",
    lambda: _template(*KINDS),
    _template,
    _plan,
    by_procedure=True,
)
