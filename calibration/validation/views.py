"""The manager's page. Each visit validates afresh, so it speaks of the code that is serving."""

from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone

from calibration.definitions.reading import checked_definitions
from calibration.validation.outcome import validate
from calibration.validation.report import print_report
from lims.accounts.access import Request, staff_page
from lims.accounts.models import Role
from lims.audit.services import audit
from lims.files.downloads import content_response
from lims.laboratory.models import Laboratory


@staff_page(Role.MANAGER)
def validation(request: Request) -> HttpResponse:
    return render(
        request, "validation/page.html", {"validation": validate(request.user.name, checked_definitions())}
    )


@staff_page(Role.MANAGER)
def validation_report(request: Request) -> HttpResponse:
    outcome = validate(request.user.name, checked_definitions())
    printed = print_report(outcome, Laboratory.current().name)
    audit(request.user, "downloaded", None, document="validation")
    return content_response(printed.pdf, "application/pdf", f"validation-{timezone.localdate(outcome.at)}")
