from typing import Any

from django import template

from calibration.assessed_standards.choosing import serving
from calibration.frozen.content import Sentence, Verification, VerifiedItem
from calibration.legal_metrology.models import Regulation
from calibration.legal_metrology.readiness import why_cannot_verify
from lims.core.text import Text
from lims.core.text.language import local

register = template.Library()


@register.filter
def said(sentence: Sentence) -> str:
    """In the reader's language, or in Chinese where there is no English."""
    return local(Text(sentence["en"] or sentence["zh"], sentence["zh"]))


@register.filter
def failed_items(verification: Verification) -> list[VerifiedItem]:
    return [item for item in verification["items"] if item["verdict"] == "fail"]


@register.simple_tag
def verifying_by(procedure: str) -> dict[str, Any]:
    regulation = Regulation.current(procedure)
    return {"regulation": regulation, "refusal": regulation.version and why_cannot_verify(procedure)}


@register.filter
def has_assessed_standard(procedure: str) -> bool:
    """One that is in use and valid today."""
    return any(each.is_in_use and each.present_certificate for each in serving(procedure))
