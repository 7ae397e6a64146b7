"""Characters that no font can print: finding them, naming them, and spelling them out."""

from functools import lru_cache
from html import escape

from lims.core.printing.fonts import bundled_characters
from lims.core.printing.pdf import print_pdf


def unprintable(text: str) -> list[str]:
    """The characters of a text that neither the product's fonts nor the machine's can print."""
    rare = "".join(sorted(set(text) - bundled_characters()))
    return sorted(_not_on_this_machine(rare)) if rare else []


@lru_cache(maxsize=256)
def _not_on_this_machine(characters: str) -> frozenset[str]:
    return print_pdf(f"<p>{escape(' '.join(characters))}</p>", {}).unprintable


def name_characters(characters: list[str]) -> str:
    """Name characters by code point too, as the reader's screen may lack them as well."""
    named = ", ".join(f"{character} (U+{ord(character[0]):04X})" for character in characters[:10])
    return named + ("…" if len(characters) > 10 else "")


def spell_unprintable(text: str) -> str:
    """Write each character that the product's own fonts lack as its code point."""
    return "".join(c if c in bundled_characters() else f"[U+{ord(c):04X}]" for c in text)


def spell_fontless(html: str) -> str:
    """As `spell_unprintable`, but it leaves what one of the machine's fonts can print."""
    return html.translate({ord(character): spell_unprintable(character) for character in unprintable(html)})
