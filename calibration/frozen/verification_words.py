"""How a verification (检定) is shown with the tables and sentences of a calibration."""

import re
from copy import deepcopy
from typing import Any, cast

from calibration.frozen.content import Content

# Whole terms only: a definition's label such as 内部校准砝码 must keep its sense.
_TERMS = {
    "校准点": "检定点",
    "校准温度点": "检定温度点",
    "校准结果": "检定结果",
    "校准项目": "检定项目",
    "校准日期": "检定日期",
    "校准之日": "检定之日",
    "校准地点": "检定地点",
    "校准用介质": "检定用介质",
    "校准员": "检定员",
    "校准原始记录": "检定原始记录",
    "本次校准": "本次检定",
    "未校准": "未检定",
    "被校": "被检",
    "对校准规范的偏离": "对检定规程的偏离",
    "对规范的偏离": "对规程的偏离",
    "委托单位": "送检单位",
    "Calibrated by": "Verified by",
    "Calibration medium": "Verification medium",
    "Calibration point": "Verification point",
    "Calibration record": "Verification record",
    "Deviations from the specification": "Deviations from the regulation",
    "Results of calibration": "Results of verification",
    "ate of calibration": "ate of verification",
    "item calibrated": "item verified",
    "ot calibrated": "ot verified",
    "this calibration": "this verification",
}
_TERM = re.compile("|".join(map(re.escape, sorted(_TERMS, key=len, reverse=True))))
_JUDGING = ("conformity", "tolerance", "at_least", "at_most")


def for_verification(wording: str) -> str:
    """The product's or a definition's wording, in a verification's terms. Never give it people's text."""
    return _TERM.sub(lambda found: _TERMS[found[0]], wording)


def as_shown(content: Content) -> Content:
    """The content, less what a verification never shows.

    Its items hold the regulation's limits and verdicts. The procedure's own may differ from those.
    """
    if "verification" not in content:
        return content
    shown = deepcopy(content)
    shown["laboratory"].update({"accreditation_number": "", "mark": None})
    shown["details"]["next_due"] = ""
    shown["document"].pop("conformity", None)
    for result in shown["results"]:
        result["working"].pop("limits", None)
        for key in _JUDGING:
            cast(dict[str, Any], result).pop(key, None)
    return shown
