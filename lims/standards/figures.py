"""The figures on a standard's certificate: uncertainties by range, and corrections by point."""

from collections.abc import Sequence
from decimal import Decimal, localcontext
from itertools import pairwise

from django.utils.translation import gettext as _

from lims.core.forms.rows import Row, read_rows
from lims.core.models import is_reversed, limit
from lims.core.text import Text, tidy
from lims.core.text.entries import Entry
from lims.core.text.numbers import MAX_EXPONENT, Measure, within

FORMS = (
    ("expanded", Text("Expanded uncertainty U", "扩展不确定度 U")),
    ("rectangular", Text("Limit ±, rectangular", "误差限 ±（均匀分布）")),
    ("triangular", Text("Limit ±, triangular", "误差限 ±（三角分布）")),
    ("arcsine", Text("Limit ±, arcsine", "误差限 ±（反正弦分布）")),
    ("standard", Text("Standard uncertainty u", "标准不确定度 u")),
)
_VARIANCE_DIVISORS = {"rectangular": 3, "triangular": 6, "arcsine": 2, "standard": 1}


def term_columns(unit: str) -> tuple[Entry, ...]:
    return (
        Entry("name", Text("Term", "分量名称"), "line"),
        Entry("low", Text("From", "范围下限"), measure=Measure(unit), required=False),
        Entry("high", Text("To", "范围上限"), measure=Measure(unit), required=False),
        Entry("form", Text("Stated as", "给出形式"), "choice", choices=FORMS),
        Entry("value", Text("Value", "数值"), measure=Measure(unit, positive=True, plus_minus=True)),
        Entry("k", Text("k", "k"), measure=Measure(minimum="1", maximum="100"), required=False),
        Entry("dof", Text("ν", "ν"), measure=Measure(positive=True), required=False),
    )


def correction_columns(unit: str) -> tuple[Entry, ...]:
    return (
        Entry("at", Text("Point", "校准点"), measure=Measure(unit)),
        Entry("correction", Text("Correction", "修正值"), measure=Measure(unit)),
    )


def check_term(term: Row, earlier: list[Row]) -> dict[str, str]:
    """A row's errors, by column. A good row joins the earlier ones."""
    if is_reversed(term.get("low"), term.get("high")):
        return {"high": _("The upper end is below the lower end.")}
    if term["form"] == "expanded" and "k" not in term:
        return {"k": _("An expanded uncertainty needs its coverage factor.")}
    if term["form"] != "expanded" and "k" in term:
        return {"k": _("Only an expanded uncertainty has a coverage factor.")}
    if any(_overlap(term, other) for other in earlier):
        return {"name": _("An earlier row has this name for the same range. Name each term differently.")}
    earlier.append(term)
    return {}


def without_infinity(rows: Sequence[Row]) -> list[Row]:
    """Certificates, and the standard's own page, write ∞ for what is stored as an empty ν."""
    return [row | {"dof": ""} if tidy(str(row.get("dof"))) == "∞" else row for row in rows]


def read_terms(rows: Sequence[Row], unit: str) -> list[Row]:
    earlier: list[Row] = []
    return read_rows(term_columns(unit), without_infinity(rows), lambda term: check_term(term, earlier))


def _ends(term: Row) -> tuple[Decimal, Decimal]:
    return Decimal(term.get("low", "-Infinity")), Decimal(term.get("high", "Infinity"))


def _overlap(term: Row, other: Row) -> bool:
    """Whether two rows of one name share more than an end, so that one would hide the other."""
    (low, high), (other_low, other_high) = _ends(term), _ends(other)
    shared = (low, high) == (other_low, other_high) or max(low, other_low) < min(high, other_high)
    return term["name"] == other["name"] and shared


def read_corrections(rows: Sequence[Row], unit: str) -> list[Row]:
    def check(row: Row) -> dict[str, str]:
        if Decimal(row["at"]) in seen:
            return {"at": _("This point is listed twice.")}
        seen.add(Decimal(row["at"]))
        return {}

    seen: set[Decimal] = set()
    return sorted(read_rows(correction_columns(unit), rows, check), key=lambda row: Decimal(row["at"]))


def as_stated(term: Row) -> dict[str, str]:
    """A row as a measurement document states it."""
    form, stated = term["form"], {key: term[key] for key in ("name", "k", "dof") if key in term}
    if form in {"expanded", "standard"}:
        return stated | {form: term["value"]}
    return stated | {"half_width": term["value"], "distribution": form}


def in_words(terms: Sequence[Row], unit: str) -> str:
    """As a certificate prints them: "U = 0.00003 g/cm³ (k = 2)"."""
    prefixes = {"expanded": "U = ", "standard": "u = "}
    return "; ".join(
        f"{prefixes.get(term['form'], '±')}{term['value']} {unit}".strip()
        + (f" (k = {term['k']})" if "k" in term else "")
        for term in terms
    )


def _variance(term: Row) -> Decimal:
    divisor = Decimal(term["k"]) ** 2 if "k" in term else _VARIANCE_DIVISORS[term["form"]]
    return Decimal(term["value"]) ** 2 / divisor


def standard_uncertainty(term: Row) -> Decimal:
    return _variance(term).sqrt()


class NotCovered(Exception):
    """The certificate says nothing of this value."""

    def __init__(self, value: Decimal) -> None:
        self.value = value


def holds(term: Row, value: Decimal) -> bool:
    return within(value, limit(term.get("low")), limit(term.get("high")))


def terms_for(terms: Sequence[Row], used_at: Sequence[Decimal]) -> list[Row]:
    """The terms that hold at the values used.

    Rows of one name are one term, range by range: on a shared end, or across ranges, the larger counts.
    A value that any term does not reach is refused, as its budget would silently lack that term.
    """
    chosen = []
    for name in dict.fromkeys(term["name"] for term in terms):
        rows = [term for term in terms if term["name"] == name]
        for value in used_at:
            if not any(holds(row, value) for row in rows):
                raise NotCovered(value)
        if holding := [row for row in rows if any(holds(row, value) for value in used_at)]:
            chosen.append(max(holding, key=_variance))
    return chosen


def worst_terms(terms: Sequence[Row]) -> list[Row]:
    """Each term where it is largest."""
    names = dict.fromkeys(term["name"] for term in terms)
    return [max((term for term in terms if term["name"] == name), key=_variance) for name in names]


def correction_at(corrections: Sequence[Row], value: Decimal) -> Decimal:
    """The listed correction, or one on the straight line between its neighbours. Never extrapolated."""
    points = [(Decimal(row["at"]), Decimal(row["correction"])) for row in corrections]
    for at, correction in points:
        if at == value:
            return correction
    for (low, below), (high, above) in pairwise(points):
        if low < value < high:
            listed = Decimal(1).scaleb(min(int(below.as_tuple().exponent), int(above.as_tuple().exponent)))
            # Room for the product of any two figures that can be entered.
            with localcontext(prec=5 * MAX_EXPONENT):
                # Two guard digits, so that this is not a rounding that shows in a result.
                exact = (below + (above - below) * (value - low) / (high - low)).quantize(listed / 100)
                return next(
                    short for step in (1, 10, 100) if (short := exact.quantize(listed / step)) == exact
                )
    raise NotCovered(value)
