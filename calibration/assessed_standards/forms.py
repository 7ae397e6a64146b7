from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from calibration.assessed_standards.models import AssessedStandard, AssessmentCertificate
from lims.core.forms.fields import RegisterForm, TextField
from lims.core.text import name_of
from lims.core.text.language import local
from lims.core.text.reasons import MAX_REASON
from lims.files.uploads import SCAN_LIMITS, UploadField
from lims.instruments.kinds import kind_choices, kinds_in_use
from lims.standards.models import Standard


class _Ticks(forms.CheckboxSelectMultiple):
    """It takes one column of the form, so that the two lists of standards stand side by side."""

    template_name = "assessed_standards/ticks.html"


def _ticks_across() -> forms.Widget:
    widget = forms.CheckboxSelectMultiple()
    widget.template_name = _Ticks.template_name
    return widget


class _StandardsField(forms.ModelMultipleChoiceField):
    widget = _Ticks

    def label_from_instance(self, standard: Any) -> str:
        state = "" if standard.in_service else f" ({_('Out of service')})"
        return f"{standard.number} {local(name_of(standard))}{state}"


class AssessedStandardForm(RegisterForm):
    procedures = forms.MultipleChoiceField(label=_("Procedures that it serves"), widget=_ticks_across())
    standards = _StandardsField(Standard.objects.all(), label=_("Main standards"))
    auxiliaries = _StandardsField(
        Standard.objects.all(),
        label=_("Auxiliary equipment"),
        required=False,
        help_text=_(
            "A verification may use only what is ticked in these two lists. Leave a standard ticked when it "
            "is replaced, and take it out of service: an amendment still needs it."
        ),
    )

    class Meta(RegisterForm.Meta):
        model = AssessedStandard
        fields = [
            *("name", "name_en", "range", "uncertainty", "procedures", "standards", "auxiliaries"),
            *("out_of_use_from", "notes"),
        ]
        help_texts = {
            "range": _("As its assessment certificate has it, such as “(0.1～2000) mL”."),
            "uncertainty": _("As your certificates are to print it, such as “U = 0.04 °C (k = 2)”."),
            "out_of_use_from": _("If it was suspended or revoked. It serves no verification from that day."),
        }

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        offered = {*dict(kinds_in_use()), *self.instance.procedures}
        procedures: Any = self.fields["procedures"]
        procedures.choices = [choice for choice in kind_choices() if choice[0] in offered]
        if not self.instance.pk:
            del self.fields["out_of_use_from"]


class AssessmentCertificateForm(RegisterForm):
    new_scan = UploadField(scan=True, label=_("Scan"), help_text=SCAN_LIMITS)

    class Meta(RegisterForm.Meta):
        model = AssessmentCertificate
        fields = ["number", "issuer", "valid_from", "valid_until", "new_scan"]


class VoidForm(forms.Form):
    reason = TextField(label=_("Reason"), max_length=MAX_REASON, widget=forms.Textarea({"rows": 2}))
