"""What the editor's page is made of: fields, the parts that hold them, and lists of parts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext as _

from calibration.definitions.editor.typed import as_dict, as_text
from calibration.definitions.formulas.syntax import FormulaFault
from calibration.procedures.document import Fault
from lims.core.text import Text
from lims.core.text.language import local

Choices = Sequence[tuple[str, str]]


@dataclass
class Field:
    """One thing to type or choose. Its `sort` is its width, or "formula", "lines" or "hidden"."""

    name: str
    label: str
    value: str
    sort: str = "short"
    faults: list[Fault] = field(default_factory=list)
    choices: Choices | None = None
    hint: str = ""
    placeholder: str = ""
    offers: str = ""
    figure: str = ""
    # Where the list of choices is kept, and the words of the link to it.
    link: tuple[str, str] | None = None

    @property
    def is_awaited(self) -> bool:
        """An empty field that is needed is still to do, and no mistake."""
        return bool(self.faults) and not self.value

    @property
    def messages(self) -> list[str]:
        texts = (local(fault.text) for fault in self.faults)
        return [_("To be filled in.")] if self.is_awaited else list(dict.fromkeys(texts))

    @property
    def marked(self) -> tuple[str, str, str] | None:
        """A formula's text before its fault, at it, and after it."""
        for fault in self.faults:
            if isinstance(fault, FormulaFault) and fault.end > fault.start:
                return self.value[: fault.start], self.value[fault.start : fault.end], self.value[fault.end :]
        return None

    @property
    def options(self) -> Choices:
        """A value that is not on the list stays, beside its fault."""
        listed = list(self.choices or ())
        return listed if self.value in dict(listed) else [(self.value, self.value or "—"), *listed]


@dataclass
class Part:
    """The fields of one part. Those that are seldom needed are in `more`, and are folded away."""

    path: str
    title: str = ""
    fields: list[Field] = field(default_factory=list)
    lists: list["Parts"] = field(default_factory=list)
    more: list[Field] = field(default_factory=list)
    more_title: str = ""
    faults: list[Fault] = field(default_factory=list)
    key: str = ""

    def all_fields(self) -> Iterator[Field]:
        yield from self.fields
        yield from self.more
        for parts in self.lists:
            yield from parts.all_fields()

    @property
    def has_more(self) -> bool:
        return any(each.value or each.faults for each in self.more)

    @property
    def has_faults(self) -> bool:
        inner = any(parts.faults or any(part.has_faults for part in parts.parts) for parts in self.lists)
        return bool(self.faults) or inner or any(each.faults for each in (*self.fields, *self.more))


@dataclass
class Parts:
    """A list, with the words on the button that adds to it. Parts that `fold` show as one line."""

    path: str
    title: str
    add: str
    parts: list[Part]
    faults: list[Fault] = field(default_factory=list)
    hint: str = ""
    fold: bool = False
    is_full: bool = False

    def all_fields(self) -> Iterator[Field]:
        for part in self.parts:
            yield from part.all_fields()


def languages_of(wording: Any) -> tuple[str, str]:
    """The Chinese and the English. Plain text serves for both, as Chinese alone does."""
    given = as_dict(wording) or {"zh": wording}
    return as_text(given.get("zh")), as_text(given.get("en"))


def label_of(part: dict[str, Any], key: str = "label") -> str:
    zh, en = languages_of(part.get(key))
    return local(Text(en or zh, zh or en)) or as_text(part.get("key"))


def with_unit(label: str, unit: object) -> str:
    return f"{label} / {unit}" if as_text(unit) not in {"", "1"} else label
