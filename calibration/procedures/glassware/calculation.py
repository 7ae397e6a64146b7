"""Glassware's item, and its volume."""

from dataclasses import replace
from decimal import Decimal
from typing import Literal, Self

from pydantic import model_validator

from calibration.procedures import tolerances, volume
from calibration.procedures.glassware import limits
from calibration.procedures.results import NINETY_FIVE
from calibration.procedures.revisions import Revision
from calibration.procedures.volume import Vessel, VolumePoint
from calibration.procedures.ware import Ware, WareDocument, no_tolerance
from lims.core.text import Text

GRADUATED_PIPETTES = Revision(
    Text("The tolerances of class A graduated pipettes are listed.", "允差表增加 A 级分度吸量管。")
)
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
        if self.kind == "graduated_pipette":
            listed = limits.GRADUATED_PIPETTE_TOLERANCES.get(self.nominal)
            return Decimal(listed) if listed and self.grade == "A" else None
        both = limits.TOLERANCES.get(self.kind, {}).get(self.nominal)
        is_wider = self.calibrated_to == "ex" if self.kind == "cylinder" else self.grade == "B"
        return Decimal(both[is_wider]) if both else None


class GlasswareDocument(WareDocument):
    item: Glassware

    @model_validator(mode="after")
    def _has_a_tolerance_in_its_version(self) -> Self:
        item = self.item
        if item.kind == "graduated_pipette" and not (item.tolerance or self.follows(GRADUATED_PIPETTES)):
            raise no_tolerance(item.nominal).under("item")
        return self


def _vessel(document: GlasswareDocument, point: VolumePoint) -> Vessel:
    item = document.item
    listed = limits.EXPANSION_COEFFICIENTS[item.material]
    return Vessel(
        listed if item.expansion_coefficient is None else item.expansion_coefficient,
        item.tolerance_at(point.nominal),
        limits.DEFAULT_TERMS | item.meniscus,
        _SOURCES,
        NINETY_FIVE,
        t_acts_on_water=True,
        use=item.calibrated_to,
        tolerance_source=tolerances.STATED if item.tolerance else limits.TOLERANCE_SOURCE,
    )


VOLUME = volume.volume_quantity(_vessel)
