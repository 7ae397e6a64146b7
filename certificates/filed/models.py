from typing import Any, Self

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from certificates.models import Certificate
from lims.core.lists.keys import SortKey
from lims.core.lists.word_index import WordIndex
from lims.core.models import Registered
from lims.core.verdicts import VERDICT_OF_KIND, verdict_words
from lims.customers.models import Customer, CustomerData
from lims.files.models import StoredFile
from lims.instruments.models import Instrument
from lims.orders.models import OrderItem


class FiledCertificateQuerySet(CustomerData["FiledCertificate"]):
    def shown_to_customer(self, customer_id: int) -> Self:
        return self.standing().filter(customer=customer_id)

    def standing(self) -> Self:
        """Those that count: all but the void."""
        return self.filter(is_void=False)

    def for_lists(self) -> Self:
        return self.select_related("instrument", "customer")


class FiledCertificate(Registered):
    """A subcontractor's certificate, or one from before Meniscus. It is kept here, but was not sealed here.

    One from an old ledger may have no issuer and no file.
    """

    Kind = Certificate.Kind

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="filed_certificates")
    # Who owned the instrument then, whoever owns it later.
    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="filed_certificates", verbose_name=_("customer")
    )
    order_item = models.ForeignKey(
        OrderItem, models.PROTECT, null=True, blank=True, related_name="filed_certificates"
    )
    kind = models.CharField(_("kind"), max_length=20, choices=Kind, default=Kind.CALIBRATION)
    issuer = models.CharField(pgettext_lazy("filed certificate", "issued by"), max_length=200, blank=True)
    number = models.CharField(_("certificate number"), max_length=100)
    done_on = models.DateField(_("date of calibration or verification"))
    # The due date, where the document states one. Otherwise the owner's interval decides.
    valid_until = models.DateField(_("valid until"), null=True, blank=True)
    file = models.ForeignKey(StoredFile, models.PROTECT, null=True, blank=True, related_name="+")
    is_void = models.BooleanField(default=False)
    void_reason = models.TextField(_("reason for voiding"), blank=True)
    number_order = SortKey("number")
    issuer_key = SortKey("issuer")

    objects = FiledCertificateQuerySet.as_manager()
    codes = ("number",)

    class Meta:
        ordering = ["-done_on", "-id"]
        indexes = [
            models.Index(fields=["customer", "done_on"], name="filed_of_customer"),
            models.Index(fields=["done_on", "id"], name="filed_by_day"),
            models.Index(fields=["kind", "order_item"], name="filed_of_kind"),
            models.Index(fields=["created_at"], name="filed_by_filing"),
            models.Index(fields=["updated_at"], name="filed_by_change"),
            models.Index(fields=["number_order", "id"], name="filed_by_number"),
            models.Index(fields=["issuer_key", "id"], name="filed_by_issuer"),
            models.Index(fields=["valid_until", "id"], name="filed_by_last_day"),
            WordIndex(fields=["number", "issuer"], name="filed_words"),
        ]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("filed_certificate", args=[self.pk])

    @property
    def is_notice(self) -> bool:
        return self.kind == self.Kind.NOTICE

    @property
    def verdict(self) -> str:
        """Only a verification's kind tells it. What a calibration certificate states is in its file alone."""
        return str(VERDICT_OF_KIND.get(self.kind, ""))

    @property
    def verdict_words(self) -> str:
        return verdict_words(self.verdict, is_verification=True)

    @property
    def is_calibration(self) -> bool:
        return self.kind == self.Kind.CALIBRATION

    def clean(self) -> None:
        errors: dict[str, Any] = {}
        if self.done_on and self.done_on > timezone.localdate():
            errors["done_on"] = _("This date is in the future.")
        if self.valid_until and self.is_notice:
            errors["valid_until"] = _("A notice makes nothing valid. Leave this empty.")
        elif self.valid_until and self.done_on and self.valid_until < self.done_on:
            errors["valid_until"] = _("This is before the date of calibration or verification.")
        order = self.order_item.order if self.order_item and not self.is_void else None
        if order and self.done_on and self.done_on < order.received_on:
            errors["done_on"] = _("This is before its order was received, on %(day)s.") % {
                "day": order.received_on
            }
        if errors:
            raise ValidationError(errors)
