"""The rows of a budget, from the terms that a figure carries."""

import math
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any

from calibration.definitions.calculation.documents import DefinedPoint
from calibration.definitions.calculation.schema import Figure, SimpleTerm
from calibration.definitions.calculation.working import Working, shown
from calibration.definitions.formulas.arithmetic import NoValue
from calibration.definitions.formulas.functions import bessel
from calibration.definitions.formulas.values import elements
from calibration.metrology.budget import Term
from calibration.metrology.rounding import to_digits
from calibration.metrology.stated import Stated
from calibration.procedures.document import DocumentError, Fault
from calibration.procedures.results import Source
from lims.core.text import Text
from lims.core.text.numbers import plain

_IMPOSSIBLE = Text("a term's {key} is {value}, and must be {rule}.", "分量的 {key} 为 {value}，应{rule}。")
_NOT_NEGATIVE = (Text("at least 0", "不小于 0"), lambda x: x >= 0)
_POSITIVE = (Text("at least 0.001", "不小于 0.001"), lambda x: x >= Decimal("0.001"))
_RULES: dict[str, tuple[Text, Any]] = {
    "k": (Text("at least 1", "不小于 1"), lambda x: x >= 1),
    "n": (Text("at least 1", "不小于 1"), lambda x: x >= 1),
    "dof": _POSITIVE,
    "reliability": (Text("from 0.001 to 1", "在 0.001 至 1 之间"), lambda x: Decimal("0.001") <= x <= 1),
}


def _figures(working: Working, figure: Figure, term: SimpleTerm) -> dict[str, Decimal]:
    found = {key: working.number(each, figure) for key, each in term.formulas.items() if key != "series"}
    for key, value in found.items():
        rule, holds = _RULES.get(key, _NOT_NEGATIVE)
        if not holds(value):
            raise working.fault(figure, _IMPOSSIBLE.format(key=key, value=shown(value), rule=rule))
    return found


def _row(figure: Figure, label: Text, stated: Stated, given: str = "") -> Term:
    return Term(
        source=figure.key,
        label=label,
        name=stated.name,
        ref=stated.ref,
        origin="default",
        given=given or stated.as_given,
        distribution=stated.shape,
        unit=figure.unit,
        u=stated.u,
        dof=stated.degrees_of_freedom,
        acts_on=figure.key,
    )


def _of_series(working: Working, figure: Figure, term: SimpleTerm, label: Text) -> Term:
    assert term.series
    readings = list(elements(working.value(term.series, figure)))
    try:
        s = bessel(readings)
    except NoValue as fault:
        raise working.fault(figure, fault.text) from None
    n = _figures(working, figure, term).get("n", Decimal(len(readings)))
    stated = Stated.model_construct(standard=s / n.sqrt(), dof=Decimal(len(readings) - 1))
    given = f"s = {plain(to_digits(s, 3))}" + (f", n = {shown(n)}" if n > 1 else "")
    return replace(_row(figure, label, stated, given), origin="readings")


def _of_standard(
    working: Working, point: DefinedPoint, figure: Figure, key: str, label: Text | None
) -> list[Term]:
    role = next(role for role in working.table.standards if role.key == key)
    if not (stated := point.uncertainties.get(key, working.around.document.uncertainties.get(key))):
        raise DocumentError(Fault(f"uncertainties.{key}", Source(key, role.label, role.unit).if_missing))
    return [replace(_row(figure, label or role.label, each), source=key, origin="stated") for each in stated]


def _rows(
    working: Working, point: DefinedPoint, figure: Figure, term: SimpleTerm, label: Text | None
) -> list[Term]:
    if term.source:
        return _of_standard(working, point, figure, term.source, term.label or label)
    label = term.label or label or figure.label
    if term.series:
        return [_of_series(working, figure, term, label)]
    figures: dict[str, Any] = _figures(working, figure, term)
    short = {key: Decimal(shown(value)) for key, value in figures.items()}
    # Worked out, so they may have more digits than anyone may type.
    stated = Stated.model_construct(distribution=term.distribution, **figures)
    return [_row(figure, label, stated, stated.model_copy(update=short).as_given)]


def terms_of(working: Working, point: DefinedPoint, figure: Figure) -> Iterator[Term]:
    """Each with the sensitivity 1, as it acts on the figure itself."""
    for term in figure.terms:
        rivals = [_rows(working, point, figure, each, term.label) for each in term.larger_of or [term]]
        yield from max(rivals, key=lambda rows: math.hypot(*(row.u for row in rows)))
