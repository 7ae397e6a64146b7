"""Filters and tags that every template has."""

import re
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from typing import Any

from django import template
from django.template.context import RequestContext
from django.utils import timezone
from django.utils.html import conditional_escape, escape, format_html
from django.utils.safestring import SafeString, mark_safe

from lims.core.printing.fonts import SUPERSCRIPTS
from lims.core.text import Text, language, name_of
from lims.core.text.numbers import per_unit

register = template.Library()
register.filter("per", per_unit)

_RAISED = re.compile(f"[{''.join(SUPERSCRIPTS)}]+")
_LOWERED = str.maketrans(SUPERSCRIPTS)
_SCIENTIFIC = re.compile(r"(?<=[0-9])e(-?)\+?0*([0-9]+)")
_WITH_UNIT = re.compile(r"±?[0-9.]{1,12} (?:°C|g/cm³|m?g|mL)|\(k ?= ?[0-9.]{1,5}\)")
_WHOLE = re.compile(r"\A(−?[0-9]*)(.*)\Z")
_SYMBOLS = re.compile(r"(?<![A-Za-z0-9;])([Uuknsp])(?= ?=|\(| \(n =)")


@register.filter
def local(wording: Any, key: str = "") -> str:
    return language.local(wording, key) if wording else ""


@register.filter
def get(mapping: Mapping[str, Any], key: str) -> Any:
    return mapping.get(key, "")


@register.filter
def pairs(mapping: Mapping[str, Any]) -> list[tuple[str, Any]]:
    """For keys that people chose: a template's `.items` would find one that is called "items"."""
    return list(mapping.items())


@register.filter
def day(value: date | str | None) -> str:
    if isinstance(value, datetime):
        value = timezone.localdate(value)
    return str(value or "")


@register.filter
def moment(value: datetime | str | None) -> str:
    """A time to the minute. One that was stored as text keeps the zone that it was written in."""
    if not value:
        return ""
    value = datetime.fromisoformat(value) if isinstance(value, str) else timezone.localtime(value)
    return f"{value:%Y-%m-%d %H:%M}"


@register.filter
def figure(value: object) -> SafeString:
    """One of the product's own figures, typeset: a true minus, powers of ten, and italic symbols."""
    text = _SCIENTIFIC.sub(r"×10<sup>\1\2</sup>", escape(str(value))).replace("-", "−")
    return mark_safe(_SYMBOLS.sub(r"<i>\1</i>", text))


@register.filter
def on_point(value: object, mark: str = "") -> SafeString:
    """A figure in two halves, so that a column of them lines up on the decimal point."""
    marked = figure(value) + (format_html("<sup>{}</sup>", mark) if mark else "")
    return mark_safe(_WHOLE.sub(r"<span>\1</span><span>\2</span>", marked))


@register.filter
def symbols(text: str) -> SafeString:
    """Someone's own words, such as "U = 0.04 °C (k = 2)", with only the symbols set in italics."""
    together = _WITH_UNIT.sub(r'<span class="nowrap">\g<0></span>', escape(str(text)))
    return mark_safe(_SYMBOLS.sub(r"<i>\1</i>", together))


@register.filter
def named(thing: Any) -> str:
    """The name of something that may have one in English too."""
    return language.local(name_of(thing))


@register.filter
def in_both(copy: Mapping[str, str], key: str) -> str:
    """A frozen name or address. A reader of English gets the Chinese too, as the documents print both."""
    chinese = copy[key]
    shown = language.local(Text(copy[f"{key}_en"] or chinese, chinese))
    return chinese if shown == chinese else format_html('{} <small lang="zh-Hans">{}</small>', shown, chinese)


@register.filter
def paired(first: Sequence[Any], second: Sequence[Any]) -> list[tuple[Any, Any]]:
    return list(zip(first, second, strict=True))


@register.inclusion_tag("core/facts.html")
def facts(thing: Any, names: str) -> dict[str, Any]:
    """Those of a model's fields that are filled, each under its label."""
    fields = map(thing._meta.get_field, names.split())
    return {"facts": [(field.verbose_name, str(getattr(thing, field.name) or "")) for field in fields]}


def raise_superscripts(html: str) -> str:
    return _RAISED.sub(lambda raised: f"<sup>{raised[0].translate(_LOWERED)}</sup>", html)


@register.simple_tag(takes_context=True)
def current(context: RequestContext, *prefixes: str) -> str:
    """Marks the navigation link of the section that the page is in."""
    path = context.request.path
    here = any(path == "/" if prefix == "/" else path.startswith(prefix) for prefix in prefixes)
    return mark_safe(' aria-current="page"') if here else ""


@register.simple_tag(takes_context=True)
def worded(context: template.Context, wording: str) -> str:
    """The product's wording, in the terms of the document that it is on: the context may have a `reword`."""
    if not (reword := context.get("reword")):
        return wording
    return mark_safe(reword(wording)) if isinstance(wording, SafeString) else str(reword(wording))


@register.simple_tag(takes_context=True)
def term(context: template.Context, zh: str, en: str) -> str:
    """Wording of a form: in print, Chinese with the English beneath; on a page, the reader's language."""
    return quoted(context, worded(context, zh), worded(context, en))


@register.simple_tag(takes_context=True)
def quoted(context: template.Context, zh: str, en: str) -> str:
    """As `term`, for people's own text, such as a name. It is never reworded."""
    if not context.get("printing"):
        return conditional_escape(language.local(Text(en, zh)) or zh)
    if en in ("", zh):
        return conditional_escape(zh)
    return format_html('{}<span class="en" lang="en">{}</span>', zh, en)


@register.simple_tag(takes_context=True)
def inline(context: template.Context, zh: str, en: str) -> str:
    """A label within a line: as `term`, but with the English beside the Chinese."""
    zh, en = worded(context, zh), worded(context, en)
    if not context.get("printing"):
        return conditional_escape(language.local(Text(f"{en}:", f"{zh}：")))
    if en == zh:
        return format_html("{}：", zh)
    return format_html('{} <span class="beside-en" lang="en">{}</span>：', zh, en)
