from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from calibration.batch_edits.services import EDITABLE, Edit
from lims.core.forms.fields import CHANGE_REASON, TextField, entry_field
from lims.core.text.reasons import MAX_REASON
from lims.customers.models import Department
from lims.instruments.forms import IntervalField
from lims.instruments.models import LONGEST_INTERVAL, Instrument

_RETIRES = {"retire": True, "bring_back": False}


class BatchEditForm(forms.Form):
    """Has only the fields that suit all of its instruments. One that is left empty changes nothing."""

    name = TextField(label=capfirst(_("name")), max_length=200)
    name_en = TextField(label=capfirst(_("name in English")), max_length=200)
    model = TextField(label=capfirst(_("model")), max_length=200)
    maker = TextField(label=capfirst(_("maker")), max_length=200)
    interval_months = IntervalField(
        label=_("Interval, in months"),
        min_value=1,
        max_value=LONGEST_INTERVAL,
        widget=forms.TextInput({"inputmode": "numeric"}),
    )

    def __init__(self, instruments: Sequence[Instrument], **options: Any) -> None:
        super().__init__(**options)
        first = instruments[0]
        departments = Department.objects.filter(customer=first.customer_id, is_closed=False)
        if all(each.customer_id == first.customer_id for each in instruments) and departments.exists():
            self.fields["department"] = forms.ModelChoiceField(
                departments, label=capfirst(_("department")), empty_label=""
            )
        self.is_of_one_kind = all(each.procedure == first.procedure for each in instruments)
        for entry in first.kind.entries if self.is_of_one_kind else ():
            self.fields[f"item.{entry.key}"] = entry_field(entry)
            # Its hint may say what an empty field means, which it does not mean here.
            self.fields[f"item.{entry.key}"].help_text = ""
        uses = [("retire", pgettext_lazy("instrument", "Retire")), ("bring_back", _("Bring back into use"))]
        self.fields["use"] = forms.ChoiceField(label=_("In use or retired"), choices=[("", ""), *uses])
        self.fields[CHANGE_REASON] = TextField(
            label=_("Reason for the change"),
            help_text=_("It is kept in the history, with the old and the new values."),
            max_length=MAX_REASON,
            widget=forms.Textarea({"rows": 2}),
        )
        for field in self.fields.values():
            field.required = False

    @property
    def edit(self) -> Edit:
        filled = {name: value for name, value in self.cleaned_data.items() if value}
        return Edit(
            {name: filled[name] for name in EDITABLE if name in filled},
            {name.removeprefix("item."): text for name, text in filled.items() if name.startswith("item.")},
            _RETIRES.get(filled.get("use", "")),
        )
