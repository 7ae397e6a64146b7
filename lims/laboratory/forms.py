from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from lims.core.forms.fields import RegisterForm
from lims.files.uploads import UploadField
from lims.laboratory.models import Laboratory
from lims.laboratory.pictures import PICTURES


class LaboratoryForm(RegisterForm):
    new_logo = UploadField(label=_("Logo"), help_text=_("PNG or JPEG."))
    new_seal = UploadField(label=_("Seal"), help_text=_("PNG or JPEG. A transparent background prints best."))
    new_mark = UploadField(
        label=_("Accreditation mark"),
        help_text=_("It and the accreditation number are printed only for work inside a procedure's scope."),
    )
    remove_mark = forms.BooleanField(label=_("Remove the accreditation mark"), required=False)
    remove_logo = forms.BooleanField(label=_("Remove the logo"), required=False)
    remove_seal = forms.BooleanField(label=_("Remove the seal"), required=False)

    class Meta(RegisterForm.Meta):
        model = Laboratory
        fields = [
            *(
                "name",
                "name_en",
                "address",
                "address_en",
                "postcode",
                "phone",
                "email",
                "accreditation_number",
            ),
            *("number_prefix", "public_address", "new_logo", "new_seal", "new_mark"),
            *("remove_logo", "remove_seal", "remove_mark"),
            *("reviewer_may_sign", "author_may_approve", "requires_two_step"),
        ]
        help_texts = {
            "number_prefix": _("With JZ, a number reads JZ2026-00001. Other patterns are set under Numbers."),
            "public_address": _("Where customers reach this site. A certificate's QR code points there."),
            "reviewer_may_sign": _("Whoever entered a run's readings can never review or sign it."),
            "author_may_approve": _(
                "For a laboratory's own procedures. Their worked examples must still be met."
            ),
            "requires_two_step": _(
                "Staff without it can then only set it up, and their API tokens are refused until they do."
            ),
        }

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for picture in PICTURES:
            if not getattr(self.instance, picture):
                del self.fields[f"remove_{picture}"]

    def clean(self) -> None:
        for picture in PICTURES:
            if self.cleaned_data.get(f"remove_{picture}"):
                setattr(self.instance, picture, None)
        super().clean()
