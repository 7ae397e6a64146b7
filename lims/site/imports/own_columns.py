"""Columns that a laboratory has worded itself, in a procedure's definition.

Its labels may repeat, and may be those of an import's usual columns. So each column gets a heading that can
mean nothing else, and a row is read under these once its procedure is known.
"""

from collections import ChainMap, Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import cast

from lims.core.text import Text
from lims.core.text.numbers import per_unit
from lims.site.imports.columns import Column, Headings
from lims.site.imports.files.cells import bare
from lims.site.imports.rows import Row

_WITHIN = Text("{whole}: {label}", "{whole}：{label}")
_NUMBERED = Text("No. {n} {label}", "第 {n} 项 {label}")
_OF_ANOTHER = Text(
    "The column “{heading}” is not one of this instrument's procedure.",
    "“{heading}”列不属于该器具的校准项目。",
)
# A heading is looked up by its first 200 characters, and these leave room for its unit.
_LONGEST = 160


@dataclass(frozen=True)
class Worded:
    """A column with its plain label, and the name of what it is a part of, such as its table."""

    column: Column
    whole: Text


def _headings(each: Worded, n: int) -> list[Text]:
    """From the plainest to one that no other column can have."""
    label = each.column.labels[0]
    cut = Text(label.en[: _LONGEST - 20], label.zh[: _LONGEST - 20])
    plainer = (label, _WITHIN.format(whole=each.whole, label=label))
    fitting = [text for text in plainer if max(len(text.en), len(text.zh)) <= _LONGEST]
    return [*fitting, _NUMBERED.format(n=n, label=cut)]


def told_apart(worded: Sequence[Worded], usual: Headings, may_share: Callable[[str], bool]) -> list[Column]:
    """Columns for a laboratory's own labels, each with a heading that no other has.

    `may_share` says of a usual column's key whether one of these may have its heading.
    """

    def meanings(column: Column, *texts: str) -> set[str]:
        spelt = {text + unit for text in texts for unit in ("", per_unit(column.unit or ""))}
        taken = {f"={found.column.key}" for text in spelt if (found := usual.find(text))}
        return {*map(bare, spelt), *taken}

    def is_free(meant: set[str], claims: Counter[str]) -> bool:
        return all(m and claims[m] == 1 and (m[0] != "=" or may_share(m[1:])) for m in meant)

    columns = [each.column for each in worded]
    choices = [_headings(each, n) for n, each in enumerate(worded, 1)]
    held = [
        [meanings(c, text.en, text.zh) for text in texts] for c, texts in zip(columns, choices, strict=True)
    ]
    keyed = [{name: meanings(column, name) for name in column.synonyms} for column in columns]
    by_label = Counter(meant for each in held for meant in set().union(*each))
    # A label goes before another column's key.
    by_any = Counter(
        meant for each, keys in zip(held, keyed, strict=True) for meant in set().union(*each, *keys.values())
    )
    return [
        replace(
            column,
            labels=(
                *(t for t, meant in zip(texts[:-1], each, strict=False) if is_free(meant, by_label)),
                texts[-1],
            ),
            synonyms=tuple(name for name, meant in keys.items() if is_free(meant, by_any)),
            is_own=True,
        )
        for column, texts, each, keys in zip(columns, choices, held, keyed, strict=True)
    ]


class OwnColumns:
    """One procedure's own columns. `usual` are the headings under which its rows were first read."""

    def __init__(self, columns: list[Column], usual: Headings) -> None:
        self.columns, self._by_key = columns, {column.key: column for column in columns}
        self.find, self._find_usual = (lru_cache(1024)(each.find) for each in (Headings(columns), usual))

    def read(self, row: Row) -> None:
        """Move its cells into these columns. What is left under another procedure's is then refused."""
        mine = [(text, heading, cell) for text, cell in row.written if (heading := self.find(text))]
        placed = {text for text, _heading, _cell in mine}
        left = {
            h.column.key
            for text, _cell in row.written
            if text not in placed and (h := self._find_usual(text))
        }
        for text in placed:
            if (usual := self._find_usual(text)) and usual.column.key not in left:
                row.cells.pop(usual.column.key, None)
                row.units.pop(usual.column.key, None)
        row.columns = ChainMap(self._by_key, cast(dict[str, Column], row.columns))
        for _text, heading, cell in mine:
            row.put(heading, cell)
        for text in (text for text in row.unplaced if text not in placed):
            row.refuse(_OF_ANOTHER.format(heading=text[:60]))
        row.unplaced = ()
