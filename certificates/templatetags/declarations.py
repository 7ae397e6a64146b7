from django import template

from calibration.frozen.content import Content
from certificates.documents.declarations import PDF, Declarations, declarations

register = template.Library()


@register.simple_tag
def declarations_of(content: Content) -> Declarations:
    return declarations(content, PDF)
