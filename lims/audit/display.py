"""Entries as a person reads them: in their language, with labels and names in place of keys and ids."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from django.apps import apps
from django.db import models
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from lims.audit.kinds import FIELDS, Field, action_name, kind_of, plainly
from lims.audit.models import AuditEntry

# They are there for `lims verify`, or name rows that have no page.
_UNSHOWN_DETAILS = {"files", "link", "notice", "index"}


class Change(NamedTuple):
    label: str
    before: str
    after: str


@dataclass(frozen=True)
class Told:
    entry: AuditEntry
    actor: str
    action: str
    kind: str
    subject: str
    address: str
    changes: list[Change]
    details: list[tuple[str, str]]


def model_of(label: str) -> type[models.Model] | None:
    try:
        return apps.get_model(label)
    except (LookupError, ValueError):
        return None


def history_address(label: str, pk: object) -> str:
    return reverse("history", args=[f"{label.partition('.')[2]}-{pk}"])


def name_of(subject: models.Model) -> str:
    return (kind_of(subject._meta.label_lower).name or str)(subject)


def _load(wanted: Mapping[str, set[int]]) -> dict[tuple[str, int], models.Model]:
    """One query for each model, however many entries there are."""
    found: dict[tuple[str, int], models.Model] = {}
    for label, ids in wanted.items():
        if model := model_of(label):
            rows = model._default_manager.filter(pk__in=ids)
            joins = kind_of(label).joins
            found |= {(label, row.pk): row for row in (rows.select_related(*joins) if joins else rows)}
    return found


def _pairs(changes: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any, Any]]:
    """Each key with its two values. Of an object, only the keys that differ."""
    for key, pair in changes.items():
        before, after = pair if isinstance(pair, list) and len(pair) == 2 else (None, pair)
        if all(isinstance(value, dict | None) for value in (before, after)):
            old, new = before or {}, after or {}
            parts = {
                part: [old.get(part), new.get(part)] for part in old | new if old.get(part) != new.get(part)
            }
            yield from _pairs(parts, f"{prefix}{key}.")
        # That a new thing's box is not ticked is no news.
        elif before is not None or (after is not False and after != []):
            yield prefix + key, before, after


def _model_field(model: type[models.Model] | None, key: str) -> Field:
    """The model's own label and choices come first, then what is known of the key."""
    known = FIELDS.get(key) or Field(plainly(key))
    field = next((field for field in model._meta.fields if field.name == key), None) if model else None
    if not field:
        return known
    if not isinstance(field.verbose_name, str):
        # Not Django's guess from the name, but a translated label.
        known = replace(known, label=field.verbose_name)
    if field.related_model:
        return replace(known, model=field.related_model._meta.label_lower)
    return replace(known, choices=lambda: dict(field.flatchoices)) if field.choices else known


def _ids(field: Field, *values: Any) -> Iterator[int]:
    for value in values if field.model else ():
        for text in map(str, value if isinstance(value, list) else [value]):
            if text.isascii() and text.isdecimal() and len(text) < 18:
                yield int(text)


class _Reader:
    def __init__(self, entries: Sequence[AuditEntry]) -> None:
        wanted = defaultdict(set)
        for entry in entries:
            kind = kind_of(entry.subject_type)
            if kind.name or kind.fields or not entry.subject_name:
                wanted[entry.subject_type].add(entry.subject_id)
        self._subjects = _load(wanted)
        self._own_fields: dict[tuple[str, int], Callable[[str], Field | None]] = {
            place: fields(subject)
            for place, subject in self._subjects.items()
            if (fields := kind_of(place[0]).fields)
        }
        self._changes = {entry: list(self._changes_of(entry)) for entry in entries}
        self._details = {entry: list(self._details_of(entry)) for entry in entries}
        wanted = defaultdict(set)
        for entry in entries:
            for field, *values in (*self._changes[entry], *self._details[entry]):
                wanted[field.model].update(_ids(field, *values))
        self._named = _load(wanted)

    def _changes_of(self, entry: AuditEntry) -> Iterator[tuple[Field, Any, Any]]:
        model = model_of(entry.subject_type)
        own = self._own_fields.get((entry.subject_type, entry.subject_id), lambda key: None)
        # In the model's order, then by key: PostgreSQL keeps an order of its own.
        places = {field.name: place for place, field in enumerate(model._meta.fields)} if model else {}
        pairs = sorted(
            _pairs(entry.changes), key=lambda p: (places.get(p[0].split(".")[0], len(places)), p[0])
        )
        return ((own(key) or _model_field(model, key), before, after) for key, before, after in pairs)

    def _details_of(self, entry: AuditEntry) -> Iterator[tuple[Field, Any]]:
        for key, value in sorted(entry.details.items()):
            if key not in _UNSHOWN_DETAILS and value not in (None, ""):
                yield _model_field(None, key), value

    def _show(self, field: Field, value: Any) -> str:
        if isinstance(value, list):
            return ("\n" if field.rows else ", ").join(self._show(field, part) for part in value)
        if isinstance(value, dict):
            columns = {column.key: Field.of(column) for column in field.rows}
            columns |= {key: Field(plainly(key)) for key in sorted(value) if key not in columns}
            cells = ((column, value.get(key)) for key, column in columns.items())
            return " · ".join(
                f"{c.label}: {self._show(c, cell)}" for c, cell in cells if cell not in (None, "")
            )
        if isinstance(value, bool):
            return _("Yes") if value else _("No")
        if value in (None, ""):
            return ""
        for pk in _ids(field, value):
            return name_of(named) if (named := self._named.get((field.model, pk))) else f"#{pk}"
        choice = field.choices().get(value)
        return field.show(str(value)) if choice is None else str(choice)

    def tell(self, entry: AuditEntry) -> Told:
        label, kind = entry.subject_type, kind_of(entry.subject_type)
        subject = self._subjects.get((label, entry.subject_id))
        name = name_of(subject) if subject and (kind.name or not entry.subject_name) else entry.subject_name
        return Told(
            entry,
            entry.actor_name or (_("Not logged in") if entry.channel in {"page", "api"} else "Meniscus"),
            action_name(entry.action),
            str(kind.title),
            name or (f"#{entry.subject_id}" if label else ""),
            history_address(label, entry.subject_id) if model_of(label) else "",
            [
                Change(capfirst(str(field.label)), self._show(field, before), self._show(field, after))
                for field, before, after in self._changes[entry]
            ],
            [(capfirst(str(field.label)), self._show(field, value)) for field, value in self._details[entry]],
        )


def read_entries(entries: Iterable[AuditEntry]) -> list[Told]:
    entries = list(entries)
    return list(map(_Reader(entries).tell, entries))
