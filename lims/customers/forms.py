from django.utils.translation import gettext_lazy as _

from lims.core.forms.fields import RegisterForm
from lims.customers.models import Customer


class CustomerForm(RegisterForm):
    class Meta(RegisterForm.Meta):
        model = Customer
        fields = [
            "name",
            "name_en",
            "address",
            "address_en",
            "contact",
            "phone",
            "email",
            "notes",
            "declines_reminders",
        ]
        help_texts = {
            "notes": _("Only staff see these."),
            "email": _("Mail goes here, and to each of the customer's logins."),
        }
