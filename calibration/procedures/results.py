"""A point's result: its budget put together from the document, and its figures as reported."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any, ClassVar

from calibration.metrology.budget import Budget, Model, Term, dof_figure
from calibration.metrology.coverage import Coverage
from calibration.metrology.decision import decide
from calibration.metrology.repeatability import Scatter
from calibration.metrology.rounding import Real, as_decimal, to_digits, to_place
from calibration.metrology.stated import Stated
from calibration.procedures.document import Document, DocumentError, Fault, Point
from calibration.procedures.findings import Finding
from calibration.procedures.revisions import TOLERANCE_SOURCE, U_NOT_LOWERED, WIDER_CMC
from lims.core.text import Text
from lims.core.text.numbers import plain

FEW_DEGREES_OF_FREEDOM = 6
# GUM 7.2.6 and EA-4/02: rounding may lower U by no more than 5 %.
_LEAST_SHARE_OF_U = Decimal("0.95")
NINETY_FIVE = Coverage(p=Decimal("0.95"))
_LOW_DOF = Text(
    "At {point}, U rests on only {dof} degrees of freedom. "
    "A repeatability study or more readings would make it firmer.",
    "{point} 点的有效自由度仅为 {dof}，建议做重复性试验或增加测量次数。",
)
_SCATTERED = Text(
    "At {point}, the readings scatter far more than the repeatability study, so U may be too small.",
    "{point} 点读数的分散性明显大于重复性试验的结果，U 可能偏小。",
)
_RISKY = Text(
    "At {point}, U is more than a third of the tolerance, so simple acceptance may give a wrong verdict.",
    "{point} 点的 U 大于允差的 1/3，按简单接受规则判定有误判风险。",
)
_STATE_IT = Text(
    "State this source's uncertainty, in the point or for the whole document.",
    "应在校准点或整份文件中给出该来源的不确定度。",
)


@dataclass(frozen=True)
class Source:
    """A source of uncertainty. It acts on one input of the model, or else on the result itself."""

    key: str
    label: Text
    unit: str
    acts_on: str | None = None
    required: bool = False
    if_missing: Text = _STATE_IT
    # Corrects a point of a document for this source's standard having read too high by so much.
    put_right: Callable[[dict[str, Any], Decimal], None] | None = None


def lessen(key: str, within: str = "") -> Callable[[dict[str, Any], Decimal], None]:
    """A `put_right` that takes the error off one figure of the point, or of each part of a list in it."""

    def put_right(point: dict[str, Any], error: Decimal) -> None:
        for part in point[within] if within else [point]:
            part[key] = plain(Decimal(part.get(key, 0)) - error)

    return put_right


def other_source(unit: str) -> Source:
    return Source("other", Text("Other", "其他"), unit)


@dataclass(frozen=True)
class Observation:
    """What a point's readings show before any uncertainty is known."""

    working: dict[str, Any]
    findings: list[Finding] = field(default_factory=list)


@dataclass(frozen=True)
class Uncertainty:
    """A result's budget and coverage, from which its U follows.

    `capability` is the laboratory's CMC at this point, where the point is inside its scope. It is stated at
    k = 2, and has been multiplied by `widening` to suit the coverage.

    `place` is the power of ten at which a specification fixes U, whatever the laboratory's rounding rule.
    """

    budget: Budget
    coverage: Coverage
    model: Model
    capability: Decimal | None = None
    place: int | None = None
    widening: Decimal = Decimal(1)

    @property
    def k(self) -> float:
        return self.coverage.factor(self.budget.dof)

    @property
    def expanded(self) -> float:
        return self.k * self.budget.u_c

    @property
    def claimed(self) -> Decimal:
        """U before rounding, and never below the CMC."""
        return max(as_decimal(self.expanded), self.capability or Decimal(0))

    def _without_floor(self, document: Document) -> Decimal:
        if self.place is None:
            return to_digits(self.expanded, document.reporting.digits, document.reporting.rounding)
        nearest = max(to_place(self.expanded, self.place), Decimal(1).scaleb(self.place))
        if document.follows(U_NOT_LOWERED) and nearest < _LEAST_SHARE_OF_U * as_decimal(self.expanded):
            return to_place(self.expanded, self.place, "up")
        return nearest

    def rounded(self, document: Document) -> Decimal:
        """U as reported. The CMC is always rounded up, or the figure could end below it."""
        own = self._without_floor(document)
        if self.capability is None or own >= self.capability:
            return own
        if self.place is None:
            return to_digits(self.capability, document.reporting.digits, "up")
        return to_place(self.capability, self.place, "up")

    def as_json(self, document: Document) -> dict[str, Any]:
        figures = {"k": self.k, "U": self.expanded, **self.budget.as_json()}
        if self.capability is not None:
            applied = min(as_decimal(self.expanded), self._without_floor(document)) < self.capability
            figures["cmc"] = {"value": plain(self.capability.normalize()), "applied": applied}
            if self.widening > 1:
                # A probability's factor has no end to its digits.
                figures["cmc"]["value"] = plain(to_digits(self.capability, 6, "up").normalize())
                figures["cmc"]["at_k2"] = plain(to_digits(self.capability / self.widening, 12).normalize())
        return figures


