"""The product's own words for the required declarations, beside the fields that reword them."""

from django import template

from calibration.frozen.content import Declaration
from certificates.documents.declarations import usual_declarations

register = template.Library()


@register.simple_tag
def usual_words(service: str, key: Declaration, language: str) -> str:
    usual = usual_declarations(is_verification=service == "verification")[key]
    return usual.zh if language == "zh" else usual.en
