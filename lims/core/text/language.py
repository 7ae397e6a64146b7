"""Wording that is kept in both languages, shown in the reader's."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import get_language, override

from lims.core.text import Text


def local(wording: Text | Mapping[str, Any], key: str = "") -> str:
    """A Text, or the `key` and `key_zh` of stored JSON."""
    if not isinstance(wording, Text):
        wording = Text(wording[key], wording[f"{key}_zh"])
    return wording.en if (get_language() or "").startswith("en") else wording.zh


def in_both(translated: object) -> Text:
    """A lazily translated message, such as a field's name, in each language."""
    with override("en"):
        english = str(translated)
    with override("zh-hans"):
        return Text(english, str(translated))
