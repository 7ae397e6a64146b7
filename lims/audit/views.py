import re

from django.apps import apps
from django.db.models import Model, Q
from django.http import Http404, HttpResponse

from lims.accounts.access import Request, require_role, staff_page
from lims.accounts.models import Role
from lims.audit.display import name_of
from lims.audit.export import trail_table
from lims.audit.filters import HistorySearch, TrailSearch
from lims.audit.kinds import kind_of
from lims.audit.models import AuditEntry
from lims.core.lists.queries import few_ids
from lims.core.lists.search import list_page

_SUBJECT = re.compile(r"(\w+)-([0-9]{1,18})")


def _named(subject: str) -> tuple[type[Model], int]:
    found = _SUBJECT.fullmatch(subject)
    for model in apps.get_models():
        if found and model._meta.model_name == found[1] and model._meta.auto_field:
            return model, int(found[2])
    raise Http404


@staff_page()
def history(request: Request, subject: str) -> HttpResponse:
    model, pk = _named(subject)
    label = model._meta.label_lower
    kind, rows = kind_of(label), model._default_manager.all()
    found = (rows.visible_to(request.user) if hasattr(rows, "visible_to") else rows).filter(pk=pk).first()
    # Everyone may see who has logged in as them.
    if not (found and (kind.is_open or found == request.user)):
        require_role(request.user, Role.MANAGER)
    about = Q(subject_type=label, subject_id=pk)
    for part in kind.parts(found) if found else ():
        # For a subquery here, the database would read the whole trail. A webhook has too many parts to list.
        ids = few_ids([part])
        about |= Q(
            subject_type=part.model._meta.label_lower,
            subject_id__in=part.values("pk") if ids is None else ids,
        )
    entries = AuditEntry.objects.filter(about).order_by("-id")
    # Something that was removed keeps its history.
    last = entries.first()
    if not (last or (found and kind.is_open)):
        raise Http404
    name = name_of(found) if found else last and last.subject_name
    back = found.get_absolute_url() if hasattr(found, "get_absolute_url") and kind.is_open else ""  # type: ignore[union-attr]
    return list_page(
        request, "audit/history.html", HistorySearch, entries, trail_table, kind=kind, name=name, back=back
    )


@staff_page(Role.MANAGER)
def trail(request: Request) -> HttpResponse:
    return list_page(
        request, "audit/trail.html", TrailSearch, AuditEntry.objects.order_by("-id"), trail_table
    )
