"""Tables as an xlsx file. Each row goes to disk as it comes, so memory does not grow with their number."""

import re
from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from tempfile import TemporaryDirectory
from typing import IO, Any
from unicodedata import east_asian_width

from django.utils import timezone
from xlsxwriter import Workbook

from lims.core.spreadsheets.tables import Cell, Table, is_like_a_formula, written

# Excel's 1,048,576, less the headings.
MAX_ROWS = 1_048_575
# Excel would round a number with more digits, and has no format for more places.
MAX_DIGITS, MAX_PLACES = 15, 30
NARROWEST, WIDEST, MEASURED_ROWS = 8, 60, 500
_HEADING = {"bold": True, "bg_color": "#E8F1F1", "bottom": 1}


class TooManyRows(Exception):
    pass


def _width(text: str) -> int:
    return sum(2 if east_asian_width(character) in "WF" else 1 for character in text[:WIDEST])


def _number_format(cell: Cell) -> str | None:
    """How Excel shows the cell as a number or a date, if it can hold it as one."""
    if isinstance(cell, date):
        # Excel's days start in 1900, which it takes for a leap year.
        shape = "yyyy-mm-dd hh:mm:ss" if isinstance(cell, datetime) else "yyyy-mm-dd"
        return shape if cell.year > 1900 else None
    if isinstance(cell, bool) or not isinstance(cell, int | Decimal):
        return None
    whole, _point, places = written(cell).lstrip("-").partition(".")
    if not whole.isdecimal() or len((whole + places).lstrip("0")) > MAX_DIGITS or len(places) > MAX_PLACES:
        return None
    return f"0.{'0' * len(places)}" if places else "0"


class _Book:
    def __init__(self, workbook: Workbook) -> None:
        self._workbook = workbook
        self._formats: dict[tuple[str, bool], Any] = {}

    def _format(self, shape: str, *, is_quoted: bool = False) -> Any:
        if (key := (shape, is_quoted)) not in self._formats:
            self._formats[key] = self._workbook.add_format({"num_format": shape, "quote_prefix": is_quoted})
        return self._formats[key]

    def _write(self, sheet: Any, row: int, column: int, cell: Cell) -> None:
        if not (shape := _number_format(cell)):
            if text := written(cell):
                # Both keep it text when someone edits it. Older Excel shows long "@" cells as ####.
                shape = "@" if len(text) < 256 else "General"
                sheet.write_string(row, column, text, self._format(shape, is_quoted=is_like_a_formula(text)))
        elif isinstance(cell, datetime):
            local = timezone.make_naive(cell).replace(microsecond=0)
            sheet.write_datetime(row, column, local, self._format(shape))
        elif isinstance(cell, date):
            sheet.write_datetime(row, column, cell, self._format(shape))
        else:
            sheet.write_number(row, column, cell, self._format(shape))

    def add(self, table: Table) -> None:
        sheet = self._workbook.add_worksheet(re.sub(r"[][:*?/\\']", " ", table.title)[:31])
        heading = self._workbook.add_format(_HEADING)
        for column, head in enumerate(table.heads):
            sheet.write_string(0, column, written(head), heading)
        # A heading shares its cell with the filter's button.
        widths, row = [_width(head) + 2 for head in table.heads], 0
        for row, cells in enumerate(table.rows, 1):
            if row > MAX_ROWS:
                raise TooManyRows
            for column, cell in enumerate(cells):
                self._write(sheet, row, column, cell)
                # Text that is too wide is only cut off, but a number or a date would show as ####.
                if cell is not None and (row <= MEASURED_ROWS or not isinstance(cell, str)):
                    widths[column] = max(widths[column], _width(written(cell)))
        for column, width in enumerate(widths):
            sheet.set_column(column, column, min(max(width + 2, NARROWEST), WIDEST))
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, row, len(widths) - 1)
        sheet.repeat_rows(0)


def write_workbook(file: IO[bytes], tables: Sequence[Table]) -> None:
    """A sheet for each table. Raises TooManyRows rather than leave any out."""
    if any(table.size > MAX_ROWS for table in tables):
        raise TooManyRows
    with (
        TemporaryDirectory() as scratch,
        Workbook(file, {"constant_memory": True, "tmpdir": scratch, "use_zip64": True}) as workbook,
    ):
        book = _Book(workbook)
        for table in tables:
            book.add(table)
