import re
from typing import Self

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.functions import Coalesce
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from lims.accounts.models import User
from lims.core.lists.keys import SortKey
from lims.core.lists.queries import row_by_row
from lims.core.lists.word_index import WordIndex
from lims.core.models import Registered
from lims.core.text import Text, narrow
from lims.core.verdicts.items import by_verdict
from lims.customers.models import Customer, CustomerData, check_is_theirs
from lims.instruments.models import Instrument, InstrumentQuerySet
from lims.numbering.numbered import NumberedWhenAdded
from lims.orders import stages
from lims.orders.stages import Ending, Stage

# The decision rules that a customer can ask for. The calibration app registers them.
DECISION_RULES: dict[str, Text] = {}
MAX_ENDING_REASON = 500
_LABEL = re.compile(r"L([0-9]{6,12})|https?://\S*/items/([0-9]{1,12})/?", re.IGNORECASE)


def label_in(scanned: str) -> int | None:
    """The id of the item whose label this is, read from its QR code or typed from its face."""
    match = _LABEL.fullmatch(narrow(scanned).strip())
    return int(match[1] or match[2]) if match else None


class Service(models.TextChoices):
    """What the laboratory is asked to do with an item."""

    CALIBRATION = "calibration", pgettext_lazy("service", "Calibration")
    VERIFICATION = "verification", pgettext_lazy("service", "Verification")


def _drop_calibration_wishes(asked: "Order | CalibrationRequest") -> None:
    """A verification's verdict and its last day follow from the regulation, not from the customer."""
    if asked.is_verification:
        asked.decision_rule, asked.prints_next_date = "", False


class OrderQuerySet(CustomerData["Order"]):
    def shown_to_customer(self, customer_id: int) -> Self:
        return self.filter(customer=customer_id)

    def with_progress(self) -> Self:
        items = OrderItem.objects.filter(order=models.OuterRef("pk")).order_by().values("order")

        def counted(found: models.QuerySet) -> models.Func:
            count = found.annotate(n=models.Count("pk", distinct=True)).values("n")
            return Coalesce(models.Subquery(count), 0)

        return self.annotate(
            **{name: counted(judged) for name, judged in by_verdict(items).items()},
            item_count=counted(items),
            issued_count=counted(items.filter(stages.has_certificate())),
            done_count=counted(items.filter(stages.is_done(OrderItem))),
            ended_count=counted(items.filter(stages.has_ended())),
        )

    def ready(self) -> Self:
        """With every item done. Needs `with_progress`."""
        return self.filter(models.Q(item_count__gt=0, done_count=models.F("item_count")))

    def late(self) -> Self:
        """Past the promised date with items that are not done. Needs `with_progress`."""
        owed = {"done_count__lt": models.F("item_count")}
        return self.filter(returned_on=None, promised_on__lt=timezone.localdate(), **owed)


