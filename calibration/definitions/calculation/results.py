"""The result that a reported figure gives at a point: its value, budget and verdict."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, ClassVar

from calibration.definitions.calculation.documents import DefinedDocument, DefinedPoint
from calibration.definitions.calculation.names import named_in, reach_of
from calibration.definitions.calculation.schema import Definition, Figure, Table
from calibration.definitions.calculation.terms import terms_of
from calibration.definitions.calculation.working import Surroundings, Working, shown
from calibration.definitions.formulas.arithmetic import Drawn, Sloped, settled
from calibration.definitions.formulas.values import Effort
from calibration.metrology.budget import Budget, Model, Term
from calibration.metrology.coverage import Coverage
from calibration.metrology.decision import decide_between
from calibration.metrology.rounding import last_place, to_place
from calibration.procedures.document import Document
from calibration.procedures.findings import Finding
from calibration.procedures.results import Result, Uncertainty
from lims.core.text import Text
from lims.core.text.numbers import plain

# Beyond these, the squares of a budget leave the range of a float.
_LEAST_U, _MOST_U = 1e-60, 1e60
SLIP_TOLERANCES = 5
_SLIP = Text(
    "At {point}, the result is more than {times} times its tolerance. Check the readings.",
    "{point}的结果超过允差的 {times} 倍，请核对读数。",
)
_EXACT = Text("every term is zero, and no measurement is exact.", "所有分量均为零，测量不确定度不能为零。")
_ABSURD = Text(
    "its uncertainty is {u:.3g}, which no measurement has.", "其标准不确定度为 {u:.3g}，不合常理。"
)
_NEGATIVE = Text("its tolerance is {value}, which is below zero.", "其允差为 {value}，小于零。")
_CROSSED = Text("its lower limit, {low}, is above its upper one, {high}.", "其下限 {low} 大于上限 {high}。")
_WITH_ITEM = Text("{code}, with the data of this item", "{code} 及本器具的技术指标")
_NAMED = Text("{point} ({label})", "{point}（{label}）")


@dataclass(frozen=True)
class FigureResult(Result):
    """A figure's result. Its `error` is its value. One with no point has no `nominal_unit`."""

    label: Text = Text("", "")  # noqa: RUF009
    nominal_unit: str | None = None
    at_most: Decimal | None = None
    at_least: Decimal | None = None
    # A defined procedure takes no repeatability study.
    if_low_dof: ClassVar[Text] = Text(
        "At {point}, U rests on only {dof} degrees of freedom.", "{point}的有效自由度仅为 {dof}。"
    )

    @property
    def point(self) -> Text | str:
        at = f"{plain(self.nominal)} {self.nominal_unit}".strip()
        return self.label if self.nominal_unit is None else _NAMED.format(point=at, label=self.label)

    def findings(self, document: Document) -> Iterator[Finding]:
        yield from super().findings(document)
        far = SLIP_TOLERANCES * (self.tolerance or 0)
        if far and self.error is not None and not -far <= self.error <= far:
            yield Finding("likely_slip", _SLIP.format(point=self.point, times=SLIP_TOLERANCES))

    def as_json(self, document: Document) -> dict[str, Any]:
        figures = super().as_json(document)
        figures["nominal_unit"] = self.nominal_unit or ""
        if self.nominal_unit is None:
            figures["nominal"] = ""
        limits = {"at_least": self.at_least, "at_most": self.at_most}
        figures |= {key: shown(limit) for key, limit in limits.items() if limit is not None}
        if self.tolerance is not None:
            figures["tolerance"] = shown(self.tolerance)
            if document.conformity:
                figures["conformity"]["tolerance"] = figures["tolerance"]
        elif figures.keys() & limits.keys():
            assert self.error is not None
            assert self.tolerance_source
            figures |= self.tolerance_source.as_json("tolerance_source")
            if document.conformity:
                rule = document.conformity.rule if self.uncertainty else "simple"
                claimed = self.uncertainty.claimed if self.uncertainty else 0
                figures["conformity"] = decide_between(rule, self.error, self.at_least, self.at_most, claimed)
        return figures


