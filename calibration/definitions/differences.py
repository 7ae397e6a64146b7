"""What differs between two definitions, part by part. Either may be a draft with faults."""

import json
from collections.abc import Iterator
from typing import Any, NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from calibration.definitions.calculation.procedure import DefinedProcedure
from lims.core.text.language import local

# Between the steps of a place. No sound key has it.
STEP = "/"
_LISTS_OF_PARTS = {"item", "choices", "tables", "standards", "cells", "figures", "terms", "larger_of"}
_ORDER = "#order"


class Difference(NamedTuple):
    """One thing in which two versions differ.

    `place` goes by keys, so that a figure which is put in above others does not change them all.
    """

    place: str
    before: str
    after: str

    @property
    def label(self) -> str:
        return place_label(self.place)


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(f"[{_shown(each)}]" if isinstance(each, list) else _shown(each) for each in value)
    if isinstance(value, bool | dict):
        return json.dumps(value, ensure_ascii=False)
    return "" if value is None else str(value)


def _by_key(parts: list[Any]) -> dict[str, Any]:
    keys = [part.get("key") if isinstance(part, dict) else None for part in parts]
    if all(isinstance(key, str) and key and STEP not in key for key in keys) and len(set(keys)) == len(keys):
        return {str(key): part for key, part in zip(keys, parts, strict=True)}
    return {str(number): part for number, part in enumerate(parts, 1)}


def _within(place: tuple[str, ...], old: Any, new: Any, *, is_field: bool = True) -> Iterator[Difference]:
    """The differences inside one part of a definition.

    `is_field` is False where the last step is a user's key, which may be any word.
    """
    last = place[-1] if place and is_field else ""
    if old == new:
        return
    if last in _LISTS_OF_PARTS and isinstance(old or [], list) and isinstance(new or [], list):
        was, now = _by_key(old or []), _by_key(new or [])
        if [key for key in was if key in now] != [key for key in now if key in was]:
            yield Difference(STEP.join((*place, _ORDER)), ", ".join(was), ", ".join(now))
        for key in now | was:
            yield from _within((*place, key), was.get(key), now.get(key), is_field=False)
    elif isinstance(old, dict | None) and isinstance(new, dict | None):
        was, now = old or {}, new or {}
        for key in now | was:
            yield from _within((*place, key), was.get(key), now.get(key), is_field=last != "lookups")
    elif _shown(old) != _shown(new):
        yield Difference(STEP.join(place), _shown(old), _shown(new))


def differences(old: Any, new: Any) -> list[Difference]:
    return list(_within((), old, new))


def part_names() -> dict[str, str]:
    return {
        "format": pgettext("definition", "Format"),
        "key": pgettext("definition", "Key"),
        "title": pgettext("definition", "Title"),
        "specification": pgettext("definition", "Specification"),
        "code": pgettext("definition", "Code"),
        "zh": pgettext("definition", "in Chinese"),
        "en": pgettext("definition", "in English"),
        "note": pgettext("definition", "Note"),
        "item": pgettext("definition", "Item field"),
        "choices": pgettext("definition", "Choice"),
        "label": pgettext("definition", "Label"),
        "unit": pgettext("definition", "Unit"),
        "room": pgettext("definition", "Room"),
        "temperature": pgettext("definition", "Temperature"),
        "humidity": pgettext("definition", "Humidity"),
        "lookups": pgettext("definition", "Lookup"),
        "reporting": pgettext("definition", "Reporting"),
        "coverage": pgettext("definition", "Coverage"),
        "digits": pgettext("definition", "Significant digits of U"),
        "rounding": pgettext("definition", "Rounding of U"),
        "tables": pgettext("definition", "Table"),
        "single": pgettext("definition", "One row only"),
        "points": pgettext("definition", "Proposed points"),
        "standards": pgettext("definition", "Standard"),
        "kind": pgettext("definition", "Kind"),
        "used_at": pgettext("definition", "Used at"),
        "cells": pgettext("definition", "Cell"),
        "count": pgettext("definition", "Number of readings"),
        "shared": pgettext("definition", "Shared on a joint sheet"),
        "figures": pgettext("definition", "Figure"),
        "formula": pgettext("definition", "Formula"),
        "terms": pgettext("definition", "Term"),
        "standard": pgettext("definition", "Standard uncertainty"),
        "expanded": pgettext("definition", "Expanded uncertainty"),
        "half_width": pgettext("definition", "Half-width"),
        "distribution": pgettext("definition", "Distribution"),
        "dof": pgettext("definition", "Degrees of freedom"),
        "reliability": pgettext("definition", "Reliability"),
        "series": pgettext("definition", "Series"),
        "source": pgettext("definition", "From the certificate of"),
        "larger_of": pgettext("definition", "The larger of"),
        "report": pgettext("definition", "Reported"),
        "places": pgettext("definition", "Decimal places"),
        "tolerance": pgettext("definition", "Tolerance"),
        "at_most": pgettext("definition", "At most"),
        "at_least": pgettext("definition", "At least"),
    }


def place_label(place: str) -> str:
    """`tables/main/figures/error/formula` reads “Table main › Figure error › Formula”."""
    names, steps, words = part_names(), iter(place.split(STEP)), []
    for step in steps:
        key = next(steps, "") if step in {*_LISTS_OF_PARTS, "lookups"} else ""
        word = names.get(step, step)
        words += [word, _("their order")] if key == _ORDER else [f"{word} {key}".strip()]
    return " › ".join(words)


def fault_label(definition: Any, path: str) -> str:
    """The same for the path of a fault, which counts its parts from 0."""
    part, steps = definition, []
    for step in filter(None, path.split(".")):
        if isinstance(part, list) and step.isdecimal() and int(step) < len(part):
            steps.append(list(_by_key(part))[int(step)])
            part = part[int(step)]
        else:
            steps.append(step)
            part = part.get(step) if isinstance(part, dict) else None
    return place_label(STEP.join(steps))


def reading_label(procedure: DefinedProcedure, path: str) -> str:
    """The path of a fault in a measurement document, in the definition's own words."""
    definition = procedure.definition
    match path.split("."):
        case ["item", key] if field := next((each for each in definition.item if each.key == key), None):
            return local(field.label)
        case ["readings", key, *rest] if table := next((t for t in definition.tables if t.key == key), None):
            words = [local(table.label)]
            if rest and rest[0].isdecimal():
                words.append(_("Row %(number)s") % {"number": int(rest.pop(0)) + 1})
            labels = {part.key: local(part.label) for part in table.cells}
            return " › ".join([*words, *(labels.get(step, step) for step in rest[:1])])
    return path
