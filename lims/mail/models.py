from typing import Self

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from lims.accounts.models import PasswordLink, User
from lims.core.owed_work.claims import OwedQuerySet, OwedWork
from lims.customers.models import Customer, CustomerData


class NoticeQuerySet(CustomerData["Notice"]):
    def shown_to_customer(self, customer_id: int) -> Self:
        return self.filter(customer=customer_id)


class Notice(models.Model):
    """Something that a customer was told. It shows in the portal, whether or not mail could go."""

    class Unmailed(models.TextChoices):
        NO_SERVER = "no_server", _("Not mailed: mail was not set up")
        NO_ADDRESS = "no_address", _("Not mailed: no email address")

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="notices")
    key = models.CharField(max_length=100)
    # "subject" and "body", and each with "_zh".
    wording = models.JSONField()
    created_at = models.DateTimeField(default=timezone.now)
    unmailed = models.CharField(max_length=20, choices=Unmailed, blank=True)
    read_by = models.ManyToManyField(User, related_name="+")

    objects = NoticeQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        constraints = [models.UniqueConstraint(fields=["customer", "key"], name="each_notice_once")]

    def __str__(self) -> str:
        return self.key

    @property
    def is_mailed(self) -> bool:
        return any(letter.state == Letter.State.SENT for letter in self.letters.all())

    @property
    def delivery(self) -> str:
        """What has become of its mail."""
        if self.unmailed:
            return self.get_unmailed_display()
        if self.is_mailed:
            return str(Letter.State.SENT.label)
        is_on_its_way = any(letter.state in Letter.UNSENT for letter in self.letters.all())
        return str(_("The mail has not gone yet") if is_on_its_way else _("The mail could not be sent"))


class LetterQuerySet(OwedQuerySet["Letter"]):
    pass


class Letter(OwedWork):
    """One mail to one address, in the outbox."""

    class State(models.TextChoices):
        WAITING = "waiting", _("Waiting to be sent")
        RETRYING = "retrying", _("Will be tried again")
        SENT = "sent", _("Mailed")
        FAILED = "failed", _("Not sent")

    UNFINISHED = UNSENT = (State.WAITING, State.RETRYING)

    key = models.CharField(max_length=150)
    to = models.EmailField()
    subject = models.TextField()
    body = models.TextField()
    # The same at each attempt, so that a mailbox can tell a repeat.
    message_id = models.CharField(max_length=400)
    customer = models.ForeignKey(Customer, models.PROTECT, null=True, related_name="+")
    notice = models.ForeignKey(Notice, models.PROTECT, null=True, related_name="letters")
    # Its address is made at the moment of sending, and is never stored.
    password_link = models.ForeignKey(PasswordLink, models.PROTECT, null=True, related_name="letters")
    created_at = models.DateTimeField(default=timezone.now)

    state = models.CharField(max_length=20, choices=State, default=State.WAITING, db_index=True)
    give_up_at = models.DateTimeField()
    sent_at = models.DateTimeField(null=True)

    objects = LetterQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        constraints = [models.UniqueConstraint(fields=["key", "to"], name="each_letter_once")]

    def __str__(self) -> str:
        return self.subject

    @property
    def can_be_retried(self) -> bool:
        return self.state in (self.State.RETRYING, self.State.FAILED)


class Told(models.Model):
    """That one thing, such as a certificate being ready, has gone into a digest."""

    key = models.CharField(max_length=100, unique=True)
    at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.key
