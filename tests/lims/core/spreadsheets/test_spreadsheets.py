"""What each kind of cell becomes, in a CSV and in a workbook."""

import tracemalloc
from datetime import UTC, date, datetime
from decimal import Decimal
from io import BytesIO
from tempfile import TemporaryFile

import pytest
from openpyxl import load_workbook

from lims.core.spreadsheets import workbooks
from lims.core.spreadsheets.tables import Table, csv_lines
from lims.core.spreadsheets.workbooks import TooManyRows, write_workbook
from tests.support.spreadsheets import csv_rows

pytestmark = pytest.mark.usefixtures("english")
LATE = datetime(2026, 3, 4, 16, 30, 5, 999999, tzinfo=UTC)


def in_csv(*cells):
    (row,) = csv_rows("".join(csv_lines([cells])).encode())
    return row


def sheet_of(*rows, heads=("甲",)):
    file = BytesIO()
    write_workbook(file, [Table("a/b: [c]" * 9, heads, rows)])
    return load_workbook(file).active


def in_xlsx(cell):
    return sheet_of([cell])["A2"]


@pytest.mark.parametrize("text", ["=1+1", "+86 22", "-1", "@A1", "＝1", " \t=A1", "\n=A1"])
def test_text_that_starts_like_a_formula_stays_text(text):
    cell = in_xlsx(text)
    assert (cell.value, cell.data_type, cell.quotePrefix) == (text, "s", True)
    assert in_csv(text) == [f"'{text}"]


@pytest.mark.parametrize(
    "serial",
    [
        "007",
        "００７",
        "123456789012",
        "12345678901234567890",
        "1E5",
        "3-12",
        "1/2",
        "MAR1",
        "1.10",
        "TRUE",
        "'07",
    ],
)
def test_a_serial_number_is_not_taken_for_a_number_or_a_date(serial):
    cell = in_xlsx(serial)
    assert (cell.value, cell.number_format) == (serial, "@")
    assert in_csv(serial) == [f"\t{serial}"]


@pytest.mark.parametrize(
    "text", ["SN-007", "12", "比重瓶", 'a,"b";\nc', "{=A1}", "<r>&</r>", "http://a.example"]
)
def test_other_text_is_written_as_it_is(text):
    cell = in_xlsx(text)
    assert (cell.value, cell.data_type, cell.hyperlink) == (text, "s", None)
    assert in_csv(text) == [text]


@pytest.mark.parametrize(
    ("cell", "text", "value", "shape"),
    [
        (Decimal("20.10"), "20.10", 20.1, "0.00"),
        (Decimal("-0.0030"), "-0.0030", -0.003, "0.0000"),
        (Decimal("1.20e-7"), "0.000000120", 1.2e-7, "0.000000000"),
        (Decimal("1E+2"), "100", 100, "0"),
        (0, "0", 0, "0"),
        (Decimal("1.000000000000001"), "1.000000000000001", "1.000000000000001", "@"),
        (date(2026, 3, 5), "2026-03-05", datetime.fromisoformat("2026-03-05"), "yyyy-mm-dd"),
        (date(1899, 3, 5), "1899-03-05", "1899-03-05", "@"),
        (LATE, "2026-03-05 00:30:05", datetime.fromisoformat("2026-03-05 00:30:05"), "yyyy-mm-dd hh:mm:ss"),
        (False, "No", "No", "@"),
        (None, "", None, "General"),
    ],
)
def test_figures_keep_their_digits_and_dates_are_dates(cell, text, value, shape):
    stored = in_xlsx(cell)
    assert (in_csv(cell), stored.value, stored.number_format) == ([text], value, shape)


def test_forbidden_characters_and_long_cells_leave_the_file_whole():
    awkward, long = "a\0\x0b\ud800\uffffb", "𠀀" * 20000
    expected = ["a\ufffd\ufffd\ufffd\ufffdb", "𠀀" * 16382 + "…", "next"]
    assert list(sheet_of([awkward, long, "next"], heads="abc").values)[1] == tuple(expected)
    assert in_csv(awkward, long, "next") == expected


def test_the_headings_stay_in_view_and_columns_fit_their_content():
    sheet = sheet_of(["天津市计量监督检测科学研究院", "x" * 500, 1], heads=["名称", "b", "c"])
    assert (sheet.freeze_panes, sheet.auto_filter.ref, sheet["A1"].font.bold) == ("A2", "A1:C2", True)
    assert [int(sheet.column_dimensions[name].width) for name in "ABC"] == [30, 60, 8]


def test_rows_beyond_excels_last_are_refused_not_dropped(monkeypatch):
    assert workbooks.MAX_ROWS + 1 == 2**20
    monkeypatch.setattr(workbooks, "MAX_ROWS", 2)
    assert sheet_of([1], [2]).max_row == 3
    with pytest.raises(TooManyRows):
        sheet_of([1], [2], [3])


def test_a_workbook_does_not_keep_its_rows_in_memory():
    # Ten megabytes of text, all different.
    rows = ([f"{number:x<10000}"] for number in range(1000))
    with TemporaryFile() as file:
        tracemalloc.start()
        try:
            write_workbook(file, [Table("a", ["a"], rows)])
            _now, peak = tracemalloc.get_traced_memory()
        finally:
            tracemalloc.stop()
    assert peak < 3_000_000
