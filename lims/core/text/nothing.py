"""Paper forms teach people to fill an empty box with “无” or a stroke."""

from lims.core.text import narrow

_NOTHING = {"", "无", "没有", "无偏离", "no", "none", "nil", "na"}


def says_nothing(typed: str) -> bool:
    return "".join(filter(str.isalnum, narrow(typed))).lower() in _NOTHING
