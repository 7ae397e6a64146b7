"""The laboratory's authorisation to verify, and each procedure's regulation."""

from collections.abc import Iterator, Sequence
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _

from calibration.assessed_standards.choosing import serving
from calibration.legal_metrology.forms import InstituteForm, RegulationForm
from calibration.legal_metrology.models import Institute, Regulation
from calibration.legal_metrology.readiness import objection, why_cannot_verify
from calibration.legal_metrology.services import save_institute
from calibration.legal_metrology.subject import LIMITS
from calibration.legal_metrology.tables import OF_ITEM, class_title
from calibration.procedures import procedures
from calibration.proposals.editing import being_edited, change_page
from lims.accounts.access import Request, staff_page
from lims.accounts.models import Role
from lims.core.forms.fields import entry_label
from lims.core.forms.pages import form_page, posted
from lims.core.forms.rows import Row
from lims.core.text.entries import Entry
from lims.core.text.language import local
from lims.files.downloads import file_response
from lims.instruments.kinds import kinds_in_use


@staff_page()
def overview(request: Request) -> HttpResponse:
    institute, in_use = Institute.current(), dict(kinds_in_use())
    present = {each.procedure: each for each in Regulation.objects.present()}
    listed = [
        (method, entered, objection(entered, method, institute.authorisation_number))
        for key, method in procedures().items()
        if key in in_use and (entered := present.get(key) or Regulation(procedure=key))
    ]
    return render(request, "legal_metrology/overview.html", {"institute": institute, "listed": listed})


@staff_page(Role.MANAGER)
def edit_institute(request: Request) -> HttpResponse:
    return form_page(
        request,
        InstituteForm(instance=Institute.current(), **posted(request)),
        lambda form: save_institute(request.user, form.instance, form.cleaned_data["new_seal"]),
        title=_("Authorisation to verify"),
        back=reverse("legal_metrology"),
    )


@staff_page()
def seal_picture(request: Request) -> HttpResponse:
    if not (seal := Institute.current().seal):
        raise Http404
    return file_response(seal, "seal")


def _table(title: str, columns: Sequence[Entry], rows: Sequence[Row]) -> dict[str, Any]:
    def cell(column: Entry, row: Row) -> str:
        if not (text := row.get(column.key, "")):
            is_condition = column.key == "at" or column.key.startswith(OF_ITEM)
            return _("Any") if is_condition else "1" if column.key == "points" else "—"
        return local(column.show(text)) if column.choices else text

    used = [c for c in columns if c.key == "points" or any(c.key in row for row in rows)]
    return {
        "title": title,
        "heads": [entry_label(column) for column in used],
        "rows": [[cell(column, row) for column in used] for row in rows],
    }


def _tables(regulation: Regulation) -> Iterator[dict[str, Any]]:
    tables = regulation.tables
    for quantity in regulation.method.quantities:
        if rows := regulation.limits.get(quantity.key):
            yield _table(local(quantity.title), tables.limit_columns(quantity), rows)
    if regulation.checks:
        yield _table(_("Further checks"), tables.check_columns, regulation.checks)


def version_asked(key: str, asked: str | None = None) -> Regulation:
    """The one that an address names, or else the present one."""
    if key not in procedures() or (asked and not (asked.isascii() and asked.isdecimal() and len(asked) < 10)):
        raise Http404
    return get_object_or_404(Regulation, procedure=key, version=asked) if asked else Regulation.current(key)


@staff_page()
def regulation(request: Request, key: str) -> HttpResponse:
    shown, latest = version_asked(key, request.GET.get("version")), Regulation.current(key)
    method = shown.method
    context = {
        "procedure": method,
        "regulation": shown,
        "is_latest": shown.version == latest.version,
        "fits": shown.fits(method),
        "refusal": why_cannot_verify(key),
        "classes": [class_title(name) for name in shown.classes],
        "marked_by": next(
            (entry.label for entry in method.item_entries if entry.key == shown.class_field), None
        ),
        "tables": list(_tables(shown)),
        "assessed": serving(key),
        "history": Regulation.objects.filter(procedure=key).select_related("saved_by").defer("limits"),
    }
    return render(request, "legal_metrology/regulation.html", context)


@staff_page(Role.MANAGER)
def edit_regulation(request: Request, key: str) -> HttpResponse:
    present = being_edited(request, LIMITS, version_asked(key).procedure)
    form = RegulationForm(present, **posted(request))
    if "lay_out" in request.POST:
        form = RegulationForm(present, form.typed())
    return change_page(
        request,
        LIMITS,
        key,
        form,
        RegulationForm.changed_regulation,
        template="legal_metrology/edit_regulation.html",
        fits=present.fits(present.method),
    )
