"""The description of one thing to type in, shared by instrument forms and the entry sheet."""

from dataclasses import dataclass, field
from typing import Literal

from lims.core.text import InputError, Text, tidy
from lims.core.text.dates import read_date
from lims.core.text.numbers import MAX_LENGTH, Measure, plain

MASSES = ("g", "mg", "kg")


@dataclass(frozen=True)
class Entry:
    key: str
    label: Text
    kind: Literal["number", "date", "choice", "line", "paragraph"] = "number"
    measure: Measure = field(default_factory=Measure)
    choices: tuple[tuple[str, Text], ...] = ()
    required: bool = True
    hint: Text | None = None
    # Of an item's data: the register does without it, but its calculation does not. Booking asks for it.
    is_needed: bool = False

    @property
    def max_length(self) -> int:
        return {"line": 200, "paragraph": 2000}.get(self.kind, MAX_LENGTH)

    @property
    def is_weighing(self) -> bool:
        """Whether a balance may fill it. A point is chosen, not weighed."""
        return self.kind == "number" and self.measure.unit in MASSES and self.key != "nominal"

    def read(self, typed: str) -> str:
        """The clean form of what was typed. Raises InputError."""
        if self.kind == "number":
            return plain(self.measure.read(typed))
        if self.kind == "date":
            return read_date(typed).isoformat()
        text = tidy(typed, lines=self.kind == "paragraph")
        if len(text) > self.max_length:
            too_long = Text("Use at most {limit} characters.", "最多 {limit} 个字符。")
            raise InputError(too_long.format(limit=self.max_length))
        if self.kind == "choice" and text not in dict(self.choices):
            raise InputError(Text("Choose one from the list.", "请从列表中选择。"))
        return text

    def show(self, value: str) -> Text:
        """A clean value as it is read: a choice by its name, a number with its unit."""
        figure = value.replace("-", "−") if self.kind == "number" else value
        shown = f"{'±' if self.measure.plus_minus else ''}{figure} {self.measure.unit}".strip()
        return dict(self.choices).get(value, Text(shown, shown))
