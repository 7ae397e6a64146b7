"""Volume by weighing: the point and the calculation that the volume procedures share."""

import statistics
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Annotated, Any, Self

from pydantic import Field, ValidationInfo, model_validator

from calibration.metrology import water
from calibration.metrology.air import CONVENTIONAL_AIR_DENSITY, cipm2007_air_density
from calibration.metrology.budget import Model
from calibration.metrology.coverage import Coverage
from calibration.metrology.gravimetry import WEIGHT_DENSITY, k_factor, volume_at_20, volume_through_water
from calibration.metrology.rounding import as_decimal, last_place, shortest, to_digits, to_place
from calibration.metrology.schema import MAX_READINGS, Part, reads
from calibration.metrology.stated import Stated
from calibration.procedures.document import (
    Document,
    DocumentError,
    Environment,
    Fault,
    Point,
    is_draft,
    require,
)
from calibration.procedures.findings import Finding
from calibration.procedures.procedure import Quantity
from calibration.procedures.results import (
    Evaluation,
    Observation,
    Result,
    Source,
    lessen,
    other_source,
    scatter_of,
)
from calibration.procedures.revisions import MORE_FINDINGS
from lims.core.text import Text
from lims.core.text.numbers import Measure, plain, within

VOLUME = Measure("mL", positive=True, maximum="100000")
TOLERANCE = Measure("mL", positive=True, maximum="100000", plus_minus=True)
MASS = Measure("g", positive=True, maximum="100000")
WEIGHING = Measure("g", "0", "100000")
WATER_TEMPERATURE = Measure("°C", water.VALID_FROM, water.VALID_TO)
EXPANSION = Measure("/°C", "0", "0.001")

MAX_WATER_ROOM_DIFFERENCE = 2
FILLS_ASKED = 2
# An error of more tolerances than this is more likely a slip than the vessel's.
SLIP_TOLERANCES = 5

SOURCES = (
    Source(
        "balance",
        Text("Weighing", "质量称量"),
        "g",
        "m",
        required=True,
        put_right=lessen("mass_correction", "fills"),
    ),
    Source(
        "water_thermometer",
        Text("Water temperature", "水温测量"),
        "°C",
        "t",
        required=True,
        put_right=lessen("water_temperature_correction", "fills"),
    ),
    Source("water_gradient", Text("Temperature gradient in the water", "水温不均匀"), "°C", "t"),
    Source("weight_density", Text("Density of the weights", "砝码密度"), "g/cm³", "rho_b"),
    Source("air_density", Text("Air density", "空气密度"), "g/cm³", "rho_a"),
    Source("water_density", Text("Water density", "水密度"), "g/cm³", "rho_w"),
    Source("expansion", Text("Expansion coefficient", "体胀系数"), "/°C", "beta"),
    Source("meniscus", Text("Setting the meniscus", "弯月面调定"), "mL"),
    other_source("mL"),
)


class Fill(Part):
    water_temperature: Annotated[Decimal, reads(WATER_TEMPERATURE)] | None = None
    water_temperature_correction: Annotated[Decimal, reads(Measure("°C", "-5", "5"))] | None = None
    mass: Annotated[Decimal, reads(MASS)] | None = None
    empty: Annotated[Decimal, reads(WEIGHING)] | None = None
    full: Annotated[Decimal, reads(WEIGHING)] | None = None
    mass_correction: Annotated[Decimal, reads(Measure("g", "-100", "100"))] | None = None

    @model_validator(mode="after")
    def _is_possible(self, info: ValidationInfo) -> Self:
        by_difference = self.empty is not None or self.full is not None
        if by_difference and self.mass is not None:
            text = Text("Give mass, or empty and full, not both.", "mass 与 empty、full 不能同时给出。")
            raise DocumentError(Fault("mass", text))
        if not is_draft(info):
            require(self, ["water_temperature", *(["empty", "full"] if by_difference else ["mass"])])
        if self.m is not None and self.m <= 0:
            text = Text("The mass of the water must be more than 0 g.", "水的质量应大于 0 g。")
            raise DocumentError(Fault("full" if by_difference else "mass", text))
        if self.t is not None and not within(self.t, Decimal(water.VALID_FROM), Decimal(water.VALID_TO)):
            text = Text("Corrected, this is outside 0 to 40 °C.", "修正后的水温超出 (0～40) °C。")
            raise DocumentError(Fault("water_temperature", text))
        return self

    @property
    def m(self) -> Decimal | None:
        net = self.mass if self.full is None or self.empty is None else self.full - self.empty
        return None if net is None else net + (self.mass_correction or 0)

    @property
    def t(self) -> Decimal | None:
        if self.water_temperature is None:
            return None
        return self.water_temperature + (self.water_temperature_correction or 0)


