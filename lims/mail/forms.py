from django import forms
from django.utils.translation import gettext_lazy as _

from lims.core.forms.fields import EmailField


class TrialForm(forms.Form):
    to = EmailField(label=_("Recipient"), max_length=254)
