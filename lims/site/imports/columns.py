"""A table's columns, and finding them by their headings."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from django.db import models
from django.utils import translation
from django.utils.text import capfirst

from lims.core.text import Text, narrow, tidy
from lims.core.text.entries import Entry
from lims.core.text.language import local
from lims.core.text.numbers import per_unit
from lims.site.imports.files.cells import bare

_REMARK = re.compile(r"\((必填|选填|可选|required|optional)\)|\*", re.IGNORECASE)
_BEFORE_UNIT = re.compile(r"[/(\[]")


@dataclass(frozen=True)
class Column:
    """A column that an import knows.

    `labels` are its own headings, and `synonyms` are weaker ones, the likeliest first.
    """

    key: str
    labels: tuple[Text, ...]
    synonyms: tuple[str, ...] = ()
    required: bool = False
    # None unless it holds numbers. Empty where their unit depends on the row.
    unit: str | None = None
    choices: tuple[Text, ...] = ()
    hint: Text | None = None
    takes_words: bool = False
    # Whether it is of one procedure alone; see `own_columns.py`.
    is_own: bool = False

    @property
    def heading(self) -> str:
        return local(self.labels[0]) + per_unit(self.unit or "")


YES_OR_NO = (Text("Yes", "是"), Text("No", "否"))


def field_label(model: type[models.Model], name: str) -> Text:
    def worded(language: str) -> str:
        with translation.override(language):
            return capfirst(str(model._meta.get_field(name).verbose_name))  # type: ignore[union-attr]

    return Text(worded("en"), worded("zh-hans"))


def of_field(model: type[models.Model], name: str, synonyms: str = "", *, required: bool = False) -> Column:
    """The column for one of a model's fields. `synonyms` are parted by “|”."""
    field = model._meta.get_field(name)
    choices = YES_OR_NO if isinstance(field, models.BooleanField) else ()
    takes_words = type(field) in {models.CharField, models.TextField}
    spellings = (*filter(None, synonyms.split("|")), name)
    return Column(
        name, (field_label(model, name),), spellings, required, choices=choices, takes_words=takes_words
    )


def of_entry(entry: Entry, prefix: str = "") -> Column:
    return Column(
        prefix + entry.key,
        (entry.label,),
        (prefix + entry.key,),
        entry.required,
        entry.measure.unit if entry.kind == "number" else None,
        tuple(name for _key, name in entry.choices),
        entry.hint,
        entry.kind in {"line", "paragraph"},
    )


def merged(columns: Iterable[Column]) -> list[Column]:
    """One column to a key. Procedures word one key differently, and give it different units."""
    found: dict[str, Column] = {}
    for column in columns:
        first = found.get(column.key, column)
        found[column.key] = replace(
            first,
            labels=tuple(dict.fromkeys(first.labels + column.labels)),
            choices=tuple(dict.fromkeys(first.choices + column.choices)),
            unit=first.unit if first.unit == column.unit else "",
        )
    return list(found.values())


@dataclass(frozen=True)
class Heading:
    """A heading that was recognised. The lower its rank, the surer. `unit` is the one that it states."""

    column: Column
    rank: int
    unit: str = ""


def _unit_in(written: str, column: Column) -> str:
    unit, own = (narrow(text).strip(" ()[]") for text in (written, per_unit(column.unit or "")[2:]))
    # A laboratory's unit may be one that cannot follow a number, such as 10⁻⁶.
    return "" if column.is_own and unit == own else unit


class Headings:
    def __init__(self, columns: Sequence[Column]) -> None:
        self._known: dict[str, Heading] = {}
        for column in columns:
            for label in column.labels:
                self._known.setdefault(bare(label.en), Heading(column, 0))
                self._known.setdefault(bare(label.zh), Heading(column, 0))
        for column in columns:
            for rank, synonym in enumerate(column.synonyms, 1):
                self._known.setdefault(bare(synonym), Heading(column, rank))

    def find(self, written: str) -> Heading | None:
        text = _REMARK.sub("", narrow(tidy(written[:200]))).strip(" :")
        if found := self._known.get(bare(text)):
            return found
        # From the right, as a label may have brackets of its own.
        for sign in reversed(list(_BEFORE_UNIT.finditer(text))):
            found = self._known.get(bare(text[: sign.start()]))
            if found and found.column.unit is not None:
                return replace(found, unit=_unit_in(text[sign.end() :], found.column))
        return self._in_both_languages(bare(text))

    def _in_both_languages(self, text: str) -> Heading | None:
        """Such as “客户名称 Name”. The halves must agree: “名称 English” is some other column."""
        chinese, english = re.sub("[a-z]", "", text), re.sub("[^a-z]", "", text)
        first, second = self._known.get(chinese), self._known.get(english)
        return first if first and second and first.column is second.column else None