@dataclass(frozen=True)
class Result:
    """What one point measured, unrounded and as it is reported.

    `measurand` names the value that U belongs to. `error` is what `tolerance` limits, unrounded.

    A result with no uncertainty, such as a repeatability, is a plain figure.

    `tolerance_source` is a short noun phrase, which is printed beside a verdict. `own_findings` are those
    that a procedure can make only once it has the result.
    """

    nominal: Decimal
    unit: str
    values: Mapping[str, float]
    reported: Mapping[str, Decimal]
    uncertainty: Uncertainty | None = None
    measurand: str = "value"
    error: Real | None = None
    tolerance: Decimal | None = None
    tolerance_source: Text | None = None
    own_findings: tuple[Finding, ...] = ()

    # What is advised where U has few degrees of freedom.
    if_low_dof: ClassVar[Text] = _LOW_DOF

    @property
    def point(self) -> Text | str:
        """As a finding names it."""
        return f"{plain(self.nominal)} {self.unit}".strip()

    def findings(self, document: Document) -> Iterator[Finding]:
        yield from self.own_findings
        if not (uncertainty := self.uncertainty):
            return
        point = self.point
        if round(dof := uncertainty.budget.dof, 9) < FEW_DEGREES_OF_FREEDOM:
            yield Finding("low_dof", self.if_low_dof.format(point=point, dof=dof_figure(dof)))
        if any(term.is_exceeded for term in uncertainty.budget.terms):
            yield Finding("scatter_above_study", _SCATTERED.format(point=point))
        is_simple = document.conformity and document.conformity.rule == "simple"
        if is_simple and self.tolerance and 3 * uncertainty.claimed > self.tolerance:
            yield Finding("risky_verdict", _RISKY.format(point=point))

    def as_json(self, document: Document) -> dict[str, Any]:
        reported = {name: plain(value) for name, value in self.reported.items()}
        figures = {"nominal": plain(self.nominal), "unit": self.unit, **self.values, "reported": reported}
        if uncertainty := self.uncertainty:
            reported |= uncertainty.coverage.reported(uncertainty.budget.dof)
            figures |= {"measurand": self.measurand, **uncertainty.as_json(document)}
        if self.tolerance is not None:
            figures["tolerance"] = plain(self.tolerance)
            if self.tolerance_source and document.follows(TOLERANCE_SOURCE):
                figures |= self.tolerance_source.as_json("tolerance_source")
            if document.conformity and self.error is not None:
                # With no U there is no guard band, and the statement says so.
                rule = document.conformity.rule if uncertainty else "simple"
                figures["conformity"] = decide(
                    rule, self.error, self.tolerance, uncertainty.claimed if uncertainty else 0
                )
        return figures


def stated_for(document: Document, point: Point, source: str) -> list[Stated] | None:
    return point.uncertainties.get(source, document.uncertainties.get(source))


def scatter_of(document: Document, point: Point, readings: Sequence[Fraction] | Sequence[float]) -> Scatter:
    studies = stated_for(document, point, "repeatability") or []
    if len(studies) > 1:
        text = Text("A point has at most one study.", "每个校准点最多引用一项重复性试验。")
        raise DocumentError(Fault("uncertainties.repeatability", text))
    if studies:
        return Scatter.of_study(studies[0], readings)
    if len(readings) < 2:
        text = Text(
            "One reading gives no repeatability: take a second, or state a study.",
            "仅一次读数无法评定重复性：请再测一次，或引用重复性试验。",
        )
        raise DocumentError(Fault("uncertainties.repeatability", text))
    return Scatter.of_readings(readings)


def _type_b_terms(
    document: Document, point: Point, sources: Iterable[Source], defaults: Mapping[str, Stated], model: Model
) -> Iterator[Term]:
    """The terms of each source: the point's own, else the document's, else the procedure's default."""
    sensitivities = model.sensitivities()
    for source in sources:
        stated, origin = stated_for(document, point, source.key), "stated"
        if stated is None and source.key in defaults:
            stated, origin = [defaults[source.key]], "default"
        if source.required and not stated:
            raise DocumentError(Fault(f"uncertainties.{source.key}", source.if_missing))
        for one in stated or []:
            yield Term(
                source=source.key,
                label=source.label,
                name=one.name,
                ref=one.ref,
                origin=origin,
                given=one.as_given,
                distribution=one.shape,
                unit=source.unit,
                u=one.u,
                dof=one.degrees_of_freedom,
                acts_on=source.acts_on,
                sensitivity=sensitivities[source.acts_on] if source.acts_on else 1.0,
            )


@dataclass(frozen=True)
class Evaluation:
    """How a procedure evaluates a point's uncertainty. `coverage` holds where the document names none."""

    sources: Sequence[Source]
    defaults: Mapping[str, Stated] = field(default_factory=dict)
    model: Model = field(default_factory=Model)
    coverage: Coverage = field(default_factory=Coverage)

    def of(self, document: Document, point: Point, nominal: Decimal, repeatability: Term) -> Uncertainty:
        budget = Budget(
            (repeatability, *_type_b_terms(document, point, self.sources, self.defaults, self.model))
        )
        if not budget.u_c:
            text = Text(
                "Every term is zero, and no measurement is exact.", "所有分量均为零，测量不确定度不能为零。"
            )
            raise DocumentError(Fault("uncertainties", text))
        # From the range of two readings, Student's t could be 12.7.
        usual = replace(self.coverage, p=None) if repeatability.is_range else self.coverage
        coverage = document.reporting.coverage or usual
        if not point.cmc:
            return Uncertainty(budget, coverage, self.model)
        widening = coverage.widening if document.follows(WIDER_CMC) else Decimal(1)
        return Uncertainty(budget, coverage, self.model, point.cmc.at(nominal) * widening, widening=widening)
