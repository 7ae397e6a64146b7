from typing import Any

from django import forms
from django.utils.functional import lazy
from django.utils.translation import gettext_lazy as _

from lims.core.forms.fields import CHANGE_REASON, RegisterForm, TextField
from lims.core.text import Text
from lims.core.text.language import local
from lims.core.text.reasons import MAX_REASON
from lims.instruments.kinds import kind_choices
from lims.numbering.models import Series

# Not in the catalogue, which would take the braces for placeholders.
_PATTERN_HINT = Text(
    "Such as 容字第{year}-{4 digits}号. There are also {yy}, {month}, {day}, and the laboratory's {prefix}.",
    "如 容字第{年}-{4位}号。还可用 {两位年}、{月}、{日} 和实验室信息中的 {前缀}。",
)


class SeriesForm(RegisterForm):
    procedures = forms.MultipleChoiceField(
        label=_("Procedures"),
        choices=kind_choices,
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("With none ticked, it takes every procedure that has no series of its own."),
    )

    class Meta(RegisterForm.Meta):
        model = Series
        fields = ["pattern", "first_number", "procedures"]
        help_texts = {
            "pattern": lazy(local, str)(_PATTERN_HINT),
            "first_number": _(
                "To go on from numbers that were given elsewhere. It holds until the count starts again."
            ),
        }

    def __init__(self, *args: Any, is_group: bool = False, **options: Any) -> None:
        super().__init__(*args, **options)
        self.initial["first_number"] = self.instance.present_first
        self.fields["pattern"].widget.attrs |= {"autocomplete": "off", "spellcheck": "false"}
        if not self.instance.numbered.has_procedure:
            del self.fields["procedures"]
        elif is_group:
            # A forgotten tick would renumber every procedure.
            self.fields["procedures"].required, self.fields["procedures"].help_text = True, ""

    def ask_for_reason(self) -> None:
        """A new series changes the numbers as much as an edited one does."""
        self.fields[CHANGE_REASON] = TextField(
            label=_("Reason for the change"),
            help_text=_("It is kept in the history, with the old and the new values."),
            required=False,
            max_length=MAX_REASON,
            widget=forms.Textarea({"rows": 2}),
        )

    def clean_first_number(self) -> int | None:
        if "first_number" in self.changed_data:
            self.instance.first_set_on = None
        number: int | None = self.cleaned_data["first_number"]
        return number
