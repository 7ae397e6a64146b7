"""A verification's verdict, as lists and the public page give it."""

from django import template
from django.utils.translation import pgettext

from calibration.frozen.content import Content
from lims.core.text import Text
from lims.core.text.language import local

register = template.Library()


@register.filter
def verdict_of(content: Content) -> str:
    """With the class that was met, if the regulation has classes. A calibration has none."""
    if not (found := content.get("verification")):
        return ""
    if found["outcome"] == "fail":
        return pgettext("verdict of a verification", "Failed")
    met = found["class_met"]
    if not (name := local(Text(met["en"] or met["zh"], met["zh"]))):
        return pgettext("verdict of a verification", "Passed")
    return pgettext("verdict of a verification", "Passed (%(class)s)") % {"class": name}
