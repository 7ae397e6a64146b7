"""A sheet's changes, as a reviewer reads them. The audit trail has every save; this joins keystrokes."""

from dataclasses import dataclass
from datetime import timedelta

from django.utils import timezone

from calibration.frozen.content import ChangedEntry, difference
from calibration.models import Action, Run
from calibration.sheets.layout import Layout
from lims.audit.models import AuditEntry
from lims.core.text import Text, tidy
from lims.standards.models import Standard

STILL_TYPING = timedelta(seconds=30)
# A save on its joint sheet while a run was frozen. The run takes it over once it is a draft again.
SHARED_ENTERED = "shared_entered"
SAVES = ("entered", SHARED_ENTERED)
_REMOVED = Text("Row removed", "该行已删除")


@dataclass
class _Edit:
    key: str
    before: str
    after: str
    save: AuditEntry
    # A default was nobody's reading.
    replaces_default: bool = False

    def goes_on_to(self, later: "_Edit") -> bool:
        """Whether the next save is the same bit of typing, so that joining them hides no value."""
        in_one_go = later.before == self.after and later.save.at - self.save.at < STILL_TYPING
        grows = bool(self.after) and later.after.startswith(self.after)
        return in_one_go and (grows or self.before.startswith(self.after))


class _Replay:
    """The sheet, save by save."""

    def __init__(self, run: Run, layout: Layout) -> None:
        self.layout = layout
        self.edits: list[_Edit] = []
        self._entries: dict[str, str] = {}
        self._defaults: set[str] = set()
        # For each person, the edits of their latest save. Going on to another field ends a bit of typing.
        self._typing: dict[int | None, dict[str, _Edit]] = {}
        for entry in AuditEntry.objects.about(run):
            if entry.action == "created":
                self._entries = {key: text for key, (_before, text) in entry.changes.items()}
                # An amendment starts from readings, not from defaults.
                self._defaults = set() if run.amends_id else set(self._entries)
            elif entry.action in SAVES:
                self._take(entry)
            elif entry.action == Action.SUBMIT:
                self._defaults, self._typing = set(), {}

    def _take(self, save: AuditEntry) -> None:
        # Sorted, as a database may keep a JSON object's keys in an order of its own.
        keys = sorted(save.changes)
        rows = dict.fromkeys(filter(None, map(self.layout.row_of, keys)))
        earlier = self._typing.get(save.actor_id, {})
        typing = {key: self._edit(key, save, earlier.get(key)) for key in keys if key not in rows}
        self._typing[save.actor_id] = typing
        self._entries |= {key: save.changes[key][1] for key in keys}
        self._defaults.difference_update(keys)
        for row in rows:
            self._note_row(row, save)

    def _edit(self, key: str, save: AuditEntry, earlier: _Edit | None) -> _Edit:
        before, after = save.changes[key]
        edit = _Edit(key, before, after, save, replaces_default=key in self._defaults)
        # A standard is chosen, not typed: that one id begins with another means nothing.
        is_chosen = self.layout.role_of(key) or key in self.layout.options
        if earlier and not is_chosen and earlier.goes_on_to(edit):
            earlier.after, earlier.save = after, save
            return earlier
        self.edits.append(edit)
        return edit

    def _note_row(self, row: str, save: AuditEntry) -> None:
        grid = self.layout.grid_of(row)
        keys = [f"{row}.{cell.key}" for cell in grid.entries] if grid else []
        shown = {
            entry.key
            for seen in self.layout.shown
            if seen.path == row.rpartition(".")[0]
            for entry in seen.entries
        }
        keys = [key for key in keys if self._entries.get(key) or key.removeprefix(f"{row}.") in shown]
        cells = {key: tidy(self._entries.get(key, "")) for key in keys}
        if not any(text for key, text in cells.items() if key not in self._defaults):
            return
        # The row's defaults now say what its readings are readings of.
        self._defaults.difference_update(cells)
        if not self._entries.get(row) and row not in self.layout.fixed_rows:
            self.edits.append(_Edit(row, " / ".join(text or "—" for text in cells.values()), "", save))


def changed_entries(run: Run) -> list[ChangedEntry]:
    """Each value that someone typed and then replaced: what it was, what it became, who did it and when."""
    layout = Layout.of(run)
    return [
        {
            "key": edit.key,
            **difference(
                layout.label(edit.key, run.entries),
                shown_entry(layout, edit.key, edit.before),
                shown_entry(layout, edit.key, edit.after),
            ),
            "by": edit.save.actor_name,
            "at": timezone.localtime(edit.save.at).isoformat(timespec="seconds"),
        }
        for edit in _Replay(run, layout).edits
        if not edit.replaces_default and edit.before.strip() and edit.before != edit.after
    ]


def shown_entry(layout: Layout, key: str, text: str) -> Text:
    """A field's text as a person reads it: a choice by its name, and a standard by its number."""
    if key == layout.row_of(key) and not text:
        return _REMOVED
    if layout.role_of(key) and text.isascii() and text.isdecimal() and len(text) < 18:
        text = Standard.objects.filter(pk=text).values_list("number", flat=True).first() or text
    entry = layout.entry(key)
    return dict(entry.choices if entry else ()).get(text, Text(tidy(text), tidy(text)))
