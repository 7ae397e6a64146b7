from django import template
from django.template.context import RequestContext

from certificates.models import Certificate
from certificates.tracing.in_house import warnings_by_certificate
from certificates.tracing.outstanding import (
    all_corrections,
    decisions_on,
    marked_certificates,
    open_recalls,
    undecided_runs,
)
from certificates.tracing.run_doubts import doubts_on, unsound_sources

register = template.Library()
for tag in (
    all_corrections,
    decisions_on,
    doubts_on,
    open_recalls,
    undecided_runs,
    unsound_sources,
    warnings_by_certificate,
):
    register.simple_tag(tag)


@register.simple_tag(takes_context=True)
def told_recall(context: RequestContext, certificate: Certificate) -> str:
    # Kept with the request, so that a whole list costs no more queries than one line.
    kept = vars(context["request"])
    if "marked_certificates" not in kept:
        kept["marked_certificates"] = marked_certificates(context["user"])
    return str(kept["marked_certificates"].get(certificate.run_id, ""))
