"""What a manager does with webhooks."""

from datetime import timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from certificates.webhooks.events import enqueue
from certificates.webhooks.models import Delivery, Event, Webhook
from certificates.webhooks.signatures import new_secret
from certificates.webhooks.tasks import hurry
from lims.accounts.access import require_role
from lims.accounts.models import Role, User
from lims.audit.services import audit, save_audited
from lims.core.owed_work.retries import PATIENCE

MAX_WEBHOOKS, TESTS_AN_HOUR = 20, 30


def save_webhook(actor: User, webhook: Webhook) -> Webhook:
    require_role(actor, Role.MANAGER)
    if not webhook.pk and Webhook.objects.count() >= MAX_WEBHOOKS:
        message = _("There can be at most %(limit)d webhooks. Change one that is no longer needed.")
        raise ValidationError(message % {"limit": MAX_WEBHOOKS})
    return save_audited(actor, webhook)


def replace_secret(actor: User, webhook: Webhook) -> Webhook:
    """The old one signs nothing from now on, not even a repeat."""
    webhook.secret = new_secret()
    return save_webhook(actor, webhook)


def _wake(webhook: Webhook) -> None:
    """A manager who has mended a receiver need not wait for its rest to end."""
    if not webhook.is_active:
        raise ValidationError(_("This webhook is off. Turn it on first."))
    if webhook.refusal:
        raise ValidationError(webhook.refusal)
    webhook.deliveries.filter(rests_until__gt=timezone.now()).update(rests_until=None)


@transaction.atomic
def send_test(actor: User, webhook: Webhook) -> Delivery:
    require_role(actor, Role.MANAGER)
    recent = Delivery.objects.filter(event=Event.TEST, created_at__gt=timezone.now() - timedelta(hours=1))
    if recent.count() >= TESTS_AN_HOUR:
        raise ValidationError(_("At most %(count)d test events go in an hour.") % {"count": TESTS_AN_HOUR})
    _wake(webhook)
    delivery = enqueue(webhook, Event.TEST)
    audit(actor, "created", delivery)
    return delivery


@transaction.atomic
def send_again(actor: User, delivery: Delivery) -> None:
    """With the same id and body, unless it is on its way already."""
    require_role(actor, Role.MANAGER)
    _wake(delivery.webhook)
    now = timezone.now()
    settled = Delivery.objects.filter(pk=delivery.pk).exclude(state=Delivery.State.WAITING)
    if settled.update(state=Delivery.State.WAITING, due_at=now, give_up_at=now + PATIENCE):
        audit(actor, "retried", delivery)
        hurry()
