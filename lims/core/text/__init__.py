"""Text for code that runs without Django: wording in both languages, and what people type."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Text:
    """Wording in English and Chinese. Both are kept, as a frozen run is read later in either."""

    en: str
    zh: str

    def format(self, **values: object) -> "Text":
        en = {name: value.en if isinstance(value, Text) else value for name, value in values.items()}
        zh = {name: value.zh if isinstance(value, Text) else value for name, value in values.items()}
        return Text(self.en.format(**en), self.zh.format(**zh))

    def as_json(self, key: str) -> dict[str, str]:
        return {key: self.en, f"{key}_zh": self.zh}


NOTHING = Text("—", "—")


def name_of(thing: Any) -> Text:
    """The name of something in the register, or of its frozen copy."""
    zh, en = (thing[key] if isinstance(thing, dict) else getattr(thing, key) for key in ("name", "name_en"))
    return Text(en or zh, zh)


class InputError(ValueError):
    """Typed text that cannot be taken. Where it is ambiguous, `readings` are what it might mean."""

    def __init__(self, text: Text, readings: tuple[str, ...] = ()) -> None:
        super().__init__(text.en)
        self.text = text
        self.readings = readings


# NFKC would do this too, but it also turns 10² into 102.
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | str.maketrans(
    "。｡−–—\u3000\xa0", "..---  "
)
_LINE_BREAKS = re.compile("\r\n|[\r\x0b\x0c\x85\u2028\u2029]")


def narrow(text: str) -> str:
    """Turn the full-width characters of a Chinese input method into ASCII."""
    return text.translate(_NARROW)


def tidy(text: str, *, lines: bool = False) -> str:
    """Drop the invisible characters that pasting brings along; some would reorder or hide printed text."""
    if text.isprintable():
        return text.strip()
    text = _LINE_BREAKS.sub("\n", text).replace("\t", " ")
    if not lines:
        text = text.replace("\n", " ")
    visible = (c for c in text if c == "\n" or unicodedata.category(c) not in {"Cc", "Cf", "Cs"})
    return "".join(visible).strip()
