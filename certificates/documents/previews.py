"""A face on a real document, before it is stored.

The live preview is the document's own HTML, which the browser lays out with its own stylesheet. A PDF is made
only when it is asked for.
"""

import re

from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _

from calibration.faces.forms import FaceForm
from calibration.faces.freezing import put_face
from calibration.faces.models import Face
from calibration.faces.samples import previewed_runs, run_content, sample_content, sampled_procedures
from calibration.faces.views import face_named
from calibration.frozen.content import Content, face_of, usual_face
from calibration.models import Run
from certificates.documents.pdfs import cover_sizes, preview_html, print_preview
from certificates.models import Certificate
from lims.accounts.access import Request, require_role, staff_page
from lims.accounts.models import Role
from lims.audit.services import audit
from lims.files.downloads import content_response
from lims.laboratory.pictures import PICTURES

_RUN = re.compile(r"run:([0-9]{1,12})")


def _face(request: Request) -> tuple[Face, dict[str, list[str]]]:
    """The one that is being typed, with what is wrong in it; or else the one that the address names."""
    if request.method != "POST":
        return face_named(request), {}
    require_role(request.user, Role.MANAGER)
    form = FaceForm(Face(), data=request.POST, files=request.FILES)
    refused = {name: list(map(str, errors)) for name, errors in form.errors.items() if name != "reason"}
    face = form.changed_face(request.user)
    return face, face.read_typed() | refused


def _document(request: Request, face: Face) -> tuple[Content, str, Run | None]:
    asked, run = request.POST or request.GET, None
    source, kind = asked.get("source", ""), asked.get("kind", Certificate.Kind.CALIBRATION)
    if named := _RUN.fullmatch(source):
        content = run_content(run := get_object_or_404(previewed_runs(request.user), pk=named[1]))
    else:
        sampled = sampled_procedures()
        procedure = sampled.get(source or next(iter(sampled)))
        if not procedure or kind not in Certificate.Kind.values:
            raise Http404
        content = sample_content(procedure, kind)
    put_face(content, face)
    return content, "record" if asked.get("record") else "certificate", run


@staff_page()
def live(request: Request) -> HttpResponse:
    face, errors = _face(request)
    content, paper, _run = _document(request, face)
    pictures = {name: reverse("laboratory_picture", args=[name]) for name in PICTURES}
    if face.second_mark:
        pictures["second-mark"] = face.second_mark.get_absolute_url()
    # A record goes on plain paper.
    laid_out = face_of(content) if paper == "certificate" else usual_face()
    shown = {
        "html": preview_html(content, paper),
        "pictures": pictures,
        "cover_sizes": cover_sizes(content),
        **{part: laid_out[part] for part in ("cover", "cover_margins", "margins")},
        "second_mark": face.second_mark_id,
        "errors": errors,
    }
    return JsonResponse(shown)


@staff_page()
def pdf(request: Request) -> HttpResponse:
    face, errors = _face(request)
    if errors:
        context = {
            "title": _("Correct the face first"),
            "errors": [each for of in errors.values() for each in of],
        }
        return render(request, "faces/not_printed.html", context, status=400)
    content, paper, run = _document(request, face)
    printed = print_preview(content, paper)
    audit(request.user, "downloaded", run, document="preview")
    return content_response(printed.pdf, "application/pdf", f"{paper}-preview")
