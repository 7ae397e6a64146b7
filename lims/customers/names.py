"""What is left of an organisation's name once the ways in which people vary it are taken out."""

import re
import unicodedata
from typing import Any

from lims.core.lists.keys import Key

_LEGAL_FORM = re.compile(r"(?:集团)?(?:股份)?(?:有限)?(?:责任)?总?公司|(?:股份)?有限$")
_ENGLISH_FORM = re.compile(r"(?:[\s,.]+(?:co|company|corp|corporation|inc|limited|llc|ltd|gmbh))+[\s.]*$")
_BRANCH = re.compile(r"(?:分(?:厂|院|所|部|校|站|行|店|中心)|[院校厂]区|办事处)$")
_PARENT = re.compile(r".{2,}?(?:医院|大学|学院|研究[院所]|中心|集团|银行|厂|院|所|站)")
_LAST_BRACKETS = re.compile(r"[(\[【〔][^(\[【〔]*[)\]】〕]$")
_PROVINCE = re.compile(r"^.{2,3}省(?=.{2,4}市)")
_UNSAID = re.compile(r"集团|[省市县\W_]")
_CHINESE = re.compile(r"[\u3400-\u9fff]")


def twin_key(name: str) -> str:
    """The same for names that are likely one organisation's. Stored keys depend on it.

    苏州市示例化工有限责任公司, 示例化工（苏州）有限公司 and 苏州示例化工有限公司园区分公司 share one.
    """
    whole = unicodedata.normalize("NFKC", name).casefold().strip()
    core = "".join(_ENGLISH_FORM.sub("", whole).split())
    if form := _LEGAL_FORM.search(core, 2):
        core = core[: form.start()]
    else:
        core = _LAST_BRACKETS.sub("", core)
        if _BRANCH.search(core) and (parent := _PARENT.match(core)):
            core = parent[0]
    core = _UNSAID.sub("", _PROVINCE.sub("", core)) or whole
    # In any order, as a place may stand first or in brackets. Letters and digits keep theirs.
    return "".join(sorted(_CHINESE.findall(core))) + _CHINESE.sub("", core)


class TwinKey(Key):
    def key_of(self, row: Any) -> str:
        return twin_key(getattr(row, self.of[0]))
