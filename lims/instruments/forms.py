from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from lims.accounts.models import User
from lims.core.forms.fields import DayField, RegisterForm, TextField, entry_field
from lims.core.lists.choosing import CustomerSelect
from lims.core.text import InputError, tidy
from lims.core.text.language import local
from lims.core.text.reasons import MAX_REASON
from lims.customers.models import Customer
from lims.customers.parts import offer_part
from lims.instruments.intervals import read_interval
from lims.instruments.models import LONGEST_INTERVAL, Instrument


class IntervalField(forms.IntegerField):
    def to_python(self, value: Any) -> int | None:
        try:
            return read_interval(str(value)) if tidy(str(value or "")) else None
        except InputError as error:
            raise ValidationError(local(error.text), code="invalid") from None


class InstrumentForm(RegisterForm):
    class Meta(RegisterForm.Meta):
        model = Instrument
        fields = [
            "customer",
            "serial_number",
            "name",
            "name_en",
            "model",
            "maker",
            "asset_number",
            "department",
            "interval_months",
            "notes",
        ]
        field_classes = {"interval_months": IntervalField}
        widgets = {"customer": CustomerSelect}
        help_texts = {"notes": _("Only staff see these."), "interval_months": _("The customer's choice.")}

    def __init__(self, *args: Any, user: User, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["customer"].queryset = Customer.objects.visible_to(user)  # type: ignore[attr-defined]
        offer_part(self, "department")
        if self.instance.customer_id and not self.instance.pk and not self.is_bound:
            # In a copy, this is all that there is to type.
            self.fields["serial_number"].widget.attrs["autofocus"] = True
        for entry in self.instance.kind.entries:
            self.fields[f"item.{entry.key}"] = entry_field(entry)
            self.initial[f"item.{entry.key}"] = self.instance.item.get(entry.key, "")
        self.fields["notes"] = self.fields.pop("notes")

    def clean_interval_months(self) -> int:
        months: int | None = self.cleaned_data["interval_months"]
        return self.instance.interval_months if months is None else months

    def clean(self) -> None:
        entries = self.instance.kind.entries
        self.instance.item = {entry.key: self.data.get(f"item.{entry.key}", "") for entry in entries}
        super().clean()


class IntervalForm(forms.Form):
    interval_months = IntervalField(
        label=_("Interval, in months"),
        min_value=1,
        max_value=LONGEST_INTERVAL,
        widget=forms.TextInput({"inputmode": "numeric"}),
        help_text=_("The interval is your choice. A date printed on a certificate stays as it is."),
    )


class RetirementForm(forms.Form):
    retired_on = DayField(label=_("Date"), required=False, help_text=_("Leave empty for today."))
    reason = TextField(
        label=_("Reason"),
        required=False,
        max_length=MAX_REASON,
        widget=forms.Textarea({"rows": 2, "autofocus": True}),
        help_text=_("Such as scrapped, lost or put into store. It is kept in the history."),
    )