def _model(
    working: Working, point: DefinedPoint, figure: Figure, reach: Collection[str], inputs: Collection[str]
) -> Model:
    """The figure as a function of the errors that its terms add, for a Monte Carlo check."""

    def function(**errors: Any) -> Any:
        def error_of(key: str) -> Drawn:
            return Drawn(Decimal(0), errors.get(key, 0.0))

        again = Working(
            working.around, point.table, point.by_key(), point.corrections, reach, error_of, Effort()
        )
        return again.values[figure.key].trials

    return Model(function, dict.fromkeys(inputs, 0.0))


def _uncertainty(
    working: Working, point: DefinedPoint, figure: Figure, reach: Collection[str], at: Decimal
) -> Uncertainty:
    value, rows = working.values[figure.key], list[Term]()
    slopes = value.slopes if isinstance(value, Sloped) else {}
    for carrier in (each for each in point.table.figures if each.key in slopes):
        # A zero that came of a negative factor would keep its sign.
        sensitivity = slopes[carrier.key] or 0.0
        rows += [replace(row, sensitivity=sensitivity) for row in terms_of(working, point, carrier)]
    budget = Budget(rows)
    if not _LEAST_U <= budget.u_c <= _MOST_U:
        raise working.fault(figure, _ABSURD.format(u=budget.u_c) if budget.u_c else _EXACT)
    coverage = working.around.document.reporting.coverage or Coverage()
    model = _model(working, point, figure, reach, slopes)
    if not (cmc := point.cmc.get(figure.key)):
        return Uncertainty(budget, coverage, model)
    return Uncertainty(budget, coverage, model, cmc.at(at) * coverage.widening, widening=coverage.widening)


def _limits(working: Working, figure: Figure) -> dict[str, Any]:
    limits = {key: working.number(formula, figure) for key, formula in figure.limits.items()}
    if limits.get("tolerance", 0) < 0:
        raise working.fault(figure, _NEGATIVE.format(value=shown(limits["tolerance"])))
    if len(limits) == 2 and limits["at_least"] > limits["at_most"]:
        raise working.fault(
            figure, _CROSSED.format(low=shown(limits["at_least"]), high=shown(limits["at_most"]))
        )
    return limits


def _source_of_limits(definition: Definition, table: Table, figure: Figure) -> Text:
    """A limit that rests on the item's data does not come from the specification alone."""
    code, named = definition.specification.code, named_in(figure.limits.values())
    if named & {each.key for each in table.figures}:
        reach = reach_of(table)
        named = named.union(*(reach.get(name, ()) for name in named))
    is_of_item = any(field.key in named for field in definition.item)
    return _WITH_ITEM.format(code=code) if is_of_item else Text(code, code)


def result_of(
    figure: Figure, reach: Collection[str], document: DefinedDocument, point: DefinedPoint
) -> Result:
    """A reported figure's result at one point.

    `reach` is all that the figure's formula rests on.
    """
    working, table = Surroundings.of(document).working(point), point.table
    value = settled(working.values[figure.key])
    # Where there is no point, a relative CMC is a fraction of the figure itself.
    nominal = value if table.single else working.values["nominal"]
    if figure.report == "uncertainty":
        uncertainty = _uncertainty(working, point, figure, reach, nominal)
        expanded = uncertainty.rounded(document)
        reported = {"value": to_place(value, last_place(expanded)), "U": expanded}
    else:
        uncertainty, reported = None, {"value": to_place(value, -(figure.places or 0))}
    return FigureResult(
        nominal,
        figure.unit,
        {"value": float(value)},
        reported,
        uncertainty,
        error=value,
        tolerance_source=_source_of_limits(document.defined, table, figure),
        label=figure.label,
        nominal_unit=None if table.single else table.unit,
        **_limits(working, figure),
    )
