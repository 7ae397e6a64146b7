"""A run's sheet for a program: the fields that it has, and filling them in."""

from collections.abc import Mapping
from typing import Any, Literal, TypedDict

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from calibration.legal_metrology.entries import SERVICE, offers_service
from calibration.models import Run
from calibration.procedures.procedure import Grid, Role
from calibration.sheets.drafts import Change, check_change, save_entries
from calibration.sheets.layout import Layout, role_key
from calibration.sheets.point_standards import withdraw_proposals
from calibration.sheets.sheet import Sheet
from lims.accounts.models import User
from lims.api.fields import Typed
from lims.core.text.entries import Entry
from lims.core.text.language import local


class Choice(TypedDict):
    key: str
    label: str
    label_zh: str


class Field(Choice):
    """One field of a sheet.

    One whose `kind` is `standard` takes the id of a standard of its `standard_kind`.
    """

    kind: Literal["number", "date", "choice", "line", "paragraph", "standard"]
    unit: str
    required: bool
    choices: list[Choice]
    standard_kind: str | None


class ShownGrid(Choice):
    """A cell's key is its row's, a dot, and its own. Unless the grid is `fixed`, a new id makes a row.

    `standards` are keyed like cells. Each gives a row its own standard, in place of the run's.
    """

    fixed: bool
    rows: list[str]
    cells: list[Field]
    standards: list[Field]


class ShownLayout(TypedDict):
    fields: list[Field]
    grids: list[ShownGrid]


class Problem(TypedDict):
    field: str
    code: Literal["required", "invalid"]
    message: str


def field_of(entry: Entry) -> Field:
    return {
        "key": entry.key,
        "label": entry.label.en,
        "label_zh": entry.label.zh,
        "kind": entry.kind,
        "unit": entry.measure.unit,
        "required": entry.required,
        "choices": [{"key": key, "label": text.en, "label_zh": text.zh} for key, text in entry.choices],
        "standard_kind": None,
    }


def _standard(key: str, role: Role) -> Field:
    return field_of(Entry(key, role.label)) | {"kind": "standard", "standard_kind": role.kind}


def _grid(grid: Grid, rows: list[str]) -> ShownGrid:
    return {
        "key": grid.path,
        "label": grid.quantity.title.en,
        "label_zh": grid.quantity.title.zh,
        "fixed": grid.fixed,
        "rows": rows,
        "cells": [
            _standard(entry.key, grid.picks[entry.key]) if entry.key in grid.picks else field_of(entry)
            for entry in grid.entries
        ],
        "standards": [_standard(role_key(role), role) | {"required": False} for role in grid.roles],
    }


class LayoutSerializer(Typed):
    def to_representation(self, run: Run) -> ShownLayout:
        layout = Layout.of(run)
        standards = (_standard(key, role) for key, role in layout.roles.items())
        service = [field_of(SERVICE)] if offers_service(run) else []
        return {
            "fields": [*map(field_of, layout.asked.values()), *service, *standards],
            "grids": [_grid(grid, layout.rows(grid, run.entries)) for grid in layout.shown],
        }


def problems_of(sheet: Sheet) -> list[Problem]:
    """What keeps it from being submitted."""
    return [
        {
            "field": f"entries.{key}",
            "code": "invalid" if key in sheet.errors else "required",
            "message": local(text),
        }
        for key, text in sheet.blockers.items()
    ]


@transaction.atomic
def fill_in(actor: User, run: Run, sent: Mapping[str, Any]) -> Run:
    """Save every entry that was sent into a locked run, or none."""
    entries, lines = sent.get("entries", {}), sent.get("captured", {})
    if entries.get(SERVICE.key):
        # It decides which other fields the sheet has.
        change = Change(entries[SERVICE.key], [run.entries.get(SERVICE.key, "")])
        run = save_entries(actor, run, {SERVICE.key: change})[0]
    layout = Layout.of(run)
    changes, errors = {}, {}
    for key in entries | lines:
        changes[key] = Change(entries.get(key) or "", [run.entries.get(key, "")], lines.get(key) or "")
        try:
            check_change(layout, key, changes[key])
            if key not in entries or (changes[key].line and not changes[key].text):
                raise ValidationError(_("This field is required."), code="required")
        except ValidationError as refusal:
            errors[f"entries.{key[:100]}"] = refusal
    if errors:
        raise ValidationError(errors)
    run = save_entries(actor, run, changes)[0]
    withdraw_proposals(actor, run, changes)
    return run
