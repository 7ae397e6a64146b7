"""A working thermometer's error and correction, with U at p = 0.95."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any

from calibration.metrology.budget import Model
from calibration.metrology.rounding import last_place, to_place
from calibration.metrology.stated import Stated
from calibration.procedures import temperature, tolerances
from calibration.procedures.findings import Finding, repeated_points
from calibration.procedures.procedure import Quantity
from calibration.procedures.results import NINETY_FIVE, Evaluation, Observation, Result, Source, scatter_of
from calibration.procedures.revisions import MORE_FINDINGS
from calibration.procedures.thermometer.schema import EmergentStem, ThermometerDocument, ThermometerPoint
from lims.core.text import Text
from lims.core.text.numbers import plain, within

READING_RELIABILITY = Decimal("0.2")
MAX_BATH_DRIFT = Decimal("0.2")
# Nearer to the room's temperature than this, a stem may well be at the bath's.
_APART_FROM_ROOM = 5
# A stem's mean temperature is taken with one small thermometer beside it, so it is known only roughly.
STEM_TEMPERATURE = Stated(half_width=Decimal(2))
_STEM = Source("emergent_stem", Text("Temperature of the emergent stem", "露出液柱温度"), "°C", "t_stem")


def _stem_correction(k: Any, n: Any, t_reference: Any, t_stem: Any) -> Any:
    return k * n * (t_reference - t_stem)


def _evaluation(document: ThermometerDocument, point: ThermometerPoint) -> Evaluation:
    reading = Stated.within(document.item.division / 10, READING_RELIABILITY)
    evaluation = Evaluation(
        temperature.SOURCES, {"reading": reading, _STEM.key: STEM_TEMPERATURE}, coverage=NINETY_FIVE
    )
    if not (stem := point.emergent_stem):
        return evaluation
    estimates = {
        "k": point.stem_coefficient(document.item),
        "n": stem.length,
        "t_reference": stem.reference_temperature,
        "t_stem": stem.stem_temperature,
    }
    model = Model(_stem_correction, {name: float(value) for name, value in estimates.items()})
    return replace(evaluation, sources=(*temperature.SOURCES, _STEM), model=model)


def _result(document: ThermometerDocument, point: ThermometerPoint) -> Result:
    repeatability = scatter_of(document, point, point.differences).term(len(point.indicated), "°C")
    uncertainty = _evaluation(document, point).of(document, point, point.nominal, repeatability)
    error, expanded = point.error + point.stem_correction(document.item), uncertainty.rounded(document)
    reported = to_place(error, last_place(expanded))
    return Result(
        point.nominal,
        "°C",
        {"error": float(error), "correction": float(-error)},
        {"error": reported, "correction": -reported, "U": expanded},
        uncertainty,
        "error",
        error,
        document.item.tolerance,
        tolerances.STATED,
    )


def _observe(document: ThermometerDocument, point: ThermometerPoint) -> Observation:
    item = document.item
    stem = point.stem_correction(item) if point.emergent_stem else None
    observation = temperature.observe_temperature(point, item.division, item.tolerance, stem)
    if point.emergent_stem:
        observation.working["stem_coefficient"] = plain(point.stem_coefficient(item))
    if not within(point.nominal, item.range_low, item.range_high):
        text = Text(
            "{nominal} °C is outside the thermometer's range.", "{nominal} °C 超出被校温度计的测量范围。"
        )
        observation.findings.append(
            Finding("likely_slip", text.format(nominal=plain(point.nominal)), "nominal")
        )
    if document.follows(MORE_FINDINGS):
        observation.findings.extend(_point_findings(document, point))
    return observation


def _looks_swapped(document: ThermometerDocument, bath: Decimal, stem: EmergentStem) -> bool:
    """A column that stands in the room is not at the bath's temperature, though it may be due to be."""
    from_bath = abs(stem.stem_temperature - bath)
    if from_bath >= abs(stem.reference_temperature - bath):
        return False
    if document.item.immersion == "total":
        return True
    # A partial-immersion stem may be nearer to the bath than is due, but not nine tenths of the way.
    room = document.environment.temperature
    apart = abs(bath - (stem.reference_temperature if room is None else room))
    return apart > _APART_FROM_ROOM and from_bath <= apart / 10


def _point_findings(document: ThermometerDocument, point: ThermometerPoint) -> Iterator[Finding]:
    nominal, stem = plain(point.nominal), point.emergent_stem
    yield from temperature.bath_drift(point, MAX_BATH_DRIFT)
    if stem and _looks_swapped(document, point.nominal, stem):
        text = Text(
            "At {nominal} °C, the stem's temperature is nearer to the bath's than its reference is. "
            "Check that the two are not swapped.",
            "{nominal} °C 点露出液柱的实际温度比规定温度更接近槽温，请核对两者是否填反。",
        )
        yield Finding("likely_slip", text.format(nominal=nominal), "emergent_stem.stem_temperature")
    # The scale rises out of the bath, below 0 °C as above it.
    if stem and stem.length < 0:
        text = Text(
            "At {nominal} °C, the emergent column is negative. It is the reading less the scale at the "
            "bath's surface: check its sign.",
            "{nominal} °C 点露出液柱度数为负值。该值为示值减去槽液面处的刻度值，请核对正负号。",
        )
        yield Finding("likely_slip", text.format(nominal=nominal), "emergent_stem.length")


def findings(document: ThermometerDocument) -> Iterator[Finding]:
    return repeated_points(
        (point.nominal for point in document.readings.temperature), "°C", "readings.temperature"
    )


TEMPERATURE = Quantity(
    "temperature",
    Text("Temperature", "温度"),
    "°C",
    ThermometerPoint,
    (*temperature.SOURCES, _STEM),
    _observe,
    _result,
    "Δt = t + k n (t_{r} − t_{e}) − (t_{s} + d)",
    Text(
        f"{temperature.SYMBOLS.en} Where the emergent stem is corrected for, k is the liquid's apparent "
        "expansion, n the column in degrees, t_{r} its due temperature and t_{e} its actual one.",
        f"{temperature.SYMBOLS.zh}作露出液柱修正时，k 为感温液的视膨胀系数，n 为露出液柱的度数，"
        "t_{r} 为其规定温度，t_{e} 为其实际温度。",
    ),
)
