"""The names and the functions that the editor offers for a formula."""

from typing import Any

from django.utils.translation import gettext as _

from calibration.definitions.editor.controls import label_of
from calibration.definitions.editor.typed import as_text, dicts
from calibration.definitions.formulas.functions import FUNCTIONS
from calibration.definitions.formulas.shapes import Names
from calibration.procedures.document import ROOM_ENTRIES
from lims.core.text.language import local


def room_labels() -> dict[str, tuple[str, str]]:
    """Each with its unit."""
    return {
        "temperature": (_("Room temperature"), "°C"),
        "humidity": (_("Relative humidity"), "%"),
        "temperature_drift": (_("Drift of the room's temperature"), "°C/h"),
    } | {key: (local(e.label), e.measure.unit if e.measure else "") for key, e in ROOM_ENTRIES.items()}


def labels_of(definition: dict[str, Any], table: dict[str, Any]) -> dict[str, str]:
    """What each name stands for in a table's formulas."""

    def own(holder: dict[str, Any], *lists: str) -> dict[str, str]:
        return {as_text(part.get("key")): label_of(part) for key in lists for part in dicts(holder, key)}

    labels = {f"room.{key}": label for key, (label, _unit) in room_labels().items()}
    for each in dicts(definition, "tables"):
        named = own(each, "cells", "figures") | {"nominal": _("Point")}
        labels |= {f"{as_text(each.get('key'))}.{key}": label for key, label in named.items()}
    labels |= {f"correction({key})": label for key, label in own(table, "standards").items()}
    return labels | own(definition, "item") | own(table, "cells", "figures") | {"nominal": _("Point")}


def offered(names: Names, labels: dict[str, str]) -> list[tuple[str, str]]:
    """What to insert, and what it stands for. The row's own names come first, and the room's last."""
    keys = [key for key in names.numbers if key and "." not in key]
    keys += [f"correction({role})" for role in names.roles if role]
    found = [(key, labels.get(key, "")) for key in keys]
    found += [
        (f'{key} = "{each}"', labels.get(key, "")) for key in names.choices for each in names.choices[key]
    ]
    found += [(f"lookup({key}, )", "") for key in names.lookups if key]
    others = sorted((key for key in names.numbers if "." in key), key=lambda key: key.startswith("room."))
    return found + [(key, labels.get(key, "")) for key in others]


def functions() -> list[tuple[str, str]]:
    meanings = {
        "sum": _("The sum"),
        "count": _("How many values"),
        "mean": _("The mean, as AVERAGE"),
        "min": _("The least value"),
        "max": _("The greatest value"),
        "range": _("The greatest less the least"),
        "rss": _("The root of the sum of squares"),
        "stdev": _("Bessel's s, as STDEV"),
        "maxabs": _("The value of greatest magnitude, with its sign"),
        "sqrt": "√x",
        "abs": "|x|",
        "exp": "eˣ",
        "pi": "π",
        "water_density": _("water_density(t): pure water, in g/cm³"),
        "k_factor": _("k_factor(t, beta): K(t), in mL/g"),
        "round": _("round(x, places): half to even"),
        "if": _("if(x > 0, a, b): a if it holds, or else b"),
        "bycol": _("bycol(table.cell, range): a function down each column"),
    }
    # These two are offered with their names.
    return [
        (f"{name}()", meanings.get(name, "")) for name in FUNCTIONS if name not in {"lookup", "correction"}
    ]
