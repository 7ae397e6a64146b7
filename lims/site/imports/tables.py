"""From a file's bytes to rows under known headings."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from openpyxl.utils import get_column_letter

from lims.core.text import InputError, Text, tidy
from lims.core.text.language import local
from lims.site.imports.columns import Column, Heading, Headings
from lims.site.imports.files import delimited, limits
from lims.site.imports.files.cells import Cell, bare, is_filled, shown
from lims.site.imports.files.workbooks import Workbook, check_workbook
from lims.site.imports.rows import Row

Line = tuple[int, list[Cell]]
_ZIP = b"PK\x03\x04"
_COMPOUND = b"\xd0\xcf\x11\xe0"
# A column that only numbers the rows, often far below the last that is filled.
_COUNTERS = {"序号", "序", "行号"}
_STROKES = {"/", "／", "\\", "-", "－", "—", "——", "--"}

_ENCRYPTED = Text(
    "The workbook is encrypted. Remove its password, and save it again.",
    "该工作簿已加密。请取消密码后重新保存。",
)
_OLD = Text(
    "This is an old .xls or a WPS .et workbook. Save it as xlsx or CSV.",
    "该文件是旧版 .xls 或 WPS .et 工作簿，请另存为 xlsx 或 CSV。",
)
_NO_HEADINGS = Text(
    "No row of headings was found. Expected headings such as: {expected}.",
    "未找到表头行。表头应包含：{expected}。",
)
_NO_ROWS = Text("The file has no rows below its headings.", "文件的表头下没有数据行。")
_UNREAD = Text("These columns are not imported: {names}.", "以下列不会导入：{names}。")
_OTHER_SHEETS = Text(
    "Only the sheet “{name}” is imported, and not: {names}.", "仅导入工作表“{name}”，不导入：{names}。"
)
_ABOVE = Text(
    "The headings are in row {line}. What stands above them is not imported.",
    "表头在第 {line} 行，其上方的内容不会导入。",
)
_TOO_LONG = Text(
    "The row has more cells than there are headings. Put text that holds the separator in quotation marks.",
    "该行的单元格多于表头。含分隔符的文本须加英文双引号。",
)


@dataclass
class Table:
    """A file's rows, under the headings that were recognised.

    `notes` name whatever the file holds that is not imported.
    """

    rows: list[Row]
    notes: list[str]


class _Known:
    """The usual headings go first, so that no definition changes what an earlier file meant."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self.usual = Headings([column for column in columns if not column.is_own])
        self.own = Headings([column for column in columns if column.is_own])

    def find(self, written: str) -> Heading | None:
        return self.usual.find(written) or self.own.find(written)


def check_file(content: bytes) -> None:
    """What can be refused without reading a row."""
    limits.check_size(len(content))
    if content.startswith(_COMPOUND):
        raise InputError(_ENCRYPTED if "EncryptedPackage".encode("utf-16-le") in content else _OLD)
    if content.startswith(_ZIP):
        check_workbook(content)


def _head(lines: Iterable[Line], headings: _Known) -> tuple[int, int]:
    """How many headings the likeliest row has, and its place among the rows."""
    scores = []
    # With the wrong separator, good quotation marks look wrong.
    with suppress(InputError):
        for _line, cells in islice(lines, limits.HEAD_ROWS):
            found = (headings.find(shown(cell)) for cell in cells[: limits.MAX_COLUMNS])
            scores.append(len({heading.column.key for heading in found if heading}))
    return (max(scores), scores.index(max(scores))) if scores else (0, 0)


def _sheets(content: bytes, headings: _Known) -> Iterator[tuple[list[Line], list[Text]]]:
    if content.startswith(_ZIP):
        book = Workbook(content)
        for name in book.sheets:
            others = ", ".join(other for other in book.sheets if other != name)
            yield book.rows(name), [_OTHER_SHEETS.format(name=name, names=others)] if others else []
    else:
        separators, text = delimited.separators_of(delimited.decode(content))
        separator = max(separators, key=lambda each: _head(delimited.rows_of(text, each), headings)[0])
        lines = []
        for line, cells in islice(delimited.rows_of(text, separator), limits.MAX_ROWS + limits.HEAD_ROWS + 1):
            if any(cells[limits.MAX_COLUMNS :]):
                raise InputError(limits.TOO_MANY_COLUMNS)
            lines.append((line, cells[: limits.MAX_COLUMNS]))
        yield lines, []


