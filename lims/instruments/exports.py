"""An instrument's columns, headed as its form labels them, so that the file can be imported again."""

from datetime import date
from functools import partial

from django.utils.translation import gettext as _

from lims.core.forms.fields import entry_label
from lims.core.spreadsheets.exports import Column, fields
from lims.core.spreadsheets.tables import Cell, figure
from lims.core.text.entries import Entry
from lims.core.text.language import local
from lims.customers.models import Department
from lims.instruments.kinds import KINDS
from lims.instruments.models import Instrument, InstrumentQuerySet


def entry_cell(entry: Entry, value: str) -> Cell:
    """A clean value: a figure without its unit, or a choice by its name."""
    if entry.kind == "date":
        return date.fromisoformat(value)
    return figure(value) if entry.kind == "number" else local(entry.show(value))


def _item_cell(by_kind: dict[str, Entry], instrument: Instrument) -> Cell:
    entry = by_kind.get(instrument.procedure)
    return entry_cell(entry, value) if entry and (value := instrument.item.get(entry.key)) else None


def _item_columns(found: InstrumentQuerySet) -> list[Column]:
    """Only for the kinds that were found. Those that label a figure alike share its column."""
    present = set(found.order_by().values_list("procedure", flat=True).distinct())
    labelled: dict[str, dict[str, Entry]] = {}
    for key, kind in KINDS.items():
        for entry in kind.entries if key in present else ():
            labelled.setdefault(entry_label(entry), {})[key] = entry
    return [(label, partial(_item_cell, by_kind)) for label, by_kind in labelled.items()]


def retirement_columns(found: InstrumentQuerySet) -> list[Column]:
    return fields(Instrument, "retired_on") if found.filter(retired_on__isnull=False).exists() else []


def _department_column(found: InstrumentQuerySet) -> list[Column]:
    """Only where one of them has a department."""
    names = dict(Department.objects.filter(pk__in=found.values("department")).values_list("pk", "name"))
    return [(_("department"), lambda instrument: names.get(instrument.department_id))] if names else []


def instrument_columns(found: InstrumentQuerySet) -> list[Column]:
    return [
        (_("customer"), "customer.name"),
        (_("procedure"), lambda instrument: local(instrument.kind.title)),
        *fields(Instrument, "name name_en model serial_number maker asset_number interval_months"),
        *_department_column(found),
        *_item_columns(found),
        *fields(Instrument, "notes"),
        *retirement_columns(found),
    ]
