"""Readings, into each instrument's draft. An import never submits, and never replaces what was typed."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial

from django.core.exceptions import ValidationError

from calibration.authorisations import unauthorised
from calibration.models import Run, State
from calibration.procedures import procedure_at
from calibration.sheets.drafts import Change, save_entries, start_run
from calibration.sheets.layout import Layout
from calibration.sheets.point_standards import withdraw_proposals
from lims.accounts.models import Role, User
from lims.audit.context import Channel
from lims.audit.models import AuditEntry
from lims.core.models import stale_error
from lims.core.text import Text
from lims.core.text.language import local
from lims.instruments.models import Instrument
from lims.orders.models import label_in
from lims.site.imports.files.cells import as_code, as_name, folded
from lims.site.imports.kinds import register_rows
from lims.site.imports.kinds.kind import Counted, Kind, Write
from lims.site.imports.kinds.placing import Placing
from lims.site.imports.kinds.sheet_columns import NAMING, every_column, sheet_columns
from lims.site.imports.kinds.sheet_rows import Readings, Standards, read_rows
from lims.site.imports.rows import REQUIRED, Row

_NO_LABEL = Text("No item has the label “{label}”.", "没有标签号为“{label}”的器具。")
_OTHER_ITEM = Text("This label is on {instrument}, of {customer}.", "该标签属于{customer}的 {instrument}。")
_UNKNOWN = Text(
    "The customer has no such instrument. Check it, or import the instruments first.",
    "该客户没有这件器具。请核对，或先导入器具。",
)
_SEVERAL = Text(
    "The customer has several of this number. Give the label or the model.",
    "该客户有多件器具使用此编号，请填写标签号或型号规格。",
)
_ABOVE = Text("It continues a row whose instrument was not found.", "本行接续的上一行未找到器具。")
_IN_RUN = Text("These readings are in {run} already.", "这些读数已在 {run} 中。")


class _Finder:
    def __init__(self, actor: User, rows: Sequence[Row]) -> None:
        self._customers, self._known = (
            register_rows.Customers(actor),
            register_rows.instruments_numbered(actor, rows),
        )
        visible = Instrument.objects.visible_to(actor).select_related("customer")
        self._labelled = cache(lambda label: visible.filter(stays=label).first())

    def instrument(self, row: Row) -> Instrument | None:
        label, serial = row.read("label", as_code), row.read("serial_number", as_code)
        customer, model = row.read("customer", self._customers.owner), row.read("model", as_name)
        row.name = serial or label or ""
        if label:
            found = self._labelled(number) if (number := label_in(label)) else None
            if not found:
                row.refuse(_NO_LABEL.format(label=label[:60]), "label")
            elif (serial and serial.lower() != found.serial_number.lower()) or (
                customer and customer != found.customer
            ):
                row.refuse(_OTHER_ITEM.format(instrument=found, customer=found.customer), "label")
            return None if row.causes else found
        if not (customer and serial):
            row.refuse(REQUIRED, "serial_number" if customer else "customer")
            return None
        alike = self._known.get((customer.pk, serial.lower()), [])
        alike = [each for each in alike if not model or folded(each.model) == folded(model)]
        if len(alike) != 1:
            row.refuse(_SEVERAL if alike else _UNKNOWN, "serial_number")
            return None
        alike[0].customer = customer
        return None if row.causes else alike[0]


def _by_instrument(actor: User, rows: Sequence[Row]) -> dict[Instrument, list[Row]]:
    finder, groups, instrument = _Finder(actor, rows), dict[Instrument, list[Row]](), None
    for row in rows:
        if row.cells.keys() & NAMING or row is rows[0]:
            instrument = finder.instrument(row)
        elif not instrument:
            row.refuse(_ABOVE)
        if instrument:
            row.name = f"{instrument} · {instrument.customer}"
            groups.setdefault(instrument, []).append(row)
    return groups


def _entered(run: Run) -> tuple[set[str], dict[str, str]]:
    """The fields that anyone has filled, as against the sheet's defaults; and what imports put in them."""
    typed, imported = set[str](), dict[str, str]()
    entries = AuditEntry.objects.about(run).filter(action="entered")
    for channel, changes in entries.values_list("channel", "changes"):
        typed.update(changes)
        if channel == Channel.IMPORT:
            imported |= {key: new for key, (_old, new) in changes.items()}
    return typed, imported


