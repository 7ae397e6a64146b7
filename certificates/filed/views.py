from collections.abc import Iterator
from contextlib import contextmanager

from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from certificates.filed.exports import filed_table, own_filed_table
from certificates.filed.filters import FiledCertificateSearch, OwnFiledCertificateSearch
from certificates.filed.forms import FiledCertificateForm, MissingFileForm, VoidForm
from certificates.filed.models import FiledCertificate, FiledCertificateQuerySet
from certificates.filed.services import (
    add_missing_file,
    correct_filed_certificate,
    file_certificate,
    send_filed_certificate,
    void_filed_certificate,
)
from lims.accounts.access import INTAKE, Request, staff_page
from lims.api.errors import renamed
from lims.core.forms.fields import CHANGE_REASON
from lims.core.forms.pages import form_page, posted
from lims.core.lists.search import list_page
from lims.instruments.models import Instrument


def _visible(request: Request) -> FiledCertificateQuerySet:
    return FiledCertificate.objects.visible_to(request.user).for_lists()


@contextmanager
def _beside_the_upload() -> Iterator[None]:
    """What a service says of the `file` belongs beside the form's field for it."""
    try:
        yield
    except ValidationError as refusal:
        raise renamed(refusal, "file", "upload") from None


@staff_page()
def filed_certificates(request: Request) -> HttpResponse:
    return list_page(request, "filed/list.html", FiledCertificateSearch, _visible(request), filed_table)


def in_portal(request: Request) -> HttpResponse:
    if not request.user.customer_id:
        return redirect("filed_certificates")
    return list_page(
        request, "filed/portal.html", OwnFiledCertificateSearch, _visible(request), own_filed_table
    )


@staff_page()
def filed_certificate(request: Request, pk: int) -> HttpResponse:
    return render(request, "filed/detail.html", {"filed": get_object_or_404(_visible(request), pk=pk)})


def download(request: Request, pk: int) -> HttpResponse:
    return send_filed_certificate(request.user, get_object_or_404(_visible(request), pk=pk))


@staff_page(*INTAKE)
def add(request: Request, pk: int) -> HttpResponse:
    instrument = get_object_or_404(Instrument.objects.visible_to(request.user), pk=pk)
    new, asked = FiledCertificate(instrument=instrument), request.GET.get("item")
    if item := next((stay for stay in instrument.stays.all() if str(stay.pk) == asked), None):
        new.order_item, new.customer, new.kind = item, item.order.customer, item.order.service
        new.issuer = item.subcontractor

    @_beside_the_upload()
    def save(form: FiledCertificateForm) -> object:
        file_certificate(request.user, new, form.cleaned_data["upload"])
        return item.order if item else new

    return form_page(
        request,
        FiledCertificateForm(instance=new, **posted(request)),
        save,
        title=_("File a certificate made elsewhere"),
        back=(item.order if item else instrument).get_absolute_url(),
        template="filed/form.html",
        instrument=instrument,
    )


@staff_page(*INTAKE)
def correct(request: Request, pk: int) -> HttpResponse:
    filed = get_object_or_404(_visible(request), pk=pk)
    if filed.is_void:
        return redirect(filed)
    title = _("Correct the certificate %(number)s") % {"number": filed}

    @_beside_the_upload()
    def save(form: FiledCertificateForm) -> FiledCertificate:
        typed = form.cleaned_data
        return correct_filed_certificate(request.user, filed, typed[CHANGE_REASON], typed["upload"])

    return form_page(
        request,
        FiledCertificateForm(instance=filed, **posted(request)),
        save,
        title=title,
        back=filed.get_absolute_url(),
        template="filed/form.html",
        instrument=filed.instrument,
    )


@staff_page(*INTAKE)
def add_file(request: Request, pk: int) -> HttpResponse:
    filed = get_object_or_404(_visible(request), pk=pk)

    @_beside_the_upload()
    def save(form: MissingFileForm) -> FiledCertificate:
        return add_missing_file(request.user, filed, form.cleaned_data["upload"])

    title = _("Add the file of %(number)s") % {"number": filed}
    return form_page(
        request, MissingFileForm(**posted(request)), save, title=title, back=filed.get_absolute_url()
    )


@staff_page(*INTAKE)
def void(request: Request, pk: int) -> HttpResponse:
    filed = get_object_or_404(_visible(request), pk=pk)
    return form_page(
        request,
        VoidForm(**posted(request)),
        lambda form: void_filed_certificate(request.user, filed, form.cleaned_data["reason"]),
        title=_("Void the certificate %(number)s") % {"number": filed},
        back=filed.get_absolute_url(),
    )
