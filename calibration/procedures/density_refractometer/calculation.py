"""Errors and repeatability of density (6.2) and of refractive index (6.3), which are worked out alike."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

from calibration.metrology.budget import Model, Term
from calibration.metrology.repeatability import Scatter
from calibration.metrology.rounding import as_decimal, last_place, shortest, to_digits, to_place
from calibration.metrology.stated import Stated, bessel
from calibration.procedures import tolerances
from calibration.procedures.demands import uncertainty_above
from calibration.procedures.density_refractometer import limits, schema
from calibration.procedures.density_refractometer.schema import Comparison, Series
from calibration.procedures.density_refractometer.schema import DensityRefractometerDocument as Document
from calibration.procedures.findings import Finding, repeated_points
from calibration.procedures.procedure import Quantity
from calibration.procedures.results import (
    Evaluation,
    Observation,
    Result,
    Source,
    lessen,
    other_source,
    scatter_of,
    stated_for,
)
from calibration.procedures.revisions import MORE_FINDINGS, Revision
from lims.core.text import Text
from lims.core.text.numbers import plain

# A reading this many tolerances off is more likely mistyped, or of another material.
SLIP_TOLERANCES = 10

OWN_SCATTER = Revision(
    Text(
        "A point whose readings scatter far more than the seven readings takes its own s.",
        "某点读数的分散性明显大于 7 次重复测量时，采用该点自身的 s。",
    )
)
_OWN_SCATTER_USED = Text(
    "At {point}, the readings scatter far more than the repeatability series, so U rests on their own "
    "scatter. Check them.",
    "{point} 点读数的分散性明显大于重复性测量的结果，已按该点自身的分散性评定 U，请核对读数。",
)
_BEFORE = Text("{title}, before adjustment", "{title}（调整前）")
_SYMBOLS = Text(
    "Δ{x} is the error; {x} the mean reading; {x}_{{s}} the certified value, and a its temperature "
    "coefficient; δt the cell's departure from 20 °C, taken as 0.",
    "Δ{x} 为示值误差；{x} 为测量平均值；{x}_{{s}} 为标准值，a 为其温度系数；"
    "δt 为样品池温度对 20 °C 的偏离，估计值为 0。",
)


def _error(indicated: Any, reference: Any, coefficient: Any, cell_offset: Any) -> Any:
    return indicated - (reference + coefficient * cell_offset)


@dataclass(frozen=True)
class Channel:
    """One of the instrument's two measurements. `is_before` marks it as it was before an adjustment."""

    key: str
    title: Text
    unit: str
    symbol: str
    point: type[Comparison]
    series: type[Series]
    is_before: bool = False

    @property
    def sources(self) -> tuple[Source, ...]:
        return (
            Source(
                "reference",
                Text("Reference material", "标准物质"),
                self.unit,
                "reference",
                required=True,
                put_right=lessen("reference"),
            ),
            Source("resolution", Text("Resolution", "仪器分辨力"), self.unit, "indicated"),
            Source("cell_temperature", Text("The cell's temperature", "样品池温度"), "°C", "cell_offset"),
            other_source(self.unit),
        )

    def resolution(self, document: Document) -> Decimal:
        resolution: Decimal = getattr(document.item, f"{self.key}_resolution")
        return resolution

    def tolerance(self, document: Document) -> Decimal | None:
        return document.item.tolerance_of(self.key)

    def repeatability_limit(self, document: Document) -> Decimal | None:
        grade = limits.GRADES.get(self.resolution(document))
        return grade.repeatability if grade else None

    def _type_a(self, document: Document, point: Comparison) -> tuple[Term, tuple[Finding, ...]]:
        """From a study, else the instrument's own seven readings, else the point's."""
        last = getattr(document.readings, f"{self.key}_repeatability")
        first = getattr(document.readings, f"{self.key}_repeatability_before_adjustment")
        series = (first or last) if self.is_before else last
        readings = [Fraction(reading) for reading in point.indicated]
        if not series or point.uncertainties.get("repeatability"):
            return scatter_of(document, point, readings).term(len(readings), self.unit), ()
        stand_in = Scatter(bessel(series.indicated), len(series.indicated) - 1, "bessel")
        if document.follows(OWN_SCATTER) and len(readings) > 1:
            own = Scatter.of_readings(readings)
            # Seven equal readings give s = 0, which a flicker of the last digit must not overrule.
            if own.is_far_above(max(stand_in.s, float(self.resolution(document) / 2))):
                text = _OWN_SCATTER_USED.format(point=f"{plain(point.reference)} {self.unit}".strip())
                return own.term(len(readings), self.unit), (Finding("scatter_above_study", text),)
        return stand_in.term(len(readings), self.unit), ()

    def result(self, document: Document, point: Comparison) -> Result:
        resolution = self.resolution(document)
        defaults = {
            "resolution": Stated.within(resolution / 2),
            "cell_temperature": limits.cell_temperature(resolution),
        }
        estimates = {
            "indicated": float(point.mean),
            "reference": float(point.reference),
            "coefficient": float(point.temperature_coefficient),
            "cell_offset": 0.0,
        }
        repeatability, findings = self._type_a(document, point)
        evaluation = Evaluation(self.sources, defaults, Model(_error, estimates))
        uncertainty = evaluation.of(document, point, point.reference, repeatability)
        expanded = uncertainty.rounded(document)
        exact = {"value": point.mean, "error": point.error}
        return Result(
            point.reference,
            self.unit,
            {name: float(value) for name, value in exact.items()},
            {name: to_place(value, last_place(expanded)) for name, value in exact.items()} | {"U": expanded},
            uncertainty,
            "error",
            point.error,
            self.tolerance(document),
            tolerances.STATED if document.item.stated_tolerance(self.key) else limits.TOLERANCE_SOURCE,
            findings,
        )

    def _named(self, series: Series) -> Text:
        at = f"{plain(series.reference)} {self.unit}".strip()
        return Text("{title} at {at}", "{title} {at} 点").format(title=self.title, at=at)

    def _observe_series(self, document: Document, series: Series, asked: int) -> Observation:
        place = min(map(last_place, series.indicated))
        observation = Observation({"reference": plain(series.reference)})
        observation.working["mean"] = plain(shortest(series.mean, place, place - 2))
        usual_error = self.tolerance(document) or 2 * max(self.resolution(document), limits.COARSE)
        for index, reading in enumerate(series.indicated):
            if abs(reading - series.reference) > SLIP_TOLERANCES * usual_error:
                text = Text(
                    "{point}: reading {n} is {reading}. Check its digits, and the material chosen.",
                    "{point}：第 {n} 次测量值为 {reading}，请核对数字及所选标准物质。",
                ).format(point=self._named(series), n=index + 1, reading=plain(reading))
                observation.findings.append(Finding("likely_slip", text, f"indicated.{index}"))
        if len(series.indicated) < asked:
            text = Text(
                "{point} has {count} readings; the specification asks for {asked}.",
                "{point}仅测量 {count} 次，规范要求 {asked} 次。",
            ).format(point=self._named(series), count=len(series.indicated), asked=asked)
            observation.findings.append(Finding("reading_count", text, departure=True))
        return observation

    def observe(self, document: Document, point: Comparison) -> Observation:
        observation = self._observe_series(document, point, limits.READINGS)
        if (tolerance := self.tolerance(document)) and abs(point.error) > tolerance:
            text = Text(
                "{point}: the error is beyond the reference tolerance of ±{tolerance}.",
                "{point}的示值误差超出参考允差 ±{tolerance}。",
            ).format(point=self._named(point), tolerance=plain(tolerance))
            observation.findings.append(Finding("beyond_tolerance", text))
        terms = stated_for(document, point, "reference") or []
        limit = limits.MATERIAL_UNCERTAINTIES[self.key]
        if uncertainty_above(limit, terms):
            text = Text(
                "{point}: the specification asks for a material with U of at most {limit} (k = 2).",
                "{point}：规范要求标准物质的不确定度不大于 {limit}（k = 2）。",
            ).format(point=self._named(point), limit=plain(limit))
            observation.findings.append(Finding("reference_uncertainty", text, departure=True))
        return observation

    def repeatability(self, document: Document, series: Series) -> Result:
        s, limit = bessel(series.indicated), self.repeatability_limit(document)
        return Result(
            series.reference,
            self.unit,
            {"value": s},
            {"value": to_digits(s, 2)},
            error=s,
            tolerance=limit,
            tolerance_source=limits.TOLERANCE_SOURCE,
        )

    def observe_repeatability(self, document: Document, series: Series) -> Observation:
        observation = self._observe_series(document, series, limits.REPEATED_READINGS)
        limit = self.repeatability_limit(document)
        if limit and as_decimal(bessel(series.indicated)) > limit:
            text = Text(
                "{title}: the repeatability is beyond the reference limit of {limit}.",
                "{title}示值重复性超出参考指标 {limit}。",
            ).format(title=self.title, limit=plain(limit))
            observation.findings.append(Finding("beyond_tolerance", text))
        return observation

    def quantities(self) -> tuple[Quantity, Quantity, Quantity]:
        """Its errors, its repeatability, and its errors before an adjustment."""
        x = self.symbol
        errors = Quantity(
            *(self.key, self.title, self.unit, self.point, self.sources, self.observe, self.result),
            equation=f"Δ{x} = {x} − ({x}_{{s}} + a δt)",
            symbols=_SYMBOLS.format(x=x),
        )
        repeatability = Quantity(
            f"{self.key}_repeatability",
            Text("{title}, repeatability", "{title}重复性").format(title=self.title),
            *(self.unit, self.series, (), self.observe_repeatability, self.repeatability),
            is_single=True,
        )
        before = self._as_received
        return errors, repeatability, replace(_before(errors, before.observe), result=before.result)

    @property
    def _as_received(self) -> "Channel":
        """With a title that makes a finding say so."""
        return replace(self, title=_BEFORE.format(title=self.title), is_before=True)

    def repeatability_before(self) -> Quantity:
        return _before(self.quantities()[1], self._as_received.observe_repeatability)


