"""What an order asks of a run, and what it has come to ask since the sheet took that up.

A run keeps the wishes as it took them. So a technician may type something else on the sheet, and only a
change in the order stops the run.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import count
from typing import NotRequired, TypedDict, cast

from calibration.frozen.content import Difference, difference
from calibration.legal_metrology.entries import NOT_ASKED, SERVICE, service_in
from calibration.models import Run, State
from calibration.procedures.findings import Finding
from calibration.procedures.procedure import Grid
from calibration.sheets.calibrators import first_run
from calibration.sheets.layout import Layout
from lims.audit.models import AuditEntry
from lims.core.text import NOTHING, InputError, Text, tidy
from lims.core.text.dates import read_date
from lims.core.text.numbers import read_number
from lims.instruments.models import Instrument
from lims.orders.models import OrderItem, Service

_DEFECT = Text("Condition on receipt", "接收状态")
_POINTS = Text("Points asked for", "指定校准点")
_UNMET = Text(
    "{label}: the sheet has “{typed}”, and order {number} has “{asked}”.",
    "{label}：记录中为“{typed}”，委托单 {number} 中为“{asked}”。",
)
_OF_ORDER = Text("{label} (order {number})", "{label}（委托单 {number}）")


class Wishes(TypedDict):
    """What an order asks of one of its items, whose id is `item`. A calibration has no `service`."""

    item: int | None
    received_on: str
    rule: str
    next_due: str
    defect: str
    points: list[str]
    service: NotRequired[str]


NO_WISHES: Wishes = {"item": None, "received_on": "", "rule": "", "next_due": "", "defect": "", "points": []}


@dataclass(frozen=True)
class NewWish:
    """Something that the sheet does not yet follow, and the entries that would make it."""

    difference: Difference
    entries: dict[str, str]


def wishes_of(
    item: OrderItem | None, instrument: Instrument, day: date, customer: int | None = None
) -> Wishes:
    """For a certificate that is made out to that customer; by default, the instrument's owner."""
    if not item:
        return NO_WISHES.copy()
    order, wishes = item.order, NO_WISHES.copy()
    wishes.update({"item": item.pk, "received_on": order.received_on.isoformat(), "defect": item.condition})
    # An earlier owner cannot agree to anything for the present one.
    if order.customer_id == (customer or instrument.customer_id):
        next_due = instrument.due_after(day).isoformat() if order.prints_next_date else ""
        wishes.update({"rule": order.decision_rule, "next_due": next_due, "points": item.points})
        if order.service == Service.VERIFICATION:
            wishes.update({"service": order.service, "rule": "", "next_due": ""})
    return wishes


def present_wishes(run: Run, item: OrderItem | None, day: date) -> Wishes:
    if not run.amends:
        return wishes_of(item, run.instrument, day)
    is_for_owner = run.entries.get("amendment.customer") == "owner"
    wishes = wishes_of(
        item, run.instrument, day, None if is_for_owner else run.amends.certificate.customer_id
    )
    # An amendment is of its original's kind, whatever the order has come to ask for.
    wishes["service"] = run.amends.service
    # An interval that was changed since the work says nothing of that certificate.
    wishes["next_due"] = wishes["next_due"] and (taken_wishes(run)["next_due"] or wishes["next_due"])
    return wishes


def taken_wishes(run: Run) -> Wishes:
    if run.wishes is not None:
        return cast(Wishes, run.wishes)
    created = (
        AuditEntry.objects.about(first_run(run)).filter(action="created").first() if run.order_item else None
    )
    if not (run.order_item and created):
        return NO_WISHES | {"item": run.order_item_id}
    # Release 0.1.0 kept no wishes, but its audit entry has what the sheet started with.
    first = {key: text for key, (_before, text) in created.changes.items()}
    nominals = {text for key, text in first.items() if key.endswith(".nominal")}
    return {
        "item": run.order_item_id,
        "received_on": first.get("received_on", ""),
        "rule": first.get("conformity.rule", ""),
        "next_due": first.get("next_due", ""),
        "defect": first.get("appearance_note", ""),
        "points": [point for point in run.order_item.points if point in nominals],
    }


def first_entries(wishes: Wishes, layout: Layout, entries: Mapping[str, str]) -> dict[str, str]:
    """What a new sheet takes from its order. Staff looked the item over as they booked it in.

    That does not do for a verification, of which the appearance is a required item.
    """
    asked = {
        "received_on": wishes["received_on"],
        "conformity.rule": wishes["rule"],
        "next_due": wishes["next_due"],
        "appearance": "" if wishes["defect"] or "service" in wishes else "good",
        "appearance_note": wishes["defect"],
        SERVICE.key: wishes.get("service", ""),
    }
    if wishes["points"] and (grid := _grid_of_points(layout)):
        for row in layout.rows(grid, entries):
            asked |= {row: "", f"{row}.nominal": ""}
        for position, point in enumerate(wishes["points"], 1):
            asked |= {f"{grid.path}.{position}": str(position), f"{grid.path}.{position}.nominal": point}
    return asked


def new_wishes(run: Run, item: OrderItem | None, layout: Layout) -> list[NewWish]:
    """Each wish that has changed since the sheet took it, and that the sheet does not meet already."""
    if not item or not run.calibrated_on or run.state == State.CANCELLED:
        return []
    was, now = taken_wishes(run), present_wishes(run, item, run.calibrated_on)
    return [
        NewWish(difference(_OF_ORDER.format(label=label, number=item.order.number), before, after), entries)
        for label, before, after, entries in _changed(was, now, layout, run.entries)
        if entries
    ]


