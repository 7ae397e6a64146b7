"""Saying like advice once, for all the points that it is about.

It works on the sentences, so it serves any procedure, and the findings that were frozen long ago.
"""

import re
from collections.abc import Hashable, Iterable, Sequence

from calibration.frozen.content import Finding
from lims.core.text import Text

_FIGURE = re.compile(r"(?<![A-Za-z0-9.])([-−]?[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?)")
_ROW = re.compile(r"(readings\.\w+)\.\w+")
_IN_ORDER = Text(" (The figures are in the order of the points.)", "（数值与各点依次对应）")


def said_once(findings: Iterable[Finding]) -> list[Finding]:
    """The findings, with those of a table's rows joined where they differ only in their figures.

    "At 10 mL, U rests on …" and "At 20 mL, U rests on …" become "At 10 and 20 mL, U rests on …", whose field
    is the table. No figure is lost.
    """
    groups: dict[Hashable, list[Finding]] = {}
    for place, finding in enumerate(findings):
        groups.setdefault(_likeness(finding) or place, []).append(finding)
    return [joined for group in groups.values() for joined in _joined(group)]


def _table_of(finding: Finding) -> str:
    row = _ROW.fullmatch(finding["field"])
    return row[1] if row else ""


def _likeness(finding: Finding) -> Hashable:
    """What like findings share. One that doubts a reading has none, and stays beside that reading."""
    if finding["code"] == "likely_slip" or not (table := _table_of(finding)):
        return None
    words = (tuple(_FIGURE.split(text)[::2]) for text in (finding["message"], finding["message_zh"]))
    return table, finding["code"], finding["departure"], finding.get("omission"), *words


def _joined(group: list[Finding]) -> list[Finding]:
    if len(group) == 1:
        return group
    en, lists = _sentence([each["message"] for each in group], ", ", " and ")
    zh, _lists = _sentence([each["message_zh"] for each in group], "、", "、")
    if lists > 1:
        # A departure with figures of its own is answered for point by point.
        if group[0]["departure"]:
            return group
        en, zh = en + _IN_ORDER.en, zh + _IN_ORDER.zh
    if lists and _FIGURE.match(en):
        en = f"Each of {en}"
    return [{**group[0], "message": en, "message_zh": zh, "field": _table_of(group[0])}]


def _sentence(sentences: Sequence[str], comma: str, last: str) -> tuple[str, int]:
    """One sentence with a list wherever they differ, and the number of those lists."""
    columns = list(zip(*map(_FIGURE.split, dict.fromkeys(sentences)), strict=True))
    parts = [
        column[0] if len(set(column)) == 1 else comma.join(column[:-1]) + last + column[-1]
        for column in columns
    ]
    return "".join(parts), sum(len(set(column)) > 1 for column in columns)
