"""Where on a sheet an instrument's rows go. Nothing here reads or writes the database."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from itertools import count

from calibration.procedures.document import MAX_POINTS
from calibration.procedures.procedure import Grid
from calibration.sheets.layout import FIXED_ROW, Layout
from lims.core.text import InputError, Text, tidy
from lims.core.text.entries import Entry
from lims.site.imports.kinds.sheet_columns import prefix_of
from lims.site.imports.kinds.sheet_rows import NOMINAL, Point, Readings, keys_of, marks_of
from lims.site.imports.rows import DISAGREES, Row

_TYPED = Text(
    "The draft already has “{old}” here, and the file has “{new}”. Correct it on the sheet, or in the file.",
    "草稿中此处已录入“{old}”，而文件中为“{new}”。请在记录或文件中更正。",
)
_REPEATED = Text(
    "An earlier row has this point. If it was measured again, name the instrument in this row too.",
    "前面已有该校准点。如确为重复测量，请在本行也填写器具。",
)
_TOO_MANY = Text("A sheet takes at most {limit} points.", "一份记录最多 {limit} 个校准点。")


def _clean(entry: Entry | None, text: str) -> str:
    with suppress(InputError):
        return entry.read(text) if entry and tidy(text) else tidy(text)
    return text


class Placing:
    """A sheet's entries with the readings put in. The fields in `typed` keep what they hold.

    With `replaces_points`, the file's points stand in for those that the sheet proposed.
    """

    def __init__(
        self,
        layout: Layout,
        entries: Mapping[str, str],
        readings: Readings,
        typed: Collection[str] = (),
        *,
        replaces_points: bool = False,
    ) -> None:
        self.layout, self.entries, self._typed, self._readings = layout, dict(entries), typed, readings
        # By the field's key: the row that fills it, and that row's column.
        self.sources: dict[str, tuple[Row, str]] = {}
        self.refusals: list[tuple[Row, Text, str]] = []
        self._taken: set[str] = set()
        if replaces_points:
            paths = tuple(f"{point.grid.path}." for point in readings.points if not point.grid.fixed)
            self.entries |= {key: "" for key in entries if key.startswith(paths)}
        for key, (row, value) in readings.details.items():
            self._put(row, key, key, value)
        for point in readings.points:
            if place := self._place_of(point):
                for cell, value in point.cells.items():
                    self._put(point.row, prefix_of(point.grid) + cell, f"{place}.{cell}", value)
        self.changes = {key: text for key, text in self.entries.items() if text != entries.get(key, "")}

    def _put(self, row: Row, column: str, key: str, value: str) -> None:
        old = _clean(self.layout.entry(key), self.entries.get(key, ""))
        first, _column = self.sources.setdefault(key, (row, column))
        if old == value or (old and key == f"{self.layout.row_of(key)}.{NOMINAL}"):
            return
        if first is not row:
            self.refusals.append((row, DISAGREES.format(line=first.line, other=old, value=value), column))
        elif old and key in self._typed:
            self.refusals.append(
                (row, _TYPED.format(old=self._named(key, old), new=self._named(key, value)), column)
            )
        else:
            self.entries[key] = value

    def _named(self, key: str, value: str) -> str:
        return self._readings.named(self.layout, key, value)

    def _has_marks(self, place: str, point: Point) -> bool:
        for key in marks_of(point.grid):
            held = _clean(self.layout.entry(f"{place}.{key}"), self.entries.get(f"{place}.{key}", ""))
            # 20 and 20.0 are one point.
            if _without_zeros(held) != _without_zeros(point.cells[key]):
                return False
        return True

    def _is_empty(self, place: str, grid: Grid) -> bool:
        return not any(
            tidy(self.entries.get(f"{place}.{key}", "")) for key in keys_of(self.layout.grids[grid.path])
        )

    def _place_of(self, point: Point) -> str | None:
        grid, row = point.grid, point.row
        if grid.fixed:
            return f"{grid.path}.{FIXED_ROW}"
        places = self.layout.rows(grid, self.entries)
        same = [place for place in places if self._has_marks(place, point)]
        if self._taken.intersection(same) and not row.cells.keys() & {"label", "serial_number"}:
            # More likely the next instrument's row, whose serial number was forgotten.
            self.refusals.append((row, _REPEATED, ""))
            return None
        free = [*same, *(place for place in places if self._is_empty(place, grid))]
        if not (place := next((place for place in free if place not in self._taken), None)):
            if len(places) >= MAX_POINTS:
                self.refusals.append((row, _TOO_MANY.format(limit=MAX_POINTS), ""))
                return None
            unused = (f"{grid.path}.{number}" for number in count(1))
            place = next(each for each in unused if each not in places and self._is_empty(each, grid))
            self.entries[place] = str(max((int(self.entries[each]) for each in places), default=0) + 1)
        self._taken.add(place)
        return place


def _without_zeros(number: str) -> str:
    return number.rstrip("0").rstrip(".") if "." in number else number
