import re

from django import template
from django.utils.html import escape, format_html
from django.utils.safestring import SafeString, mark_safe

from lims.core.text import Text
from lims.core.text.language import local

register = template.Library()

_SYMBOLS = re.compile(r"\$([^$]+)\$")
_PARTS = re.compile(r"_\{(?P<sub>\w+)\}|(?P<latin>[A-Za-z])|(?P<greek>[α-ω])")
_POWER = re.compile(r"(?<=[0-9])e-([0-9]+)")
_BEFORE_UNIT = re.compile(r"(?<=[0-9>)]) (?=°C|[mµ]L\b|[mk]?g\b)")
_TAGS = {"sub": "<sub>{}</sub>", "latin": "<i>{}</i>", "greek": '<i class="greek">{}</i>'}


def _part(part: re.Match[str]) -> str:
    kind = str(part.lastgroup)
    return _TAGS[kind].format(part[kind])


def _symbols(symbols: re.Match[str]) -> str:
    return f'<span class="nowrap">{_PARTS.sub(_part, symbols[1])}</span>'


def _typeset(words: str) -> SafeString:
    html = _SYMBOLS.sub(_symbols, escape(words))
    html = _POWER.sub(r'<span class="nowrap">×10<sup>−\1</sup></span>', html)
    return mark_safe(_BEFORE_UNIT.sub("\xa0", html).replace(" = ", "\xa0=\xa0"))


@register.simple_tag(takes_context=True)
def wording(context: template.Context, text: Text) -> str:
    """As `term`, for an example's wording: what stands between dollar signs is set as symbols."""
    if not context.get("printing"):
        return _typeset(local(text))
    return format_html('{}<span class="en" lang="en">{}</span>', _typeset(text.zh), _typeset(text.en))
