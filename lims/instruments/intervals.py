"""A calibration interval as people write it: 12, 12个月, 1年, 半年 or 2 years."""

import re
from decimal import Decimal

from lims.core.text import InputError, Text, narrow, tidy
from lims.core.text.numbers import read_number

_MONTHS_IN = {"月": 1, "month": 1, "年": 12, "year": 12}
_INTERVAL = re.compile(r"(?P<count>.+?) ?个?(?P<unit>月|month|年|year)s?", re.IGNORECASE)
_IN_WORDS = dict(zip("半一二两三四五六", ["0.5", "1", "2", "2", "3", "4", "5", "6"], strict=True)) | {
    "十二": "12"
}
# Nobody calibrates every six years, and many do every six months.
_MOST_YEARS = 5
_EITHER = Text(
    "“{typed}” could be months or years. Say which, here or in the heading.",
    "“{typed}”可能是月数，也可能是年数。请在此处或表头中注明单位。",
)
_NOT_WHOLE = Text("“{typed}” is not a whole number of months.", "“{typed}”不是整月数。")


def read_interval(written: str, heading: str = "months") -> int:
    """In months. A bare number has the unit that its heading names. Raises InputError."""
    typed = narrow(tidy(written))[:60]
    if match := _INTERVAL.fullmatch(typed):
        count, heading = read_number(_IN_WORDS.get(match["count"], match["count"])), match["unit"]
    else:
        count = read_number(typed)
    factor = next((months for unit, months in _MONTHS_IN.items() if unit in heading.lower()), None)
    if not factor and 0 < count <= _MOST_YEARS:
        raise InputError(_EITHER.format(typed=typed))
    months: Decimal = count * (factor or 1)
    if months != int(months):
        raise InputError(_NOT_WHOLE.format(typed=typed))
    return int(months)
