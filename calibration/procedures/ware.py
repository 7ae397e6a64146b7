"""Volumetric ware of plastic or glass: what the two procedures share, after JJF(吉) 108-2022."""

import math
import statistics
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from calibration.metrology.rounding import last_place, to_digits, to_place
from calibration.metrology.schema import MAX_READINGS, Part, reads
from calibration.metrology.stated import Stated
from calibration.procedures import tolerances
from calibration.procedures.document import MAX_POINTS, Document, DocumentError, Fault, Readings
from calibration.procedures.findings import Finding, repeated_points
from calibration.procedures.procedure import Quantity
from calibration.procedures.results import Observation, Result
from calibration.procedures.revisions import MORE_FINDINGS
from calibration.procedures.volume import EXPANSION, TOLERANCE, VOLUME, VolumePoint
from lims.core.text import Text
from lims.core.text.numbers import Measure, plain, span, within

Kind = Literal[
    "volumetric_flask",
    "graduated_pipette",
    "single_mark_pipette",
    "dropper",
    "burette",
    "cylinder",
    "measuring_cup",
    "beaker",
]
WITH_OUTFLOW = ("graduated_pipette", "single_mark_pipette", "burette")
_ONLY_USE = {"volumetric_flask": "in", **dict.fromkeys([*WITH_OUTFLOW, "dropper"], "ex")}
DIAMETER = Measure("mm", positive=True, maximum="500")
WIDTH = Measure("mm", positive=True, maximum="5")
SECONDS = Measure("s", positive=True, maximum="3600")
WIDEST_GRADUATION = Decimal("0.4")
MENISCUS_MM = Decimal("0.2")
MENISCUS_RELIABILITY = Decimal("0.2")
MENISCUS_RULE = Text("±0.2 mm over the area at the mark", "标线处截面积 × (±0.2 mm)")

Limits = tuple[Decimal, Decimal]


def by_size(table: dict[str, Any]) -> dict[Decimal, Any]:
    """A specification's table. A key lists the sizes, in mL, that share a column."""
    return {Decimal(size): cell for sizes, cell in table.items() for size in sizes.split()}


def calibrated_to(kind: str, marked: str | None) -> str:
    """Whether an item is to contain, "in", or to deliver, "ex". An unmarked cylinder contains."""
    return marked or _ONLY_USE.get(kind, "in" if kind == "cylinder" else "ex")


def no_tolerance(nominal: Decimal) -> DocumentError:
    text = Text(
        "No table lists a tolerance for this kind at {nominal} mL: state one.",
        "允差表中没有该类量器 {nominal} mL 的容量允差，请填写。",
    )
    return DocumentError(Fault("tolerance", text.format(nominal=plain(nominal))))


class _Meniscus(Stated):
    """Its half-width holds π: it counts in full, and is only shown short."""

    @property
    def as_given(self) -> str:
        return f"±{plain(to_digits(self.half_width or 0, 6))}"


class Ware(Part):
    kind: Kind
    nominal: Annotated[Decimal, reads(VOLUME)]
    grade: Annotated[Literal["A", "B"], Field(alias="class")] = "B"
    use: Literal["in", "ex"] | None = None
    division: Annotated[Decimal, reads(VOLUME)] | None = None
    tolerance: Annotated[Decimal, reads(TOLERANCE)] | None = None
    neck_diameter: Annotated[Decimal, reads(DIAMETER)] | None = None
    graduation_width: Annotated[Decimal, reads(WIDTH)] | None = None
    expansion_coefficient: Annotated[Decimal, reads(EXPANSION)] | None = None

    @model_validator(mode="after")
    def _has_a_tolerance(self) -> Self:
        if self.tolerance is None and self.listed_tolerance(self.nominal) is None:
            raise no_tolerance(self.nominal)
        return self

    @property
    def calibrated_to(self) -> str:
        return calibrated_to(self.kind, self.use)

    def listed_tolerance(self, point: Decimal) -> Decimal | None:
        raise NotImplementedError

    def tolerance_at(self, point: Decimal) -> Decimal:
        tolerance = self.tolerance or self.listed_tolerance(point)
        assert tolerance, "Validation asks for one where no table has it."
        return tolerance

    @property
    def meniscus(self) -> dict[str, Stated]:
        """The default term, where the diameter is known: the water in a slice of the neck, from mm to mL."""
        if not self.neck_diameter:
            return {}
        slice_volume = math.pi / 4 * float(self.neck_diameter**2 * MENISCUS_MM) / 1000
        return {"meniscus": _Meniscus.within(Decimal(slice_volume), MENISCUS_RELIABILITY)}

    @property
    def outflow_limits(self) -> Limits | None:
        return None


