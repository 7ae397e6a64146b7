from typing import Any

from django.utils.translation import gettext_lazy as _

from lims.accounts.forms import PasswordForm
from lims.accounts.signatures.ink import read_signature
from lims.files.uploads import UploadField


class SignatureField(UploadField):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.required, self.read = True, read_signature


class SignatureForm(PasswordForm):
    picture = SignatureField(label=_("Picture of your signature"), help_text=_("PNG or JPEG, up to 30 MB."))
    field_order = ["picture"]