def unmet_wishes(run: Run, item: OrderItem, layout: Layout, day: date) -> Iterator[Finding]:
    """Where the technician has typed something else than the order says. The reviewer must know of it."""
    unlike_any = NO_WISHES | {"received_on": "?", "rule": "?", "next_due": "?", "service": "?"}
    for label, typed, asked, entries in _changed(
        unlike_any, present_wishes(run, item, day), layout, run.entries
    ):
        if entries and not (layout.regulation and entries.keys() & NOT_ASKED):
            text = _UNMET.format(label=label, typed=typed, asked=asked, number=item.order.number)
            yield Finding(
                "differs_from_order", text, next((key for key in entries if key in layout.details), "")
            )


_Changed = tuple[Text, Text, Text, dict[str, str]]


def _changed(was: Wishes, now: Wishes, layout: Layout, entries: Mapping[str, str]) -> Iterator[_Changed]:
    def of_entry(key: str, wish: str) -> _Changed:
        entry, typed = layout.details[key], _read(entries, key)
        before, after = (dict(entry.choices).get(text) or _shown(text) for text in (typed, wish))
        return entry.label, before, after, {} if typed == wish else {key: wish}

    if (service := now.get("service", Service.CALIBRATION.value)) != was.get("service", Service.CALIBRATION):
        typed = service_in(entries).value
        yield (
            SERVICE.label,
            SERVICE.show(typed),
            SERVICE.show(service),
            {} if typed == service else {SERVICE.key: service},
        )
    if now["received_on"] != was["received_on"]:
        yield of_entry("received_on", now["received_on"])
    if now["rule"] != was["rule"]:
        yield of_entry("conformity.rule", now["rule"])
    # A date that the technician typed in place of the proposed one is the customer's own.
    is_agreed_date = now["next_due"] and _read(entries, "next_due") not in {"", was["next_due"]}
    if now["next_due"] != was["next_due"] and not is_agreed_date:
        yield of_entry("next_due", now["next_due"])
    if now["defect"] != was["defect"]:
        yield (
            _DEFECT,
            _shown(was["defect"] and _read(entries, "appearance_note")),
            _shown(now["defect"]),
            _with_defect(was, now, entries),
        )
    if now["points"] and now["points"] != was["points"] and (grid := _grid_of_points(layout)):
        rows = layout.rows(grid, entries)
        before = _shown(", ".join(filter(None, (_read(entries, f"{row}.nominal") for row in rows))))
        yield (
            _POINTS,
            before,
            _shown(", ".join(now["points"])),
            _with_points(now["points"], grid, rows, entries),
        )


def _shown(text: str) -> Text:
    return Text(text, text) if text else NOTHING


def _read(entries: Mapping[str, str], key: str) -> str:
    typed = tidy(entries.get(key, ""))
    try:
        return read_date(typed).isoformat() if key in {"received_on", "next_due"} else typed
    except InputError:
        return typed


def _with_defect(was: Wishes, now: Wishes, entries: Mapping[str, str]) -> dict[str, str]:
    """The technician's own words stay. Whether a new defect is a fault is theirs to say."""
    typed = _read(entries, "appearance_note")
    own = typed.replace(was["defect"], "", 1).strip("；; ") if was["defect"] else typed
    if now["defect"] and (now["defect"] in own or now["defect"] == typed):
        return {}
    if (note := "；".join(filter(None, (now["defect"], own)))) == typed:
        return {}
    is_judged_good = now["defect"] and entries.get("appearance") == "good"
    return {"appearance_note": note} | ({"appearance": ""} if is_judged_good else {})


def _grid_of_points(layout: Layout) -> Grid | None:
    """The first that reports at its points. A log against time has points too, but no customer's."""
    reporting = (grid for grid in layout.shown if grid.quantity.reported)
    return next((grid for grid in reporting if any(entry.key == "nominal" for entry in grid.entries)), None)


def _number(typed: str) -> Decimal | None:
    try:
        return read_number(typed)
    except InputError:
        return None


def _with_points(
    points: list[str], grid: Grid, rows: list[str], entries: Mapping[str, str]
) -> dict[str, str]:
    """A row for each point that has none. A row that nobody asks for goes, unless it has a reading."""
    asked = {Decimal(point): point for point in points}
    changes: dict[str, str] = {}
    nominals = {row: _number(entries.get(f"{row}.nominal", "")) for row in rows}
    for row, nominal in nominals.items():
        cells = (
            text for key, text in entries.items() if key.startswith(f"{row}.") and key != f"{row}.nominal"
        )
        if nominal not in asked and not any(map(tidy, cells)):
            changes |= {row: "", f"{row}.nominal": ""}
    used = {key.removeprefix(f"{grid.path}.").partition(".")[0] for key in entries}
    new_rows = (f"{grid.path}.{number}" for number in count(1) if str(number) not in used)
    positions = count(max((int(entries[row]) for row in rows), default=0) + 1)
    for point in (text for value, text in asked.items() if value not in nominals.values()):
        row = next(new_rows)
        changes |= {row: str(next(positions)), f"{row}.nominal": point}
    return changes
