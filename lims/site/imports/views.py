from django import forms
from django.core.paginator import Paginator
from django.db import connection
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import translation
from django.utils.http import content_disposition_header
from django.utils.translation import gettext_lazy as _

from lims.accounts.access import INTAKE, Request, require_role, staff_page
from lims.core.forms.pages import button_of, posted
from lims.core.spreadsheets.exports import XLSX
from lims.core.spreadsheets.tables import CSV
from lims.core.text import InputError
from lims.core.text.language import local
from lims.files.downloads import file_name
from lims.instruments import kinds as instrument_kinds
from lims.site.imports.blanks import csv_template, xlsx_template
from lims.site.imports.files import limits
from lims.site.imports.kinds import KINDS
from lims.site.imports.models import Import, State
from lims.site.imports.progress import present_step
from lims.site.imports.rows import Action
from lims.site.imports.services import confirm_import, upload_file

PAGE_SIZE = 50
# SQLite has one writer at a time, and the others give up after half a minute.
LONG_ON_SQLITE = 2000
_FORMATS = {"xlsx": (xlsx_template, XLSX), "csv": (csv_template, CSV)}


class UploadForm(forms.Form):
    file = forms.FileField(
        label=_("CSV or xlsx file"), widget=forms.FileInput({"accept": ".csv,.tsv,.txt,.xlsx"})
    )


def _asked(request: Request, name: str, known: list[str]) -> str:
    if (value := request.GET.get(name, known[0])) not in known:
        raise Http404
    return value


@staff_page(*INTAKE)
def upload(request: Request) -> HttpResponse:
    key, form = _asked(request, "kind", list(KINDS)), UploadForm(**posted(request))
    kind, procedure = KINDS[key], _asked(request, "procedure", list(instrument_kinds.KINDS))
    require_role(request.user, *kind.roles)
    if form.is_valid():
        file = form.cleaned_data["file"]
        try:
            return redirect(upload_file(request.user, key, file.name, file.read(limits.MAX_BYTES + 1)))
        except InputError as error:
            form.add_error("file", local(error.text))
    context = {
        "form": form,
        "key": key,
        "kind": kind,
        "kinds": {name: each for name, each in KINDS.items() if request.user.holds(*each.roles)},
        "procedure": procedure,
        "procedures": instrument_kinds.kind_choices(),
        "columns": kind.template(procedure),
        "recent": Import.objects.visible_to(request.user).filter(kind=key)[:5],
        "max_rows": limits.MAX_ROWS,
        "max_megabytes": limits.MAX_BYTES // 2**20,
    }
    return render(request, "imports/upload.html", context)


@staff_page(*INTAKE)
def template(request: Request) -> HttpResponse:
    kind, extension = KINDS[_asked(request, "kind", list(KINDS))], _asked(request, "format", list(_FORMATS))
    procedure = _asked(request, "procedure", list(instrument_kinds.KINDS))
    write, content_type = _FORMATS[extension]
    with translation.override(
        _asked(request, "language", [str(translation.get_language()), "zh-hans", "en"])
    ):
        titles = [kind.title, *([instrument_kinds.KINDS[procedure].title] if kind.by_procedure else [])]
        name, content = "-".join(map(local, titles)), write(kind.template(procedure))
    disposition = content_disposition_header(True, file_name(name, extension)) or "attachment"
    return HttpResponse(content, content_type=content_type, headers={"Content-Disposition": disposition})


@staff_page(*INTAKE)
def preview(request: Request, pk: int) -> HttpResponse:
    job = get_object_or_404(Import.objects.visible_to(request.user), pk=pk)
    rows = job.rows.all() if job.state in {State.PREVIEWED, State.DONE} else job.rows.none()
    if (only := request.GET.get("only", "")) in Action.values:
        rows = rows.filter(action=only)
    context = {
        "job": job,
        "kind": KINDS[job.kind],
        "step": present_step(job.pk) if job.is_owed else None,
        "counts": [(action, job.counts.get(action, 0)) for action in Action],
        "only": only,
        "holds_others_up": connection.vendor == "sqlite" and job.change_count > LONG_ON_SQLITE,
        "page": Paginator(rows, PAGE_SIZE).get_page(request.GET.get("page")),
    }
    return render(request, "imports/preview.html", context)


@staff_page(*INTAKE)
@button_of("import")
def confirm(request: Request, pk: int) -> HttpResponse:
    job = get_object_or_404(Import.objects.visible_to(request.user), pk=pk)
    confirm_import(request.user, job, request.POST.get("digest", "").replace("\0", ""))
    return redirect(job)
