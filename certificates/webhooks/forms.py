from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from certificates.filters import has_verifications
from certificates.models import Certificate
from certificates.webhooks.models import Webhook
from lims.core.forms.fields import RegisterForm
from lims.orders.verifications import VERIFYING


def _laboratory_verifies() -> bool:
    return any(keys() for keys in VERIFYING) or has_verifications(Certificate.objects.all())


class WebhookForm(RegisterForm):
    class Meta(RegisterForm.Meta):
        model = Webhook
        fields = ["name", "url", "on_issued", "on_superseded", "on_withdrawn", "on_notices", "is_active"]
        widgets = {
            "url": forms.TextInput({"inputmode": "url", "placeholder": "https://", "spellcheck": "false"})
        }
        help_texts = {"name": _("The system that receives it, such as your business system.")}

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        if not (self.instance.on_notices or _laboratory_verifies()):
            del self.fields["on_notices"]


class SecretForm(RegisterForm):
    """It carries the version, so that reloading the page that shows a secret does not replace that too."""

    class Meta(RegisterForm.Meta):
        model = Webhook
        fields: list[str] = []
