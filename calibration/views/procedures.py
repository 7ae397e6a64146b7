"""Each procedure's settings, and their history."""

from itertools import pairwise
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _

from calibration.forms import SettingsForm
from calibration.metrology.stated import Stated
from calibration.models import ProcedureSettings
from calibration.procedures import procedure_at, procedures
from calibration.procedures.procedure import Procedure, Quantity
from calibration.proposals.editing import being_edited, change_page
from calibration.settings_rows import scope_unit
from calibration.studies.upkeep import studies_to_mend
from calibration.subject import SETTINGS
from calibration.upgrades.services import is_check_wanted
from lims.accounts.access import Request, staff_page
from lims.accounts.models import Role
from lims.core.forms.pages import posted
from lims.core.text.language import local
from lims.instruments.kinds import KINDS, kinds_in_use
from lims.standards.figures import FORMS


def _procedure(key: str) -> Procedure:
    if key not in procedures():
        raise Http404
    return procedure_at(key)


@staff_page()
def procedure_list(request: Request) -> HttpResponse:
    listed = [ProcedureSettings.current(key) for key in procedures()]
    context: dict[str, Any] = {"listed": listed, "retired": KINDS.keys() - dict(kinds_in_use()).keys()}
    if request.user.is_manager:
        context |= {"to_mend": studies_to_mend(), "is_check_wanted": is_check_wanted()}
    return render(request, "calibration/procedures.html", context)


def _sources(settings: ProcedureSettings, quantity: Quantity) -> list[dict[str, Any]]:
    rows, defaults = settings.terms.get(quantity.key, []), settings.method.defaults
    return [
        {
            "source": source,
            "default": default.as_given if isinstance(default := defaults.get(source.key), Stated) else "",
            "rule": None if isinstance(default, Stated) else default,
            "terms": [row for row in rows if row["source"] == source.key],
        }
        for source in quantity.sources
    ]


def _history(key: str) -> list[tuple[ProcedureSettings, list[str]]]:
    """Each version, newest first, with the names of what it changed."""
    names = {
        "coverage": _("Coverage"),
        "digits": _("Significant digits of U"),
        "rounding": _("Rounding of U"),
        "terms": _("The laboratory's terms"),
        "scope": _("Accredited scope"),
        "covers_site": _("Work at the customer's site"),
        "constants": _("Constants"),
    }
    defaults = {entry.key: default for entry, default in _procedure(key).constants}
    versions = ProcedureSettings.objects.filter(procedure=key).select_related("saved_by")
    return [
        (new, [name for part, name in names.items() if getattr(new, part) != getattr(old, part)])
        for new, old in pairwise([*versions, ProcedureSettings(constants=defaults, covers_site=False)])
    ]


@staff_page()
def procedure(request: Request, key: str) -> HttpResponse:
    method, shown = _procedure(key), ProcedureSettings.current(key)
    latest, asked = shown.version, request.GET.get("version", "")
    if asked == "0":
        shown = ProcedureSettings.as_of(key, 0)
    elif asked.isascii() and asked.isdecimal():
        shown = get_object_or_404(ProcedureSettings, procedure=key, version=asked[:9])
    context = {
        "procedure": method,
        "settings": shown,
        "is_latest": shown.version == latest,
        "history": _history(key),
        "quantities": [
            (q, _sources(shown, q), shown.scope.get(q.key, []), scope_unit(q)) for q in method.budgeted
        ],
        "constants": [
            (local(entry.label), local(entry.show(shown.constant(entry.key))))
            for entry, _d in method.constants
        ],
        "forms": dict(FORMS),
    }
    return render(request, "calibration/procedure.html", context)


@staff_page(Role.MANAGER)
def edit_procedure(request: Request, key: str) -> HttpResponse:
    form = SettingsForm(being_edited(request, SETTINGS, _procedure(key).key), **posted(request))
    template = "calibration/edit_procedure.html"
    return change_page(request, SETTINGS, key, form, SettingsForm.changed_settings, template=template)
