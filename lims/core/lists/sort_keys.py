"""Text as people sort it: Chinese by pinyin, and H-2 before H-10. An index can hold the keys."""

import re
from itertools import chain

from lims.core.lists.pinyin import HANZI, folded, syllables

# In 2.5 the point is a decimal one. In 2026.1.10 it is not.
_DECIMAL = r"(?<![0-9]\.)([0-9]+)\.([0-9]+)(?![0-9]|\.[0-9])"
_WORDS = re.compile(rf"([{HANZI}]+)|{_DECIMAL}|([0-9]+)|([^\W0-9_{HANZI}]+)")
# A space ends a word. Lower still are the end of a text, and the end of them all.
_NEXT_TEXT, _AS_TYPED = "\x02", "\x01"
_EMPTY = "\U0010fffd"
# At four bytes a character, this still fits a row of PostgreSQL's index.
LONGEST = 600


def _number(whole: str, fraction: str = "") -> str:
    digits = whole.lstrip("0")[:99]
    return f"{len(digits):02}{digits}.{fraction.rstrip('0')} "


def _chinese(hanzi: str) -> str:
    """As a dictionary goes: by sound, then tone, with one character's words together."""
    return "".join(f"{said[:-1]} {said[-1]}{c}" for c, said in zip(hanzi, syllables(hanzi), strict=True))


def _words(text: str) -> str:
    keys = (
        _chinese(hanzi) if hanzi else f"{letters} " if letters else _number(whole or count, fraction)
        for hanzi, whole, fraction, count, letters in _WORDS.findall(folded(text))
    )
    return "".join(keys) or _EMPTY


def sort_key(*texts: str) -> str:
    """Keys compare by code point. Case, punctuation and leading zeros only break ties; empty text is last.

    Stored keys depend on this: a change needs a migration that fills them again.
    """
    return _AS_TYPED.join(chain([_NEXT_TEXT.join(map(_words, texts))], texts))[:LONGEST]
