"""A standard's certificates. Each row may add a term and a correction to its certificate."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any

from lims.accounts.models import User
from lims.core.text import Text
from lims.core.text.entries import Entry
from lims.core.text.language import local
from lims.site.imports.columns import Column, of_entry, of_field
from lims.site.imports.files.cells import as_code, shown
from lims.site.imports.kinds import register_rows
from lims.site.imports.kinds.kind import Write
from lims.site.imports.rows import DISAGREES, REQUIRED, Row
from lims.standards.figures import check_term, correction_columns, term_columns
from lims.standards.kinds import KINDS, StandardKind
from lims.standards.models import Standard, StandardCertificate
from lims.standards.pieces import check_piece, piece_columns
from lims.standards.plausibility import warnings_on
from lims.standards.services import save_standard_certificate

_CERTIFICATE, _TERM, _CORRECTION, _PIECE = "certificate.", "term.", "correction.", "piece."
_OF_A_CERTIFICATE = {
    "number": "证书编号|证书号|certificate no|certificate",
    "issuer": "溯源机构|溯源单位|发证机构|校准机构|检定机构|traced to",
    "valid_from": "有效期自|生效日期|校准日期|检定日期|定值日期|date of certification",
    "valid_until": "有效期至|有效期|到期日期|expiry date|expires",
    "accuracy": "不确定度或准确度等级|不确定度|uncertainty or class",
    "lot": "批号|batch",
}
_OF_A_MATERIAL = ("certified_value", "temperature_coefficient")
# On their own, a table's headings such as “From” would be unclear among the others.
_TERM_LABELS = {"low": Text("Term from", "分量范围下限"), "high": Text("Term to", "分量范围上限")}
_PIECE_LABEL = Text("Piece: {label}", "单件{label}")
_ONLY_SETS = Text("Only a set has pieces.", "仅成套标准器有单件数据。")
_NOT_SETS = Text("A set has its corrections piece by piece.", "成套标准器的修正值应逐件填写。")
_NEEDS_A_PIECE = Text("A set's certificate needs at least one piece.", "成套标准器的证书至少须有一件。")
_ONLY_MATERIALS = Text("Only a reference material has this.", "仅标准物质有此项。")
_NOT_MATERIALS = Text("A reference material has no corrections.", "标准物质没有修正值。")
_NEEDS_A_TERM = Text(
    "A certificate needs at least one term of uncertainty: fill in “Term”, “Stated as” and “Value”.",
    "每份证书至少须有一个不确定度分量：请填写“分量名称”“给出形式”和“数值”。",
)
_HINTS = {
    f"{_CERTIFICATE}accuracy": Text(
        "Words to print, such as “Class I”. They enter no calculation.",
        "供打印的文字，如“I 级”，不参与计算。",
    ),
    f"{_TERM}name": _NEEDS_A_TERM,
}
_WARNING = Text("Row {line}, certificate {number}: {warning}", "第 {line} 行，证书 {number}：{warning}")
_VOID = Text("This certificate is void. It is left as it is.", "该证书已作废，保持不变。")


def certificate_columns() -> list[Column]:
    certificate = [of_field(StandardCertificate, name, also) for name, also in _OF_A_CERTIFICATE.items()]
    certificate += [
        replace(of_field(StandardCertificate, name), unit="", takes_words=False) for name in _OF_A_MATERIAL
    ]
    terms = (replace(e, label=_TERM_LABELS.get(e.key, e.label), required=False) for e in term_columns(""))
    columns = [
        *(replace(column, key=_CERTIFICATE + column.key) for column in certificate),
        *(of_entry(entry, _TERM) for entry in terms),
        *(of_entry(replace(entry, required=False), _CORRECTION) for entry in correction_columns("")),
    ]
    if any(kind.is_set for kind in KINDS.values()):
        pieces = (
            replace(e, label=_PIECE_LABEL.format(label=e.label), required=False) for e in piece_columns("")
        )
        columns += [of_entry(entry, _PIECE) for entry in pieces]
    return [replace(column, hint=_HINTS.get(column.key, column.hint)) for column in columns]


def _in_words(entries: Sequence[Entry], values: dict[str, str]) -> str:
    return ", ".join(
        (f"{local(e.label)} " if e.key in {"low", "high", "k", "dof", "at"} else "")
        + local(e.show(values[e.key]))
        for e in entries
        if e.key in values
    )


def _table(
    rows: Sequence[Row],
    prefix: str,
    entries: Sequence[Entry],
    stored: list[dict[str, str]],
    keys: Sequence[str],
) -> list[tuple[Row | None, dict[str, str]]]:
    """The stored lines, with the file's added to them, or in place of those that have the same `keys`."""

    def identity(line: dict[str, str]) -> tuple[object, ...]:
        return tuple(
            Decimal(line[key]) if key in line and key not in {"name", "mark"} else line.get(key)
            for key in keys
        )

    lines: dict[object, tuple[Row | None, dict[str, str]]] = {identity(line): (None, line) for line in stored}
    label = {_TERM: "term.name", _CORRECTION: "correction.correction", _PIECE: "piece.nominal"}[prefix]
    for row in rows:
        if not (given := row.under(prefix)):
            continue
        # Certificates write ∞ for what is stored as an empty ν.
        is_infinite = shown(row.cells.get(f"{prefix}dof", "")).strip() == "∞"
        line = row.entries((entry for entry in entries if not (is_infinite and entry.key == "dof")), prefix)
        for entry in entries:
            if entry.required and entry.key not in given:
                row.refuse(REQUIRED, prefix + entry.key)
        if row.causes:
            continue
        earlier, old = lines.get(identity(line), (None, {}))
        if "dof" in old and "dof" not in given:
            line["dof"] = old["dof"]
        if "k" in old and line["form"] == old["form"]:
            line.setdefault("k", old["k"])
        before, after = _in_words(entries, old), _in_words(entries, line)
        if earlier and line != old:
            row.refuse(DISAGREES.format(line=earlier.line, other=before, value=after), label)
        elif line != old:
            row.changes.append((row.label(label), before, after))
        lines[identity(line)] = (earlier or row, line)
    return list(lines.values())


