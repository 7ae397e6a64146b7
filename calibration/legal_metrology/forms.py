"""The forms of a regulation and of the laboratory's authorisation. They collect text: the models read it."""

import json
import re
from collections.abc import Mapping
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from calibration.legal_metrology.models import MAX_CLASSES, MAX_MONTHS, Institute, Regulation
from calibration.legal_metrology.tables import Tables, dependencies, read_whole
from lims.core.forms.fields import CodeField, RegisterForm, TextField
from lims.core.forms.rows import RowsField
from lims.core.text import InputError, narrow, tidy
from lims.core.text.language import local
from lims.files.uploads import UploadField


class InstituteForm(RegisterForm):
    new_seal = UploadField(
        label=_("Seal for verifications"),
        help_text=_("PNG or JPEG. Without one, verifications print the seal of the laboratory's profile."),
    )
    remove_seal = forms.BooleanField(label=_("Remove the seal"), required=False)

    class Meta(RegisterForm.Meta):
        model = Institute
        fields = ["authorisation_number"]
        help_texts = {
            "authorisation_number": _("Each verification prints it. Without it, nothing can be verified.")
        }

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        if not self.instance.seal:
            del self.fields["remove_seal"]

    def clean(self) -> None:
        if self.cleaned_data.get("remove_seal"):
            self.instance.seal = None
        super().clean()


def _names(typed: str) -> list[str]:
    return [name.strip() for name in re.split("[,、;]", narrow(tidy(typed))) if name.strip()]


class RegulationForm(forms.Form):
    """Its tables take their columns from `classes` and `depends_on`, as those were last sent."""

    seen_version = forms.IntegerField(widget=forms.HiddenInput)
    seen_columns = forms.CharField(widget=forms.HiddenInput, required=False)
    code = CodeField(label=Regulation.label("code"), max_length=60, help_text=_("Such as JJG 196-2006."))
    title = TextField(label=Regulation.label("title"), max_length=200)
    title_en = TextField(label=Regulation.label("title_en"), max_length=200, required=False)
    longest_months = TextField(label=Regulation.label("longest_months"), max_length=20)
    classes = TextField(
        label=Regulation.label("classes"),
        max_length=200,
        required=False,
        help_text=_("Such as A, B. Leave empty if the regulation has none."),
    )
    class_field = forms.ChoiceField(
        label=Regulation.label("class_field"),
        required=False,
        help_text=_(
            "No item passes in a better class than it is marked with. An unmarked one is of the lowest."
        ),
    )
    may_pass_lower = forms.BooleanField(label=Regulation.label("may_pass_lower"), required=False)
    depends_on = forms.MultipleChoiceField(
        label=Regulation.label("depends_on"), required=False, widget=forms.CheckboxSelectMultiple
    )
    is_in_force = forms.BooleanField(
        label=Regulation.label("is_in_force"),
        required=False,
        help_text=_("Clear this to stop verifying by this procedure."),
    )
    is_checked = forms.BooleanField(label=_("I have checked all this against the regulation's own text"))
    reason = TextField(label=_("Reason for the change"), max_length=200)

    def __init__(self, present: Regulation, typed: Mapping[str, Any] | None = None, **options: Any) -> None:
        """Lay the form out for a regulation.

        `typed` is what another such form held, to be shown again under its new columns, unchecked.
        """
        super().__init__(**options)
        self.procedure = procedure = present.method
        self.initial = {name: getattr(present, name) for name in (*Regulation.FIGURES, "reason")}
        self.initial |= {"classes": ", ".join(present.classes), "seen_version": present.version}
        self.initial |= {f"limits.{key}": rows for key, rows in present.limits.items()}
        if not present.code:
            named = {"title": procedure.specification.zh, "title_en": procedure.specification.en}
            # A calibration specification (JJF) is nothing to verify by.
            self.initial |= {"code": procedure.code, **named} if procedure.code.startswith("JJG") else {}
        entries = [(entry.key, local(entry.label)) for entry in procedure.item_entries]
        offered = [(key, local(text)) for key, text in dependencies(procedure).items()]
        self.fields["depends_on"].choices = offered  # type: ignore[attr-defined]
        self.fields["class_field"].choices = [("", _("None: state the best class that it meets")), *entries]  # type: ignore[attr-defined]
        self.initial = {**self.initial, **(typed or {})}
        self.initial["seen_columns"] = columns = self._add_tables()
        self.has_other_columns = self.is_bound and self.data.get("seen_columns") != columns
        if self.has_other_columns:
            self.data = sent = options["data"].copy()
            sent["seen_columns"] = columns
        if not present.version:
            del self.fields["is_in_force"]

    def typed(self) -> dict[str, Any]:
        return {name: self[name].value() for name in self.fields}

    def _add_tables(self) -> str:
        """Gives a text that differs whenever their columns do."""
        classes = list(dict.fromkeys(_names(self["classes"].value() or "")))[:MAX_CLASSES]
        tables = Tables(self.procedure, self["depends_on"].value() or [], classes)
        for quantity in self.procedure.quantities:
            label = local(quantity.title)
            self.fields[f"limits.{quantity.key}"] = RowsField(tables.limit_columns(quantity), label=label)
        self.fields["checks"] = RowsField(
            tables.check_columns,
            label=Regulation.label("checks"),
            help_text=_(
                "The appearance is always checked. List what else the technician ticks, such as tightness."
            ),
        )
        return json.dumps([classes, sorted(dependencies(self.procedure).keys() & tables.depends_on)])

    def parts(self) -> dict[str, list[forms.BoundField]]:
        named = {
            "regulation": ("code", "title", "longest_months", "title_en"),
            "columns": ("classes", "class_field", "may_pass_lower", "depends_on"),
            "limits": [name for name in self.fields if name.startswith("limits.")],
            "checks": ("checks",),
            "closing": ("is_in_force", "is_checked", "reason"),
        }
        return {part: [self[name] for name in names if name in self.fields] for part, names in named.items()}

    def clean_classes(self) -> list[str]:
        return _names(self.cleaned_data["classes"])

    def clean_longest_months(self) -> int:
        try:
            return read_whole(self.cleaned_data["longest_months"], 1, MAX_MONTHS)
        except InputError as error:
            raise forms.ValidationError(local(error.text)) from None

    def clean(self) -> None:
        if self.has_other_columns:
            self.add_error(None, _("The tables have other columns now. Check them, and go on."))

    def changed_regulation(self) -> Regulation:
        values = self.cleaned_data
        limits = {
            name.removeprefix("limits."): rows for name, rows in values.items() if name.startswith("limits.")
        }
        figures = {name: values[name] for name in (*Regulation.FIGURES, "reason") if name in values}
        return Regulation(
            procedure=self.procedure.key, version=values["seen_version"], limits=limits, **figures
        )
