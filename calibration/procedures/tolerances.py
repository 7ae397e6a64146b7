"""Where a tolerance came from, and whether an item's own is the one that its table lists."""

from collections.abc import Iterator
from decimal import Decimal

from calibration.procedures.findings import Finding
from lims.core.text import Text
from lims.core.text.numbers import plain

STATED = Text("stated for this item", "本器具的给定值")
_DIFFERS = Text(
    "The item's own tolerance is ±{stated}, but the table lists ±{listed}. Check the item's data.",
    "器具信息中的允差为 ±{stated}，而允差表为 ±{listed}，请核对器具信息。",
)


def in_table(code: str, number: int) -> Text:
    return Text(f"{code}, table {number}", f"{code} 表 {number}")


def in_clause(code: str, number: str) -> Text:
    return Text(f"{code}, clause {number}", f"{code} 第 {number} 条")


def against_table(
    stated: Decimal | None, listed: Decimal | None, unit: str, field: str = "item.tolerance"
) -> Iterator[Finding]:
    if stated and listed and stated != listed:
        own, tabled = (f"{plain(figure)} {unit}".strip() for figure in (stated, listed))
        yield Finding("tolerance_differs", _DIFFERS.format(stated=own, listed=tabled), field)
