"""Reading files, with no database."""

from contextlib import suppress
from datetime import date, datetime, time
from decimal import Decimal
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from xlsxwriter import Workbook

from lims.core.text import InputError
from lims.site.imports.files import limits
from lims.site.imports.files.cells import as_code, as_day, as_typed, shown
from lims.site.imports.files.formats import exact, formatted
from lims.site.imports.kinds import KINDS
from lims.site.imports.tables import check_file, read_table
from tests.support.imports import as_csv, as_xlsx

pytestmark = pytest.mark.usefixtures("english")
HEAD = ["name", "address"]
COLUMNS = KINDS["customers"].columns()
quickly = settings(max_examples=60, derandomize=True, deadline=None, database=None)


def table_of(content):
    return read_table(content.encode() if isinstance(content, str) else content, COLUMNS)


def read(content):
    return [{key: shown(cell) for key, cell in row.cells.items()} for row in table_of(content).rows]


def cell_of(value, change=None):
    return table_of(as_xlsx([HEAD, ["a", value]], change)).rows[0].cells["address"]


def repacked(content, name, change):
    file = BytesIO()
    with ZipFile(BytesIO(content)) as old, ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as new:
        for each in old.namelist():
            new.writestr(each, change(old.read(each)) if each == name else old.read(each))
    return file.getvalue()


@pytest.mark.parametrize(
    "headings",
    [
        "name,address",
        "客户名称,地址",
        "委托单位,单位地址",
        " NAME * , Address: ",
        "客户名称（必填）,地　址",
        '"客户名称\nName",地址(Address)',
        "客户名称，地址",
    ],
)
def test_headings_are_known_in_either_language_and_by_their_synonyms(headings):
    row = "甲厂，一号路" if "，" in headings else "甲厂,一号路"
    assert read(f"{headings}\n{row}".encode("gbk")) == [{"name": "甲厂", "address": "一号路"}]


def test_what_is_not_imported_is_named():
    table = table_of(
        "客户台账\n序号,客户名称,单位,地址,税号\n1,甲厂,件,一号路,91\n2,,,,\n序号,客户名称,单位,地址,税号"
    )
    assert [(row.line, row.cells) for row in table.rows] == [(3, {"name": "甲厂", "address": "一号路"})]
    assert table.notes == [
        "These columns are not imported: C 单位, E 税号.",
        "The headings are in row 2. What stands above them is not imported.",
    ]


@pytest.mark.parametrize("rows", ["A,Road 1, Tianjin,022", "A,Road 1, Tianjin,\nB,Road 2,"])
def test_a_separator_outside_quotes_does_not_shift_cells_unnoticed(rows):
    assert "more cells than there are headings" in table_of(f"name,address,contact\n{rows}").rows[0].causes[0]


def test_a_separator_at_the_end_of_every_row_is_harmless():
    assert [row.causes for row in table_of("name,address\nA,B,\nC,D,").rows] == [[], []]


def test_a_stroke_is_a_blank_except_among_words():
    assert read("name,address,email,no reminders\nA,/,/,—") == [{"name": "A", "address": "/"}]


def test_two_columns_of_one_heading_must_agree():
    same, other = table_of("name,address,address\nA,B,B\nC,D,E").rows
    assert (same.causes, other.causes) == ([], ["Address: Two columns have this heading, and they differ."])


