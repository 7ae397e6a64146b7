"""Reading a typed or pasted list of serial numbers. What has two readings is asked about, not guessed."""

import re
from collections.abc import Container, Iterator
from dataclasses import dataclass, field

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from lims.core.text import narrow, tidy
from lims.orders.models import label_in

MAX_ITEMS = 500
_LONGEST = 200
# The likeliest first: a sheet may have the customer's own numbers as well.
_SERIAL_HEADINGS = (
    *("出厂编号", "出厂号", "序列号", "serial number", "serial numbers", "serial no", "serial", "s/n"),
    *("器具编号", "仪器编号", "样品编号", "瓶号", "编号"),
)
_COUNT_HEADINGS = {"序号", "no", "#"}
_CONDITION_HEADING = re.compile("状态|状况|外观|缺陷|问题|备注|说明|condition|defect|state|note|remark")
_NO_DEFECT = re.compile(
    r"(外观)?(完好(无损)?|良好|好|正常|合格|无(异常|缺陷|损坏?|破损)?)"
    r"|ok|good|fine|intact|normal|none|nil|n/?a|no defects?|[-/\\√✓✔]*"
)
_QUOTED = re.compile('["“](.+)["”]')
_COMMA = re.compile("[,;、]")
_TO = re.compile(r"\s*(?:[~〜∼]|…+|\.{3,}|(?<=[0-9号#])\s*[至到])\s*")
_NUMBERED = re.compile("(.*?)([0-9]{1,18})([^0-9]*)")
_TWO_OF_A_SERIES = re.compile(r"(.*?[^0-9])[0-9]+[-/]+\1[0-9]+.*")
_WORDS_AFTER = re.compile(r"[0-9A-Za-z][(:]?[\u4e00-\u9fff]{2,}[^0-9]*$")
_FIGURE = re.compile(r"[1-9][0-9]{0,3}(\.[0-9]+)?\s*([mμµu]?l|°C|℃)?", re.IGNORECASE)


@dataclass(frozen=True)
class Line:
    """One item. `doubt` is why its text may not be a serial number; `fault`, why it cannot be booked."""

    number: int
    serial: str
    condition: str
    doubt: str = ""
    fault: str = ""


@dataclass
class Listing:
    """A list of serial numbers, as it was read.

    `unread` are the headings of the columns that were left out.
    """

    lines: list[Line] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class _Columns:
    serial: int = 0
    skipped: frozenset[int] = frozenset()
    is_headed: bool = False


class _DoubtError(Exception):
    pass


def _word(cell: str) -> str:
    return narrow(cell).lower().strip(" .:*")


def read_condition(*cells: str) -> str:
    """The defects. Words that say there is none would put a finding on a sound item's sheet."""
    return " ".join(cell for cell in map(tidy, cells) if not _NO_DEFECT.fullmatch(_word(cell)))


def _heading(cells: list[str]) -> _Columns | None:
    words = [_word(cell) for cell in cells]
    serial = next((words.index(name) for name in _SERIAL_HEADINGS if name in words), None)
    if serial is None and words[0] not in _COUNT_HEADINGS:
        return None
    others = {at for at, word in enumerate(words) if word and not _CONDITION_HEADING.search(word)}
    if serial is None:
        if len(others) > 2:
            message = _("No column is headed “Serial number”. Give one that heading, or paste it alone.")
            raise ValidationError({"listed": message})
        serial = max(others)
    return _Columns(serial, frozenset(others - {serial}), is_headed=True)


def _is_code(cell: str) -> bool:
    """Whether it reads like a number of some kind, as no defect does."""
    text = narrow(cell)
    is_one_word = " " not in text and re.search("[0-9]" if text.isascii() else "[0-9]$", text)
    return bool(is_one_word or _FIGURE.fullmatch(text))


def _has_running_numbers(rows: list[list[str]]) -> bool:
    """Whether the first column only counts the rows, beside a column that can only be serial numbers."""
    if not rows or not all(len(row) > 1 and re.fullmatch("[0-9]{1,4}", narrow(row[0])) for row in rows):
        return False
    counts, serials = [int(row[0]) for row in rows], [narrow(row[1]) for row in rows]
    return (
        counts == list(range(counts[0], counts[0] + len(rows)))
        and (counts[0] == 1 or len(rows) > 1)
        and len(set(serials)) == len(serials)
        and all(text.isascii() and _is_code(text) and not _FIGURE.fullmatch(text) for text in serials)
    )


