"""The fields of a run's sheet, and the keys under which their text is kept.

A grid's row has an id. `readings.temperature.ID` holds its position, or nothing once it is removed, and
`readings.temperature.ID.standard.0` is one of its cells. `readings.temperature.ID.standards.bath` is the
row's own standard in a role, where that is not the run's `standards.bath`.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property, lru_cache
from itertools import product
from types import MappingProxyType
from typing import TYPE_CHECKING

from calibration.legal_metrology import entries as verification
from calibration.metrology.decision import RULES
from calibration.procedures import document
from calibration.procedures.procedure import Grid, Procedure, Role
from calibration.sheets.named_pieces import piece_entries
from lims.core.text import Text, tidy
from lims.core.text.entries import Entry

if TYPE_CHECKING:
    from calibration.legal_metrology.models import Regulation
    from calibration.models import Run

APPEARANCES = verification.OUTCOMES
BEFORE_READINGS = (
    Entry("received_on", Text("Date of receipt", "接收日期"), "date"),
    Entry("calibrated_on", Text("Date of calibration", "校准日期"), "date"),
    Entry(
        "place",
        Text("Place", "校准地点"),
        "line",
        required=False,
        hint=Text("If not the laboratory", "在本实验室则留空"),
    ),
    Entry("environment.temperature", Text("Room temperature", "室温"), measure=document.ROOM_TEMPERATURE),
    Entry("environment.humidity", Text("Relative humidity", "相对湿度"), measure=document.HUMIDITY),
    Entry(
        "environment.temperature_drift",
        Text("Temperature drift", "室温变化"),
        measure=document.ROOM_DRIFT,
        required=False,
    ),
    Entry("appearance", Text("Appearance", "外观检查"), "choice", choices=APPEARANCES),
    Entry("appearance_note", Text("Note on the appearance", "外观说明"), "line", required=False),
)
AFTER_READINGS = (
    Entry(
        "conformity.rule",
        Text("Statement of conformity", "符合性判定"),
        "choice",
        choices=tuple(RULES.items()),
        required=False,
        hint=Text("Only if the customer asked for one.", "仅在客户要求时选择判定规则。"),
    ),
    Entry(
        "deviation",
        Text("Deviations from the specification", "对校准规范的偏离"),
        "paragraph",
        required=False,
        hint=Text("The certificate prints this.", "将打印在证书上。"),
    ),
    Entry(
        "slips_checked",
        Text("Note on doubtful or unused readings", "可疑或未采用读数的说明"),
        "paragraph",
        required=False,
        hint=Text("The reviewer sees this, and the record prints it.", "核验员可见，并打印在原始记录上。"),
    ),
    Entry(
        "remarks",
        Text("Remarks", "备注"),
        "paragraph",
        required=False,
        hint=Text("The certificate prints this.", "将打印在证书上。"),
    ),
    Entry(
        "next_due",
        Text("Next calibration", "建议下次校准"),
        "date",
        required=False,
        hint=Text("Only if the customer agreed to a printed date.", "仅在客户同意打印该日期时填写。"),
    ),
)
OF_AN_AMENDMENT = (
    Entry(
        "amendment.reason",
        Text("Reason for the amendment", "修改原因"),
        "paragraph",
        hint=Text(
            "The certificate prints this, with all that differs.", "将与全部修改内容一并打印在证书上。"
        ),
    ),
    Entry(
        "amendment.settings",
        Text("Procedure's settings", "校准项目设置"),
        "choice",
        choices=(
            ("original", Text("As on the original", "沿用原证书")),
            ("present", Text("As they are now", "采用现行设置")),
        ),
    ),
    Entry(
        "amendment.customer",
        Text("Made out to", "委托单位"),
        "choice",
        choices=(
            ("original", Text("The original's customer", "原证书的客户")),
            ("owner", Text("The instrument's present owner", "器具的现客户")),
        ),
    ),
)

_IN_GRID = re.compile(r"(?P<grid>readings\.\w+)\.(?P<row>[a-z0-9]{1,12})(?:\.(?P<cell>.+))?")
_OF_A_TABLE = re.compile(r"(readings|standards|pieces)(\.\w{1,40}){1,4}")
_POSITION = re.compile(r"[0-9]{1,6}")
FIXED_ROW = "1"
# No field has this key. Under it, a sheet says that its order has changed.
ORDER = "order"
_NOT_FIELDS = {ORDER: Text("Order", "委托单"), verification.VERDICT: verification.VERDICT_LABEL}
_Pairs = tuple[tuple[str, str], ...]


def role_key(role: Role) -> str:
    return f"standards.{role.key}"


def own_key(row: str, role: str) -> str:
    """The field for a row's own standard in a role. While it is empty, the row has the run's."""
    return f"{row}.standards.{role}"


def _roles(grids: Iterable[Grid]) -> dict[str, Role]:
    return {role_key(role): role for grid in grids for role in grid.roles}


def _other_grids(procedure: Procedure, item: dict[str, str], options: dict[str, str]) -> Iterator[Grid]:
    for chosen in product(*([key for key, _text in entry.choices] for entry in procedure.options)):
        yield from procedure.grids(item, dict(zip(options, chosen, strict=True)))
    for entry in procedure.item_entries:
        for choice, _text in entry.choices:
            yield from procedure.grids(item | {entry.key: choice}, options)


# Each saved reading asks for these three times.
@lru_cache(maxsize=256)
def _every_grid(procedure: Procedure, item: _Pairs, options: _Pairs) -> Mapping[str, Grid]:
    grids = {grid.path: grid for grid in procedure.grids(dict(item), dict(options))}
    for grid in _other_grids(procedure, dict(item), dict(options)):
        known = grids.setdefault(grid.path, grid)
        keys = {entry.key for entry in known.entries}
        if further := tuple(entry for entry in grid.entries if entry.key not in keys):
            grids[grid.path] = replace(known, entries=known.entries + further)
    return MappingProxyType(grids)


class Layout:
    """The fields and grids of one run's sheet.

    `shown` are the grids as the sheet's options have them.

    `grids` has the cells of every other choice of options too, and those that another choice in the item's
    data would give, so that nothing typed ever loses its place.

    Only a verification has a `regulation`.
    """

    def __init__(
        self,
        procedure: Procedure,
        item: Mapping[str, str],
        entries: Mapping[str, str],
        *,
        amends: bool = False,
        regulation: "Regulation | None" = None,
    ) -> None:
        self.procedure, self.item, self.amends = procedure, item, amends
        self.regulation, self._entries = regulation, entries
        offered = {entry.key: [key for key, _text in entry.choices] for entry in procedure.options}
        self.options = {
            key: typed if (typed := tidy(entries.get(key, ""))) in choices else choices[0]
            for key, choices in offered.items()
        }
        self.shown = procedure.grids(item, self.options)
        self.roles = _roles(self.shown)

    @classmethod
    def of(cls, run: "Run") -> "Layout":
        amends, regulation = bool(run.amends_id), verification.regulation_of(run)
        return cls(run.method, run.instrument.item, run.entries, amends=amends, regulation=regulation)

    @cached_property
    def grids(self) -> Mapping[str, Grid]:
        return _every_grid(self.procedure, tuple(self.item.items()), tuple(self.options.items()))

    @cached_property
    def _cells(self) -> dict[str, dict[str, Entry]]:
        return {path: {entry.key: entry for entry in grid.entries} for path, grid in self.grids.items()}

    @cached_property
    def _every_role(self) -> dict[str, Role]:
        return _roles(self.grids.values()) | self.roles

    @cached_property
    def details(self) -> dict[str, Entry]:
        """The fields outside the grids, the choice of standards aside."""
        own = (*self.procedure.options, *self.procedure.entries, *(OF_AN_AMENDMENT if self.amends else ()))
        own += tuple(piece_entries(self.roles.values()))
        details = {entry.key: entry for entry in (*BEFORE_READINGS, *own, *AFTER_READINGS)}
        if not self.regulation:
            return details
        details = {key: verification.renamed(entry) for key, entry in details.items()}
        return details | self.checks | {verification.MONTHS.key: verification.MONTHS}

    @cached_property
    def checks(self) -> dict[str, Entry]:
        """What a verification's regulation has the technician check, beside the appearance."""
        rows = verification.checks_for(self.regulation, self.procedure, self.item) if self.regulation else {}
        return {key: verification.check_entry(key, row) for key, row in rows.items()}

    @property
    def asked(self) -> dict[str, Entry]:
        """The `details` that count. What a verification does not ask keeps its text, should that change."""
        unasked = verification.NOT_ASKED if self.regulation else ()
        return {key: entry for key, entry in self.details.items() if key not in unasked}

    @property
    def shape(self) -> str:
        """Changes whenever the page must be laid out again: it shows the cells, and the item's data."""
        cells = (f"{grid.quantity.key}:{','.join(e.key for e in grid.entries)}" for grid in self.shown)
        # A definition's next version may change a label, a unit or a figure while the page is open.
        version = [f"version {self.procedure.version}"] if self.procedure.own_tables else []
        version += [f"regulation {self.regulation.version}"] if self.regulation else []
        return " ".join([*cells, *version, *(f"{key}={text}" for key, text in sorted(self.item.items()))])

    @property
    def fixed_rows(self) -> dict[str, str]:
        return {f"{grid.path}.{FIXED_ROW}": "1" for grid in self.grids.values() if grid.fixed}

    def first_entries(self) -> dict[str, str]:
        entries = self.options | dict(self.procedure.first_entries)
        for grid in self.grids.values():
            for position, point in enumerate(grid.first_points, 1):
                row = f"{grid.path}.{position}"
                entries |= {row: str(position), **{f"{row}.{key}": text for key, text in point.items()}}
        return entries

    def rows(self, grid: Grid, entries: Mapping[str, str]) -> list[str]:
        """The keys of a grid's rows, in order."""
        if grid.fixed:
            return [f"{grid.path}.{FIXED_ROW}"]
        return sorted(
            (key for key, position in entries.items() if position and key.rpartition(".")[0] == grid.path),
            key=lambda key: (int(entries[key]), key),
        )

    def role_of(self, key: str) -> Role | None:
        """The role of the standard that is chosen in a field, if one is."""
        grid = self.grid_of(key)
        if not grid:
            return self._every_role.get(key)
        return grid.picks.get(self._cell_of(key)) or _roles([grid]).get(self._cell_of(key))

    def hidden_readings(self, entries: Mapping[str, str]) -> list[str]:
        """The keys of readings that were typed into cells which the sheet no longer shows."""
        shown = {f"{grid.path}.{entry.key}" for grid in self.shown for entry in grid.entries}
        rows = self.fixed_rows | dict(entries)
        return [
            key
            for key in sorted(entries)
            if (match := _IN_GRID.fullmatch(key)) and match["cell"] and tidy(entries[key])
            if f"{match['grid']}.{match['cell']}" not in shown and not self.role_of(key)
            if rows.get(f"{match['grid']}.{match['row']}")
        ]

    def _cell_of(self, key: str) -> str:
        return key.removeprefix(f"{self.row_of(key)}.")

    def row_of(self, key: str) -> str | None:
        """The key of the row that a key is in, or is."""
        match = _IN_GRID.fullmatch(key)
        return f"{match['grid']}.{match['row']}" if match else None

    def grid_of(self, key: str) -> Grid | None:
        match = _IN_GRID.fullmatch(key)
        return self.grids.get(match["grid"]) if match else None

    def entry(self, key: str) -> Entry | None:
        if grid := self.grid_of(key):
            cell = self._cell_of(key)
            if role := _roles([grid]).get(cell):
                return Entry(cell, role.label, "line", required=False)
            return self._cells[grid.path].get(cell)
        if role := self._every_role.get(key):
            return Entry(key, role.label, "line")
        return self.details.get(key) or verification.standing_entry(key, self._entries)

    def takes(self, key: str, text: str) -> bool:
        """Whether the sheet has a place for this. Whether it is a good value is the sheet's to say."""
        grid, row = self.grid_of(key), self.row_of(key)
        if grid and grid.fixed and (key == row or row != f"{grid.path}.{FIXED_ROW}"):
            return False
        if grid and key == row:
            return not text or bool(_POSITION.fullmatch(text))
        return self.entry(key) is not None or self._was_of_an_earlier_version(key, text)

    def _was_of_an_earlier_version(self, key: str, text: str) -> bool:
        """An open page may still have a cell that a new definition has dropped. What it sends is kept."""
        if not (self.procedure.has_own_rules and self.procedure.version > 1 and _OF_A_TABLE.fullmatch(key)):
            return False
        return key != self.row_of(key) or not text or bool(_POSITION.fullmatch(text))

    def label(self, key: str, entries: Mapping[str, str]) -> Text:
        """A field's name, with its row where it has one."""
        entry, grid, row = self.entry(key), self.grid_of(key), self.row_of(key)
        if key in _NOT_FIELDS:
            return _NOT_FIELDS[key]
        if not grid:
            whole = self.grids.get(key)
            entry = entry or next((e for e in self.procedure.item_entries if key == f"item.{e.key}"), None)
            return entry.label if entry else whole.quantity.title if whole else Text(key, key)
        where = grid.quantity.title
        if entry and entry.label == where and (grid.fixed or grid.quantity.figures is None):
            return where
        if not grid.fixed:
            nominal = entries.get(f"{row}.nominal", "").strip()[:20]
            if nominal and key != f"{row}.nominal":
                point = Text("{title} at {nominal} {unit}", "{title} {nominal} {unit} 点")
                bare = Text("{title} at {nominal}", "{title} {nominal} 点")
                unit = grid.quantity.unit
                where = (point if unit else bare).format(title=where, nominal=nominal, unit=unit)
            elif row in (rows := self.rows(grid, entries)):
                where = Text("{title}, row {n}", "{title}第 {n} 行").format(
                    title=where, n=rows.index(row) + 1
                )
        return Text("{row}: {cell}", "{row}：{cell}").format(row=where, cell=entry.label) if entry else where
