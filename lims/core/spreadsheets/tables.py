"""Tables as CSV that Chinese Excel opens, and in which people's words stay words."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from io import StringIO

from django.utils import timezone
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _

from lims.core.text import narrow
from lims.core.text.xml import xml_text

# A string is always text. A figure is a Decimal, which knows its trailing zeros.
Cell = str | bool | int | Decimal | date | None

CSV = "text/csv; charset=utf-8"
# Excel's limit, in UTF-16 units. In a CSV, the rest would spill into the next row.
MAX_CELL = 32767
_FORMULA_SIGNS = tuple("=+-@＝＋－＠")
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
# What Excel would turn into a number, a date or a truth value: 007, 1E5, 3-12, MAR1.
_CONVERTED = re.compile(
    rf"true|false|(?=.*\d)(?:{_MONTH}|[ap]m|[-+\d\s.,:/%()e$¥￥年月日时分秒]){{1,60}}", re.I
)
# From twelve digits on, Excel shows a power of ten.
_SHOWN_AS_TYPED = re.compile("0|[1-9][0-9]{0,10}")


@dataclass(frozen=True)
class Table:
    """A table to export: one sheet of a workbook, or one part of a CSV file.

    `rows` are read once, as the file is written. `size` is how many there are at least.
    """

    title: str
    heads: Sequence[str]
    rows: Iterable[Sequence[Cell]]
    size: int = 0


def figure(text: str | None) -> Cell:
    """One of the product's own figures. What is no plain number, such as ∞, stays text."""
    is_number = re.fullmatch(r"[-+]?[0-9]+\.?[0-9]*(e[-+]?[0-9]{1,3})?", text or "", re.I)
    return Decimal(text) if text and is_number else text


def is_like_a_formula(text: str) -> bool:
    return text.lstrip().startswith(_FORMULA_SIGNS)


def as_text(cell: str) -> str:
    """A spreadsheet would run what starts like a formula, and would make 7 of 007 unless a tab came first."""
    if is_like_a_formula(cell):
        return f"'{cell}"
    is_converted = _CONVERTED.fullmatch(narrow(cell).strip()) and not _SHOWN_AS_TYPED.fullmatch(cell)
    # An import drops the apostrophe by which people mark text, so one that belongs to the text needs the tab.
    return f"\t{cell}" if is_converted or cell.startswith("'") else cell


def fitted(text: str) -> str:
    """Text that a cell can hold, with room for the mark that `as_text` may add."""
    text = xml_text(text)
    if len(text) < MAX_CELL // 2 or len(units := text.encode("utf-16-le")) < 2 * MAX_CELL:
        return text
    return units[: 2 * (MAX_CELL - 2)].decode("utf-16-le", "ignore") + "…"


def written(cell: Cell) -> str:
    """A cell as it reads. Times are the laboratory's."""
    if isinstance(cell, bool):
        return _("Yes") if cell else _("No")
    if isinstance(cell, Decimal):
        return f"{cell:f}"
    if isinstance(cell, datetime):
        return f"{timezone.localtime(cell):%Y-%m-%d %H:%M:%S}"
    return "" if cell is None else fitted(str(cell))


def csv_lines(rows: Iterable[Iterable[Cell]]) -> Iterator[str]:
    # Chinese Excel takes a file without this mark for GBK.
    yield "\ufeff"
    for row in rows:
        line = StringIO()
        # Some programs also split at a tab or a semicolon that is not in quotes.
        csv.writer(line, quoting=csv.QUOTE_ALL).writerow(
            as_text(written(cell)) if isinstance(cell, str) else written(cell) for cell in row
        )
        yield line.getvalue()


def stacked(tables: Sequence[Table]) -> Iterator[Sequence[Cell]]:
    """A CSV has no sheets, so several tables follow each other, each under its title."""
    for table in tables:
        if len(tables) > 1:
            yield from ([[table.title]] if table is tables[0] else [[], [table.title]])
        yield table.heads
        yield from table.rows


def csv_headers(filename: str) -> dict[str, str]:
    disposition = content_disposition_header(True, filename) or "attachment"
    return {"Content-Type": CSV, "Content-Disposition": disposition}
