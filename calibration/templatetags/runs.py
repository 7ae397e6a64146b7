import json
from itertools import groupby
from typing import Any

from django import template
from django.template.context import RequestContext
from django.urls import reverse
from django.utils.safestring import mark_safe

from calibration.frozen.claims import is_a_figure, is_about_95, is_beyond_limits, limits_in_short
from calibration.frozen.content import BudgetTerm, Content, Finding, Result, point_of
from calibration.frozen.display import Point, entered_apart, finding_kind, heading_of, with_readings
from calibration.frozen.term_accounts import is_from_a_range
from calibration.models import Run
from calibration.procedures import frozen_procedure
from calibration.procedures.procedure import Grid
from calibration.procedures.temperature import reading_order
from calibration.sheets.advice import said_once
from calibration.sheets.orders import next_item, with_runs
from calibration.sheets.sheet import Sheet
from lims.accounts.models import User
from lims.core.forms.fields import entry_label
from lims.core.tags import worded
from lims.core.text.entries import Entry
from lims.instruments.models import Instrument
from lims.orders.models import Order, OrderItem

register = template.Library()
register.filter(entered_apart)
register.filter(finding_kind)
register.filter(heading_of)
register.filter(is_a_figure)
register.filter(is_about_95)
register.filter(is_beyond_limits)
register.filter(is_from_a_range)
register.filter(limits_in_short)
register.filter(point_of)
register.filter(said_once)
register.filter(with_readings)
RECENT = 10


@register.simple_tag(takes_context=True)
def runs_of(context: RequestContext, instrument: Instrument) -> list[Run]:
    return list(Run.objects.visible_to(context["user"]).for_lists().filter(instrument=instrument)[:RECENT])


@register.inclusion_tag("calibration/sheets/field.html", takes_context=True)
def field(context: RequestContext, key: str, *, aside: bool = False) -> dict[str, Any]:
    """One of the sheet's fields. Enter passes over one that is `aside`."""
    entry: Entry = context["details"][key]
    return {"entry": entry, "label": worded(context, entry_label(entry)), "aside": aside}


@register.inclusion_tag("calibration/sheets/cell.html", takes_context=True)
def cell(context: RequestContext, grid: Grid, key: str, corrected: str = "", rows: int = 1) -> dict[str, Any]:
    """One of a row's cells. `corrected` is the figure of its reading with the standard's correction."""
    entry = next(entry for entry in grid.entries if entry.key == key)
    role = grid.picks.get(key)
    return {
        "entry": entry,
        "label": entry_label(entry),
        "is_given": bool(role) or any(key in point for point in grid.first_points),
        "corrected": corrected,
        "rows": rows,
        "choices": context["offered"][role] if role else None,
    }


@register.filter
def findings_in_record(content: Content) -> list[Finding]:
    """The first two wordings list each point's advice by itself."""
    return said_once(content["findings"]) if content["wording"] > 2 else content["findings"]


@register.filter
def lacks_term(run: Run, source: str) -> bool:
    """Whether a point of the sheet has no stated term for a source. It can be told before any reading."""
    points = [row.point for row in Sheet(run).rows if row.grid.quantity.sources]
    return not points or any(source not in point.get("uncertainties", {}) for point in points)


@register.simple_tag
def if_captured(point: Point, *cell: object) -> str:
    """The mark of a reading that came from a balance. `cell` are the parts of its key."""
    is_captured = ".".join(map(str, cell)) in point["captured"]
    return mark_safe("<sup>†</sup>") if is_captured else ""


@register.filter
def cells_under(grid: Grid, name: str) -> list[str]:
    """The keys of a grid's cells that begin with a name, such as "indicated"."""
    return [entry.key for entry in grid.entries if entry.key.partition(".")[0] == name]


@register.filter
def lines(keys: list[str]) -> list[tuple[str, list[str]]]:
    """Keys such as "fills.0.mass", by what they are in: ("fills.0", ["water_temperature", "mass"])."""
    parts = (key.rpartition(".") for key in keys)
    return [(line, [part[2] for part in group]) for line, group in groupby(parts, lambda part: part[0])]


@register.filter
def in_reading_order(readings: list[Any]) -> list[tuple[str, int]]:
    """For that many readings of each thermometer, which is read when."""
    return reading_order(len(readings))


@register.filter
def item(values: list[Any], index: int) -> Any:
    return values[index]


@register.filter
def by_budget(results: list[Result]) -> list[list[Result]]:
    """The results that have a budget, in groups that have the very same one, so that it is shown once."""
    groups: dict[str, list[Result]] = {}
    for result in (result for result in results if "budget" in result):
        budget = [
            result["quantity"],
            result["budget"],
            result["U"],
            result["reported"]["U"],
            result.get("cmc"),
        ]
        groups.setdefault(json.dumps(budget, sort_keys=True), []).append(result)
    return list(groups.values())


@register.simple_tag
def origin_of(term: BudgetTerm, procedure: str, run: int) -> str:
    """The address of what gave a term: a standard's certificate, a study, or the procedure's settings."""
    kind, _, ids = term["ref"].partition(":")
    if kind == "standard":
        standard, _, certificate = ids.partition(":")
        return f"{reverse('standard', args=[standard])}#certificate-{certificate}"
    if kind == "study":
        return f"{reverse('studies')}?id={ids}"
    if not kind and term["origin"] != "default":
        return f"{reverse('run', args=[run])}#record"
    return reverse("procedure", args=[procedure]) + f"?version={ids or 0}"


@register.filter
def having(points: list[Point], key: str) -> list[Point]:
    """The points whose readings have a key."""
    return [point for point in points if key in point["readings"]]


@register.filter
def standard_numbers(content: Content) -> list[str]:
    """Each once, though a standard may play several roles."""
    return list(dict.fromkeys(standard["number"] for standard in content["standards"]))


@register.filter
def without_readings(content: Content) -> list[tuple[Result, None]]:
    """Those of one quantity together, also where a row gives several."""
    order = list(dict.fromkeys(result["quantity"] for result in content["results"]))
    return [(result, None) for result in sorted(content["results"], key=lambda r: order.index(r["quantity"]))]


@register.filter
def own_template(content: Content, name: str) -> str:
    """A procedure that has tables of its own lays out its own model and short list. Otherwise empty."""
    procedure = frozen_procedure(content)
    return f"{procedure.folder}/paper/{name}.html" if procedure.own_tables else ""


@register.simple_tag
def items_of(order: Order) -> list[OrderItem]:
    return list(with_runs(order.items.all()))


@register.filter
def any_run(items: list[Any], state: str) -> bool:
    return any(run.state == state for item in items for run in item.live_runs)


@register.filter
def has_work_for(order: Order, user: User) -> bool:
    return next_item(user, order) is not None
