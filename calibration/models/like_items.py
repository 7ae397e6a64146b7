"""Which items are alike, for a repeatability study. It all follows from a procedure's `item_entries`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from calibration.procedures.procedure import Procedure, Quantity
from lims.core.text import Text
from lims.core.text.entries import Entry
from lims.core.text.language import local

_STATED = Text("{label}: {value}", "{label}：{value}")


def telling_entries(procedure: Procedure, quantity: Quantity) -> list[Entry]:
    """What a study may say of its items, none of it required. A tolerance does not bear on scatter."""

    def tells(entry: Entry) -> bool:
        is_a_size = entry.kind == "number" and entry.measure.unit == quantity.unit
        return not entry.measure.plus_minus and (entry.required or entry.kind == "choice" or is_a_size)

    return [replace(entry, required=False, hint=None) for entry in procedure.item_entries if tells(entry)]


def comes_in_kinds(procedure: Procedure) -> bool:
    return any(entry.required and entry.kind == "choice" for entry in procedure.item_entries)


def is_the_size(procedure: Procedure, quantity: Quantity) -> bool:
    """Whether the quantity is the one that gives an item its nominal size, as a flask's volume does."""
    return any(e.key == "nominal" and e.measure.unit == quantity.unit for e in procedure.item_entries)


def by_value(entry: Entry, item: Mapping[str, str]) -> Decimal | str | None:
    """100 and 100.0 are one size."""
    text = item.get(entry.key)
    return Decimal(text) if text and entry.kind == "number" else text


def is_like(entries: Sequence[Entry], wanted: Mapping[str, str], item: Mapping[str, str]) -> bool:
    return all(by_value(entry, item) == by_value(entry, wanted) for entry in entries if entry.key in wanted)


def in_words(entries: Sequence[Entry], item: Mapping[str, str]) -> str:
    stated = (entry for entry in entries if entry.key in item)
    return " · ".join(local(_STATED.format(label=e.label, value=e.show(item[e.key]))) for e in stated)