def _holds(run: Run, readings: Readings) -> bool:
    """Whether it has these readings, or had them from an import before someone corrected one."""
    for entries in (run.entries, run.entries | _entered(run)[1]):
        placing = Placing(Layout.of(run), entries, readings)
        if not (placing.changes or placing.refusals):
            return True
    return False


def _enter(actor: User, run: Run, texts: Mapping[str, str]) -> None:
    changes = {key: Change(text, [run.entries.get(key, "")]) for key, text in texts.items()}
    saved, conflicts = save_entries(actor, run, changes)
    if conflicts:
        raise stale_error()
    withdraw_proposals(actor, saved, changes)


def _start(actor: User, instrument: Instrument, rows: list[Row], standards: Standards) -> None:
    """The rows are placed again, as a new sheet takes its defaults from the order and the last run."""
    run = start_run(actor, instrument)
    if run.version:
        raise stale_error()
    layout, is_asked = Layout.of(run), bool(run.order_item and run.order_item.points)
    placing = Placing(layout, run.entries, read_rows(rows, layout, standards), replaces_points=not is_asked)
    if placing.refusals:
        raise ValidationError(local(placing.refusals[0][1]))
    _enter(actor, run, placing.changes)


def _plan_run(actor: User, instrument: Instrument, rows: list[Row], standards: Standards) -> Iterator[Write]:
    runs = list(instrument.runs.exclude(state=State.CANCELLED))
    draft = next((run for run in runs if run.state == State.DRAFT and not run.amends_id), None)
    layout = Layout(procedure_at(instrument.procedure), instrument.item, draft.entries if draft else {})
    readings = read_rows(rows, layout, standards)
    if any(row.causes for row in rows):
        return
    if holder := next((run for run in runs if _holds(run, readings)), None):
        for row in rows:
            row.link, row.note = holder.get_absolute_url(), local(_IN_RUN.format(run=holder.number))
        return
    if not draft and (refusal := instrument.kind.refusal):
        for row in rows:
            row.refuse(refusal)
        return
    before = draft.entries if draft else {}
    placing = Placing(layout, before, readings, _entered(draft)[0] if draft else ())
    for row, cause, column in placing.refusals:
        row.refuse(cause, column)
    for row in rows:
        row.is_new, row.link = not draft, draft.get_absolute_url() if draft else ""
    for key, (row, _column) in placing.sources.items():
        if key in placing.changes and (entry := layout.entry(key)):
            old, new = (
                readings.named(layout, key, text) for text in (before.get(key, ""), placing.changes[key])
            )
            row.changes.append((local(entry.label), old, f"{new} {entry.measure.unit}".strip()))
    if placing.changes and draft:
        yield rows[0], partial(_enter, actor, draft, placing.changes)
    elif placing.changes:
        yield rows[0], partial(_start, actor, instrument, rows, standards)


def _plan(actor: User, rows: Sequence[Row], counted: Counted) -> Iterator[Write]:
    standards, refusal_for = Standards(), cache(partial(unauthorised, actor, Role.TECHNICIAN))
    by_first = {own[0]: (instrument, own) for instrument, own in _by_instrument(actor, rows).items()}
    for first in counted(rows):
        if first not in by_first:
            continue
        instrument, own = by_first[first]
        if refusal := refusal_for(instrument.procedure):
            for row in own:
                row.refuse(refusal)
        else:
            yield from _plan_run(actor, instrument, own, standards)


KIND = Kind(
    Text("Readings", "读数"),
    Text(
        "One row to a point. Name the instrument by its label, or by its customer and serial number; a row "
        "that names none continues the one above. The readings go into the instrument's draft, which you "
        "then check and submit. Nothing that was typed there is replaced.",
        "每个校准点一行。用标签号，或客户加出厂编号指明器具；未指明的行接续上一行。读数写入该器具的草稿，由您检查后提交；草稿中已录入的内容不会被覆盖。",
    ),
    (Role.TECHNICIAN,),
    "runs",
    every_column,
    sheet_columns,
    _plan,
    by_procedure=True,
)
