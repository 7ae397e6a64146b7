from typing import Any, Self

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from calibration.models import Run, State
from lims.accounts.models import User
from lims.core.models import Registered
from lims.customers.models import Customer, CustomerData
from lims.files.models import EXTENSIONS, StoredFile
from lims.orders.models import Order, OrderItem
from lims.standards.models import Standard

MAX_NAME = 200
MAX_CAPTION = 200
Holder = Order | OrderItem | Run | Standard


class Standing(models.TextChoices):
    """What a run's attachment is to its record."""

    PENDING = "pending", _("Goes into the record")
    ASIDE = "aside", _("Not for the record")
    FROZEN = "frozen", _("In the record")
    LATER = "later", _("Added after submission")


def place_of(holder: Holder) -> dict[str, Any]:
    """The fields that put an attachment on something. An item's is in its order too."""
    if isinstance(holder, OrderItem):
        return {"order": holder.order, "item": holder}
    if isinstance(holder, Order):
        return {"order": holder, "item": None}
    return {"run": holder} if isinstance(holder, Run) else {"standard": holder}


class AttachmentQuerySet(CustomerData["Attachment"]):
    def shown_to_customer(self, customer_id: int) -> Self:
        # A superseded run's files have gone on to its amendment.
        of_run = models.Q(
            run__certificate__customer=customer_id, run__state__in=[State.ISSUED, State.WITHDRAWN]
        )
        return self.kept().filter(models.Q(order__customer=customer_id) | of_run, shared_with=customer_id)

    def kept(self) -> Self:
        return self.filter(removed_at=None)

    def on(self, holder: Holder) -> Self:
        return self.filter(**place_of(holder))

    def of_instrument(self, pk: int) -> Self:
        """Those of its stays and of its runs."""
        stays, runs = OrderItem.objects.filter(instrument=pk), Run.objects.filter(instrument=pk)
        return self.filter(models.Q(item__in=stays) | models.Q(run__in=runs))

    def for_lists(self) -> Self:
        joined = ("file", "added_by", "order", "item__instrument", "standard", "run__certificate")
        return self.select_related(*joined).prefetch_related("run__submission", "run__technicians")


def once_removed(collector: Any, field: models.Field, attachments: models.QuerySet, using: str) -> None:
    """An item is taken out only once its files are removed. Those then stay on file with the order."""
    if attachments.filter(removed_at=None).exists():
        raise ValidationError(_("This item has attachments. Remove them first."), code="wrong_state")
    models.SET_NULL(collector, field, attachments, using)


class Attachment(Registered):
    """A photograph or a file on an order, an item, a run or a standard. Removing it only marks it."""

    order = models.ForeignKey(Order, models.PROTECT, null=True, blank=True, related_name="attachments")
    item = models.ForeignKey(OrderItem, once_removed, null=True, blank=True, related_name="attachments")
    run = models.ForeignKey(Run, models.PROTECT, null=True, blank=True, related_name="attachments")
    standard = models.ForeignKey(Standard, models.PROTECT, null=True, blank=True, related_name="attachments")
    name = models.CharField(_("file name"), max_length=MAX_NAME)
    caption = models.CharField(_("caption"), max_length=MAX_CAPTION, blank=True)
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    thumbnail = models.ForeignKey(
        StoredFile, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("thumbnail")
    )
    # A customer, not a tick: if the order or the certificate comes to be another's, the mark lapses.
    shared_with = models.ForeignKey(
        Customer, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("shown to")
    )
    added_by = models.ForeignKey(
        User, models.PROTECT, related_name="+", verbose_name=pgettext_lazy("attachment", "added by")
    )
    removed_at = models.DateTimeField(null=True, blank=True)
    removal_reason = models.TextField(blank=True)

    objects = AttachmentQuerySet.as_manager()

    class Meta:
        ordering = ["id"]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(order__isnull=False, run=None, standard=None)
                | models.Q(order=None, item=None, run__isnull=False, standard=None)
                | models.Q(order=None, item=None, run=None, standard__isnull=False, shared_with=None),
                name="attached_to_one_thing",
            )
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return f"{(self.order or self.holder).get_absolute_url()}#attachments"

    @property
    def holder(self) -> Holder:
        holder = self.item or self.order or self.run or self.standard
        assert holder, "The database allows no attachment that is on nothing."
        return holder

    @property
    def download_url(self) -> str:
        return reverse("download_attachment", args=[self.pk])

    @property
    def format(self) -> str:
        """By its content, whatever its name says."""
        return EXTENSIONS[self.file.content_type].upper()

    @property
    def certificate(self) -> Any:
        return getattr(self.run, "certificate", None)

    @property
    def is_shared(self) -> bool:
        """Whether it is marked for the customer whose order or certificate this is."""
        theirs = self.order or self.certificate
        return bool(self.shared_with_id) and (not theirs or theirs.customer_id == self.shared_with_id)

    @property
    def standing(self) -> Standing | None:
        """Only files of those who worked on the sheet go in, so nobody approves their own evidence."""
        if not (run := self.run) or self.removed_at:
            return None
        if run.submission:
            frozen = run.submission.content.get("attachments", [])
            if any(copy["id"] == self.pk for copy in frozen):
                return Standing.FROZEN
            return Standing.LATER if self.created_at >= run.submission.created_at else Standing.ASIDE
        goes_in = run.state == State.DRAFT and any(
            each.pk == self.added_by_id for each in run.technicians.all()
        )
        return Standing.PENDING if goes_in else Standing.ASIDE
