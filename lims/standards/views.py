from django.contrib import messages
from django.db.models import Count, Prefetch
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from lims.accounts.access import INTAKE, Request, staff_page
from lims.accounts.models import Role
from lims.core.forms.pages import form_page, posted
from lims.core.lists.search import list_page
from lims.standards.checks import control_chart, doubt_about, drift_chart
from lims.standards.exports import standard_table
from lims.standards.figures import FORMS
from lims.standards.filters import StandardSearch
from lims.standards.forms import CheckForm, KindForm, StandardCertificateForm, StandardForm, VoidForm
from lims.standards.kinds import KINDS
from lims.standards.models import AddedKind, IntermediateCheck, Standard, StandardCertificate
from lims.standards.plausibility import leaves_in_doubt
from lims.standards.services import (
    record_check,
    save_kind,
    save_standard,
    save_standard_certificate,
    send_scan,
    void_check,
)


@staff_page()
def standards(request: Request) -> HttpResponse:
    return list_page(
        request,
        "standards/list.html",
        StandardSearch,
        Standard.objects.prefetch_related("certificates"),
        standard_table,
    )


@staff_page()
def kinds(request: Request) -> HttpResponse:
    added = AddedKind.objects.in_bulk(field_name="key")
    counts = dict(Standard.objects.order_by().values_list("kind").annotate(Count("pk")))
    listed = [(key, kind, counts.get(key, 0), added.get(key)) for key, kind in KINDS.items()]
    return render(request, "standards/kinds.html", {"kinds": listed})


@staff_page(Role.MANAGER)
def edit_kind(request: Request, pk: int | None = None) -> HttpResponse:
    found = AddedKind() if pk is None else get_object_or_404(AddedKind, pk=pk)
    return form_page(
        request,
        KindForm(instance=found, **posted(request)),
        lambda form: save_kind(request.user, form.instance),
        title=_("Edit the kind") if pk else _("Add a kind"),
        back=reverse("standard_kinds"),
    )


@staff_page()
def standard(request: Request, pk: int) -> HttpResponse:
    certificates = Prefetch(
        "certificates", StandardCertificate.objects.select_related("in_house__certificate")
    )
    checks = Prefetch("checks", IntermediateCheck.objects.select_related("checked_by"))
    found = get_object_or_404(Standard.objects.prefetch_related(certificates, checks), pk=pk)
    context = {"standard": found, "forms": dict(FORMS), "today": timezone.localdate()}
    context |= {
        "checks": found.checks.all()[:50],
        "control": control_chart(found),
        "drift": drift_chart(found),
    }
    return render(request, "standards/detail.html", context)


@staff_page(Role.MANAGER)
def edit_standard(request: Request, pk: int | None = None) -> HttpResponse:
    found = Standard() if pk is None else get_object_or_404(Standard, pk=pk)
    return form_page(
        request,
        StandardForm(instance=found, **posted(request)),
        lambda form: save_standard(request.user, form.instance),
        title=_("Edit the standard") if pk else _("Add a standard"),
        back=found.get_absolute_url() if pk else reverse("standards"),
        template="standards/form.html",
    )


@staff_page(Role.MANAGER)
def add_certificate(request: Request, pk: int) -> HttpResponse:
    new = StandardCertificate(standard=get_object_or_404(Standard, pk=pk))
    if last := new.standard.certificates.filter(is_void=False).first():
        # The layout carries over. The figures do not: last year's would look plausible and be wrong.
        new.issuer = last.issuer
        new.terms = [term | {"value": ""} for term in last.terms]
        new.corrections = [{"at": row["at"]} for row in last.corrections]
        new.pieces = [piece | {"correction": "", "value": ""} for piece in last.pieces]
    return _certificate_form(request, new, _("Add a certificate of %(name)s") % {"name": new.standard})


@staff_page(Role.MANAGER)
def edit_certificate(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(StandardCertificate, pk=pk)
    return _certificate_form(request, found, _("Edit a certificate of %(name)s") % {"name": found.standard})


def _certificate_form(request: Request, certificate: StandardCertificate, title: str) -> HttpResponse:
    return form_page(
        request,
        StandardCertificateForm(instance=certificate, **posted(request)),
        lambda form: save_standard_certificate(request.user, certificate, form.cleaned_data["new_scan"]),
        title=title,
        back=certificate.standard.get_absolute_url(),
        template="standards/certificate_form.html",
    )


@staff_page()
def scan(request: Request, pk: int) -> HttpResponse:
    return send_scan(request.user, get_object_or_404(StandardCertificate, pk=pk))


@staff_page(*INTAKE)
def add_check(request: Request, pk: int) -> HttpResponse:
    new = IntermediateCheck(standard=get_object_or_404(Standard, pk=pk), checked_on=timezone.localdate())
    # Only a pass at the point that failed ends a doubt.
    if last := doubt_about(new.standard).failed or new.standard.checks.filter(is_void=False).first():
        new.point, new.limit, new.notes = last.point, last.limit, last.notes

    def save(form: CheckForm) -> IntermediateCheck:
        if not record_check(request.user, new).passes:
            messages.warning(
                request, _("The check failed, so the standard is out of service. See what depended on it.")
            )
        for warning in leaves_in_doubt(new):
            messages.warning(request, warning)
        return new

    title = _("Record a check of %(name)s") % {"name": new.standard}
    form = CheckForm(instance=new, **posted(request))
    return form_page(request, form, save, title=title, back=new.standard.get_absolute_url())


@staff_page(Role.MANAGER)
def void(request: Request, pk: int) -> HttpResponse:
    check = get_object_or_404(IntermediateCheck, pk=pk)

    def save(form: VoidForm) -> IntermediateCheck:
        void_check(request.user, check, form.cleaned_data["reason"])
        return check

    title = _("Void the check %(name)s") % {"name": check}
    return form_page(request, VoidForm(**posted(request)), save, title=title, back=check.get_absolute_url())