def _before(quantity: Quantity, observe: Callable[[Any, Any], Observation]) -> Quantity:
    key, title = f"{quantity.key}_before_adjustment", _BEFORE.format(title=quantity.title)
    return replace(quantity, key=key, title=title, observe=observe, same_as=quantity.key)


CHANNELS = (
    Channel("density", Text("Density", "密度"), "g/cm³", "ρ", schema.DensityPoint, schema.DensitySeries),
    Channel(
        "refractive_index", Text("Refractive index", "折射率"), "", "n", schema.IndexPoint, schema.IndexSeries
    ),
)
_BY_CHANNEL = [channel.quantities() for channel in CHANNELS]
_FIRST_QUANTITIES = (
    *(quantity for three in _BY_CHANNEL for quantity in three[:2]),
    *(three[2] for three in _BY_CHANNEL),
)
QUANTITIES = (*_FIRST_QUANTITIES, *(channel.repeatability_before() for channel in CHANNELS))
REPEATABILITY_BEFORE = Revision(
    Text(
        "A repeatability that was measured before an adjustment is reported as such.",
        "调整前测得的重复性按调整前的结果给出。",
    ),
    before={"quantities": _FIRST_QUANTITIES},
)


def findings(document: Document) -> Iterator[Finding]:
    for quantity in QUANTITIES:
        points, field = document.points(quantity.key), f"readings.{quantity.key}"
        yield from repeated_points((point.reference for point in points), quantity.unit, field)
        if quantity.same_as:
            continue
        if quantity.is_single and not points and document.points(f"{quantity.key}_before_adjustment"):
            text = Text(
                "Measured only before the adjustment: {title}.", "{title}仅在调整前测量，调整后未测量。"
            )
            yield Finding("item_omitted", text.format(title=quantity.title), field, departure=True)
        elif not points:
            text = Text("Not calibrated: {title}.", "未校准{title}。").format(title=quantity.title)
            yield Finding("item_omitted", text, field, departure=True)
        elif not quantity.is_single and len({point.reference for point in points}) < limits.MATERIALS:
            text = Text(
                "{title} was calibrated with fewer than the three materials that the specification asks for.",
                "{title}所用标准物质少于规范要求的 3 种。",
            ).format(title=quantity.title)
            yield Finding("point_count", text, field, departure=True)
    if document.follows(MORE_FINDINGS):
        yield from _tolerance_findings(document.item)


def _tolerance_findings(item: schema.DensityRefractometer) -> Iterator[Finding]:
    for channel in CHANNELS:
        stated, listed = item.stated_tolerance(channel.key), item.listed_tolerance(channel.key)
        key = f"{channel.key}_tolerance" if getattr(item, f"{channel.key}_tolerance") else "tolerance"
        for finding in tolerances.against_table(stated, listed, channel.unit, f"item.{key}"):
            text = Text("{title}: {text}", "{title}：{text}").format(title=channel.title, text=finding.text)
            yield replace(finding, text=text)
