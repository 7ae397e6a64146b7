from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from lims.accounts.access import Request, staff_page
from lims.accounts.models import Role
from lims.core.forms.pages import form_page, posted
from lims.files.downloads import file_response
from lims.laboratory.forms import LaboratoryForm
from lims.laboratory.models import Laboratory
from lims.laboratory.pictures import PICTURES
from lims.laboratory.services import save_laboratory


@staff_page()
def laboratory(request: Request) -> HttpResponse:
    return render(request, "laboratory/detail.html", {"laboratory": Laboratory.current()})


@staff_page(Role.MANAGER)
def edit_laboratory(request: Request) -> HttpResponse:
    def save(form: LaboratoryForm) -> Laboratory:
        pictures = {name: form.cleaned_data[f"new_{name}"] for name in PICTURES}
        return save_laboratory(request.user, form.instance, **pictures)

    form = LaboratoryForm(instance=Laboratory.current(), **posted(request))
    return form_page(
        request, form, save, title=_("Edit the laboratory's profile"), back=reverse("laboratory")
    )


@staff_page()
def picture(request: Request, name: str) -> HttpResponse:
    if name not in PICTURES or not (file := getattr(Laboratory.current(), name)):
        raise Http404
    return file_response(file, name)