class Order(Registered, NumberedWhenAdded):
    """What a customer brought in at one time, and what they asked for."""

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="orders", verbose_name=_("customer"))
    contact = models.ForeignKey(
        "customers.Contact",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="orders",
        verbose_name=_("contact"),
    )
    brought_by = models.CharField(_("brought in by"), max_length=100, blank=True)
    received_on = models.DateField(_("date of receipt"))
    promised_on = models.DateField(_("promised date"), null=True, blank=True)
    service = models.CharField(
        _("work asked for"), max_length=20, choices=Service, default=Service.CALIBRATION
    )
    decision_rule = models.CharField(_("statement of conformity"), max_length=20, blank=True)
    prints_next_date = models.BooleanField(_("The customer agrees to a printed next date"), default=False)
    notes = models.TextField(_("notes"), max_length=2000, blank=True)
    returned_on = models.DateField(_("returned on"), null=True, blank=True)
    returned_to = models.CharField(_("returned to"), max_length=200, blank=True)
    number_order = SortKey("own_number")

    objects = OrderQuerySet.as_manager()
    document, letter = "order", "W"
    item_count: int
    issued_count: int
    done_count: int
    ended_count: int

    class Meta:
        ordering = ["-id"]
        indexes = [
            models.Index(fields=["id"], condition=models.Q(returned_on=None), name="orders_in_hand"),
            models.Index(fields=["customer", "id"], name="orders_of_customer"),
            models.Index(fields=["updated_at"], name="orders_by_change"),
            models.Index(fields=["number_order", "id"], name="orders_by_number"),
            models.Index(fields=["received_on", "id"], name="orders_by_receipt"),
            models.Index(fields=["promised_on", "id"], name="orders_by_promise"),
            models.Index(fields=["returned_on"], name="orders_by_return"),
            WordIndex(fields=["brought_by"], name="order_words"),
            WordIndex(fields=["own_number"], name="order_numbers"),
        ]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("order", args=[self.pk])

    def clean(self) -> None:
        _drop_calibration_wishes(self)
        check_is_theirs(self, "contact")
        errors, today = {}, timezone.localdate()
        for name in ("received_on", "returned_on"):
            if (getattr(self, name) or today) > today:
                errors[name] = _("This date is in the future.")
        for name in ("promised_on", "returned_on"):
            if self.received_on and (getattr(self, name) or self.received_on) < self.received_on:
                errors[name] = _("This is before the date of receipt.")
        if self.decision_rule and self.decision_rule not in DECISION_RULES:
            errors["decision_rule"] = _("There is no such decision rule.")
        if bool(self.returned_on) != bool(self.returned_to):
            errors["returned_to" if self.returned_on else "returned_on"] = _("This field is required.")
        if self.pk and self.items.exclude(order__customer=self.customer_id).exists():
            errors["customer"] = _("An order that has items keeps its customer.")
        elif self.pk and CalibrationRequest.objects.filter(order=self).exclude(customer=self.customer_id):
            errors["customer"] = _("An order that came from a request keeps its customer.")
        if errors:
            raise ValidationError(errors)

    @property
    def rule(self) -> Text | None:
        return DECISION_RULES.get(self.decision_rule)

    @property
    def is_verification(self) -> bool:
        return self.service == Service.VERIFICATION

    @property
    def is_ready(self) -> bool:
        return 0 < self.item_count == self.done_count

    @property
    def is_late(self) -> bool:
        is_owed = not self.returned_on and self.done_count < self.item_count
        return bool(is_owed and self.promised_on and self.promised_on < timezone.localdate())


class OrderItemQuerySet(CustomerData["OrderItem"]):
    def shown_to_customer(self, customer_id: int) -> Self:
        return self.filter(order__customer=customer_id, instrument__customer=customer_id)


class OrderItem(Registered):
    """One instrument's stay in the laboratory."""

    order = models.ForeignKey(Order, models.PROTECT, related_name="items")
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="stays")
    # What was wrong with it on receipt. Empty means that nothing was.
    condition = models.CharField(_("condition on receipt"), max_length=200, blank=True)
    # The points that the customer asked for, where they are not the specification's.
    points = models.JSONField(default=list, blank=True)
    # How far it has come, while it has no run to say so, and since when.
    stage = models.CharField(_("progress"), max_length=20, choices=Stage, default=Stage.WAITING)
    stage_on = models.DateField(_("date of the progress"), null=True, blank=True)
    subcontractor = models.CharField(_("subcontractor"), max_length=200, blank=True)
    # Why it will have no certificate. Its customer sees all three.
    ending = models.CharField(
        _("ending"), max_length=20, choices=Ending, blank=True, db_default="", default=""
    )
    ended_on = models.DateField(_("date of the ending"), null=True, blank=True)
    ending_reason = models.TextField(
        _("reason for the ending"), max_length=MAX_ENDING_REASON, blank=True, db_default="", default=""
    )

    objects = OrderItemQuerySet.as_manager()

    class Meta:
        ordering = ["id"]
        indexes = [
            models.Index(fields=["updated_at"], name="items_by_change"),
            models.Index(fields=["stage_on"], condition=models.Q(stage="done"), name="items_done_by_hand"),
            models.Index(fields=["ended_on"], condition=models.Q(ended_on__isnull=False), name="items_ended"),
        ]
        constraints = [models.UniqueConstraint(fields=["order", "instrument"], name="each_instrument_once")]

    def __str__(self) -> str:
        return self.code

    def get_absolute_url(self) -> str:
        return reverse("order_item", args=[self.pk])

    @property
    def code(self) -> str:
        return f"L{self.pk:06d}"


