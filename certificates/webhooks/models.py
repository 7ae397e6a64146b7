from typing import Self

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from certificates.models import Certificate
from certificates.webhooks.addresses import Target, allowed_target
from certificates.webhooks.signatures import new_message_id, new_secret
from lims.core.models import Registered
from lims.core.owed_work.claims import OwedQuerySet, OwedWork
from lims.core.text import InputError
from lims.core.text.language import local


class Event(models.TextChoices):
    ISSUED = "certificate.issued", _("A certificate is issued")
    SUPERSEDED = "certificate.superseded", _("A certificate is superseded")
    WITHDRAWN = "certificate.withdrawn", _("A certificate is withdrawn")
    NOTICE_ISSUED = "verification_notice.issued", _("A notice of verification results is issued")
    NOTICE_SUPERSEDED = "verification_notice.superseded", _("A notice of verification results is superseded")
    NOTICE_WITHDRAWN = "verification_notice.withdrawn", _("A notice of verification results is withdrawn")
    TEST = "test", _("Test event")


class Webhook(Registered):
    """An address at which another system is told about certificates. It is turned off, never deleted."""

    name = models.CharField(_("name"), max_length=100)
    url = models.CharField(
        _("receiver's address"),
        max_length=500,
        unique=True,
        error_messages={"unique": _("Another webhook has this address.")},
    )
    on_issued = models.BooleanField(Event.ISSUED.label, default=True)
    on_superseded = models.BooleanField(Event.SUPERSEDED.label, default=True)
    on_withdrawn = models.BooleanField(Event.WITHDRAWN.label, default=True)
    # A receiver that was written for certificates might take any event for one, so it must ask for these.
    on_notices = models.BooleanField(
        _("A notice of verification results is issued, superseded or withdrawn"), default=False
    )
    is_active = models.BooleanField(_("This webhook is on"), default=True)
    # Signing needs it as it is, so it cannot be kept as a hash.
    secret = models.CharField(_("signing secret"), max_length=100, default=new_secret)

    codes = ("url",)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("webhooks")

    def clean(self) -> None:
        # One whose host is no longer allowed can still be turned off, or given a new secret.
        stored = Webhook.objects.filter(pk=self.pk, url=self.url).first()
        is_newly_aimed = not stored or (self.is_active and not stored.is_active)
        if self.url and is_newly_aimed and (refusal := self.refusal):
            raise ValidationError({"url": refusal})
        if self.is_active and not self.events:
            raise ValidationError(_("Choose at least one event."))

    def target(self) -> Target:
        """The address to call. Raises InputError, unless the operator allows it now."""
        return allowed_target(self.url, settings.WEBHOOK_HOSTS)

    @property
    def refusal(self) -> str:
        try:
            self.target()
        except InputError as error:
            return local(error.text)
        return ""

    @property
    def events(self) -> list[Event]:
        wanted = {
            Event.ISSUED: self.on_issued,
            Event.SUPERSEDED: self.on_superseded,
            Event.WITHDRAWN: self.on_withdrawn,
            Event.NOTICE_ISSUED: self.on_notices,
            Event.NOTICE_SUPERSEDED: self.on_notices,
            Event.NOTICE_WITHDRAWN: self.on_notices,
        }
        return [event for event, is_wanted in wanted.items() if is_wanted]


class DeliveryQuerySet(OwedQuerySet["Delivery"]):
    def owed(self) -> Self:
        """Those still to be sent, that no worker holds, and whose receiver is not being left alone."""
        resting = Delivery.objects.filter(rests_until__gt=timezone.now()).values("webhook")
        return super().owed().exclude(webhook__in=resting)


class Delivery(OwedWork):
    """One event for one webhook, and how its last attempt went."""

    class State(models.TextChoices):
        WAITING = "waiting", _("Waiting to be sent")
        RETRYING = "retrying", _("Will be tried again")
        DELIVERED = "delivered", pgettext_lazy("webhook", "Delivered")
        FAILED = "failed", pgettext_lazy("webhook", "Not delivered")

    UNFINISHED = UNSENT = (State.WAITING, State.RETRYING)

    webhook = models.ForeignKey(Webhook, models.PROTECT, related_name="deliveries")
    event = models.CharField(max_length=40, choices=Event)
    certificate = models.ForeignKey(Certificate, models.PROTECT, null=True, related_name="+")
    # Both are the same at each attempt, so that a receiver can tell a repeat.
    message_id = models.CharField(max_length=40, unique=True, default=new_message_id)
    body = models.TextField()
    created_at = models.DateTimeField(default=timezone.now)

    state = models.CharField(max_length=20, choices=State, default=State.WAITING, db_index=True)
    give_up_at = models.DateTimeField()
    tried_at = models.DateTimeField(null=True)
    status = models.PositiveSmallIntegerField(null=True)
    # After no answer, nothing goes to this webhook until then: it must not cost a timeout a certificate.
    rests_until = models.DateTimeField(null=True, db_index=True)

    objects = DeliveryQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.message_id

    @property
    def cause(self) -> str:
        return local(self.failure, "message") if self.failure else ""
