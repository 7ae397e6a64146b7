"""The uncertainty evaluation report (不确定度评定报告). It is made when asked for, and is not sealed."""

from django.http import HttpResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.utils import timezone, translation

from calibration.frozen.assessment import assessment_context
from calibration.frozen.content import Content
from calibration.frozen.display import content_context, frozen_context
from calibration.models import MonteCarloCheck, Run
from calibration.monte_carlo.checks import checks_of, document_sha256, present_content
from calibration.views.runs import visible_run
from certificates.models import Certificate
from lims.accounts.access import Request, staff_page
from lims.audit.services import audit
from lims.core.printing.pdf import print_pdf
from lims.core.printing.unprintable import spell_fontless
from lims.core.tags import raise_superscripts
from lims.files.downloads import content_response


def report_html(run: Run, content: Content) -> str:
    checks = checks_of(run, content).values()
    context = {
        **(frozen_context(run.submission) if run.submission else content_context(content)),
        **assessment_context(content),
        "checks": [check for check in checks if check.state == MonteCarloCheck.State.DONE],
        "certificate": Certificate.objects.filter(run=run, issued_at__isnull=False).first(),
        "document_sha256": document_sha256(content),
        "printed_at": timezone.now(),
        "printing": True,
    }
    with translation.override("zh-hans"):
        html = raise_superscripts(render_to_string("certificates/print/uncertainty.html", context))
    # Nothing has yet refused a draft's unprintable characters, and an empty box would hide which they are.
    return spell_fontless(html)


@staff_page()
def uncertainty_report(request: Request, pk: int) -> HttpResponse:
    run = visible_run(request, pk)
    if not (content := present_content(run)):
        return redirect("uncertainty", pk)
    pdf = print_pdf(report_html(run, content), {}).pdf
    audit(request.user, "downloaded", run, document="uncertainty")
    return content_response(pdf, "application/pdf", f"{run.number}-uncertainty")
