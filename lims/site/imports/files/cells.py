"""A cell, and what it means as words, as a code or as a date. What Excel may have spoilt is refused."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from lims.core.text import InputError, Text, narrow, tidy
from lims.core.text.dates import read_date

EPOCH_1900 = date(1899, 12, 30)
EXCEL_DIGITS = 15

# Chinese punctuation belongs in a name. Full-width letters, digits and signs are slips of the input method.
_SLIPS = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F) if chr(code) not in "（），：；！？～"}
_SLIPS[0x3000] = ord(" ")
_SCIENTIFIC = re.compile(r"[0-9](\.[0-9]+)?E\+[0-9]{2,3}", re.IGNORECASE)
_MONTH = "(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"
_MADE_A_DATE = re.compile(
    rf"[0-9]{{1,2}}月[0-9]{{1,2}}日|[0-9]{{1,2}}-{_MONTH}|{_MONTH}-[0-9]{{2}}"
    r"|(19|20)[0-9]{2}/(1[0-2]|[1-9])/[1-3]?[0-9]"
)
_SERIAL_DAY = re.compile(r"([0-9]{5})(\.[0-9]+)?")
# Outside these years, five digits are more likely a short date, such as 26305.
_SERIAL_YEARS = range(1990, 2100)
_TIME = re.compile(r"[ T]+[0-9]{1,2}:[0-9]{2}(:[0-9]{2}(\.[0-9]+)?)?$")
_ERROR = re.compile(r"#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!|#{3,})")

_SHORTENED = Text(
    "Excel has made “{typed}” a number, and may have lost digits. "
    "Format the column as text, and type it again.",
    "“{typed}”已被 Excel 转为数值，可能丢失了数位。请将该列设为文本格式后重新输入。",
)
_A_DATE = Text(
    "Excel has made this a date, “{typed}”. Format the column as text, type it again, and save as xlsx.",
    "该单元格已被 Excel 转为日期“{typed}”。请将该列设为文本格式后重新输入，并保存为 xlsx。",
)
IS_AN_ERROR = Text("The cell holds the error “{typed}”.", "单元格内容为错误值“{typed}”。")
_LOST = Text(
    "“{typed}” has a character that was lost in an earlier conversion.",
    "“{typed}”中有字符在此前的转换中丢失。",
)


class Verbatim(str):
    """Text that the file marks as text, so that Excel has not reinterpreted it."""


@dataclass(frozen=True)
class Number:
    """A workbook's number. `shown` has all its digits, with the zeros and the words of its format."""

    value: Decimal
    shown: str
    epoch: date


Cell = str | Number | date | InputError


def shown(cell: Cell) -> str:
    """The cell's text, unchecked."""
    return cell.shown if isinstance(cell, Number) else str(cell)


def is_filled(cell: Cell) -> bool:
    return not isinstance(cell, str) or cell[:1].isalnum() or bool(cell and tidy(cell))


def as_typed(cell: Cell) -> str:
    if isinstance(cell, InputError):
        raise InputError(cell.text)
    if isinstance(cell, date):
        raise InputError(_A_DATE.format(typed=cell))
    text = shown(cell)
    if _ERROR.fullmatch(text.strip()) and not isinstance(cell, Verbatim):
        raise InputError(IS_AN_ERROR.format(typed=text.strip()))
    if "\ufffd" in text:
        raise InputError(_LOST.format(typed=tidy(text)[:40]))
    return text


def without_slips(text: str) -> str:
    # A Mac may store é as two characters.
    return unicodedata.normalize("NFC", text).translate(_SLIPS).replace("\xa0", " ")


def as_words(cell: Cell, *, lines: bool = False) -> str:
    text = str(cell) if lines and isinstance(cell, date) else as_typed(cell)
    return tidy(without_slips(text), lines=lines)


def as_name(cell: Cell) -> str:
    """Words that may be all digits, such as a model."""
    text = as_words(cell)
    is_long = isinstance(cell, Number) and cell.value.adjusted() >= EXCEL_DIGITS
    if is_long or _SCIENTIFIC.fullmatch(text):
        raise InputError(_SHORTENED.format(typed=text[:40]))
    if not isinstance(cell, Verbatim) and _MADE_A_DATE.fullmatch(text):
        raise InputError(_A_DATE.format(typed=text))
    return text


def as_code(cell: Cell) -> str:
    return narrow(as_name(cell))


def as_day(cell: Cell) -> date:
    if isinstance(cell, date):
        return read_date(cell.isoformat())
    text = f"{cell.value:f}" if isinstance(cell, Number) else narrow(as_words(cell))
    if serial := _SERIAL_DAY.fullmatch(text):
        epoch = cell.epoch if isinstance(cell, Number) else EPOCH_1900
        if (day := epoch + timedelta(int(serial[1]))).year in _SERIAL_YEARS:
            return day
    return read_date(_TIME.sub("", text))


def folded(text: str) -> str:
    """A name as it is looked up: whatever its case, its spaces and the width of its brackets."""
    return "".join(narrow(without_slips(text)).casefold().split())


def bare(text: str) -> str:
    """A heading as it is looked up: its letters and digits alone."""
    return "".join(filter(str.isalnum, narrow(text).casefold()))