class Outflow(Part):
    seconds: Annotated[list[Annotated[Decimal, reads(SECONDS)]], Field(min_length=1, max_length=MAX_READINGS)]


class WareReadings(Readings):
    volume: Annotated[list[VolumePoint], Field(max_length=MAX_POINTS)] = []
    outflow_time: Outflow | None = None


class WareDocument(Document):
    item: Ware
    readings: WareReadings


def proposed_points(kind: str, nominal: Decimal) -> list[Decimal]:
    """The points of table 10."""
    tenths: tuple[int, ...] = (1, 5, 10)
    if kind in {"volumetric_flask", "single_mark_pipette"}:
        tenths = (10,)
    elif kind == "burette":
        tenths = (5, 10) if nominal <= 10 else (2, 4, 6, 8, 10)
    elif kind == "dropper" or (kind == "graduated_pipette" and nominal <= Decimal("0.5")):
        tenths = (5, 10)
    return [Decimal(plain((nominal * tenth / 10).normalize())) for tenth in tenths]


def _mean_outflow(point: Outflow) -> Decimal:
    return to_place(statistics.mean(point.seconds), min(map(last_place, point.seconds)))


def _observe_outflow(document: WareDocument, point: Outflow) -> Observation:
    limits = document.item.outflow_limits
    if not limits:
        return Observation({})
    findings = []
    if not within(statistics.mean(point.seconds), *limits):
        text = Text(
            "The outflow time is {time} s; the specification's range is {limits}.",
            "流出时间为 {time} s，规范给出的范围为 {limits}。",
        ).format(time=plain(_mean_outflow(point)), limits=span(*limits, "s"))
        findings.append(Finding("outflow_time", text, "seconds.0"))
    return Observation({"limits": span(*limits, "s")}, findings)


def _outflow(document: WareDocument, point: Outflow) -> Result:
    mean = float(statistics.mean(point.seconds))
    return Result(document.item.nominal, "s", {"value": mean}, {"value": _mean_outflow(point)})


OUTFLOW = Quantity(
    "outflow_time",
    Text("Outflow time", "流出时间"),
    "s",
    Outflow,
    (),
    _observe_outflow,
    _outflow,
    is_single=True,
)


def _point_findings(document: WareDocument) -> Iterator[Finding]:
    item, points = document.item, [point.nominal for point in document.readings.volume]
    if not points:
        yield Finding(
            "item_omitted", Text("The volume was not calibrated.", "未校准容量。"), "readings.volume", True
        )
        return
    yield from repeated_points(points, "mL", "readings.volume")
    for point in points:
        if point > item.nominal:
            text = Text("{point} mL is more than the item holds.", "校准点 {point} mL 超过了量器的标称容量。")
            yield Finding("likely_slip", text.format(point=plain(point)), "readings.volume")
    lacking = [point for point in proposed_points(item.kind, item.nominal) if point not in points]
    # Two tenths may stand in for the first tenth.
    if lacking := [point for point in lacking if not (point == item.nominal / 10 and 2 * point in points)]:
        text = Text("The specification also suggests {points} mL.", "规范建议的校准点还有 {points} mL。")
        yield Finding("point_choice", text.format(points=", ".join(map(plain, lacking))), "readings.volume")


def findings(document: WareDocument) -> Iterator[Finding]:
    item = document.item
    yield from _point_findings(document)
    is_revised = document.follows(MORE_FINDINGS)
    # The step is asked of every pipette and burette, also where no table gives its range.
    is_timed = item.kind in WITH_OUTFLOW if is_revised else item.outflow_limits
    if is_timed and not document.readings.outflow_time:
        text = Text("The outflow time was not measured.", "未测量流出时间。")
        yield Finding("outflow_omitted", text, "readings.outflow_time", omission=is_revised)
    if is_revised:
        # A 10 mL cylinder with no division has no place in its table.
        with suppress(DocumentError):
            yield from tolerances.against_table(item.tolerance, item.listed_tolerance(item.nominal), "mL")
    if item.graduation_width and item.graduation_width > WIDEST_GRADUATION:
        text = Text("The graduation lines are wider than {limit} mm.", "分度线宽度大于 {limit} mm。")
        yield Finding("graduation_width", text.format(limit=WIDEST_GRADUATION), "item.graduation_width")
    if item.calibrated_to != _ONLY_USE.get(item.kind, item.calibrated_to):
        text = Text(
            "Flasks are made to contain, and pipettes and burettes to deliver. Check the item's marking.",
            "容量瓶一般为量入式，吸量管和滴定管一般为量出式，请核对量器上的标记。",
        )
        yield Finding("unusual_use", text, "item.use")
