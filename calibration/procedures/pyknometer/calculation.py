"""The pyknometer's volume (8.1, 8.2) and its thermometer's correction (8.3)."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from calibration.metrology.rounding import last_place, to_place
from calibration.metrology.stated import Stated
from calibration.procedures import temperature, tolerances, volume
from calibration.procedures.findings import Finding, repeated_points
from calibration.procedures.procedure import Quantity
from calibration.procedures.pyknometer import limits
from calibration.procedures.pyknometer.schema import PyknometerDocument
from calibration.procedures.results import Evaluation, Observation, Result, scatter_of
from calibration.procedures.revisions import MORE_FINDINGS
from calibration.procedures.temperature import TemperaturePoint
from calibration.procedures.volume import Vessel, VolumePoint
from lims.core.text import Text
from lims.core.text.numbers import plain


def _vessel(document: PyknometerDocument, point: VolumePoint) -> Vessel:
    item = document.item
    return Vessel(
        limits.EXPANSION_COEFFICIENT if item.expansion_coefficient is None else item.expansion_coefficient,
        item.tolerance or limits.TOLERANCES[item.nominal],
        limits.DEFAULT_TERMS,
        tolerance_source=tolerances.STATED if item.tolerance else tolerances.in_table(limits.CODE, 1),
    )


def _division(document: PyknometerDocument) -> Decimal:
    assert document.item.division is not None, "The schema asks for it wherever there are thermometer points."
    return document.item.division


def _observe_thermometer(document: PyknometerDocument, point: TemperaturePoint) -> Observation:
    observation = temperature.observe_temperature(point, _division(document), limits.THERMOMETER_TOLERANCE)
    if document.follows(MORE_FINDINGS):
        observation.findings.extend(temperature.bath_drift(point, limits.MAX_BATH_DRIFT))
    return observation


def _thermometer(document: PyknometerDocument, point: TemperaturePoint) -> Result:
    tenth = (_division(document) / 10).normalize()
    repeatability = scatter_of(document, point, point.differences).term(len(point.indicated), "°C")
    evaluation = Evaluation(temperature.SOURCES, {"reading": Stated.within(tenth)})
    place = last_place(tenth)
    uncertainty = replace(evaluation.of(document, point, point.nominal, repeatability), place=place)
    error, expanded = to_place(point.error, place), uncertainty.rounded(document)
    return Result(
        point.nominal,
        "°C",
        {"error": float(point.error), "correction": float(-point.error)},
        {"error": error, "correction": -error, "U": expanded},
        uncertainty,
        "error",
        point.error,
        limits.THERMOMETER_TOLERANCE,
        tolerances.in_clause(limits.CODE, "5.2"),
    )


def findings(document: PyknometerDocument) -> Iterator[Finding]:
    if not document.readings.volume:
        text = Text("The volume was not calibrated.", "未校准容量。")
        yield Finding("item_omitted", text, "readings.volume", departure=True)
    if not document.readings.temperature:
        text = Text("The thermometer was not calibrated.", "未校准所附温度计。")
        yield Finding("item_omitted", text, "readings.temperature", departure=True)
    for point in document.readings.temperature:
        nominal = plain(point.nominal)
        if len(point.indicated) < limits.THERMOMETER_READINGS:
            text = Text(
                "{nominal} °C was read once; the specification asks for two readings.",
                "{nominal} °C 点仅读数一次，规范要求读数两次。",
            )
            yield Finding(
                "reading_count", text.format(nominal=nominal), "readings.temperature", departure=True
            )
    nominals = (point.nominal for point in document.readings.temperature)
    yield from repeated_points(nominals, "°C", "readings.temperature")
    if document.follows(MORE_FINDINGS):
        item = document.item
        yield from tolerances.against_table(item.tolerance, limits.TOLERANCES.get(item.nominal), "mL")


VOLUME = volume.volume_quantity(_vessel)
THERMOMETER = Quantity(
    "temperature",
    Text("Thermometer", "温度计"),
    "°C",
    TemperaturePoint,
    temperature.SOURCES,
    _observe_thermometer,
    _thermometer,
    temperature.EQUATION,
    temperature.SYMBOLS,
)
