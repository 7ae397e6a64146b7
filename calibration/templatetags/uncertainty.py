import re

from django import template
from django.utils.html import escape
from django.utils.safestring import SafeString, mark_safe

from calibration.frozen.content import Result
from calibration.frozen.term_accounts import sections
from calibration.monte_carlo.display import check_context

register = template.Library()
register.filter(check_context)
register.filter(sections)

# A subscript, or a letter that stands alone: not the C of °C, nor the s of "water's".
_PIECES = re.compile(r"(_\{[^{}]*\}|(?<![A-Za-z'’°])[A-Za-zα-ω](?![A-Za-z]))")


@register.filter
def formula(text: str, among: str | None = None) -> SafeString:
    """Typeset symbols and x_{sub}. In a sentence, only the letters `among` an equation's are symbols."""
    symbols = set(_PIECES.findall(text if among is None else among))

    def typeset(piece: str) -> str:
        if piece.startswith("_{") and piece.endswith("}"):
            return f"<sub>{escape(piece[2:-1])}</sub>"
        if piece in symbols:
            return f"<i>{piece}</i>" if piece.isascii() else f'<i class="greek">{piece}</i>'
        return escape(piece)

    return mark_safe("".join(map(typeset, _PIECES.split(text))))


@register.filter
def alone(result: Result) -> list[Result]:
    return [result]
