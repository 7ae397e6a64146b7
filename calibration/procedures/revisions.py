"""Revisions: the changes that a calculation has had since its first release.

What is signed never changes meaning, so no rule is replaced in place. The calculation asks
`document.follows(REVISION)`, and a procedure lists which of its versions brought each revision.

Those below are in code that several procedures share. A procedure's own are in its folder.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from lims.core.text import Text


@dataclass(frozen=True, eq=False)
class Revision:
    """One change. `before` holds the procedure's fields as they were without it, where it changed any."""

    summary: Text
    before: Mapping[str, Any] = field(default_factory=dict)


WIDER_CMC = Revision(
    Text("The CMC floor grows with a coverage wider than k = 2.", "包含因子大于 2 时，CMC 下限相应放大。")
)
U_NOT_LOWERED = Revision(
    Text(
        "Where U is rounded to a fixed place, it goes up if it would fall by more than 5 %.",
        "U 修约到规定数位时，若减小超过 5 % 则进位。",
    )
)
TOLERANCE_SOURCE = Revision(Text("A result says where its tolerance came from.", "校准结果注明允差的来源。"))
MORE_FINDINGS = Revision(
    Text(
        "Findings point out a drifting bath, more slips, a U that cannot be true, and steps left out.",
        "新增提示：槽温漂移、更多疑似笔误、不可信的 U 以及未进行的步骤。",
    )
)
SHARED_AFTER_0_1_0 = (WIDER_CMC, U_NOT_LOWERED, TOLERANCE_SOURCE, MORE_FINDINGS)

# One set for each release that revised shared code, oldest first. A released set never changes.
SHARED = (SHARED_AFTER_0_1_0,)
