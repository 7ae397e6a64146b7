from decimal import Decimal
from typing import Any

from django import forms
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from lims.core.forms.fields import DayField, TextField
from lims.core.lists.search import IdField
from lims.core.text import InputError
from lims.core.text.language import local
from lims.core.text.numbers import Measure, per_unit
from lims.core.text.reasons import MAX_REASON
from lims.standards.checks import Doubt, doubt_about
from lims.standards.models import IntermediateCheck, Standard


class InHouseForm(forms.Form):
    number = TextField(
        label=_("Our certificate's number"),
        max_length=40,
        required=False,
        help_text=_("Leave it empty for a standard that another institute calibrated."),
    )
    fill = forms.BooleanField(
        label=_("Take the number and the figures from our certificate"),
        required=False,
        widget=forms.HiddenInput,
        help_text=_("If signed runs used other figures, they come before you for a decision."),
    )
    reason = TextField(
        label=_("Reason"),
        max_length=MAX_REASON,
        required=False,
        help_text=_(
            "Needed to remove the link. A recall of our certificate then no longer reaches this standard."
        ),
    )

    def offer_to_fill(self) -> None:
        """Only with the differences on the page."""
        self.fields["fill"].widget = forms.CheckboxInput()


class NewInHouseForm(forms.Form):
    number = TextField(
        label=_("Our certificate's number"),
        max_length=40,
        help_text=_("Its date, corrections and uncertainty are taken from it."),
    )
    valid_until = DayField(label=capfirst(_("valid until")))


class ImpactForm(forms.Form):
    """What to assume of the standard. Whatever is left empty comes from its checks."""

    check = IdField(required=False)
    since = DayField(label=_("In doubt since"), required=False)
    error = TextField(label=_("Its error"), max_length=60, required=False)

    def __init__(self, standard: Standard, data: Any) -> None:
        super().__init__(data)
        self.standard = standard
        self.fields["error"].label = _("Its error") + per_unit(standard.unit)

    def clean_check(self) -> IntermediateCheck | None:
        # A void one too: a decision that was made on it may have to be changed.
        failures = {check.pk: check for check in self.standard.checks.all() if not check.passes}
        if (pk := self.cleaned_data["check"]) and pk not in failures:
            raise forms.ValidationError(_("This standard has no such failed check."))
        return failures.get(pk)

    def clean_error(self) -> Decimal | None:
        try:
            return Measure(self.standard.unit).read(typed) if (typed := self.cleaned_data["error"]) else None
        except InputError as error:
            raise forms.ValidationError(local(error.text)) from None

    def assumed(self) -> tuple[Doubt, Decimal | None]:
        doubt, error = doubt_about(self.standard, self.cleaned_data["check"]), self.cleaned_data["error"]
        if error is None and doubt.failed:
            error = Decimal(doubt.failed.error)
        return Doubt(self.cleaned_data["since"] or doubt.since, doubt.until, doubt.failed), error
