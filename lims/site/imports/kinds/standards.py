"""Standards, each with the rows that hold its certificates."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace
from functools import partial

from lims.accounts.models import Role, User
from lims.core.text import Text
from lims.core.text.language import local
from lims.site.imports.columns import Column, merged, of_entry, of_field
from lims.site.imports.files.cells import as_code, as_words
from lims.site.imports.kinds import register_rows
from lims.site.imports.kinds.kind import Counted, Kind, Write
from lims.site.imports.kinds.standard_certificates import certificate_columns, plan_certificates
from lims.site.imports.rows import REQUIRED, Row, choice_of
from lims.standards.kinds import KINDS
from lims.standards.models import Standard
from lims.standards.services import save_standard

_OWN = "characteristics."
_FIELDS = {
    "number": "标准器编号|设备编号|管理编号|出厂编号|standard number|serial number",
    "name": "标准器名称|设备名称|仪器名称|standard name",
    "name_en": "英文名称|English name",
    "model": register_rows.MODEL_SYNONYMS,
    "maker": register_rows.MAKER_SYNONYMS,
    "in_service": "在用|是否在用",
    "notes": register_rows.NOTES_SYNONYMS,
}
_RANGE = ("range_low", "range_high")
_KEEPS_KIND = Text("An import does not change a standard's kind.", "导入不能更改标准器的类型。")


def _columns() -> list[Column]:
    own = {
        name: of_field(Standard, name, also, required=name in {"number", "name"})
        for name, also in _FIELDS.items()
    }
    kind = of_field(Standard, "kind", "类型|类别|标准器类型", required=True)
    return [
        own.pop("number"),
        replace(kind, choices=tuple(each.title for each in KINDS.values())),
        *own.values(),
        *(replace(of_field(Standard, name), unit="", takes_words=False) for name in _RANGE),
        *merged(of_entry(entry, _OWN) for each in KINDS.values() for entry in each.characteristics),
        *certificate_columns(),
    ]


def _described(standard: Standard) -> dict[str, str]:
    kind = KINDS[standard.kind]
    own = register_rows.described_entries(kind.characteristics, standard.characteristics, _OWN)
    return {"kind": local(kind.title)} | register_rows.described(standard, [*_FIELDS, *_RANGE]) | own


def _kind_in(row: Row) -> dict[str, str]:
    key = row.read("kind", lambda cell: choice_of(as_words(cell), ((k, v.title) for k, v in KINDS.items())))
    return {"kind": key} if key else {}


def _standard(rows: list[Row], stored: Standard | None) -> Standard | None:
    first, key = rows[0], register_rows.agreed(rows, _kind_in).get("kind", stored.kind if stored else "")
    if not key or (stored and stored.kind != key):
        first.refuse(_KEEPS_KIND if key else REQUIRED, "kind")
        return None
    kind, standard = KINDS[key], copy(stored) if stored else Standard(kind=key)
    ends = register_rows.figure_entries(_RANGE, kind.measure.unit, kind.measure.unit)
    names = [name for name in _FIELDS if name != "number"]
    values = register_rows.agreed(
        rows, lambda row: register_rows.read_fields(row, Standard, names) | row.entries(ends)
    )
    register_rows.assign(standard, values | {"number": standard.number or first.name})
    own = register_rows.agreed(rows, lambda row: row.entries(kind.characteristics, _OWN), _OWN)
    standard.characteristics = standard.characteristics | own
    for row in rows:
        row.refuse_others(kind.characteristics, _OWN, kind.title)
    register_rows.check(first, standard)
    return standard


def _plan_standard(actor: User, rows: list[Row], stored: Standard | None) -> Iterator[Write]:
    for row in rows:
        row.is_new, row.link = not stored, stored.get_absolute_url() if stored else ""
    if not (standard := _standard(rows, stored)):
        return
    if register_rows.note_changes(rows[0], _described(stored) if stored else {}, _described(standard)):
        yield rows[0], partial(save_standard, actor, standard)
    yield from plan_certificates(actor, rows, standard, stored)


def _plan(actor: User, rows: Sequence[Row], counted: Counted) -> Iterator[Write]:
    known = {standard.number: standard for standard in Standard.objects.prefetch_related("certificates")}
    spellings = {number.lower(): number for number in known}
    groups: dict[str, list[Row]] = {}
    number = ""
    for row in rows:
        if row.cells.keys() & {"number", "name"}:
            number = row.read("number", as_code) or ""
        row.name = number
        if number:
            key = number if number in known else spellings.setdefault(number.lower(), number)
            groups.setdefault(key, []).append(row)
        else:
            row.refuse(REQUIRED, "number")
    by_first = {own[0]: key for key, own in groups.items()}
    for row in counted(rows):
        if row in by_first:
            yield from _plan_standard(actor, groups[by_first[row]], known.get(by_first[row]))


KIND = Kind(
    Text("Measurement standards", "标准器"),
    Text(
        "A standard takes as many rows as it needs: each may give one uncertainty term and one correction of "
        "its certificate. A row with no number and no name continues the one above. Figures are in the unit "
        "of the standard's kind.",
        "一个标准器可占多行：每行可填写其证书的一个不确定度分量和一个修正值。编号和名称均留空的行接续上一行。数值采用该类标准器的单位。",
    ),
    (Role.MANAGER,),
    "standards",
    _columns,
    lambda procedure: _columns(),
    _plan,
)
