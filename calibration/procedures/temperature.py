"""A thermometer compared with a standard in a bath: the point and its calculation."""

import statistics
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from calibration.metrology.rounding import last_place, shortest
from calibration.metrology.schema import MAX_READINGS, reads
from calibration.procedures.document import DocumentError, Fault, Point
from calibration.procedures.findings import Finding
from calibration.procedures.procedure import Register, Role, Texts
from calibration.procedures.results import Observation, Source, lessen, other_source
from lims.core.text import Text
from lims.core.text.entries import Entry
from lims.core.text.numbers import Measure, plain

TEMPERATURE = Measure("°C", "-200", "700")
DIVISION = Measure("°C", "0.001", "20")
MAX_BATH_OFFSET = Decimal("0.2")

SOURCES = (
    Source(
        "standard_thermometer",
        Text("Standard thermometer", "标准温度计"),
        "°C",
        required=True,
        put_right=lessen("standard_correction"),
    ),
    Source("bath", Text("Bath", "恒温槽"), "°C", required=True),
    Source("reading", Text("Reading the thermometer", "被校温度计估读"), "°C"),
    other_source("°C"),
)
ROLES = (
    Role("standard_thermometer", Text("Standard thermometer", "标准温度计"), "thermometer"),
    Role("bath", Text("Bath", "恒温槽"), "bath"),
)

TENTH_OF_A_DIVISION = Text("± a tenth of the division", "± 分度值的 1/10")
EQUATION = "Δt = t − (t_{s} + d)"
SYMBOLS = Text(
    "Δt is the error; t the thermometer's mean reading; t_{s} the standard's, and d its correction. "
    "Their sensitivities are listed as 1, as the sign has no effect on U.",
    "Δt 为示值误差；t 为被校温度计示值的平均值；t_{s} 为标准温度计示值的平均值，d 为其修正值。"
    "各量的灵敏系数均记为 1，其符号不影响 U。",
)
STEPS = (
    Text(
        "Stand both thermometers upright in the bath at their stated immersion. Work upwards from 0 °C.",
        "将标准和被校温度计按规定的浸没方式垂直插入恒温槽，从零点起逐点升温。",
    ),
    Text(
        "Wait at least 10 minutes, with the bath within 0.2 °C of the point.",
        "稳定 10 min 以上，槽温偏离校准点不超过 0.2 °C。",
    ),
    Text(
        "With your eye level with the column, read to a tenth of a division: standard, item, and back again.",
        "视线与液柱顶端平齐，估读到分度值的 1/10；按标准→被校的顺序读数，再反向读回。",
    ),
)

Temperature = Annotated[Decimal, reads(TEMPERATURE)]
Temperatures = Annotated[list[Temperature], Field(min_length=1, max_length=MAX_READINGS)]


def _mean(readings: Sequence[Decimal]) -> Fraction:
    # Fractions keep an exact tie exact, whatever the number of readings.
    return statistics.mean(map(Fraction, readings))


class TemperaturePoint(Point):
    nominal: Temperature
    standard: Temperatures
    standard_correction: Annotated[Decimal, reads(Measure("°C", "-20", "20"))]
    indicated: Temperatures

    @model_validator(mode="after")
    def _is_paired(self) -> Self:
        if len(self.standard) != len(self.indicated):
            text = Text("Give as many readings as the standard has.", "读数个数应与标准温度计相同。")
            raise DocumentError(Fault("indicated", text))
        return self

    @property
    def actual(self) -> Fraction:
        return _mean(self.standard) + Fraction(self.standard_correction)

    @property
    def error(self) -> Fraction:
        return _mean(self.indicated) - self.actual

    @property
    def differences(self) -> list[Fraction]:
        return [Fraction(i) - Fraction(s) for i, s in zip(self.indicated, self.standard, strict=True)]