class VolumePoint(Point):
    nominal: Annotated[Decimal, reads(VOLUME)]
    fills: Annotated[list[Fill], Field(min_length=1, max_length=MAX_READINGS)]


@dataclass(frozen=True)
class Vessel:
    """What the calculation needs of the item at a point, and of its specification.

    Plastic ware takes s undivided. For glassware, the water's temperature acts through its density too.

    `likely_expansion` is the handbooks' β, where that casts doubt on the specification's.
    """

    expansion: Decimal
    tolerance: Decimal
    defaults: Mapping[str, Stated]
    sources: tuple[Source, ...] = SOURCES
    coverage: Coverage = field(default_factory=Coverage)
    divides_s: bool = True
    t_acts_on_water: bool = False
    use: str = "in"
    tolerance_source: Text | None = None
    likely_expansion: Decimal | None = None


@dataclass(frozen=True)
class _Weighing:
    index: int
    m: Decimal
    t: Decimal
    k: float

    @property
    def volume(self) -> float:
        return float(self.m) * self.k


def _recorded_air(room: Environment) -> float:
    return cipm2007_air_density(*(float(x or 0) for x in (room.temperature, room.humidity, room.pressure)))


def _inputs(document: Document, vessel: Vessel, t: Decimal) -> dict[str, float]:
    is_recorded = document.air_density == "cipm2007"
    air = _recorded_air(document.environment) if is_recorded else CONVENTIONAL_AIR_DENSITY
    return {
        "t": float(t),
        "rho_w": water.water_density(float(t)),
        "rho_a": air,
        "rho_b": WEIGHT_DENSITY,
        "beta": float(vessel.expansion),
    }


def _weighings(document: Document, point: VolumePoint, vessel: Vessel) -> list[_Weighing]:
    return [
        _Weighing(index, fill.m, fill.t, k_factor(**_inputs(document, vessel, fill.t)))
        for index, fill in enumerate(point.fills)
        if fill.m is not None and fill.t is not None
    ]


def volume_result(document: Document, point: VolumePoint, vessel: Vessel) -> Result:
    weighings = _weighings(document, point, vessel)
    volumes = [weighing.volume for weighing in weighings]
    count = Decimal(len(weighings))
    at_means = _inputs(document, vessel, sum(weighing.t for weighing in weighings) / count)
    at_means["m"] = float(sum(weighing.m for weighing in weighings) / count)
    model = Model(volume_at_20, at_means)
    if vessel.t_acts_on_water:
        model = Model(volume_through_water, at_means | {"rho_w": 0.0})
    repeatability = scatter_of(document, point, volumes).term(len(volumes) if vessel.divides_s else 1, "mL")
    evaluation = Evaluation(vessel.sources, vessel.defaults, model, vessel.coverage)
    uncertainty = evaluation.of(document, point, point.nominal, repeatability)
    value, expanded = statistics.fmean(volumes), uncertainty.rounded(document)
    place = last_place(expanded)
    reported = to_place(value, place)
    # Finer than U only where the nominal's own digits are, so that the row still adds up.
    error = shortest(point.nominal - reported, place, min(place, last_place(point.nominal)))
    result = Result(
        point.nominal,
        "mL",
        {"value": value, "error": float(point.nominal) - value},
        {"value": reported, "error": error, "U": expanded},
        uncertainty,
        error=point.nominal - as_decimal(value),
        tolerance=vessel.tolerance,
        tolerance_source=vessel.tolerance_source,
    )
    if not document.follows(MORE_FINDINGS):
        return result
    doubts = _beyond_u(document, vessel, point.nominal, at_means, uncertainty.claimed)
    return replace(result, own_findings=tuple(doubts))


