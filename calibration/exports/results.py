"""Results and their budgets as tables, with the digits that the record prints."""

from collections.abc import Iterator, Mapping, Sequence
from typing import cast

from django.utils.translation import gettext as _

from calibration.frozen.content import Result
from lims.core.spreadsheets.tables import Cell, Table, figure
from lims.core.text.language import local


def _where_heads(results: Sequence[Result]) -> list[str]:
    has_own_unit = any("nominal_unit" in result for result in results)
    return [_("Quantity"), _("Point"), *([_("Unit of the point")] if has_own_unit else []), _("Unit")]


def _where(result: Result, titles: Mapping[str, str]) -> list[Cell]:
    own_unit = [result["nominal_unit"]] if "nominal_unit" in result else []
    return [titles[result["quantity"]], figure(result["nominal"] or None), *own_unit, result["unit"]]


def result_table(results: Sequence[Result], titles: Mapping[str, str]) -> Table:
    labels = {"value": _("Measured value"), "error": _("Error of indication"), "correction": _("Correction")}
    labels |= {symbol: symbol for symbol in ("U", "k", "p")}
    reported = {name: name for result in results for name in result["reported"]}
    names = [name for name in labels | reported if name in reported]
    if any("nominal_unit" in result for result in results):
        # It is whatever its figure is: an error, a spread or a measured value.
        labels["value"] = _("Value")
    bounds = {"at_least": _("Lower limit"), "at_most": _("Upper limit")}
    bounds = {key: head for key, head in bounds.items() if any(key in result for result in results)}
    verdicts = {"pass": _("Conforms"), "fail": _("Does not conform")}

    def line(result: Result) -> list[Cell]:
        printed, cmc, judged = result.get("printed"), result.get("cmc"), result.get("conformity")
        return [
            *_where(result, titles),
            *(figure(result["reported"].get(name)) for name in names),
            *((figure(printed["u_c"]), figure(printed["dof"])) if printed else (None, None)),
            figure(cmc["value"]) if cmc else None,
            figure(result.get("tolerance")),
            *(figure(cast(str | None, result.get(key))) for key in bounds),
            verdicts[judged["verdict"]] if judged else None,
        ]

    heads = [*_where_heads(results), *(labels.get(name, name) for name in names)]
    heads += ["u_c", "ν_eff", "CMC", _("Tolerance"), *bounds.values(), _("Statement of conformity")]
    return Table(_("Results"), heads, map(line, results))


def _terms(result: Result) -> Iterator[list[Cell]]:
    shapes = {"rectangular": _("Rectangular"), "triangular": _("Triangular"), "arcsine": _("Arcsine")}
    for term in result.get("budget", ()):
        printed = term["printed"]
        yield [
            " · ".join(filter(None, (local(term, "label"), term["name"]))),
            *(
                term["given"],
                shapes.get(term["distribution"], _("Normal")),
                figure(printed["u"]),
                term["unit"],
            ),
            *map(figure, (printed["sensitivity"], printed["contribution"], printed["dof"], printed["share"])),
        ]


def budget_table(results: Sequence[Result], titles: Mapping[str, str]) -> Table:
    heads = [
        *_where_heads(results),
        _("Source of uncertainty"),
        _("As given"),
        _("Distribution"),
    ]
    heads += ["u(x_i)", _("Unit of u"), "c_i", "|c_i|u", "ν", _("Share") + " / %"]
    rows = ([*_where(result, titles), *term] for result in results for term in _terms(result))
    return Table(_("Uncertainty budgets"), heads, rows)
