"""The pieces that a DCC is made of. All text goes through `_element`, so none of it can become markup."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal

from lxml import etree

from certificates.dcc.units import d_si
from lims.core.text import Text
from lims.core.text.entries import Entry
from lims.core.text.xml import xml_text

SCHEMA_VERSION = "3.3.0"
DCC, SI, XSI = "https://ptb.de/dcc", "https://ptb.de/si", "http://www.w3.org/2001/XMLSchema-instance"
_PREFIXES = {"dcc": DCC, "si": SI, "xsi": XSI}

Element = Any


def _element(tag: str, parts: Iterable[Element | str | None], attributes: dict[str, str]) -> Element:
    element = etree.Element(tag, {name: value for name, value in attributes.items() if value}, _PREFIXES)
    for part in parts:
        if isinstance(part, str):
            element.text = xml_text(part.strip())
        elif part is not None:
            element.append(part)
    return element


def dcc(tag: str, *parts: Element | str | None, **attributes: str) -> Element:
    """An element with its text or its children. A part that is None is left out."""
    return _element(f"{{{DCC}}}{tag}", parts, attributes)


def si(tag: str, *parts: Element | str | None) -> Element:
    return _element(f"{{{SI}}}{tag}", parts, {})


def if_filled(tag: str, text: str) -> Element | None:
    """The schema refuses an optional element that is empty."""
    return dcc(tag, text) if text.strip() else None


def if_any(tag: str, children: Iterable[Element | None]) -> Element | None:
    present = [child for child in children if child is not None]
    return dcc(tag, *present) if present else None


def words(tag: str, *texts: Text | str) -> Element:
    """Wording in both languages; or what someone typed, whose language is not known."""
    element = dcc(tag)
    for text in texts:
        if isinstance(text, str):
            element.append(dcc("content", text))
        elif text.en in ("", text.zh):
            element.append(dcc("content", text.zh))
        else:
            element.extend([dcc("content", text.zh, lang="zh"), dcc("content", text.en, lang="en")])
    return element


def bilingual(copy: Mapping[str, Any], key: Literal["name", "address"]) -> Text:
    """A name or an address from the register."""
    return Text(copy[f"{key}_en"], copy[key])


def worded(part: Mapping[str, Any], key: str) -> Text:
    """The product's own wording, as it was frozen."""
    return Text(part[key], part[f"{key}_zh"])


def identification(issuer: str, value: str, name: Text, ref_type: str = "") -> Element | None:
    if not value.strip():
        return None
    return dcc(
        "identification", dcc("issuer", issuer), dcc("value", value), words("name", name), refType=ref_type
    )


def quantity(
    name: Text, value: str | Text, unit: str, ref_type: str, *, u: Element = None, tag: str = "quantity"
) -> Element:
    """A figure, digit for digit as it is printed; or wording in its place."""
    if isinstance(value, Text):
        return dcc(tag, words("name", name), words("noQuantity", value), refType=ref_type)
    return dcc(
        tag, words("name", name), si("real", si("value", value), si("unit", d_si(unit)), u), refType=ref_type
    )


def entered(entry: Entry, value: str, tag: str = "quantity") -> Element:
    """One of a procedure's own fields."""
    shown = value if entry.kind == "number" else entry.show(value)
    return quantity(
        entry.label, shown, entry.measure.unit, f"meniscus_{entry.key.rpartition('.')[2]}", tag=tag
    )
