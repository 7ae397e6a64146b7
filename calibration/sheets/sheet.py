"""Reading a sheet, however far it is filled: its errors, its figures so far, and what keeps it back."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache, cached_property, partial
from itertools import chain
from typing import Any, cast

from calibration.frozen.content import Addressed, Place, Result, point_of
from calibration.frozen.places import place_of
from calibration.legal_metrology.entries import SERVICE
from calibration.legal_metrology.judging import Judgement
from calibration.models import Run
from calibration.procedures.document import REQUIRED, Document, DocumentError, Waiting, join, validate
from calibration.procedures.evaluation import evaluate, evaluate_row
from calibration.procedures.findings import Finding
from calibration.procedures.procedure import Grid
from calibration.sheets import rules
from calibration.sheets.chosen_standards import Chosen, RegisterOnDay
from calibration.sheets.layout import ORDER, Layout
from calibration.sheets.wishes import NewWish
from lims.core.text import InputError, Text, tidy
from lims.core.text.entries import Entry
from lims.laboratory.models import Laboratory

_NO_READINGS = Text("Enter at least one point.", "请至少录入一个校准点。")
_OUTSIDE_SCOPE = Text(
    "{point} is outside the accredited scope, so the certificate will carry no accreditation mark.",
    "{point} 点不在认可范围内，证书将不带认可标志。",
)
# What a person must say or do before submitting. The run can be calculated without them.
_STATEMENTS = {ORDER, "appearance_note", "deviation", "slips_checked"}


@dataclass
class Row:
    key: str
    grid: Grid
    point: dict[str, Any]
    # Whether it has every reading, and the register every figure for them.
    is_filled: bool
    working: dict[str, Any] = field(default_factory=dict)
    # The first of its results. `is_done` tells a row that gives none from one that is not yet calculated.
    result: Result | None = None
    results: list[Result] = field(default_factory=list)
    is_done: bool = False
    # The keys of the earlier grids, or of the fields, without which it cannot be calculated.
    waits_for: list[str] = field(default_factory=list)


def _nest(cells: dict[str, str | None]) -> Any:
    """{"fills.0.mass": m} as {"fills": [{"mass": m}]}. An empty cell is left out, or is None in a list."""
    if "" in cells:
        return cells[""]
    groups: dict[str, dict[str, str | None]] = {}
    for key, value in cells.items():
        head, _, rest = key.partition(".")
        groups.setdefault(head, {})[rest] = value
    if all(head.isdecimal() for head in groups):
        return [_nest(groups[head]) for head in sorted(groups, key=int)]
    return {head: nested for head, group in groups.items() if (nested := _nest(group)) is not None}


class Sheet:
    """A draft's text, read and calculated as far as it is filled.

    `errors` are wrong, and `missing` is still to be typed; both are by key. Either blocks submission.
    Only the page asks the `questions`: they are newer than programs that submit such a sheet as it is.
    `rules.py` has what it is held to beyond its arithmetic. Only a verification has a `judgement`.
    """

    def __init__(self, run: Run) -> None:
        self.run, self.procedure, self.layout = run, run.method, Layout.of(run)
        self.original = run.amends.frozen.content if run.amends else None
        self.new_wishes: list[NewWish] = []
        self._work_out(is_broken_off=False)
        if self.judgement and self.judgement.has_failed and self.missing:
            self._work_out(is_broken_off=True)
        rules.check_standards(self)
        rules.check_order(self)
        rules.check_place(self)
        if self.judgement:
            self.judgement.drop_findings()
        rules.check_statements(self)
        if self.judgement:
            self.judgement.check()
        rules.check_service(self)

    def _work_out(self, *, is_broken_off: bool) -> None:
        """A verification that has failed may be broken off: what has no reading yet then needs none."""
        self.values: dict[str, str] = {}
        self.errors: dict[str, InputError] = {}
        self.missing: dict[str, Text] = {}
        self.questions: dict[str, Text] = {}
        self.findings: list[Finding] = []
        for key, entry in (self.layout.asked | {SERVICE.key: SERVICE}).items():
            self._read(key, entry)
        rules.check_dates(self)
        self.register = RegisterOnDay(self.layout, self.run.entries, self.day, self.original)
        listed = [(g, row) for g in self.layout.shown for row in self.layout.rows(g, self.run.entries)]
        needs_readings = not is_broken_off or any(self._has_readings(grid, row) for grid, row in listed)
        self.rows = [
            self._read_row(grid, row)
            for grid, row in listed
            if needs_readings and self._counts(grid, row, is_broken_off=is_broken_off)
        ]
        if needs_readings:
            self._calculate()
        else:
            self._check_room()
        regulation = self.layout.regulation
        self.judgement = Judgement(self, regulation) if regulation else None

    @property
    def day(self) -> date | None:
        return date.fromisoformat(day) if (day := self.values.get("calibrated_on")) else None

    @property
    def choices(self) -> list[str]:
        """The fields in which this run must choose a standard.

        A part that was left out needs none, nor does a role in which each row has its own.
        """
        by_role: dict[str, list[str]] = {}
        for row in self.rows:
            for role in row.grid.roles:
                by_role.setdefault(role.key, []).append(self.register.key_for(row.key, role.key))
        picks = (f"{row.key}.{cell}" for row in self.rows for cell in row.grid.picks)
        return list(dict.fromkeys([*chain.from_iterable(by_role.values()), *picks]))

    @property
    def standards(self) -> list[Chosen]:
        """Those that its rows use. One that several rows have as their own is there once."""
        used: list[Chosen] = []
        for chosen in filter(None, map(self.register.chosen.get, self.choices)):
            grid = self.layout.grid_of(chosen.key)
            if (grid and chosen.role in grid.picks.values()) or not any(map(chosen.is_like, used)):
                used.append(chosen)
        return used

    @property
    def results(self) -> list[Result]:
        """Those of its complete rows."""
        return [result for row in self.rows for result in row.results]

    @property
    def working(self) -> dict[str, list[dict[str, Any]]]:
        """By table, each row's figures so far, for a procedure whose tables are not its quantities."""
        return {
            table.key: [row.working for row in self.rows if row.grid.quantity is table]
            for table in self.procedure.own_tables
        }

    @property
    def document(self) -> dict[str, Any]:
        """The measurement document."""
        return self._document(self.rows)

    def _document(self, rows: list[Row]) -> dict[str, Any]:
        parts = self.procedure.document.model_fields
        stated = {key: self.values[key] for key in self.layout.details if key in self.values}
        readings: dict[str, Any] = {}
        for row in rows:
            if row.grid.quantity.is_single:
                readings[row.grid.quantity.key] = row.point
            else:
                readings.setdefault(row.grid.quantity.key, []).append(row.point)
        return {
            "procedure": self.procedure.key,
            **self.procedure.in_document,
            "item": self.run.item,
            "environment": {},
            **(_nest({key: text for key, text in stated.items() if key.partition(".")[0] in parts}) or {}),
            "readings": readings,
            "reporting": {} if self.procedure.has_own_rules else self.register.settings.reporting,
        }

    def evaluated(self) -> dict[str, Any]:
        """What its whole document gives. A verification that failed before any reading has no results."""
        if self.rows:
            return evaluate(self.document)
        return {"results": []} | ({"working": self.working} if self.working else {})

    @property
    def blockers(self) -> dict[str, Text]:
        return self.missing | {key: error.text for key, error in self.errors.items()}

    @property
    def obstacles(self) -> dict[str, Text]:
        """The blockers that keep it from being calculated, or make its figures unfit to print."""
        return {key: text for key, text in self.blockers.items() if key not in _STATEMENTS}

    @cached_property
    def place(self) -> Place:
        """An amendment keeps the original's, though the laboratory may have moved since."""
        typed = self.values.get("place", "")
        if self.original and self.original["details"]["place"] == typed:
            return self.original["place"]
        return place_of(typed, cast(Addressed, vars(Laboratory.current())))

    @property
    def is_place_covered(self) -> bool:
        """Whether the accredited scope covers work at this place."""
        return (
            not self.values.get("place") or self.register.settings.covers_site or self.place["is_laboratory"]
        )

    def typed(self, key: str) -> str:
        return tidy(self.run.entries.get(key, ""), lines=True)

    def _read(self, key: str, entry: Entry) -> str | None:
        try:
            if self.typed(key):
                # Not the tidied text: a tab between two numbers would pass for a space within one.
                self.values[key] = entry.read(self.run.entries[key])
            elif entry.required:
                self.missing[key] = REQUIRED
        except InputError as error:
            self.errors[key] = error
        return self.values.get(key)

    def _has_readings(self, grid: Grid, row: str) -> bool:
        """A point, or the choice of a standard, is not one."""
        cells = (entry.key for entry in grid.entries if entry.key not in {"nominal", *grid.picks})
        return any(self.typed(f"{row}.{cell}") for cell in cells)

    def _counts(self, grid: Grid, row: str, *, is_broken_off: bool) -> bool:
        if grid.fixed and not grid.optional:
            return True
        if is_broken_off:
            return self._has_readings(grid, row)
        return any(self.typed(f"{row}.{entry.key}") for entry in grid.entries)

    def _read_row(self, grid: Grid, row: str) -> Row:
        keys = {entry: f"{row}.{entry.key}" for entry in grid.entries}
        point = _nest({entry.key: self._read(key, entry) for entry, key in keys.items()}) or {}
        point |= {cell: f"{row}.{cell}" for cell in grid.picks}
        is_filled = not any(key in self.errors or key in self.missing for key in keys.values())
        return Row(row, grid, point, is_filled)

    def _check_room(self) -> None:
        try:
            self.findings += self.procedure.room.findings(self._frame(self.document).environment)
        except DocumentError as error:
            self._note(error, "")

    def _shared(self, grids: Sequence[Grid]) -> Document:
        """The document of the rows that others rest on, such as a repeatability, if they are all filled."""
        rows: list[Row] = []
        for grid in (grid for grid in grids if grid.quantity.is_single or grid.quantity.is_named_later):
            own = [row for row in self.rows if row.grid is grid]
            rows += own if all(row.is_filled for row in own) else []
        return self._frame(self._document(rows))

    def _calculate(self) -> None:
        grids = self.layout.shown
        for place, grid in enumerate(grids):
            so_far = cache(partial(self._shared, grids[:place]))
            for row in (rows := [row for row in self.rows if row.grid is grid]):
                self._complete(row, so_far)
            if grid.needs_rows and not rows:
                self.missing[grid.path] = _NO_READINGS
        try:
            frame = self._shared(grids)
            self.findings += self.procedure.room.findings(frame.environment)
            for row in self.rows:
                self._calculate_row(frame, row)
            if not self.rows:
                self.missing[grids[0].path] = _NO_READINGS
            elif all(row.is_done for row in self.rows):
                self.findings += self.procedure.findings(self._frame(self.document))
        except DocumentError as error:
            self._note(error, "")

    def _frame(self, document: dict[str, Any]) -> Document:
        """The document so far. A verdict that cannot be given is an error of its own, and hides no result."""
        try:
            return validate(self.procedure.document, document, draft=True)
        except DocumentError as error:
            unjudged = {key: part for key, part in document.items() if key != "conformity"}
            frame = validate(self.procedure.document, unjudged, draft=True)
            self.errors["conformity.rule"] = InputError(error.faults[0].text)
            return frame

    def _complete(self, row: Row, so_far: Callable[[], Document]) -> None:
        table, refusals, settings = row.grid.quantity, self.register.refusals, self.register.settings
        self.register.row = row.key
        try:
            row.grid.complete_row(row.point, self.run.instrument.item, self.register, so_far)
        except DocumentError as error:
            row.is_filled = False
            self._note_on(row, error)
        row.is_filled = row.is_filled and self.register.refusals == refusals
        budgeted = [quantity.key for quantity in table.reported if quantity.sources]
        if budgeted and (at := row.grid.place_of(row.point)) is not None:
            if table.figures is None:
                settings.add_to(row.point, table.same_as or table.key, at)
            else:
                settings.add_capabilities(row.point, budgeted, at)

    def _calculate_row(self, frame: Document, row: Row) -> None:
        table = row.grid.quantity
        findings: list[Finding] = []
        if row.is_filled:
            try:
                evaluated = evaluate_row(frame, table, validate(table.point, row.point))
            except DocumentError as error:
                self._note_on(row, error)
            else:
                row.results, row.working, findings = evaluated.results, evaluated.working, evaluated.findings
                row.result, row.is_done = next(iter(row.results), None), True
        else:
            # What the row lacks is already named, in its cells or beside its standards.
            with suppress(DocumentError):
                observed = table.observe(frame, validate(table.point, row.point, draft=True))
                row.working, findings = observed.working, observed.findings
        outside = (result for result in row.results if "budget" in result and "cmc" not in result)
        if self.register.settings.scope and (result := next(outside, None)):
            point = point_of(result) or table.title
            findings = [*findings, Finding("outside_scope", _OUTSIDE_SCOPE.format(point=point))]
        self.findings += [replace(finding, field=join(row.key, finding.field)) for finding in findings]

    def _note_on(self, row: Row, error: DocumentError) -> None:
        has_figures = row.grid.quantity.figures is not None
        if has_figures and isinstance(error, Waiting):
            row.waits_for = [fault.field for fault in error.faults]
        # A definition's next version may ask more of the item. That is no fault of a row.
        is_of_item = has_figures and all(fault.field.startswith("item.") for fault in error.faults)
        self._note(error, "" if is_of_item else row.key)

    def _note(self, error: DocumentError, row: str) -> None:
        for fault in error.faults:
            if not isinstance(error, Waiting):
                key = join(row, fault.field)
                self.errors.setdefault(key if self.layout.entry(key) else row or key, InputError(fault.text))
            elif self.layout.entry(fault.field) and fault.field not in self.errors:
                self.missing[fault.field] = fault.text
