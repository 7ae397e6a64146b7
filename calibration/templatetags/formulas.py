from django import template
from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe

from calibration.definitions.editor.mathml import mathml
from calibration.definitions.formulas.syntax import Formula, parse
from calibration.procedures.document import DocumentError

register = template.Library()


@register.filter
def typeset(formula: object, of: str = "") -> SafeString:
    """A formula, or its text, as MathML for `definitions/formulas.css`. One that cannot be read stays text.

    `{{ figure.formula|typeset:figure.key }}` gives the figure's equation.
    """
    text = formula.text if isinstance(formula, Formula) else str(formula)
    try:
        return mark_safe(mathml(parse(text).root, text, str(of)))
    except DocumentError:
        return format_html("<code>{}</code>", text)
