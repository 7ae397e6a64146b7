"""One row of a file: reading its cells, and what the import would make of it."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TypeVar

from django.db import models
from django.utils.translation import pgettext_lazy

from lims.core.text import InputError, Text, narrow, tidy
from lims.core.text.entries import Entry
from lims.core.text.language import local
from lims.site.imports.columns import Column, Heading
from lims.site.imports.files.cells import Cell, as_day, as_typed, as_words, folded

Value = TypeVar("Value")
REQUIRED = Text("This must be filled in.", "此项必填。")
DISAGREES = Text(
    "Row {line} has “{other}” here, not “{value}”.", "第 {line} 行此处为“{other}”，与“{value}”不一致。"
)
_NOT_A_CHOICE = Text("“{typed}” is not one of: {choices}.", "“{typed}”不在可选范围内：{choices}。")
_TWICE = Text("Two columns have this heading, and they differ.", "有两列对应此项，且内容不一致。")
_WITHOUT_UNIT = re.compile(r"[-+±0-9.,eE×xX*^ ⁰¹²³⁴-⁹⁻⁺]+")
_YES = {"yes", "y", "true", "1", "是", "√", "✓"}
_NO = {"no", "n", "false", "0", "否", "×"}


class Action(models.TextChoices):
    REFUSED = "refused", pgettext_lazy("import", "Refused")
    UPDATED = "updated", pgettext_lazy("import", "Update")
    CREATED = "created", pgettext_lazy("import", "New")
    UNCHANGED = "unchanged", pgettext_lazy("import", "Unchanged")


def listed(choices: Iterable[Text]) -> Text:
    names = list(choices)
    return Text("; ".join(name.en for name in names), "、".join(name.zh for name in names))


def choice_of(typed: str, choices: Iterable[tuple[str, Text]]) -> str:
    """A choice's key, from that key or its name in either language, with or without its bracket."""
    # Certificates and Chinese input methods write a class with the Roman numerals Ⅰ, Ⅱ and Ⅲ.
    spelt = re.sub("[Ⅰ-Ⅻ]", lambda numeral: unicodedata.normalize("NFKC", numeral[0]), typed)
    wanted, names = folded(spelt), dict(choices)
    for cut in (str, lambda name: name.partition("(")[0]):
        found = [k for k, name in names.items() if wanted in map(cut, map(folded, (k, name.en, name.zh)))]
        if len(found) == 1:
            return found[0]
    raise InputError(_NOT_A_CHOICE.format(typed=typed[:40], choices=listed(names.values())))


def as_flag(cell: Cell) -> bool:
    typed = as_words(cell)
    if folded(typed) not in _YES | _NO:
        raise InputError(_NOT_A_CHOICE.format(typed=typed[:40], choices=Text("Yes; No", "是、否")))
    return folded(typed) in _YES


def _entry_value(entry: Entry, unit: str, cell: Cell) -> str:
    if entry.kind == "date":
        return as_day(cell).isoformat()
    if entry.kind == "number":
        typed = as_typed(cell)
        return entry.read(
            f"{typed} {unit}" if unit and _WITHOUT_UNIT.fullmatch(narrow(tidy(typed))) else typed
        )
    typed = as_words(cell, lines=entry.kind == "paragraph")
    if entry.kind == "choice":
        # Excel writes 0.00001 as 1E-05.
        if re.fullmatch(r"[0-9.]+[eE]-[0-9]+", typed):
            typed = Entry(entry.key, entry.label).read(typed)
        return choice_of(typed, entry.choices)
    return entry.read(typed)


@dataclass(eq=False, slots=True)
class Row:
    """One row of a file, and what the import would make of it.

    `cells` are those that are filled, by column. `units` are what their headings state.
    """

    line: int
    columns: Mapping[str, Column]
    # By column, as the file has them.
    headings: Mapping[str, str]
    cells: dict[str, Cell] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    name: str = ""
    # What it changes, where that is stored already.
    link: str = ""
    is_new: bool = False
    # Each is a label, the old value and the new.
    changes: list[tuple[str, str, str]] = field(default_factory=list)
    causes: list[str] = field(default_factory=list)
    note: str = ""
    # What the whole file needs for this row to pass. It is said once, above the rows.
    advice: tuple[str, ...] = ()
    _faulty: set[str] = field(default_factory=set)
    # Each filled cell with its heading as the file has it, where a procedure may have columns of its own.
    written: Sequence[tuple[str, Cell]] = ()
    # The headings over its filled cells that only such a procedure knows, until it is read as one's.
    unplaced: Sequence[str] = ()

    @property
    def action(self) -> Action:
        if self.causes:
            return Action.REFUSED
        if not self.changes:
            return Action.UNCHANGED
        return Action.CREATED if self.is_new else Action.UPDATED

    def label(self, key: str) -> str:
        return local(self.columns[key].labels[0])

    def refuse(self, cause: Text | str, key: str = "") -> None:
        """Note why the row cannot be imported.

        Only a column's first cause is kept: the later ones follow from it.
        """
        words = cause if isinstance(cause, str) else local(cause)
        if key not in self.columns:
            self.causes.append(words)
        elif key not in self._faulty:
            self._faulty.add(key)
            self.causes.append(local(Text("{}: {}", "{}：{}")).format(self.label(key), words))

    def put(self, heading: Heading, cell: Cell) -> None:
        key = heading.column.key
        if key in self.cells and (self.cells[key], self.units.get(key, "")) != (cell, heading.unit):
            self.refuse(_TWICE, key)
        self.cells[key] = cell
        if heading.unit:
            self.units[key] = heading.unit

    def read(self, key: str, reader: Callable[[Cell], Value]) -> Value | None:
        """None for a blank cell, and for one that is refused."""
        try:
            return reader(self.cells[key]) if key in self.cells else None
        except InputError as error:
            self.refuse(error.text, key)
            return None

    def entry(self, entry: Entry, prefix: str = "") -> str | None:
        key = prefix + entry.key
        return self.read(key, partial(_entry_value, entry, self.units.get(key, "")))

    def entries(self, entries: Iterable[Entry], prefix: str = "") -> dict[str, str]:
        return {entry.key: value for entry in entries if (value := self.entry(entry, prefix))}

    def under(self, prefix: str) -> list[str]:
        return [key.removeprefix(prefix) for key in self.cells if key.startswith(prefix)]

    def refuse_others(self, entries: Iterable[Entry], prefix: str, owner: Text) -> None:
        """A filled cell that means nothing for this row's kind would otherwise be lost."""
        for key in sorted(set(self.under(prefix)) - {entry.key for entry in entries}):
            cause = Text("“{owner}” has no such field.", "“{owner}”没有此项。")
            self.refuse(cause.format(owner=owner), prefix + key)
