from django import template

from calibration.frozen.content import Content, Verification
from certificates.documents.declarations import PDF, Declarations, declarations, replaced_name
from lims.core.text import Text

register = template.Library()


@register.simple_tag
def declarations_of(content: Content) -> Declarations:
    return declarations(content, PDF)


@register.filter
def original_name(content: Content) -> str:
    """Of an amendment."""
    return replaced_name(content["amends"]["number"], is_verification="verification" in content)


@register.filter
def failed_items(verification: Verification) -> Text:
    """Each once, though it may have failed at several points."""
    failed = (item["label"] for item in verification["items"] if item["verdict"] == "fail")
    labels = {label["zh"]: label["en"] or label["zh"] for label in failed}
    return Text("; ".join(labels.values()), "；".join(labels))
