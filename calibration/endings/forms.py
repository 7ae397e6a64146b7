from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from lims.core.forms.fields import DayField, TextField
from lims.core.text.reasons import MAX_REASON
from lims.orders.forms import InstrumentsField, ItemsField
from lims.orders.models import MAX_ENDING_REASON, OrderItem
from lims.orders.stages import Ending


class EndingForm(forms.Form):
    ending = forms.ChoiceField(label=_("What happened"), choices=[("", ""), *Ending.choices])
    ended_on = DayField(label=_("Date"), required=False, help_text=_("Leave empty for today."))
    reason = TextField(
        label=_("Reason"),
        max_length=MAX_ENDING_REASON,
        widget=forms.Textarea({"rows": 3}),
        help_text=_("The customer is sent this at once, and it is printed on the receipt."),
    )
    retire = forms.BooleanField(
        label=_("Retire the instrument too, so that it no longer falls due"), required=False
    )

    def __init__(self, items: QuerySet[OrderItem], **options: Any) -> None:
        super().__init__(**options)
        self.fields["items"] = field = ItemsField(items)
        field.unknown = field.error_messages["invalid_choice"] = _(
            "A ticked item has since ended or got a certificate, or is gone."
        )
        self.fields["ending"].widget.attrs["autofocus"] = True
        self.listed = list(items)

    @property
    def ticked(self) -> list[int]:
        return InstrumentsField.ids_in([str(each) for each in self["items"].value() or []])


class UndoingForm(forms.Form):
    reason = TextField(
        label=_("Reason"),
        max_length=MAX_REASON,
        widget=forms.Textarea({"rows": 3, "autofocus": True}),
        help_text=_("Only staff see this."),
    )

    def __init__(self, item: OrderItem, **options: Any) -> None:
        super().__init__(**options)
        if retired_on := item.instrument.retired_on:
            self.fields["bring_back"] = forms.BooleanField(
                label=_("Bring the instrument back into use too"),
                required=False,
                initial=retired_on == item.ended_on,
            )
