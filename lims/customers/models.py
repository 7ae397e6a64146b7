from typing import TYPE_CHECKING, Self, TypeVar

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from lims.core.lists.word_index import WordIndex
from lims.core.models import Registered

if TYPE_CHECKING:
    from lims.accounts.models import User

Owned = TypeVar("Owned", bound=models.Model)


class CustomerData(models.QuerySet[Owned]):
    """The one rule for reading customers' data: staff see all of it, and a customer's logins their own."""

    def visible_to(self, user: "User") -> Self:
        if user.is_staff:
            return self.all()
        return (
            self.shown_to_customer(user.customer_id) if user.is_active and user.customer_id else self.none()
        )

    def shown_to_customer(self, customer_id: int) -> Self:
        return self.none()


class CustomerQuerySet(CustomerData["Customer"]):
    def shown_to_customer(self, customer_id: int) -> Self:
        return self.filter(pk=customer_id)


class Customer(Registered):
    name = models.CharField(
        _("name"),
        max_length=200,
        unique=True,
        error_messages={"unique": _("This customer is already registered.")},
    )
    name_en = models.CharField(_("name in English"), max_length=200, blank=True)
    address = models.CharField(_("address"), max_length=200)
    address_en = models.CharField(_("address in English"), max_length=200, blank=True)
    contact = models.CharField(_("contact"), max_length=100, blank=True)
    phone = models.CharField(_("telephone"), max_length=50, blank=True)
    email = models.EmailField(_("email"), blank=True)
    declines_reminders = models.BooleanField(_("Send no reminders that instruments are due"), default=False)
    notes = models.TextField(_("notes"), max_length=2000, blank=True)

    objects = CustomerQuerySet.as_manager()
    codes = ("phone", "email")

    class Meta:
        ordering = ["name"]
        indexes = [
            WordIndex(
                fields=["name", "name_en", "address", "contact", "phone", "email"], name="customer_words"
            )
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("customer", args=[self.pk])