def _beyond_u(
    document: Document, vessel: Vessel, nominal: Decimal, inputs: dict[str, float], expanded: Decimal
) -> Iterator[Finding]:
    """Assumptions that move the volume by more than its U."""
    room, value = document.environment, volume_at_20(**inputs)
    if document.air_density == "conventional" and None not in (
        room.temperature,
        room.humidity,
        room.pressure,
    ):
        shift = as_decimal(abs(volume_at_20(**inputs | {"rho_a": _recorded_air(room)}) - value))
        if shift > expanded:
            text = Text(
                "At {nominal} mL, the recorded air pressure would move the volume by {shift} mL, which is "
                "more than U. Check the pressure, or take the air's density from CIPM-2007.",
                "{nominal} mL 点按所记录的大气压计算，容量将变化 {shift} mL，大于 U。"
                "请核对大气压，或改用 CIPM-2007 公式计算空气密度。",
            ).format(nominal=plain(nominal), shift=plain(to_digits(shift, 2, "up")))
            yield Finding("air_density_off", text)
    if likely := vessel.likely_expansion:
        shift = as_decimal(float(likely - vessel.expansion) * abs(20 - inputs["t"]) * value)
        if shift > expanded:
            text = Text(
                "At {nominal} mL, the specification's expansion coefficient may put the volume out by "
                "{shift} mL, which is more than U. Enter the maker's, or use water nearer to 20 °C.",
                "{nominal} mL 点：规范给出的体胀系数存疑，可使容量偏差 {shift} mL，大于 U。"
                "请填写制造厂给出的体胀系数，或使水温更接近 20 °C。",
            ).format(nominal=plain(nominal), shift=plain(to_digits(shift, 2, "up")))
            yield Finding("expansion_in_doubt", text)


def observe_volume(document: Document, point: VolumePoint, vessel: Vessel) -> Observation:
    weighings = _weighings(document, point, vessel)
    place = min([-4, *(last_place(fill.mass or fill.full or Decimal(0)) for fill in point.fills)])
    k_place = _k_place(weighings, place)
    fills: list[dict[str, str]] = [{} for _ in point.fills]
    for working, fill in zip(fills, point.fills, strict=True):
        if fill.t is not None:
            working["t"] = plain(fill.t)
            working["K"] = plain(to_place(k_factor(**_inputs(document, vessel, fill.t)), k_place))
    for weighing in weighings:
        fills[weighing.index] |= {"m": plain(weighing.m), "V20": plain(to_place(weighing.volume, place))}
    working_figures: dict[str, Any] = {
        "fills": fills,
        "use": vessel.use,
        "tolerance": plain(vessel.tolerance),
        "expansion_coefficient": plain(vessel.expansion),
        "air_density": plain(shortest(_inputs(document, vessel, Decimal(20))["rho_a"], -4, -8)),
    }
    if len(weighings) == len(fills):
        working_figures["mean"] = plain(to_place(statistics.fmean(w.volume for w in weighings), place))
    findings = [
        *_fill_findings(document, point, vessel, weighings),
        *_point_findings(point, vessel, weighings),
    ]
    is_doubted = any(finding.code == "likely_slip" for finding in findings)
    if document.follows(MORE_FINDINGS) and len(weighings) == len(fills) and not is_doubted:
        findings += _far_beyond_tolerance(point, vessel, weighings)
    return Observation(working_figures, findings)


def _k_place(weighings: list[_Weighing], place: int) -> int:
    """The decimals of K(t) that it takes for m × K, worked by hand, to give each printed V20."""
    for k_place in range(-7, -12, -1):
        if all(to_place(w.m * to_place(w.k, k_place), place) == to_place(w.volume, place) for w in weighings):
            return k_place
    return -12