@pytest.mark.parametrize(
    ("written", "meant"), [('="007"', "007"), ("'007", "007"), ("\t3月5日", "3月5日"), ("'=1+1", "=1+1")]
)
def test_the_marks_that_keep_a_cell_from_excel_are_taken_off(written, meant):
    assert as_code(table_of(as_csv([HEAD, ["a", written]])).rows[0].cells["address"]) == meant


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "No row of headings was found. Expected headings such as: Name, Address."),
        (b"a,b\n1,2", "No row of headings"),
        (b"name,address\n,\n", "no rows below"),
        (b'name,address\nA,B\n"C,D\nE,F', "Row 3 has a quotation mark that is not closed"),
        ("name,address\nA,B\nMüller,Köln".encode("cp1252"), "Line 3 is not in UTF-8, GBK or UTF-16"),
        ("name,address\n平台,山".encode("gbk"), "Line 2 reads both as UTF-8 and as GBK"),
        (b"\xef\xbb\xbfname,address\n" + "甲,乙".encode("gbk"), "Line 2 is not in UTF-8"),
        ("name,address\n天津仪器厂,科研西路四号\nA,".encode() + b"\xe9a", "Line 3 is not in UTF-8"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\0", "not a CSV or an xlsx file"),
        (b"\xd0\xcf\x11\xe0" + bytes(60), "an old .xls"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "encrypted"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"name,address\n" + b"a," * 301, "more than 300 columns"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_read_is_refused_with_the_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        table_of(content)


def test_western_letters_in_utf8_are_not_taken_for_gbk():
    assert read("name,address\nMüller,20 °C Ω Ș") == [{"name": "Müller", "address": "20 °C Ω Ș"}]


def test_fifty_thousand_rows_are_read_and_one_more_is_refused():
    content = b"title\nname,address\n" + b"a,b\n" * 50_000
    assert len(table_of(content).rows) == 50_000
    with pytest.raises(InputError, match="more than 50000 rows"):
        table_of(content + b"a,b")


def test_files_past_the_limits_are_refused_before_they_are_parsed():
    book, sheet = as_xlsx([HEAD]), "xl/worksheets/sheet1.xml"
    for content, cause in (
        (bytes(30 * 2**20 + 1), "larger than 30 MB"),
        (repacked(book, sheet, lambda xml: bytes(limits.MAX_UNPACKED_BYTES)), "Unpacked, .* than 100 MB"),
        (repacked(book, sheet, lambda xml: b"<row><c><v>1</v></c></row>" * 50_100), "more than 50000 rows"),
    ):
        with pytest.raises(InputError, match=cause):
            check_file(content)
    check_file(repacked(book, sheet, lambda xml: b'<row><c s="1"/></row>' * 65_536))


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (7, "7"),
        ((7, "000"), "007"),
        ((7, '"SN-"0000'), "SN-0007"),
        ((20.1, "0.00"), "20.10"),
        ((100.02885, "0.00"), "100.02885"),
        ((1234.5, "#,##0.00_ "), "1234.50"),
        ((-0.02, "0.000;[Red]\\(0.000\\)"), "-0.020"),
        ((0.55, "0%"), "55%"),
        ((5, '0" mg"'), "5 mg"),
        ((0.000025, "0.00E+00"), "0.000025"),
        (0.1 + 0.2, "0.3"),
        (100.0288 - 100, "0.0288"),
        (138001380001, "138001380001"),
    ],
)
def test_a_workbooks_number_keeps_every_digit_and_the_zeros_that_it_shows(value, text):
    assert as_code(cell_of(value)) == text


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (123456789012345678, "may have lost digits"),
        ("1.23457E+17", "may have lost digits"),
        (date(2026, 3, 5), "Excel has made this a date"),
        (time(1, 30), "holds no date"),
        ("=1+1", "no saved result"),
        ("#N/A", "the error “#N/A”"),
        ("王\ufffd", "lost in an earlier conversion"),
    ],
)
def test_a_cell_that_excel_has_spoilt_is_refused(value, cause):
    with pytest.raises(InputError, match=cause):
        as_code(cell_of(value))


def test_a_formula_gives_its_saved_result_and_wps_dates_are_dates():
    file = BytesIO()
    with Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEAD)
        sheet.write_formula(1, 0, "=22.2696-12.305", None, 22.2696 - 12.305)
        # The built-in format 31 is yyyy"年"m"月"d"日".
        sheet.write_number(1, 1, 46086, book.add_format({"num_format": 31}))
    cells = table_of(file.getvalue()).rows[0].cells
    assert (as_typed(cells["name"]), cells["address"]) == ("9.9646", date(2026, 3, 5))


