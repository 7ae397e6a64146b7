"""A small definition whose figures can be worked out by hand, and ways to give it new versions."""

from copy import deepcopy

from calibration.definitions.services import approve_definition, start_definition
from lims.site.demo.register import authorise_for_all
from tests.support.defined import defined_draft
from tests.support.documents.defined import ROOM, definition, figure

# At 10 mm it shows 10.2. The error is 0.2, u is a tenth of the division, and U = 2 × 0.1 × 0.5.
READINGS = {
    "item": {"division": "0.5"},
    "environment": ROOM,
    "readings": {"scale": [{"nominal": "10", "shown": "10.2"}]},
}


def ruler(formula="shown - nominal", item=("division",), **more):
    error = figure("error", formula, "mm", report="uncertainty", terms=[{"standard": f"{item[0]} / 10"}])
    table = {
        "key": "scale",
        "unit": "mm",
        "cells": [{"key": "shown", "label": "Shown", "unit": "mm"}],
        "figures": [error | {"label": "Error"}],
    }
    fields = [{"key": key, "label": key.title(), "unit": "mm"} for key in item]
    return definition(table, item=fields, key="ruler", title={"zh": "直尺", "en": "Ruler"}) | more


def example(value="0.20", U="0.10", item=("division",), **more):
    expected = [{"quantity": "error", "nominal": "10", "value": value, "U": U}]
    document = deepcopy(READINGS) | {"item": dict.fromkeys(item, "0.5")}
    return {"name": "At 10 mm", "source": "By hand", "document": document, "expected": expected} | more


def in_use(lab, defined=None, *examples):
    draft = start_definition(lab.technician, defined or ruler(), examples or [example()])
    approve_definition(lab.manager, draft)
    if draft.number == 1:
        for user in (lab.technician, lab.reviewer, lab.signatory):
            authorise_for_all(lab.manager, user)
    return draft


def doubled(lab):
    """The next version, in which the error is 0.4."""
    return in_use(lab, ruler("2 * (shown - nominal)"), example("0.40"))


def ruler_draft(lab):
    return defined_draft(lab, READINGS | {"procedure": "ruler"})