def _fill_findings(
    document: Document, point: VolumePoint, vessel: Vessel, weighings: list[_Weighing]
) -> Iterator[Finding]:
    room, nominal = document.environment.temperature, plain(point.nominal)
    for index, fill in enumerate(point.fills):
        if room is not None and fill.t is not None and abs(fill.t - room) > MAX_WATER_ROOM_DIFFERENCE:
            text = Text(
                "At {nominal} mL, fill {n}: the water is {gap} °C from the room; the limit is {limit} °C.",
                "{nominal} mL 点第 {n} 次：水温与室温相差 {gap} °C，规范要求不大于 {limit} °C。",
            ).format(
                nominal=nominal, n=index + 1, gap=plain(abs(fill.t - room)), limit=MAX_WATER_ROOM_DIFFERENCE
            )
            yield Finding("water_room_difference", text, f"fills.{index}.water_temperature", departure=True)
    for weighing in weighings:
        if abs(as_decimal(weighing.volume) - point.nominal) > max(2 * vessel.tolerance, point.nominal / 10):
            text = Text(
                "Fill {n} gives {volume:.2f} mL for a nominal {nominal} mL. "
                "Check the decimal point and the tare.",
                "第 {n} 次的容量为 {volume:.2f} mL，而标称值为 {nominal} mL。请核对小数点及是否已去皮。",
            ).format(n=weighing.index + 1, volume=weighing.volume, nominal=nominal)
            cell = "full" if point.fills[weighing.index].mass is None else "mass"
            yield Finding("likely_slip", text, f"fills.{weighing.index}.{cell}")


def _point_findings(point: VolumePoint, vessel: Vessel, weighings: list[_Weighing]) -> Iterator[Finding]:
    if len(weighings) < len(point.fills):
        return
    nominal, volumes = plain(point.nominal), [weighing.volume for weighing in weighings]
    if len(volumes) < FILLS_ASKED:
        text = Text(
            "{nominal} mL was measured once; the specification asks for two fills.",
            "{nominal} mL 点仅测量一次，规范要求测量两次。",
        )
        yield Finding("fill_count", text.format(nominal=nominal), departure=True)
    spread = as_decimal(max(volumes) - min(volumes))
    if spread > vessel.tolerance / 4:
        text = Text(
            "At {nominal} mL, the fills differ by {spread} mL; a quarter of the tolerance is {limit} mL.",
            "{nominal} mL 点各次测量相差 {spread} mL，超过容量允差的 1/4（{limit} mL）。",
        ).format(nominal=nominal, spread=plain(to_place(spread, -4, "up")), limit=plain(vessel.tolerance / 4))
        yield Finding("repeat_difference", text, departure=True)
    if abs(as_decimal(statistics.fmean(volumes)) - point.nominal) > vessel.tolerance:
        text = Text(
            "At {nominal} mL, the error is beyond the reference tolerance of ±{tolerance} mL.",
            "{nominal} mL 点的示值误差超出参考允差 ±{tolerance} mL。",
        )
        yield Finding("beyond_tolerance", text.format(nominal=nominal, tolerance=plain(vessel.tolerance)))


def _far_beyond_tolerance(
    point: VolumePoint, vessel: Vessel, weighings: list[_Weighing]
) -> Iterator[Finding]:
    error = point.nominal - as_decimal(statistics.fmean(weighing.volume for weighing in weighings))
    if abs(error) > SLIP_TOLERANCES * vessel.tolerance:
        text = Text(
            "At {nominal} mL, the error is more than five times the tolerance of ±{tolerance} mL. "
            "Check that each mass and water temperature is in its own cell.",
            "{nominal} mL 点的示值误差超过允差 ±{tolerance} mL 的 5 倍。请核对质量与水温是否填错位置。",
        )
        yield Finding(
            "likely_slip", text.format(nominal=plain(point.nominal), tolerance=plain(vessel.tolerance))
        )


def volume_quantity(vessel_of: Callable[[Any, VolumePoint], Vessel]) -> Quantity:
    return Quantity(
        "volume",
        Text("Volume", "容量"),
        "mL",
        VolumePoint,
        SOURCES,
        lambda document, point: observe_volume(document, point, vessel_of(document, point)),
        lambda document, point: volume_result(document, point, vessel_of(document, point)),
        "V_{20} = m (ρ_{B} − ρ_{A}) / [ρ_{B} (ρ_{W} − ρ_{A})] × [1 + β (20 − t)]",
        Text(
            "V_{20} is the volume at 20 °C; m the water's mass and t its temperature; ρ_{B}, ρ_{A} and ρ_{W} "
            "the densities of the weights, the air and the water; β the vessel's expansion coefficient.",
            "V_{20} 为 20 °C 时的实际容量；m 为水的质量，t 为水温；"
            "ρ_{B}、ρ_{A}、ρ_{W} 分别为砝码、空气和水的密度；"
            "β 为量器的体胀系数。",
        ),
    )