def read_table(content: bytes, columns: Sequence[Column]) -> Table:
    """Read the first sheet that has headings. Raises InputError for a file that cannot be read at all."""
    check_file(content)
    headings, best = _Known(columns), None
    for lines, notes in _sheets(content, headings):
        score, place = _head(lines, headings)
        if score and (not best or score > 1):
            best = lines, notes, place
        # One known word may be chance, as on a cover sheet.
        if score > 1:
            break
    if not best:
        expected = ", ".join([column.heading for column in columns if column.required][:3])
        raise InputError(_NO_HEADINGS.format(expected=expected))
    lines, notes, place = best
    if len(lines) - place - 1 > limits.MAX_ROWS:
        raise InputError(limits.TOO_MANY_ROWS)
    if place:
        notes.append(_ABOVE.format(line=lines[place][0]))
    table = _under_headings(lines[place:], headings, columns, is_ragged=content.startswith(_ZIP))
    if not table.rows:
        raise InputError(_NO_ROWS)
    table.notes += map(local, notes)
    return table


def _surest(written: Sequence[str], headings: Headings) -> dict[int, Heading]:
    """Beside “出厂编号”, a column “编号” is some other number."""
    found = {index: heading for index, text in enumerate(written) if (heading := headings.find(text))}
    return {
        index: heading
        for index, heading in found.items()
        if not any(h.column is heading.column and h.rank < heading.rank for h in found.values())
    }


def _says_something(cell: Cell, heading: Heading | None) -> bool:
    """People strike out a cell that does not apply. Only among words could the stroke be meant."""
    if heading and not heading.column.takes_words and isinstance(cell, str) and cell.strip() in _STROKES:
        return False
    return is_filled(cell)


def _under_headings(lines: list[Line], headings: _Known, columns: Sequence[Column], is_ragged: bool) -> Table:
    written = [tidy(shown(cell)) for cell in lines[0][1]]
    known, by_key = _surest(written, headings.usual), {c.key: c for c in columns if not c.is_own}
    further = {i: h for i, text in enumerate(written) if i not in known and (h := headings.own.find(text))}
    recognised, has_own = further | known, any(column.is_own for column in columns)
    as_written = {heading.column.key: written[index] for index, heading in known.items()}
    counters = {index for index, text in enumerate(written) if bare(text) in _COUNTERS} - recognised.keys()
    unread = {index for index, text in enumerate(written) if text and index not in recognised} - counters
    # Where other rows end with the headings, even an empty cell too many shows that a row has slipped.
    is_even = any(len(cells) == len(written) for _line, cells in lines[1:])
    rows = []
    for line, cells in lines[1:]:
        filled = {
            index: cell
            for index, cell in enumerate(cells)
            if index not in counters and _says_something(cell, recognised.get(index))
        }
        # Sheets that were made for printing repeat their headings.
        if not filled or all(shown(filled.get(index, "")).strip() == written[index] for index in recognised):
            continue
        row = Row(line, by_key, as_written)
        rows.append(row)
        if (len(cells) if is_even else max(filled) + 1) > len(written) and not is_ragged:
            row.refuse(_TOO_LONG)
        for index, cell in filled.items():
            if heading := known.get(index):
                row.put(heading, cell)
            elif index not in further:
                unread.add(index)
        if has_own:
            row.written = [(written[index], cell) for index, cell in filled.items() if index in recognised]
            row.unplaced = [written[index] for index in filled if index in further]
    names = (f"{get_column_letter(i + 1)} {''.join(written[i : i + 1])[:40]}".strip() for i in sorted(unread))
    return Table(rows, [local(_UNREAD.format(names=", ".join(names)))] if unread else [])
