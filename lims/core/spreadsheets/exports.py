"""Answering `?export=csv` and `?export=xlsx`. docs/export.md describes the files."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from operator import attrgetter
from tempfile import TemporaryFile
from typing import Any

from django.contrib import messages
from django.db.models import Model, QuerySet
from django.http import FileResponse, HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import redirect
from django.utils import timezone, translation
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from lims.audit.services import audit
from lims.core.spreadsheets.tables import Cell, Table, csv_headers, csv_lines, stacked
from lims.core.spreadsheets.workbooks import MAX_ROWS, TooManyRows, write_workbook
from lims.files.downloads import file_name

CHUNK = 500
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

# A heading, and what to put under it: an attribute's dotted name, or a function of the row's object.
Column = tuple[str, str | Callable[[Any], Cell]]
# What a list's rows become, given those that its filters found.
Export = Callable[[Any], Table]


def fields(model: type[Model], names: str) -> list[Column]:
    """Columns headed as the model's form labels them."""
    labels = {field.name: field.verbose_name for field in model._meta.fields}
    return [(capfirst(str(labels[name])), name) for name in names.split()]


def table_of(title: str, found: QuerySet[Any], columns: Sequence[Column]) -> Table:
    getters = [attrgetter(source) if isinstance(source, str) else source for _head, source in columns]
    rows = ([get(thing) for get in getters] for thing in found.iterator(CHUNK))
    return Table(title, [capfirst(head) for head, _source in columns], rows, found.count())


def wants_export(request: HttpRequest) -> bool:
    return request.method == "GET" and "export" in request.GET


def back_to_page(request: HttpRequest) -> HttpResponse:
    query = request.GET.copy()
    del query["export"]
    return redirect(f"{request.path}?{query.urlencode()}" if query else request.path)


def _in_pieces(lines: Iterable[str], language: str | None) -> Iterator[str]:
    """This is read after the view has returned, when its language may no longer be the active one."""
    lines = iter(lines)
    while True:
        with translation.override(language):
            piece = "".join(islice(lines, CHUNK))
        if not piece:
            return
        yield piece


def _csv(tables: Sequence[Table], filename: str) -> HttpResponseBase:
    pieces = _in_pieces(csv_lines(stacked(tables)), translation.get_language())
    return StreamingHttpResponse(pieces, headers=csv_headers(filename))


def _xlsx(tables: Sequence[Table], filename: str) -> HttpResponseBase:
    file = TemporaryFile()  # noqa: SIM115 (the response closes it)
    try:
        write_workbook(file, tables)
    except BaseException:
        file.close()
        raise
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=filename, content_type=XLSX)


def send_export(
    request: HttpRequest,
    name: str,
    tables: Sequence[Table],
    *,
    subject: Model | None = None,
    search: Mapping[str, Any] | None = None,
) -> HttpResponse:
    """Send the file, and audit that. A refusal goes back to the page, with its cause."""
    kind = request.GET["export"]
    if not (respond := {"csv": _csv, "xlsx": _xlsx}.get(kind)):
        messages.error(request, _("An export is either csv or xlsx."))
        return back_to_page(request)
    filename = file_name(f"{name}-{timezone.localdate()}", kind)
    try:
        response = respond(tables, filename)
    except TooManyRows:
        refusal = _("An Excel sheet holds at most %(limit)s rows. Narrow the search, or export as CSV.")
        messages.error(request, refusal % {"limit": f"{MAX_ROWS:,}"})
        return back_to_page(request)
    asked = {key: str(value) for key, value in (search or {}).items() if value not in (None, "")}
    audit(request.user, "downloaded", subject, file=filename, search=asked or None)  # type: ignore[arg-type]
    return response  # type: ignore[return-value]
