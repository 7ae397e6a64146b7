"""What the joint sheet's page shows after each save. It has the shape of a single sheet's state."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from calibration.frozen.content import Result
from calibration.frozen.corrections import corrections_since
from calibration.frozen.display import finding_kind
from calibration.joint_sheets.columns import Column, columns_of
from calibration.joint_sheets.models import JointSheet, Member
from calibration.joint_sheets.saving import entries_of, joint_key
from calibration.joint_sheets.signed import is_in_doubt
from calibration.legal_metrology.freezing import standing_of_draft
from calibration.procedures.document import REQUIRED
from calibration.sheets.advice import said_once
from lims.core.text.language import local


@dataclass(frozen=True)
class Note:
    kind: str
    key: str
    label: str
    message: str
    readings: tuple[str, ...] = ()
    is_plain: bool = False


def _notes(column: Column) -> Iterator[Note]:
    sheet, member = column.sheet, column.member
    rows = {row: point for point, row in member.rows.items()}

    def note(kind: str, key: str, message: str, **more: Any) -> Note:
        label = local(sheet.layout.label(key, member.run.entries))
        is_whole = not key or key in sheet.layout.grids
        at = key if is_whole else rows.get(key) or joint_key(member, sheet.layout, key)
        return Note(kind, at, label, message, **more)

    for key, error in sheet.errors.items():
        yield note("error", key, local(error.text), readings=tuple(error.readings))
    for key, text in (sheet.missing | sheet.questions).items():
        yield note("missing", key, local(text), is_plain=text == REQUIRED)
    for each in said_once(finding.as_json() for finding in sheet.findings):
        yield note(finding_kind(each), each["field"], local(each, "message"))


def notes_of(drafts: Sequence[Column]) -> list[dict[str, Any]]:
    """What holds for several items is said once. `of` names them, unless it holds for all that it could."""
    about: dict[Note, list[str]] = {}
    for column in drafts:
        for note in dict.fromkeys(_notes(column)):
            about.setdefault(note, []).append(column.member.run.instrument.serial_number)

    def could(key: str) -> int:
        point = drafts[0].layout.row_of(key)
        return 0 if key.startswith("run.") else sum(not point or point in c.member.points for c in drafts)

    return [
        vars(note) | {"of": [] if len(serials) == could(note.key) > 1 else serials}
        for note, serials in about.items()
    ]


def _figures(result: Result) -> dict[str, str]:
    """The figure that a list of results shows, its U and its verdict."""
    reported = result["reported"]
    name = "correction" if "correction" in reported else "error" if "error" in reported else "value"
    verdict = result["conformity"]["verdict"] if "conformity" in result else None
    return {
        "value": reported.get(name, "").replace("-", "−"),
        "U": f"U = {reported['U']}" if "U" in reported else "",
        "passes": _("Conforms") if verdict == "pass" else "",
        "fails": _("Does not conform") if verdict == "fail" else "",
    }


def _frozen_results(column: Column) -> Iterator[tuple[str, Result]]:
    """Each with its row. Those of a verification that was broken off are on its own page only."""
    run = column.member.run
    for grid in column.layout.shown:
        rows = column.layout.rows(grid, run.entries)
        for quantity in grid.quantity.reported:
            results = [each for each in run.frozen.content["results"] if each["quantity"] == quantity.key]
            yield from zip(rows, results, strict=True) if len(results) == len(rows) else ()


def _results(column: Column) -> Iterator[tuple[str, str]]:
    if column.is_draft:
        found = [(row.key, result) for row in column.sheet.rows for result in row.results]
    else:
        found = list(_frozen_results(column))
    points = {row: point for point, row in column.member.rows.items()}
    for row, result in (pair for pair in found if pair[0] in points):
        # They begin as a single sheet's figures do, so the page hides them while they may be out of date.
        at = f"{points[row]}.{column.prefix}{result['quantity']}"
        yield from ((f"{at}.{name}", text) for name, text in _figures(result).items() if text)
        if "correction" in result["reported"]:
            yield f"{points[row]}.{result['quantity']}.name", _("Correction")


def _standing(column: Column) -> str:
    """What must be done about a run that was handed in, or how a verification stands."""
    if is_in_doubt(column.member):
        return _("In doubt")
    if corrections_since(column.member.run):
        return _("Stopped")
    standing = standing_of_draft(column.sheet) if column.is_draft and column.layout.regulation else None
    return _("Does not conform") if standing and standing["outcome"] == "fail" else ""


def shape_of(columns: Sequence[Column]) -> str:
    """Changes whenever the page must be laid out again."""
    return " | ".join(f"{c.prefix}{c.member.run.state} {c.layout.shape}" for c in columns)


def _warning(columns: Sequence[Column]) -> str:
    if serials := [c.member.run.instrument.serial_number for c in columns if is_in_doubt(c.member)]:
        return _(
            "Signed before this correction, so their certificates still have the old value: %(serials)s. "
            "Amend them. Until then they are before the manager."
        ) % {"serials": ", ".join(serials)}
    return ""


def state_of(sheet: JointSheet, members: Sequence[Member], columns: Sequence[Column] = ()) -> dict[str, Any]:
    columns = columns or columns_of(members)
    drafts = [column for column in columns if column.is_draft]
    figures = {key: text for column in columns for key, text in _results(column)}
    figures |= {f"{column.prefix}standing": _standing(column) for column in columns}
    return {
        "version": sheet.version,
        "shape": shape_of(columns),
        "entries": entries_of(sheet, [column.member for column in columns]),
        "values": {
            joint_key(column.member, column.layout, key): value
            for column in drafts
            for key, value in column.sheet.values.items()
        },
        "captured": [],
        "figures": figures,
        "live": {},
        "warning": _warning(columns),
        "drafts": [column.prefix for column in drafts],
        "has_unplaced": any(row.key not in c.member.rows.values() for c in drafts for row in c.sheet.rows),
        "proposed": sheet.proposed,
        "notes": notes_of(drafts),
    }