def _fill_tables(rows: list[Row], certificate: StandardCertificate, kind: StandardKind) -> None:
    unit, earlier = kind.measure.unit, list[dict[str, str]]()
    terms = _table(rows, _TERM, term_columns(unit), certificate.terms, ("name", "low", "high"))
    for row, term in terms:
        for key, cause in check_term(term, earlier).items():
            (row or rows[0]).refuse(cause, _TERM + key)
    corrections = _table(rows, _CORRECTION, correction_columns(unit), certificate.corrections, ("at",))
    pieces = _table(rows, _PIECE, piece_columns(unit), certificate.pieces, ("nominal", "mark"))
    listed: list[dict[str, str]] = []
    for row, piece in pieces:
        for key, cause in check_piece(piece, listed).items():
            (row or rows[0]).refuse(cause, _PIECE + key)
    certificate.pieces = [line for _row, line in pieces]
    certificate.terms = [line for _row, line in terms]
    certificate.corrections = [line for _row, line in corrections]
    for row in rows:
        if kind.is_material and row.under(_CORRECTION):
            row.refuse(_NOT_MATERIALS)
        if row.under(_CORRECTION if kind.is_set else _PIECE):
            row.refuse(_NOT_SETS if kind.is_set else _ONLY_SETS)
        for name in () if kind.is_material else _OF_A_MATERIAL:
            if _CERTIFICATE + name in row.cells:
                row.refuse(_ONLY_MATERIALS, _CERTIFICATE + name)


def _certificates(rows: list[Row]) -> dict[tuple[str, str], list[Row]]:
    """The rows by certificate number and lot. Blanks there continue the row above."""
    groups: dict[tuple[str, str], list[Row]] = {}
    number = lot = ""
    for row in rows:
        given = row.read(f"{_CERTIFICATE}number", as_code) or number
        number, lot = given, row.read(f"{_CERTIFICATE}lot", as_code) or (lot if given == number else "")
        if not any(map(row.under, (_CERTIFICATE, _TERM, _CORRECTION, _PIECE))):
            continue
        if number:
            groups.setdefault((number, lot), []).append(row)
        else:
            row.refuse(REQUIRED, f"{_CERTIFICATE}number")
    return groups


def _certificate(
    rows: list[Row], standard: Standard, stored: StandardCertificate | None, key: tuple[str, str]
) -> StandardCertificate | None:
    """The certificate, if the rows add or change it."""
    first, kind, names = rows[0], KINDS[standard.kind], [*_OF_A_CERTIFICATE, *_OF_A_MATERIAL]
    certificate = copy(stored) if stored else StandardCertificate(number=key[0], lot=key[1])
    # Checking looks among the standard's certificates, for which a new standard needs some id.
    certificate.standard = Standard(pk=standard.pk or 0, kind=standard.kind)
    figures = register_rows.figure_entries(_OF_A_MATERIAL, kind.measure.unit, "")

    def read(row: Row) -> dict[str, Any]:
        fields = register_rows.read_fields(row, StandardCertificate, _OF_A_CERTIFICATE, _CERTIFICATE)
        return fields | row.entries(figures, _CERTIFICATE)

    register_rows.assign(certificate, register_rows.agreed(rows, read, _CERTIFICATE))
    _fill_tables(rows, certificate, kind)
    if not any(row.causes for row in rows):
        if certificate.pieces if kind.is_set else certificate.terms:
            register_rows.check(first, certificate, "standard", prefix=_CERTIFICATE)
        else:
            # The model's own message names no column, and would be read as being about “accuracy”.
            first.refuse(_NEEDS_A_PIECE if kind.is_set else _NEEDS_A_TERM)
    before = register_rows.described(stored, names, _CERTIFICATE) if stored else {}
    is_changed = register_rows.note_changes(
        first, before, register_rows.described(certificate, names, _CERTIFICATE)
    )
    if (
        stored
        and not is_changed
        and all(
            getattr(stored, table) == getattr(certificate, table)
            for table in ("terms", "corrections", "pieces")
        )
    ):
        return None
    return certificate


def _save_certificate(actor: User, standard: Standard, certificate: StandardCertificate) -> None:
    certificate.standard = standard
    save_standard_certificate(actor, certificate)


def plan_certificates(
    actor: User, rows: list[Row], standard: Standard, stored: Standard | None
) -> Iterator[Write]:
    held = sorted(stored.certificates.all(), key=lambda each: not each.is_void) if stored else []
    known = {(each.number, each.lot): each for each in held}
    for key, own in _certificates(rows).items():
        if key in known and known[key].is_void:
            # An old file must not bring back what a manager has voided.
            own[0].note = local(_VOID)
        elif certificate := _certificate(own, standard, known.get(key), key):
            if not any(row.causes for row in own) and (warnings := warnings_on(certificate, standard)):
                own[0].advice += tuple(
                    local(_WARNING.format(line=own[0].line, number=certificate.number, warning=warning))
                    for warning in warnings
                )
            yield own[0], partial(_save_certificate, actor, standard, certificate)
