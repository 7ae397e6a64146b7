from typing import TYPE_CHECKING, Any, Self, TypeVar

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from lims.core.lists.keys import EnglishSortKey, Initials, KeyedQuerySet, SortKey
from lims.core.lists.word_index import WordIndex
from lims.core.merged import can_be_merged
from lims.core.models import Registered
from lims.customers.names import TwinKey

if TYPE_CHECKING:
    from lims.accounts.models import User

Owned = TypeVar("Owned", bound=models.Model)


class CustomerData(KeyedQuerySet[Owned]):
    """The one rule for reading customers' data: staff see all of it, and a customer's logins their own."""

    def visible_to(self, user: "User") -> Self:
        rows = self.unmerged()
        if user.is_staff:
            return rows
        return (
            rows.shown_to_customer(user.customer_id) if user.is_active and user.customer_id else self.none()
        )

    def unmerged(self) -> Self:
        """Without those that were merged into another, which only lead there."""
        # As a negation, which no planner takes for a reason to use that key's index.
        return self.exclude(merged_into__isnull=False) if can_be_merged(self.model) else self.all()

    def shown_to_customer(self, customer_id: int) -> Self:
        return self.none()


class CustomerQuerySet(CustomerData["Customer"]):
    def shown_to_customer(self, customer_id: int) -> Self:
        return self.filter(pk=customer_id)


class Customer(Registered):
    """Its `contact`, `phone` and `email` are those of its first contact. `contacts` are the others."""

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
    name_key = SortKey("name")
    name_en_key = EnglishSortKey("name")
    address_key = SortKey("address")
    contact_key = SortKey("contact")
    name_initials = Initials("name")
    twin_key = TwinKey("name")
    merged_into = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, editable=False, related_name="merged", db_index=False
    )

    objects = CustomerQuerySet.as_manager()
    codes = ("phone", "email")

    class Meta:
        ordering = ["name_key", "id"]
        indexes = [
            WordIndex(
                fields=["name", "name_en", "address", "contact", "phone", "email", "name_initials"],
                name="customer_words",
            ),
            models.Index(fields=["name_key", "id"], name="customers_by_name"),
            models.Index(fields=["name_en_key", "id"], name="customers_by_name_en"),
            models.Index(fields=["address_key", "id"], name="customers_by_address"),
            models.Index(fields=["contact_key", "id"], name="customers_by_contact"),
            models.Index(fields=["twin_key"], name="customer_twins"),
            # Of the merged alone: a planner that found the others by it would read them out of order.
            models.Index(
                fields=["merged_into"], condition=models.Q(merged_into__isnull=False), name="merged_customers"
            ),
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("customer", args=[self.pk])

    def validate_unique(self, exclude: Any = None) -> None:
        """The name of one that was merged away is free for its survivor alone."""
        try:
            super().validate_unique(exclude)
        except ValidationError:
            if not (kept := Customer.objects.filter(merged__name=self.name).first()):
                raise
            if kept.pk != self.pk:
                message = _("A customer of this name was merged into %(name)s.") % {"name": kept}
                raise ValidationError({"name": ValidationError(message, code="unique")}) from None


class PartQuerySet(CustomerData[Owned]):
    """Only staff see a customer's contacts and departments."""


class Department(Registered):
    """A part of a customer that keeps instruments. It limits nobody's sight, and no certificate prints it."""

    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="departments", verbose_name=_("customer")
    )
    name = models.CharField(_("department"), max_length=100)
    is_closed = models.BooleanField(_("No longer exists"), default=False)

    objects = PartQuerySet.as_manager()

    class Meta:
        ordering = ["id"]
        indexes = [WordIndex(fields=["name"], name="department_words")]
        constraints = [models.UniqueConstraint(fields=["customer", "name"], name="each_department_once")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return f"{reverse('customer', args=[self.customer_id])}#departments"

    def clean(self) -> None:
        if Department.objects.filter(customer=self.customer_id, name=self.name).exclude(pk=self.pk).exists():
            raise ValidationError({"name": _("This customer already has this department.")})


class Contact(Registered):
    """A further person to deal with at a customer."""

    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="contacts", verbose_name=_("customer")
    )
    name = models.CharField(_("contact"), max_length=100)
    department = models.ForeignKey(
        Department,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="contacts",
        verbose_name=_("department"),
    )
    phone = models.CharField(_("telephone"), max_length=50, blank=True)
    email = models.EmailField(_("email"), blank=True)
    gets_mail = models.BooleanField(_("Gets the customer's mail"), default=False)
    has_left = models.BooleanField(_("No longer a contact"), default=False)

    objects = PartQuerySet.as_manager()
    codes = ("phone", "email")

    class Meta:
        ordering = ["id"]
        indexes = [WordIndex(fields=["name", "phone", "email"], name="contact_words")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return f"{reverse('customer', args=[self.customer_id])}#contacts"

    def clean(self) -> None:
        check_is_theirs(self, "department")
        if self.gets_mail and not self.email:
            raise ValidationError({"email": _("Give the address that the mail goes to.")})
        same = {name: getattr(self, name) for name in ("customer_id", "name", "phone", "email")}
        if not self.pk and Contact.objects.filter(**same).exists():
            raise ValidationError({"name": _("This customer already has this contact.")})


def check_is_theirs(thing: Any, name: str) -> None:
    """The contact or the department that something names must be its own customer's."""
    if (part := getattr(thing, name)) and part.customer_id != thing.customer_id:
        raise ValidationError({name: _("This belongs to another customer.")})
