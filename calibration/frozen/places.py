"""Where a calibration was done: in the laboratory, or somewhere else."""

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


def _bare(text: str) -> str:
    return "".join(filter(str.isalnum, narrow(text))).casefold()


def is_laboratory(typed: str, laboratory: "Addressed") -> bool:
    """Whether the sheet's place is empty, or starts by naming the laboratory or its address."""
    place = _bare(typed)
    names = laboratory["name"], laboratory["name_en"], laboratory["address"], laboratory["address_en"]
    return not place or place.startswith((*_OUR_OWN, *filter(None, map(_bare, names))))


def place_of(typed: str, laboratory: "Addressed") -> "Place":
    if not typed:
        return {
            "address": laboratory["address"],
            "address_en": laboratory["address_en"],
            "is_laboratory": True,
        }
    return {"address": typed, "address_en": "", "is_laboratory": is_laboratory(typed, laboratory)}