def test_a_workbook_that_counts_days_from_1904_gives_the_same_day():
    def from_1904(book):
        book.epoch = CALENDAR_MAC_1904

    moment = datetime.combine(date(2026, 3, 5), time(23, 30))
    assert {as_day(cell_of(value, from_1904)) for value in (moment, 44624)} == {date(2026, 3, 5)}


@pytest.mark.parametrize("typed", ["3/5/2026", "26305", "2026.3", "2026-02-30", "3月5日", "5"])
def test_an_unclear_date_is_refused(typed):
    with pytest.raises(InputError, match=typed):
        as_day(typed)


def test_the_first_visible_sheet_with_headings_is_read_and_merged_cells_fill_their_rows():
    def change(book):
        book.active.merge_cells("B2:B3")
        book.create_sheet("封面", 0).append(["客户"])
        hidden = book.create_sheet("旧", 0)
        hidden.append(HEAD)
        hidden.sheet_state = "hidden"

    content = as_xlsx([HEAD, ["甲", "一号路"], ["乙"], ["丙"]], change)
    assert [row.get("address") for row in read(content)] == ["一号路", "一号路", None]
    assert table_of(content).notes == ["Only the sheet “Sheet” is imported, and not: 封面."]


WORDS = st.text("甲乙厂路号堃Ab09 ,;，\t\"'\n°", max_size=12).map(lambda text: f"天津{text}市")


@quickly
@given(
    st.lists(st.tuples(WORDS, WORDS), min_size=1, max_size=4),
    st.sampled_from(["utf-8", "utf-8-sig", "gbk", "utf-16", "utf-16-le", "utf-16-be"]),
    st.sampled_from(",;\t"),
)
def test_any_words_come_back_from_any_csv(rows, encoding, separator):
    content = as_csv([["客户名称", "地址"], *rows], encoding, delimiter=separator)
    assert read(content) == [{"name": name, "address": address} for name, address in rows]


@quickly
@given(st.integers(-(10**15) + 1, 10**15 - 1), st.integers(0, 12))
def test_any_number_of_fifteen_digits_comes_back_from_the_seventeen_that_excel_stores(digits, places):
    typed = f"{Decimal(digits).scaleb(-places):f}"
    assert formatted(exact(f"{float(typed):.17g}"), f"0.{'0' * places}".rstrip(".")) == typed


@quickly
@given(st.dates(date(1990, 1, 1), date(2099, 12, 31)))
def test_any_day_is_read_from_each_of_its_spellings(day):
    y, m, d = day.timetuple()[:3]
    # Excel shows 36526 as 2000-01-01.
    serial = 36526 + (day - date(2000, 1, 1)).days
    spellings = (f"{y}年{m}月{d}日", f"{y}.{m}.{d}", f"{day:%Y%m%d}", f"{day} 08:30:00", f"{serial}.75")
    assert set(map(as_day, spellings)) == {day}


BOOK = as_xlsx([HEAD, ["a", (7, "000")], [date(2026, 3, 5), "=1"]])
PARTS = st.sampled_from(["xl/worksheets/sheet1.xml", "xl/styles.xml", "xl/workbook.xml"])


@quickly
@given(st.binary(max_size=40), PARTS, st.integers(0, 900))
def test_a_damaged_file_is_read_or_refused_and_never_crashes(noise, part, place):
    spoilt = repacked(BOOK, part, lambda xml: xml[:place] + noise[:1] + xml[place + 1 :])
    for content in (noise, b"name,address\n" + noise, b"\xff\xfe" + noise, spoilt):
        with suppress(InputError):
            assert all(row.line > 1 for row in table_of(content).rows)
