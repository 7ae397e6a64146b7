"""Glassware's item, and its volume."""

import math
from dataclasses import replace
from decimal import Decimal
from typing import Literal

from calibration.metrology.rounding import to_digits
from calibration.metrology.stated import Stated
from calibration.procedures import volume
from calibration.procedures.glassware import limits
from calibration.procedures.results import NINETY_FIVE
from calibration.procedures.volume import Vessel, VolumePoint
from calibration.procedures.ware import Ware, WareDocument
from lims.core.text import Text
from lims.core.text.numbers import plain

_NO_MENISCUS = Text(
    "The meniscus term needs the inner diameter at the mark in the item's data, or a stated uncertainty.",
    "评定弯月面调定的不确定度须在器具信息中填写标线处内径，或直接给出该分量。",
)
_SOURCES = tuple(
    replace(source, required=True, if_missing=_NO_MENISCUS) if source.key == "meniscus" else source
    for source in volume.SOURCES
)


class Glassware(Ware):
    material: Literal["soda_lime", "borosilicate"]

    def listed_tolerance(self, point: Decimal) -> Decimal | None:
        both = limits.TOLERANCES.get(self.kind, {}).get(self.nominal)
        is_wider = self.calibrated_to == "ex" if self.kind == "cylinder" else self.grade == "B"
        return Decimal(both[is_wider]) if both else None


class GlasswareDocument(WareDocument):
    item: Glassware


class _Meniscus(Stated):
    """Its half-width holds π: it counts in full, and is only shown short."""

    @property
    def as_given(self) -> str:
        return f"±{plain(to_digits(self.half_width or 0, 6))}"


def _meniscus(diameter: Decimal) -> Stated:
    """The water in a slice of the neck, from mm to mL."""
    slice_volume = math.pi / 4 * float(diameter**2 * limits.MENISCUS_MM) / 1000
    return _Meniscus.within(Decimal(slice_volume), limits.MENISCUS_RELIABILITY)


def _vessel(document: GlasswareDocument, point: VolumePoint) -> Vessel:
    item = document.item
    listed = limits.EXPANSION_COEFFICIENTS[item.material]
    return Vessel(
        listed if item.expansion_coefficient is None else item.expansion_coefficient,
        item.tolerance_at(point.nominal),
        limits.DEFAULT_TERMS | ({"meniscus": _meniscus(item.neck_diameter)} if item.neck_diameter else {}),
        _SOURCES,
        NINETY_FIVE,
        t_acts_on_water=True,
        use=item.calibrated_to,
    )


VOLUME = volume.volume_quantity(_vessel)
