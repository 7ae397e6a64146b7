from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from calibration.procedures import built_in
from lims.core.forms.fields import RegisterForm
from lims.core.text.language import local
from lims.files.uploads import UploadField
from lims.laboratory.forms import LaboratoryForm
from lims.laboratory.models import Laboratory
from lims.site.setup.models import Plan


class ProfileForm(RegisterForm):
    """What a certificate cannot do without, and the procedures. The rest stays on the laboratory's page."""

    procedures = forms.MultipleChoiceField(
        label=_("Which instruments do you calibrate?"),
        choices=lambda: [(key, local(procedure.title)) for key, procedure in built_in().items()],
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": _("Tick at least one of the built-in procedures.")},
        help_text=_("The next steps ask only for what these need. You can come back and tick more."),
    )
    new_logo = UploadField(label=_("Logo"), help_text=_("PNG or JPEG."))
    new_seal = UploadField(label=_("Seal"), help_text=_("PNG or JPEG. A transparent background prints best."))

    class Meta(RegisterForm.Meta):
        model = Laboratory
        fields = ["name", "name_en", "address", "public_address", "new_logo", "new_seal", "procedures"]
        help_texts = LaboratoryForm.Meta.help_texts

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, instance=Laboratory.current(), **options)
        self.initial["procedures"] = Plan.current().procedures
