"""The page of the laboratory's numbers, and the form of a series with its live preview."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from lims.accounts.access import Request, staff_page
from lims.accounts.models import Role
from lims.core.forms.pages import form_page, posted
from lims.numbering import overview, services
from lims.numbering.documents import DOCUMENTS
from lims.numbering.drawing import series_for
from lims.numbering.forms import SeriesForm
from lims.numbering.models import Series


@staff_page()
def numbers(request: Request) -> HttpResponse:
    documents = [
        (key, document, [(series, overview.next_number(series)) for series in overview.series_in_force(key)])
        for key, document in DOCUMENTS.items()
    ]
    ended = Series.objects.filter(is_ended=True).order_by("-updated_at")
    return render(request, "numbering/numbers.html", {"documents": documents, "ended": ended})


@staff_page(Role.MANAGER)
def new_series(request: Request, document: str) -> HttpResponse:
    if document not in DOCUMENTS:
        raise Http404
    # As a count, the usual pattern of records or orders would have to pass over every one that there is.
    pattern = "" if DOCUMENTS[document].is_by_id else Series.usual(document).pattern
    return _series_page(request, lambda: Series(document=document, pattern=pattern))


@staff_page(Role.MANAGER)
def edit_series(request: Request, pk: int) -> HttpResponse:
    return _series_page(request, lambda: get_object_or_404(Series, pk=pk, is_ended=False))


@staff_page(Role.MANAGER)
def end_series(request: Request, pk: int) -> HttpResponse:
    series = get_object_or_404(Series, pk=pk)
    if request.method == "POST":
        try:
            services.end_series(request.user, series)
        except ValidationError as refusal:
            messages.error(request, " ".join(refusal.messages))
        else:
            message = _("%(pattern)s is no longer used. The numbers that it gave stay as they are.")
            messages.success(request, message % {"pattern": series.pattern})
    return redirect(series)


def _series_page(request: Request, load: Callable[[], Series]) -> HttpResponse:
    """Reading a form changes its series, so the preview and the form each load their own."""
    series = load()
    shown = _preview(request, load())
    if request.headers.get("HX-Request"):
        return render(request, "numbering/preview.html", shown)
    return form_page(
        request,
        SeriesForm(instance=series, is_group="group" in request.GET, **posted(request)),
        lambda form: services.save_series(request.user, form.instance),
        title=_("Numbers: %(document)s") % {"document": series.numbered.title},
        back=reverse("numbers"),
        template="numbering/series.html",
        series=series,
        fallback=series_for(series.document) if series.procedures else Series.usual(series.document),
        # Without its faults: a refused form says why beside its fields.
        preview=shown.get("preview"),
    )


def _preview(request: Request, series: Series) -> dict[str, Any]:
    form = SeriesForm(instance=series, **posted(request))
    if form.is_bound and not form.is_valid():
        named = [(field.label, error) for field in form for error in field.errors]
        return {"faults": [*named, *(("", error) for error in form.non_field_errors())]}
    try:
        return {"preview": overview.preview(series)}
    except ValidationError as refusal:
        return {"faults": [("", message) for message in refusal.messages]}
