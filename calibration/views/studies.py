from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.functional import SimpleLazyObject
from django.utils.translation import gettext as _

from calibration.exports.lists import study_table
from calibration.filters import StudySearch
from calibration.forms import StudyForm
from calibration.models import RepeatabilityStudy
from calibration.services import save_study
from calibration.studies.upkeep import studies_to_mend
from lims.accounts.access import Request, staff_page
from lims.accounts.models import Role
from lims.core.forms.pages import form_page, posted
from lims.core.lists.search import list_page


@staff_page()
def studies(request: Request) -> HttpResponse:
    return list_page(
        request,
        "calibration/studies.html",
        StudySearch,
        RepeatabilityStudy.objects.all(),
        study_table,
        to_mend=SimpleLazyObject(studies_to_mend),
    )


@staff_page(Role.MANAGER)
def edit_study(request: Request, pk: int | None = None) -> HttpResponse:
    found = RepeatabilityStudy() if pk is None else get_object_or_404(RepeatabilityStudy, pk=pk)
    initial = {"subject": request.GET["subject"]} if "subject" in request.GET else {}
    return form_page(
        request,
        StudyForm(instance=found, initial=initial, **posted(request)),
        lambda form: save_study(request.user, form.instance),
        title=_("Edit the repeatability study") if pk else _("Add a repeatability study"),
        back=reverse("studies"),
        template="calibration/studies/edit.html",
    )
