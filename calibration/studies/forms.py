from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from calibration.forms import AboutItems, subject_field
from calibration.models import RepeatabilityStudy
from lims.core.forms.fields import DayField, TextField


class IdsField(forms.Field):
    """Ids with commas between them."""

    widget = forms.HiddenInput

    def to_python(self, value: Any) -> set[int]:
        words = str(value or "").split(",")
        return {int(word) for word in words if word.isascii() and word.isdecimal() and len(word) < 18}


class PoolForm(AboutItems, forms.Form):
    """Which runs to pool. It is sent in the address, so that a preview can be opened again."""

    subject = subject_field()
    range_low = TextField(
        label=_("For points from"),
        max_length=60,
        required=False,
        help_text=_("Leave both ends empty for every point."),
    )
    range_high = TextField(label=_("For points up to"), max_length=60, required=False)
    pooled_from = DayField(label=_("Calibrated from"))
    pooled_until = DayField(label=_("Calibrated until"))

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.ask_about_items({})

    def study(self) -> RepeatabilityStudy:
        own = {name: value for name, value in self.cleaned_data.items() if not name.startswith("item.")}
        return RepeatabilityStudy(item=self.typed_item(), **own)


class SavePoolForm(forms.Form):
    seen = IdsField(required=False)
    notes = TextField(label=_("Notes"), max_length=2000, required=False, widget=forms.Textarea({"rows": 2}))
