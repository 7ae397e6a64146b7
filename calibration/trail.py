"""How the audit entries about runs, settings, studies, definitions and authorisations read."""

from collections.abc import Callable
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from calibration import settings_rows
from calibration.definitions.differences import place_label
from calibration.models import (
    Action,
    Authorisation,
    MonteCarloCheck,
    ProcedureDefinition,
    ProcedureSettings,
    RepeatabilityStudy,
    Run,
)
from calibration.models.studies import subject_choices
from calibration.sheets.layout import Layout
from lims.audit.kinds import ACTIONS, FIELDS, KINDS, Field, Kind
from lims.core.text.language import local


def _sheet(run: Run) -> Callable[[str], Field | None]:
    layout = Layout.of(run)

    def field(key: str) -> Field | None:
        label, entry = local(layout.label(key, run.entries)), layout.entry(key)
        if label == key:
            return None
        if layout.role_of(key):
            return Field(label, model="standards.standard")
        if key == layout.row_of(key):
            return Field(label, show=lambda place: _("Row %(number)s") % {"number": place})
        # Figures are shown as they were typed.
        return Field.of(entry, label) if entry and entry.choices else Field(label)

    return field


def _of_run(run: Run) -> list[QuerySet[Any]]:
    certificate = Run._meta.get_field("certificate").remote_field.model
    return [certificate._default_manager.filter(run=run), MonteCarloCheck.objects.filter(run=run)]


def _settings(settings: ProcedureSettings) -> Callable[[str], Field | None]:
    fields = {f"constants.{entry.key}": Field.of(entry) for entry, _default in settings.method.constants}
    for quantity in settings.method.budgeted:
        name = {"quantity": local(quantity.title)}
        terms, scope = (
            _("%(quantity)s: the laboratory's terms") % name,
            _("%(quantity)s: accredited scope") % name,
        )
        fields[f"terms.{quantity.key}"] = Field(terms, rows=settings_rows.term_columns(quantity))
        fields[f"scope.{quantity.key}"] = Field(scope, rows=settings_rows.scope_columns(quantity))
    return fields.get


def _check(check: MonteCarloCheck) -> str:
    """An entry that release 0.1.0 wrote may say “Agrees” of such a check, and is never rewritten."""
    number = check.run.number
    return number if check.can_judge else _("%(run)s (the check cannot judge)") % {"run": number}


def _study(study: RepeatabilityStudy) -> Callable[[str], Field | None]:
    return {f"item.{entry.key}": Field.of(entry) for entry in study.method.item_entries}.get


def _authorisation(given: Authorisation) -> str:
    return f"{given.user} · {local(given.method.title)} · {given.get_role_display()}"


def _definition(version: ProcedureDefinition) -> str:
    named = {"title": local(version.title), "number": version.number}
    return _("%(title)s, version %(number)s") % named


KINDS.update(
    {
        "calibration.proceduredefinition": Kind(
            pgettext_lazy("audit", "Definition"),
            parts=lambda version: [ProcedureDefinition.with_discarded.filter(key=version.key)],
            name=_definition,
            fields=lambda version: lambda place: Field(place_label(place)),
        ),
        "calibration.run": Kind(
            pgettext_lazy("audit", "Run"), parts=_of_run, fields=_sheet, joins=("instrument",)
        ),
        "calibration.authorisation": Kind(
            pgettext_lazy("audit", "Authorisation"), name=_authorisation, joins=("user",)
        ),
        "calibration.montecarlocheck": Kind(
            pgettext_lazy("audit", "Monte Carlo check"), name=_check, joins=("run",)
        ),
        "calibration.proceduresettings": Kind(
            pgettext_lazy("audit", "Procedure's settings"),
            parts=lambda settings: [ProcedureSettings.objects.filter(procedure=settings.procedure)],
            name=lambda settings: local(settings.method.title),
            fields=_settings,
        ),
        "calibration.rulecheck": Kind(
            pgettext_lazy("audit", "Check after an upgrade"), is_open=False, name=str
        ),
        "calibration.repeatabilitystudy": Kind(
            pgettext_lazy("audit", "Repeatability study"), name=str, fields=_study
        ),
    }
)

ACTIONS.update(Action.choices)
ACTIONS.update(
    {
        "entered": pgettext_lazy("audit", "Entered"),
        "standards_proposed": pgettext_lazy("audit", "Standards proposed by range"),
        "amendment_started": pgettext_lazy("audit", "Amendment started"),
        "requested": pgettext_lazy("audit", "Asked for"),
        "definition_approved": pgettext_lazy("definition", "Approved"),
        "definition_discarded": pgettext_lazy("definition", "Discarded"),
        "definition_replaced": pgettext_lazy("definition", "Replaced"),
        "definition_retired": pgettext_lazy("definition", "Retired"),
        "pooled": pgettext_lazy("audit", "Pooled"),
        "checked": pgettext_lazy("audit", "Checked"),
    }
)

FIELDS.update(
    {
        "agrees": Field(pgettext_lazy("audit", "Agrees")),
        "amendment": Field(pgettext_lazy("audit", "Amendment")),
        "amends": Field(pgettext_lazy("audit", "Amends")),
        "certificates_checked": Field(pgettext_lazy("audit", "Certificates checked")),
        "authors": Field(pgettext_lazy("definition", "Written by")),
        "examples": Field(pgettext_lazy("audit", "Worked examples met")),
        "examples_changed": Field(pgettext_lazy("audit", "Worked examples changed")),
        "further_differences": Field(pgettext_lazy("audit", "Further differences")),
        "replaced_by": Field(pgettext_lazy("audit", "By version")),
        "order_item": Field(pgettext_lazy("audit", "Item of an order")),
        "pooled_runs": Field(pgettext_lazy("audit", "Runs that entered"), model="calibration.run"),
        "runs_left_out": Field(pgettext_lazy("audit", "Runs left out"), model="calibration.run"),
        "role": Field(_("Role")),
        "run": Field(pgettext_lazy("audit", "Run")),
        "seed": Field(pgettext_lazy("audit", "Random seed")),
        "sha256": Field(pgettext_lazy("audit", "Content's SHA-256")),
        "would_change": Field(pgettext_lazy("audit", "Certificates that would change")),
        "subject": Field(_("Procedure and quantity"), lambda: dict(subject_choices())),
    }
)
