"""Plastic ware's item, and its volume (7.2.5, 7.2.6)."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Literal

from calibration.procedures import tolerances, ware
from calibration.procedures.document import DocumentError, Fault
from calibration.procedures.findings import Finding
from calibration.procedures.plasticware import limits
from calibration.procedures.results import stated_for
from calibration.procedures.revisions import Revision
from calibration.procedures.volume import Vessel, VolumePoint, volume_quantity
from calibration.procedures.ware import Limits, Ware, WareDocument
from lims.core.text import Text

MENISCUS = Revision(
    Text(
        "The diameter at the mark gives a meniscus term, as it does for glass.",
        "与玻璃量器相同，由标线处内径评定弯月面调定的不确定度。",
    )
)
_NO_MENISCUS = Text(
    "U has no term for setting the meniscus, which is the largest on so wide a vessel. "
    "Enter the inner diameter at the mark in the item's data.",
    "U 未计入弯月面调定的分量，而这是大口径量器的主要分量。请在器具信息中填写标线处内径。",
)
_WHICH_CYLINDER = Text(
    "A 10 mL cylinder's tolerance depends on its division: give 0.1 or 0.2 mL, or state the tolerance.",
    "10 mL 量筒的允差与分度值有关：请填写 0.1 或 0.2 mL，或直接填写容量允差。",
)


class Plasticware(Ware):
    material: Literal["PP", "PMP", "PFA"]

    def listed_tolerance(self, point: Decimal) -> Decimal | None:
        if self.kind == "beaker":
            return (point * limits.BEAKER_TOLERANCE).normalize()
        if self.kind == "volumetric_flask":
            both = limits.FLASK_TOLERANCES.get(self.nominal)
            return Decimal(both["AB".index(self.grade)]) if both else None
        if self.kind == "cylinder" and self.nominal == 10:
            if self.division not in limits.TEN_ML_CYLINDER_TOLERANCES:
                raise DocumentError(Fault("division", _WHICH_CYLINDER))
            return Decimal(limits.TEN_ML_CYLINDER_TOLERANCES[self.division])
        listed = limits.TOLERANCES[self.kind].get(self.nominal)
        return Decimal(listed) if listed else None

    @property
    def outflow_limits(self) -> Limits | None:
        seconds = limits.OUTFLOW_TIMES.get(self.kind, {}).get(self.nominal)
        return (Decimal(seconds[0]), Decimal(seconds[1])) if seconds else None


class PlasticwareDocument(WareDocument):
    item: Plasticware


def _vessel(document: PlasticwareDocument, point: VolumePoint) -> Vessel:
    item = document.item
    listed = limits.EXPANSION_COEFFICIENTS[item.material]
    expansion = listed if item.expansion_coefficient is None else item.expansion_coefficient
    table = tolerances.in_table(limits.CODE, limits.TABLES[item.kind])
    is_in_doubt = item.material == "PFA" and expansion == listed
    return Vessel(
        expansion,
        item.tolerance_at(point.nominal),
        limits.DEFAULT_TERMS | (item.meniscus if document.follows(MENISCUS) else {}),
        divides_s=False,
        use=item.calibrated_to,
        tolerance_source=tolerances.STATED if item.tolerance else table,
        likely_expansion=limits.LIKELY_PFA_EXPANSION if is_in_doubt else None,
    )


def _has_a_meniscus(document: PlasticwareDocument, point: VolumePoint) -> bool:
    stated = stated_for(document, point, "meniscus")
    return bool(document.item.meniscus if stated is None else stated)


def findings(document: PlasticwareDocument) -> Iterator[Finding]:
    yield from ware.findings(document)
    is_wide = document.follows(MENISCUS) and document.item.kind in limits.WIDE_KINDS
    if is_wide and not all(_has_a_meniscus(document, point) for point in document.readings.volume):
        yield Finding("no_meniscus", _NO_MENISCUS, "item.neck_diameter")


VOLUME = volume_quantity(_vessel)
