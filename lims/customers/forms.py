from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from lims.core.forms.fields import RegisterForm
from lims.customers.models import Contact, Customer, Department
from lims.customers.parts import offer_part
from lims.customers.twins import likely_twins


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


class NewCustomerForm(CustomerForm):
    """It asks once about likely twins."""

    is_another = forms.BooleanField(
        label=_("It is another customer: add it"), required=False, widget=forms.HiddenInput
    )
    # The ids that were shown, so that the tick answers for no others.
    shown = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.twins: list[Customer] = []
        self.order_fields(["name", "is_another"])

    def clean(self) -> None:
        super().clean()
        name = self.cleaned_data.get("name")
        self.twins = likely_twins(name) if name else []
        # The very name is refused, whatever is ticked.
        if not self.twins or Customer.objects.filter(name=name).exists():
            return
        self.fields["is_another"].widget = forms.CheckboxInput()
        shown = " ".join(str(twin.pk) for twin in self.twins)
        if not (self.cleaned_data["is_another"] and self.cleaned_data["shown"] == shown):
            self.data = {key: self.data.get(key) for key in self.data} | {"shown": shown, "is_another": False}
            question = _("A customer of nearly this name is registered. Use that one, or tick the box.")
            self.add_error("is_another", ValidationError(question, code="question"))


class ContactForm(RegisterForm):
    class Meta(RegisterForm.Meta):
        model = Contact
        fields = ["name", "department", "phone", "email", "gets_mail", "has_left"]
        help_texts = {"gets_mail": _("All of it: that certificates are ready, reminders and recalls.")}

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        offer_part(self, "department")
        if not self.instance.pk:
            del self.fields["has_left"]


class DepartmentForm(RegisterForm):
    class Meta(RegisterForm.Meta):
        model = Department
        fields = ["name", "is_closed"]

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        if not self.instance.pk:
            del self.fields["is_closed"]