def _range(ends: list[str]) -> list[str]:
    first, last = _NUMBERED.fullmatch(ends[0]), _NUMBERED.fullmatch(ends[-1])
    if len(ends) == 2 and first and last and last[1] in (first[1], "") and first[3] == last[3]:
        numbers, width = range(int(first[2]), int(last[2]) + 1), len(first[2])
        if len(numbers) > 1 and last[2] == str(numbers[-1]).zfill(width):
            if len(numbers) > MAX_ITEMS:
                message = _("This range has %(count)d items, and an order holds at most %(limit)d.")
                raise ValidationError(message % {"count": len(numbers), "limit": MAX_ITEMS})
            return [f"{first[1]}{number:0{width}d}{first[3]}" for number in numbers]
    raise _DoubtError(_("This looks like a range, but its ends do not match. Write it like J-01~J-10."))


def _several() -> _DoubtError:
    return _DoubtError(
        _("This may be several items. Give each its own line, or write a range like J-01~J-10.")
    )


def _part(text: str, known: Container[str]) -> list[str]:
    """The serial numbers in what stands between two commas."""
    if (len(text) > _LONGEST and " " not in text) or text.lower() in known or label_in(text):
        return [text]
    ends, words = _TO.split(text), text.split()
    if len(ends) == 1 and len(words) > 1:
        shapes = {re.sub("[0-9]+", "0", word) for word in words}
        if len(shapes) == 1 and re.search("[A-Za-z].*0", shapes.pop()):
            return [serial for word in words for serial in _part(word, known)]
    if len(text) > _LONGEST:
        return [text]
    if any(len(end.split()) > 1 or _WORDS_AFTER.search(end) for end in ends):
        raise _DoubtError(
            _("This may hold a defect or a second item. Put a defect in the next column, or note it later.")
        )
    if len(ends) > 1:
        return _range(ends)
    if _TWO_OF_A_SERIES.fullmatch(text):
        raise _several()
    return [text]


def _serials(cell: str, known: Container[str]) -> list[str]:
    if not cell or cell.lower() in known:
        return [cell]
    if quoted := _QUOTED.fullmatch(cell):
        return [quoted[1].strip()]
    head, _space, last = cell.rpartition(" ")
    if head and (last.lower() == "ok" or not last.isascii()) and not read_condition(last):
        cell = head.strip()
    parts = [part.strip() for part in _COMMA.split(cell) if part.strip()] or [""]
    # "H-01,02" may be short for H-02, "1,234" one number, and "H-04,裂纹" an item with its defect.
    is_mixed = len({part.isdecimal() for part in parts}) > 1 or not all(re.search("[0-9]", p) for p in parts)
    if len(parts) > 1 and (is_mixed or re.fullmatch("[0-9]{1,2}(,[0-9]{3})+", cell)):
        raise _several()
    serials: list[str] = []
    for part in parts:
        serials += _part(part, known) if len(serials) <= MAX_ITEMS else []
    return serials


def _lines(number: int, cells: list[str], columns: _Columns, known: Container[str]) -> Iterator[Line]:
    cell = narrow("".join(cells[columns.serial : columns.serial + 1]))
    rest = [text for at, text in enumerate(cells) if at != columns.serial and at not in columns.skipped]
    condition, doubt = read_condition(*rest), ""
    if not cell and not condition:
        return
    if not columns.is_headed and (code := next(filter(_is_code, rest), None)):
        doubt = _(
            "“%(text)s” would be noted as its defect. Paste the heading row too, or the serial numbers alone."
        ) % {"text": code[:40]}
    try:
        yield from (Line(number, serial, condition, doubt) for serial in _serials(cell, known))
    except _DoubtError as unclear:
        yield Line(number, cell, condition, f"{unclear} {doubt}".strip())
    except ValidationError as refusal:
        yield Line(number, cell, condition, fault=refusal.messages[0])


def read_listing(listed: str, known: Container[str] = ()) -> Listing:
    """Read a typed or pasted list of serial numbers.

    `known` are the customer's serial numbers in lower case, which stand as they are however they look.

    It stops reading once it has more than an order holds.
    """
    split = ([tidy(cell) for cell in line.split("\t")] for line in listed.splitlines())
    rows = [(number, cells) for number, cells in enumerate(split, 1) if any(cells)]
    listing, columns = Listing(), _Columns()
    if _has_running_numbers([cells for _number, cells in rows]):
        columns = _Columns(1, frozenset({0}))
    for number, cells in rows:
        if headed := _heading(cells):
            columns = headed
            left_out = (cells[at] for at in sorted(headed.skipped))
            listing.unread += [name for name in left_out if _word(name) not in _COUNT_HEADINGS]
        elif len(listing.lines) <= MAX_ITEMS:
            listing.lines += _lines(number, cells, columns, known)
    return listing
