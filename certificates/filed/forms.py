from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from certificates.filed.models import FiledCertificate
from certificates.filed.owners import former_owners
from lims.core.forms.fields import CHANGE_REASON, RegisterForm, TextField
from lims.core.lists.choosing import CustomerSelect
from lims.core.text import name_of
from lims.core.text.language import local
from lims.core.text.reasons import MAX_REASON
from lims.customers.models import Customer
from lims.files.uploads import SCAN_LIMITS, UploadField
from lims.orders.models import OrderItem


def _stay(item: OrderItem) -> str:
    return f"{item.order.number} · {item.order.received_on} · {item.code}"


class FiledCertificateForm(RegisterForm):
    upload = UploadField(scan=True, label=_("Its PDF or scan"), help_text=SCAN_LIMITS)

    class Meta(RegisterForm.Meta):
        model = FiledCertificate
        fields = ["issuer", "number", "kind", "upload", "done_on", "valid_until", "order_item", "customer"]
        widgets = {"customer": CustomerSelect}
        labels = {"order_item": _("Order that it answers")}
        help_texts = {
            "issuer": _("The subcontractor, or this laboratory for one from before Meniscus."),
            "valid_until": _(
                "If it states a last day or a due date. Otherwise the owner's interval decides."
            ),
            "order_item": _("Its item in that order then counts as done."),
            "customer": _("The instrument has had several owners. Only this one will see the certificate."),
        }

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        filed = self.instance
        # One from an old ledger can be corrected without either.
        self.fields["issuer"].required = not filed.pk or bool(filed.issuer)
        self.fields["upload"].required = not filed.pk
        if filed.file_id:
            self.fields["upload"].label = _("Replace its file")
        self._offer_stays()
        self._offer_owners()

    def _offer_stays(self) -> None:
        field: Any = self.fields["order_item"]
        field.queryset = self.instance.instrument.stays.select_related("order").order_by("-pk")
        field.label_from_instance, field.empty_label = _stay, "—"
        if not field.queryset.exists():
            del self.fields["order_item"]

    def _offer_owners(self) -> None:
        if not (until := dict(former_owners(self.instance.instrument))):
            del self.fields["customer"]
            return
        present = self.instance.instrument.customer_id

        def owner(customer: Customer) -> str:
            words = _("%(name)s (now)") if customer.pk == present else _("%(name)s (until %(day)s)")
            return words % {"name": local(name_of(customer)), "day": until.get(customer.pk)}

        field: Any = self.fields["customer"]
        field.queryset = Customer.objects.filter(pk__in=[present, *until])
        field.label_from_instance, field.empty_label = owner, "—"

    def ask_for_reason(self) -> None:
        super().ask_for_reason()
        if CHANGE_REASON in self.fields:
            self.fields[CHANGE_REASON].required = True


class MissingFileForm(forms.Form):
    upload = UploadField(scan=True, label=_("Its PDF or scan"), help_text=SCAN_LIMITS)

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["upload"].required = True


class VoidForm(forms.Form):
    reason = TextField(
        label=_("Reason"),
        max_length=MAX_REASON,
        widget=forms.Textarea({"rows": 2}),
        help_text=_(
            "It then leaves the portal, and no longer counts for the due date. This cannot be undone."
        ),
    )
