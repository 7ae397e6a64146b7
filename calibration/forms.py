from collections.abc import Mapping
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from calibration import settings_rows
from calibration.models import ProcedureSettings, RepeatabilityStudy
from calibration.models.studies import studied_quantities, subject_choices
from lims.core.forms.fields import RegisterForm, TextField, entry_field
from lims.core.forms.rows import RowsField
from lims.core.text.language import local


def subject_field() -> forms.ChoiceField:
    """Choosing a subject fetches the page's `#items` anew, with that procedure's fields."""
    fetching = {"hx-get": "?", "hx-select": "#items", "hx-target": "#items", "hx-swap": "outerHTML"}
    return forms.ChoiceField(
        label=_("Procedure and quantity"),
        choices=lambda: [("", ""), *subject_choices()],
        widget=forms.Select(fetching),
    )


class AboutItems(forms.BaseForm):
    """A form with a field for each thing that a study of its subject may say of like items."""

    def ask_about_items(self, present: Mapping[str, str]) -> None:
        subject = self["subject"].value()
        for entry in (
            RepeatabilityStudy(subject=subject).item_entries if subject in studied_quantities() else ()
        ):
            self.fields[f"item.{entry.key}"] = entry_field(entry)
            self.initial[f"item.{entry.key}"] = present.get(entry.key, "")

    def typed_item(self) -> dict[str, str]:
        names = (name for name in self.fields if name.startswith("item."))
        return {name.removeprefix("item."): text for name in names if (text := self.cleaned_data.get(name))}

    def item_fields(self) -> list[forms.BoundField]:
        named = [field for field in self if field.name.startswith("item.")]
        return [*named, self["is_for_any_item"]] if named and "is_for_any_item" in self.fields else named

    def other_fields(self) -> list[forms.BoundField]:
        apart = ("subject", "item.", "is_for_any_item")
        return [field for field in self.visible_fields() if not field.name.startswith(apart)]


class StudyForm(AboutItems, RegisterForm):
    subject = subject_field()

    class Meta(RegisterForm.Meta):
        model = RepeatabilityStudy
        fields = [
            *("subject", "range_low", "range_high", "performed_on", "readings", "deviation", "count"),
            *("is_for_any_item", "notes", "is_withdrawn"),
        ]
        # Left untidied, as its tabs part the readings.
        field_classes = {"readings": forms.CharField}
        help_texts = {
            "performed_on": _("A run uses only a study on or before its own date."),
            "range_low": _("Leave both ends empty for every point."),
            "readings": _(
                "One to a line, or pasted from a spreadsheet. If you have only s and n, give those below."
            ),
            "deviation": _("Of one reading."),
        }

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        if not self.instance.pk:
            del self.fields["is_withdrawn"]
        if self.instance.is_pooled:
            self.fields = {name: self.fields[name] for name in ("notes", "is_withdrawn", "seen_version")}
        else:
            self.ask_about_items(self.instance.item)

    def clean(self) -> None:
        super().clean()
        if not self.instance.is_pooled:
            self.instance.item = self.typed_item()

    def is_valid(self) -> bool:
        # An older study may stay silent, so that it can always be corrected or withdrawn.
        if super().is_valid() and not self.instance.pk and self.instance.lacks_items:
            self.add_error(None, _("Say which items it holds for: fill in their kind or size."))
        return super().is_valid()


class SettingsForm(forms.Form):
    """Collects the text of a procedure's next settings: the model reads it."""

    seen_version = forms.IntegerField(widget=forms.HiddenInput)
    coverage = forms.ChoiceField(
        label=_("Coverage"),
        choices=ProcedureSettings.COVERAGES,
        required=False,
        help_text=_("A probability chosen here holds for two readings too, where k can reach 12.7."),
    )
    digits = forms.TypedChoiceField(
        label=_("Significant digits of U"), choices=[(2, "2"), (1, "1")], coerce=int
    )
    rounding = forms.ChoiceField(label=_("Rounding of U"), choices=ProcedureSettings.ROUNDINGS)

    def __init__(self, present: ProcedureSettings, **options: Any) -> None:
        initial = {name: getattr(present, name) for name in ("coverage", "digits", "rounding")}
        super().__init__(initial=initial | {"seen_version": present.version}, **options)
        self.procedure = present.method
        if self.procedure.has_own_rules:
            self.fields = {"seen_version": self.fields["seen_version"]}
        for entry, _default in self.procedure.constants:
            self._add(f"constants.{entry.key}", entry_field(entry), present.constant(entry.key))
        for quantity in self.procedure.budgeted:
            name = {"quantity": local(quantity.title)}
            terms = RowsField(
                settings_rows.term_columns(quantity),
                label=_("%(quantity)s: the laboratory's terms") % name,
                help_text=_(
                    "Rows replace their source's default, and add to a standard's own terms. The value is in "
                    "the source's unit. The range is that of the calibration point; empty means everywhere."
                ),
            )
            scope = RowsField(
                settings_rows.scope_columns(quantity),
                label=_("%(quantity)s: accredited scope") % name,
                help_text=_(
                    "The range is that in which its first standard is used; with none, give 0 to 0. "
                    "CMC = constant part + relative part × the result."
                )
                if quantity.table and quantity.is_single
                else _("CMC = constant part + relative part × the point. No reported U is below it."),
            )
            if not self.procedure.has_own_rules:
                self._add(f"terms.{quantity.key}", terms, present.terms.get(quantity.key))
            self._add(f"scope.{quantity.key}", scope, present.scope.get(quantity.key))
        covers_site = forms.BooleanField(
            label=_("The scope covers work at the customer's site"),
            required=False,
            help_text=_(
                "Without this, work at any place but the laboratory's carries no accreditation mark."
            ),
        )
        self._add("covers_site", covers_site, present.covers_site)
        self._add(
            "reason",
            TextField(label=_("Reason for the change"), max_length=200),
            "" if present.pk else present.reason,
        )

    def _add(self, name: str, field: forms.Field, initial: Any) -> None:
        self.fields[name], self.initial[name] = field, initial

    def changed_settings(self) -> ProcedureSettings:
        values = dict(self.cleaned_data)
        for name in [name for name in values if "." in name]:
            part, _dot, key = name.partition(".")
            values.setdefault(part, {})[key] = values.pop(name)
        return ProcedureSettings(procedure=self.procedure.key, version=values.pop("seen_version"), **values)
