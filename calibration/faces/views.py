from itertools import pairwise
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render

from calibration.faces.forms import FaceForm
from calibration.faces.models import Face, Mark
from calibration.faces.samples import preview_choices
from calibration.faces.subject import FACE
from calibration.proposals.editing import being_edited, change_page, named_proposal
from lims.accounts.access import Request, staff_page
from lims.accounts.models import Role
from lims.core.forms.pages import posted
from lims.files.downloads import file_response

# Older ones are in the audit trail.
LISTED = 20


def face_named(request: Request) -> Face:
    """The one that the address asks for: a proposed one, an earlier one, or else the present one."""
    face: Face | None = Face.current()
    if "change" in request.GET:
        proposal = named_proposal(request, FACE)
        face = proposal.as_version() if proposal else None
    elif (asked := request.GET.get("version", "")).isascii() and asked.isdecimal():
        face = Face.as_of(int(asked[:9]))
    if not face:
        raise Http404
    return face


def _history() -> list[tuple[Face, list[Any]]]:
    versions = list(Face.objects.select_related("saved_by", "second_mark__file")[: LISTED + 1])
    return [(new, FACE.differences(old, new)) for new, old in pairwise([*versions, Face()][: LISTED + 1])]


@staff_page()
def face(request: Request) -> HttpResponse:
    shown, proposal = face_named(request), named_proposal(request, FACE)
    context = {
        "face": shown,
        "proposal": proposal,
        "is_latest": not proposal and shown.version == Face.current().version,
        "own": FACE.differences(Face(), shown),
        "history": _history(),
        "choices": preview_choices(request.user),
    }
    return render(request, "faces/face.html", context)


@staff_page(Role.MANAGER)
def edit_face(request: Request) -> HttpResponse:
    form = FaceForm(being_edited(request, FACE), **posted(request))
    return change_page(
        request,
        FACE,
        "",
        form,
        lambda form: form.changed_face(request.user),
        template="faces/form.html",
        choices=preview_choices(request.user),
    )


@staff_page()
def picture(request: Request, pk: int) -> HttpResponse:
    return file_response(get_object_or_404(Mark, pk=pk).file, "second-mark")