def observe_temperature(
    point: TemperaturePoint, division: Decimal, tolerance: Decimal | None, stem: Fraction | None = None
) -> Observation:
    """The means and corrections of one comparison, and any findings on its readings.

    `stem` is the emergent-stem correction, which is added to the thermometer's reading.
    """
    error = point.error + (stem or 0)
    place = min(last_place(reading) for reading in [*point.standard, *point.indicated])
    figures = {
        "standard_mean": _mean(point.standard),
        "standard_correction": Fraction(point.standard_correction),
        "actual": point.actual,
        "indicated_mean": _mean(point.indicated),
        "correction": -error,
        **({} if stem is None else {"stem_correction": stem}),
    }
    finest = min(place, last_place(point.standard_correction), -2) - 2
    working = {name: plain(shortest(value, place, finest)) for name, value in figures.items()}
    findings = list(_findings(point, working, division, tolerance))
    if tolerance and abs(error) > tolerance:
        text = Text(
            "At {nominal} °C, the error is beyond the reference tolerance of ±{tolerance} °C.",
            "{nominal} °C 点的示值误差超出参考允差 ±{tolerance} °C。",
        ).format(nominal=plain(point.nominal), tolerance=plain(tolerance))
        findings.append(Finding("beyond_tolerance", text))
    return Observation(working, findings)


def _findings(
    point: TemperaturePoint, working: dict[str, str], division: Decimal, tolerance: Decimal | None
) -> Iterator[Finding]:
    nominal = plain(point.nominal)
    if abs(point.actual - Fraction(point.nominal)) > MAX_BATH_OFFSET:
        text = Text(
            "At {nominal} °C, the bath was at {actual} °C; it must be within {limit} °C of the point.",
            "{nominal} °C 点恒温槽实际温度为 {actual} °C，规范要求偏离校准点不超过 {limit} °C。",
        ).format(nominal=nominal, actual=working["actual"], limit=MAX_BATH_OFFSET)
        yield Finding("bath_offset", text, "standard.0", departure=True)
    slips = [
        i for i, gap in enumerate(point.differences) if abs(gap) > max(3 * (tolerance or 0), 5 * division)
    ]
    for index in slips:
        text = Text(
            "At {nominal} °C, the thermometer reads {indicated} °C and the standard {standard} °C. "
            "Check the decimal points, and that both are whole readings, not offsets.",
            "{nominal} °C 点被校温度计示值为 {indicated} °C，标准温度计为 {standard} °C。"
            "请核对小数点，并确认填写的是示值而非偏差。",
        ).format(
            nominal=nominal, indicated=plain(point.indicated[index]), standard=plain(point.standard[index])
        )
        yield Finding("likely_slip", text, f"indicated.{index}")
    if not slips and max(point.differences) - min(point.differences) > division:
        text = Text(
            "At {nominal} °C, the pairs of readings disagree by more than a division. Check them.",
            "{nominal} °C 点各次读数之差超过一个分度值，请核对。",
        )
        yield Finding("likely_slip", text.format(nominal=nominal), f"indicated.{len(point.indicated) - 1}")


def bath_drift(point: TemperaturePoint, limit: Decimal) -> Iterator[Finding]:
    if (drift := max(point.standard) - min(point.standard)) > limit:
        text = Text(
            "At {nominal} °C, the bath drifted by {drift} °C while it was read; the limit is {limit} °C.",
            "{nominal} °C 点读数期间槽温变化 {drift} °C，要求不大于 {limit} °C。",
        ).format(nominal=plain(point.nominal), drift=plain(drift), limit=plain(limit))
        yield Finding("bath_drift", text, f"standard.{len(point.standard) - 1}", departure=True)


def reading_order(pairs: int) -> list[tuple[str, int]]:
    """From the standard to the item, and back again."""
    there = ("standard", "indicated")
    return [(name, index) for index in range(pairs) for name in (there[::-1] if index % 2 else there)]


def comparison_entries(pairs: int) -> tuple[Entry, ...]:
    labels = {
        "standard": Text("Standard, reading {n}", "标准温度计第 {n} 次读数"),
        "indicated": Text("Item, reading {n}", "被校温度计第 {n} 次读数"),
    }
    readings = (
        Entry(f"{name}.{index}", labels[name].format(n=index + 1), measure=TEMPERATURE)
        for name, index in reading_order(pairs)
    )
    return (Entry("nominal", Text("Calibration point", "校准温度点"), measure=TEMPERATURE), *readings)


def complete_temperature_point(point: dict[str, Any], item: Texts, register: Register) -> None:
    """Add the standard's correction at the point, and the uncertainties that hold there."""
    if "nominal" not in point:
        return
    at = Decimal(point["nominal"])
    point["uncertainties"] = {role.key: register.terms(role.key, [at]) for role in ROLES}
    if (correction := register.correction("standard_thermometer", at, required=True)) is not None:
        point["standard_correction"] = correction
    if study := register.study("temperature", at):
        point["uncertainties"]["repeatability"] = study
