"""Where a calibration was done: in the laboratory, or somewhere else."""

import re
from typing import TYPE_CHECKING

from lims.core.text import narrow

if TYPE_CHECKING:
    from calibration.frozen.content import Addressed, Place

# What people write for their own premises, before the name of a room.
_OUR_OWN = (
    "本实验室",
    "本所",
    "本院",
    "本中心",
    "本站",
    "本公司",
    "本单位",
    "thislaboratory",
    "ourlaboratory",
)
_JUST_SO = {"", "实验室", "laboratory", "thelaboratory", "lab"}
_ELSEWHERE = re.compile("^外|[以之]外|外部|现场|客户|委托|outside|site|customer|client")


def _bare(text: str) -> str:
    return "".join(filter(str.isalnum, narrow(text))).casefold()


def is_laboratory(typed: str, laboratory: "Addressed") -> bool:
    """Whether the place is empty, or starts by naming the laboratory and does not go on to leave it."""
    place = _bare(typed)
    names = laboratory["name"], laboratory["name_en"], laboratory["address"], laboratory["address_en"]
    starts = (start for start in (*_OUR_OWN, *map(_bare, names)) if start and place.startswith(start))
    return place in _JUST_SO or any(not _ELSEWHERE.search(place.removeprefix(start)) for start in starts)


def place_of(typed: str, laboratory: "Addressed") -> "Place":
    if not typed:
        return {
            "address": laboratory["address"],
            "address_en": laboratory["address_en"],
            "is_laboratory": True,
        }
    return {"address": typed, "address_en": "", "is_laboratory": is_laboratory(typed, laboratory)}