_OPEN_FIRST = (models.Case(models.When(state="open", then=0), default=1), models.F("id").desc())


class CalibrationRequestQuerySet(CustomerData["CalibrationRequest"]):
    def shown_to_customer(self, customer_id: int) -> Self:
        return self.filter(customer=customer_id)

    def open(self) -> Self:
        return self.filter(state=CalibrationRequest.State.OPEN)

    def for_lists(self) -> Self:
        is_owned = row_by_row(models.Q(customer=models.OuterRef("customer")))
        owned = Instrument.objects.filter(is_owned, requests=models.OuterRef("pk"))
        count = Coalesce(
            models.Subquery(owned.values("customer").annotate(n=models.Count("pk")).values("n")), 0
        )
        return self.select_related("customer", "order").annotate(instrument_count=count).order_by("-pk")

    def open_first(self) -> Self:
        return self.order_by(*_OPEN_FIRST)


class CalibrationRequest(Registered):
    """What a customer would like to send in. Staff turn it into an order when the items arrive."""

    class State(models.TextChoices):
        OPEN = "open", _("Awaiting the laboratory")
        ACCEPTED = "accepted", _("Accepted")
        DECLINED = "declined", _("Declined")
        CANCELLED = "cancelled", pgettext_lazy("request", "Cancelled")

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="requests")
    asked_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    instruments = models.ManyToManyField(Instrument, related_name="requests")
    new_items = models.TextField(_("instruments that are new to the laboratory"), max_length=4000, blank=True)
    wanted_on = models.DateField(_("wanted by"), null=True, blank=True)
    service = models.CharField(
        _("work asked for"), max_length=20, choices=Service, default=Service.CALIBRATION
    )
    decision_rule = models.CharField(_("statement of conformity"), max_length=20, blank=True)
    prints_next_date = models.BooleanField(_("Print the next date on the certificates"), default=False)
    note = models.TextField(_("note to the laboratory"), max_length=2000, blank=True)
    state = models.CharField(max_length=20, choices=State, default=State.OPEN, db_index=True)
    reason = models.TextField(_("why it was declined"), max_length=500, blank=True)
    order = models.OneToOneField(Order, models.PROTECT, null=True, blank=True, related_name="request")

    objects = CalibrationRequestQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        indexes = [
            models.Index(*_OPEN_FIRST, name="requests_open_first"),
            models.Index(fields=["wanted_on", "id"], name="requests_by_wish"),
            WordIndex(fields=["new_items", "note"], name="request_words"),
        ]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(state="accepted", order__isnull=False)
                | (~models.Q(state="accepted") & models.Q(order=None)),
                name="accepted_with_an_order",
            )
        ]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("request", args=[self.pk])

    def clean(self) -> None:
        _drop_calibration_wishes(self)
        errors = {}
        if not self.pk and self.wanted_on and self.wanted_on < timezone.localdate():
            errors["wanted_on"] = _("This date is in the past.")
        if self.decision_rule and self.decision_rule not in DECISION_RULES:
            errors["decision_rule"] = _("There is no such decision rule.")
        if self.state == self.State.DECLINED and not self.reason:
            errors["reason"] = _("This field is required.")
        if errors:
            raise ValidationError(errors)

    @property
    def number(self) -> str:
        return f"Q{self.pk:06d}"

    @property
    def rule(self) -> Text | None:
        return DECISION_RULES.get(self.decision_rule)

    @property
    def is_verification(self) -> bool:
        return self.service == Service.VERIFICATION

    @property
    def is_open(self) -> bool:
        return self.state == self.State.OPEN

    @property
    def known(self) -> InstrumentQuerySet:
        """Its instruments, but for any that the customer no longer owns."""
        return Instrument.objects.filter(requests=self, customer=self.customer_id).order_by("pk")
