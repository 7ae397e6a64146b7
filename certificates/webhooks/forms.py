from django import forms
from django.utils.translation import gettext_lazy as _

from certificates.webhooks.models import Webhook
from lims.core.forms.fields import RegisterForm


class WebhookForm(RegisterForm):
    class Meta(RegisterForm.Meta):
        model = Webhook
        fields = ["name", "url", "on_issued", "on_superseded", "on_withdrawn", "is_active"]
        widgets = {
            "url": forms.TextInput({"inputmode": "url", "placeholder": "https://", "spellcheck": "false"})
        }
        help_texts = {"name": _("The system that receives it, such as your business system.")}


class SecretForm(RegisterForm):
    """It carries the version, so that reloading the page that shows a secret does not replace that too."""

    class Meta(RegisterForm.Meta):
        model = Webhook
        fields: list[str] = []
