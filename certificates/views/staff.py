"""The staff's pages: signing, previews, and the certificates issued."""

from csp.decorators import csp_replace
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.clickjacking import xframe_options_sameorigin
from django_htmx.http import HttpResponseClientRefresh

from calibration.models import Run
from calibration.views.batches import batch_page
from calibration.views.runs import act, visible_run
from certificates.documents.bundles import MAX_CERTIFICATES, send_certificates, send_found, send_ticked
from certificates.documents.downloads import send_document
from certificates.documents.pdfs import print_document
from certificates.due import valid, with_due, with_failures
from certificates.exports import certificate_table, instrument_table
from certificates.filters import CertificateSearch, DueInstrumentSearch, OwnCertificateSearch
from certificates.models import Certificate
from certificates.signing import sign_run, sign_runs
from certificates.tasks import retry_rendering
from lims.accounts.access import Request, staff_page
from lims.accounts.models import Role, User
from lims.audit.services import audit
from lims.core.forms.pages import button_of
from lims.core.lists.search import list_page
from lims.files.downloads import content_response
from lims.instruments.models import Instrument
from lims.orders.views import visible_order


def _visible(request: Request, pk: int) -> Certificate:
    return get_object_or_404(Certificate.objects.visible_to(request.user), pk=pk)


@staff_page()
def certificates(request: Request) -> HttpResponse:
    visible = with_failures(Certificate.objects.visible_to(request.user)).select_related("submission")
    return list_page(
        request,
        "certificates/list.html",
        CertificateSearch,
        visible,
        certificate_table,
        limit=MAX_CERTIFICATES,
    )


@staff_page()
def instruments(request: Request) -> HttpResponse:
    visible = with_due(Instrument.objects.visible_to(request.user)).select_related("customer")
    return list_page(request, "instruments/list.html", DueInstrumentSearch, visible, instrument_table)


@staff_page(Role.SIGNATORY)
@button_of("run")
def sign(request: Request, pk: int) -> HttpResponse:
    def service(run: Run) -> Certificate:
        return sign_run(request.user, run, request.POST.get("seen", ""), request.POST.get("password", ""))

    return act(request, pk, service, _("Signed."))


@staff_page(Role.SIGNATORY)
def sign_together(request: Request) -> HttpResponse:
    password = request.POST.get("password", "")
    return batch_page(request, Role.SIGNATORY, lambda selection: sign_runs(request.user, selection, password))


def bundle(request: Request, pk: int) -> HttpResponseBase:
    return send_certificates(request.user, visible_order(request, pk))


def selection(request: Request) -> HttpResponseBase:
    """A ZIP from either list of certificates. The address carries the list's search."""
    user = request.user
    page, search = ("certificates", CertificateSearch) if user.is_staff else ("portal", OwnCertificateSearch)
    try:
        if "all" in request.POST:
            filters = search(request.GET, Certificate.objects.visible_to(user), request=request)
            found = filters.qs if filters.is_valid() else Certificate.objects.none()
            return send_found(user, found if request.GET.get("kind") == "notice" else valid(found))
        if request.method == "POST":
            return send_ticked(user, request.POST.getlist("ticked"))
    except ValidationError as refusal:
        messages.error(request, refusal.messages[0])
    return redirect(reverse(page, query=request.GET))


@xframe_options_sameorigin
@csp_replace({"frame-ancestors": ["'self'"]})
@staff_page()
def preview(request: Request, pk: int, kind: str) -> HttpResponse:
    return send_preview(request.user, visible_run(request, pk), kind)


def send_preview(user: User, run: Run, kind: str) -> HttpResponse:
    if not run.submission:
        raise Http404
    printed = print_document(kind, run.submission)
    audit(user, "downloaded", run, document="preview")
    return content_response(printed.pdf, "application/pdf", f"{run.number}-{kind}-preview")


@staff_page()
def progress(request: Request, pk: int) -> HttpResponse:
    """Asked every few seconds by the run's page, which reloads once the certificate is issued."""
    certificate = _visible(request, pk)
    if certificate.issued_at:
        return HttpResponseClientRefresh()
    return render(request, "certificates/progress.html", {"certificate": certificate})


@staff_page()
def retry(request: Request, pk: int) -> HttpResponse:
    certificate = _visible(request, pk)
    if request.method == "POST":
        retry_rendering(request.user, certificate)
        messages.success(request, _("Trying again."))
    return redirect(certificate)


def document(request: Request, pk: int, kind: str) -> HttpResponse:
    return send_document(request.user, _visible(request, pk), kind, download="view" not in request.GET)
