from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from calibration.assessed_standards.dossier import dossier_of
from calibration.assessed_standards.exports import assessed_standard_table, dossier_tables
from calibration.assessed_standards.filters import AssessedStandardSearch
from calibration.assessed_standards.forms import AssessedStandardForm, AssessmentCertificateForm, VoidForm
from calibration.assessed_standards.models import AssessedStandard, AssessmentCertificate
from calibration.assessed_standards.services import (
    save_assessed_standard,
    save_assessment_certificate,
    send_assessment_scan,
    void_assessment_certificate,
)
from lims.accounts.access import Request, staff_page
from lims.accounts.models import Role
from lims.core.forms.pages import form_page, posted
from lims.core.lists.search import list_page
from lims.core.spreadsheets.exports import send_export, wants_export

CHECKS_SHOWN = 100


@staff_page()
def assessed_standards(request: Request) -> HttpResponse:
    listed = AssessedStandard.objects.prefetch_related("certificates")
    return list_page(
        request, "assessed_standards/list.html", AssessedStandardSearch, listed, assessed_standard_table
    )


@staff_page()
def assessed_standard(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(AssessedStandard.objects.prefetch_related("certificates"), pk=pk)
    dossier = dossier_of(found)
    if wants_export(request):
        return send_export(request, found.name, dossier_tables(found, dossier), subject=found)
    context = {
        "assessed": found,
        "dossier": dossier,
        "checks": dossier.checks[:CHECKS_SHOWN],
        "has_more_checks": dossier.checks.count() > CHECKS_SHOWN,
        "today": timezone.localdate(),
    }
    return render(request, "assessed_standards/detail.html", context)


@staff_page(Role.MANAGER)
def edit(request: Request, pk: int | None = None) -> HttpResponse:
    if pk is None:
        found = AssessedStandard(procedures=request.GET.getlist("procedure"))
    else:
        found = get_object_or_404(AssessedStandard, pk=pk)

    def save(form: AssessedStandardForm) -> AssessedStandard:
        chosen = form.cleaned_data
        return save_assessed_standard(request.user, found, chosen["standards"], chosen["auxiliaries"])

    return form_page(
        request,
        AssessedStandardForm(instance=found, **posted(request)),
        save,
        title=_("Edit the assessed standard") if pk else _("Add an assessed standard"),
        back=found.get_absolute_url() if pk else reverse("assessed_standards"),
    )


@staff_page(Role.MANAGER)
def add_certificate(request: Request, pk: int) -> HttpResponse:
    assessed = get_object_or_404(AssessedStandard, pk=pk)
    last = assessed.certificates.filter(is_void=False).first()
    new = AssessmentCertificate(assessed_standard=assessed, issuer=last.issuer if last else "")
    return _certificate_form(
        request, new, _("Add an assessment certificate of %(name)s") % {"name": assessed}
    )


@staff_page(Role.MANAGER)
def edit_certificate(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(AssessmentCertificate, pk=pk)
    if found.is_void:
        return redirect(found)
    return _certificate_form(request, found, _("Correct the certificate %(number)s") % {"number": found})


def _certificate_form(request: Request, certificate: AssessmentCertificate, title: str) -> HttpResponse:
    return form_page(
        request,
        AssessmentCertificateForm(instance=certificate, **posted(request)),
        lambda form: save_assessment_certificate(request.user, certificate, form.cleaned_data["new_scan"]),
        title=title,
        back=certificate.assessed_standard.get_absolute_url(),
        template="assessed_standards/certificate_form.html",
    )


@staff_page(Role.MANAGER)
def void_certificate(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(AssessmentCertificate, pk=pk)
    return form_page(
        request,
        VoidForm(**posted(request)),
        lambda form: void_assessment_certificate(request.user, found, form.cleaned_data["reason"]),
        title=_("Void the certificate %(number)s") % {"number": found},
        back=found.get_absolute_url(),
        template="assessed_standards/void.html",
    )


@staff_page()
def scan(request: Request, pk: int) -> HttpResponse:
    return send_assessment_scan(request.user, get_object_or_404(AssessmentCertificate, pk=pk))
