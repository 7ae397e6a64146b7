"""The rows of a procedure's settings: the laboratory's own terms, and its accredited scope."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

from django.utils.translation import gettext as _

from calibration.metrology.capability import Capability
from calibration.procedures.procedure import Quantity
from calibration.procedures.results import Source
from lims.core.forms.rows import Row, read_rows
from lims.core.models import is_reversed
from lims.core.text import InputError, Text
from lims.core.text.entries import Entry
from lims.core.text.language import local
from lims.core.text.numbers import Measure, per_unit, plain
from lims.standards import figures


def source_name(source: Source) -> Text:
    return Text("{label}{unit}", "{label}{unit}").format(label=source.label, unit=per_unit(source.unit))


def term_columns(quantity: Quantity) -> tuple[Entry, ...]:
    """A certificate's columns, after the source. The value's unit is the source's, so it is read later."""
    sources = tuple((source.key, source_name(source)) for source in quantity.sources)
    changed = {"name": {"required": False}, "value": {"kind": "line", "measure": Measure()}}
    columns = (replace(c, **changed.get(c.key, {})) for c in figures.term_columns(quantity.unit))  # type: ignore[arg-type]
    return (Entry("source", Text("Source", "来源"), "choice", choices=sources), *columns)


def read_terms(quantity: Quantity, rows: Sequence[Row]) -> list[Row]:
    units = {source.key: source.unit for source in quantity.sources}
    earlier: dict[str, list[Row]] = {}

    def check(term: Row) -> dict[str, str]:
        try:
            term["value"] = plain(Measure(units[term["source"]], "0", plus_minus=True).read(term["value"]))
        except InputError as error:
            return {"value": local(error.text)}
        term.setdefault("name", "")
        return figures.check_term(term, earlier.setdefault(term["source"], []))

    return read_rows(term_columns(quantity), figures.without_infinity(rows), check)


def terms_at(rows: Sequence[Row], point: Decimal) -> Iterator[tuple[str, dict[str, str]]]:
    """Each source's terms whose range holds the point."""
    holding = [row for row in rows if figures.holds(row, point)]
    for source in dict.fromkeys(row["source"] for row in holding):
        for term in figures.terms_for([row for row in holding if row["source"] == source], [point]):
            yield source, figures.as_stated(term)


def scope_unit(quantity: Quantity) -> str:
    """That of its points. A table of one row has none, and lies where its first standard is used."""
    if quantity.point_unit is None:
        return quantity.unit
    if quantity.is_single:
        return next((source.unit for source in quantity.sources if not source.acts_on), "")
    return quantity.point_unit


def scope_columns(quantity: Quantity) -> tuple[Entry, ...]:
    unit, of_points = quantity.unit, Measure(scope_unit(quantity))
    return (
        Entry("low", Text("From", "范围下限"), measure=of_points),
        Entry("high", Text("To", "范围上限"), measure=of_points),
        Entry(
            "constant", Text("CMC, constant part", "CMC 常数项"), measure=Measure(unit, "0"), required=False
        ),
        Entry(
            "relative",
            Text("CMC, relative part", "CMC 相对项"),
            measure=Measure("%", "0", "100"),
            required=False,
        ),
    )


def read_scope(quantity: Quantity, rows: Sequence[Row]) -> list[Row]:
    def check(row: Row) -> dict[str, str]:
        if is_reversed(row["low"], row["high"]):
            return {"high": _("The upper end is below the lower end.")}
        if (
            Decimal(row.get("relative", 0))
            and not quantity.is_single
            and scope_unit(quantity) != quantity.unit
        ):
            return {
                "relative": _(
                    "The points are in another unit than the result. Give a constant for each range."
                )
            }
        if not any(Decimal(row.get(part, 0)) for part in ("constant", "relative")):
            return {"constant": _("Give a constant part, a relative part, or both.")}
        return {}

    return read_rows(scope_columns(quantity), rows, check)


def capability_at(rows: Sequence[Row], point: Decimal) -> dict[str, str] | None:
    """The CMC as a document states it, or None outside the scope. Where ranges meet, the larger counts."""
    stated = [
        {"constant": row.get("constant", "0"), "relative": plain(Decimal(row.get("relative", 0)).scaleb(-2))}
        for row in rows
        if figures.holds(row, point)
    ]
    return max(stated, key=lambda cmc: Capability.model_validate(cmc).at(point), default=None)
