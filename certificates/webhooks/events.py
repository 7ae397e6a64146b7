"""Putting an event into the webhooks' outbox, in the transaction of what it tells."""

import json
from datetime import datetime
from typing import Any

from django.urls import reverse
from django.utils import timezone

from certificates.api.routes import route_of
from certificates.models import Certificate
from certificates.webhooks.models import Delivery, Event, Webhook
from certificates.webhooks.tasks import hurry
from lims.core.owed_work.retries import PATIENCE
from lims.mail.wording import public_link


def _named(certificate: Certificate | None) -> dict[str, Any] | None:
    if not certificate:
        return None
    path = reverse(route_of(certificate), args=[certificate.pk])
    return {"id": certificate.pk, "number": certificate.number, "url": public_link(path) or path}


def _data(certificate: Certificate) -> dict[str, Any]:
    related: dict[str, Any] = {"replaces": None, "replaced_by": None}
    for key, other in (("replaces", certificate.replaces), ("replaced_by", certificate.replaced_by)):
        # A receiver takes what those two keys name for a certificate.
        related[f"{key}_notice" if other and other.is_notice else key] = _named(other)
    return {**(_named(certificate) or {}), "state": certificate.state, **related}


def enqueue(webhook: Webhook, event: Event, certificate: Certificate | None = None) -> Delivery:
    at: datetime | None = certificate.ended_at or certificate.issued_at if certificate else timezone.now()
    body = {
        "type": event.value,
        "timestamp": timezone.localtime(at).isoformat(),
        "data": _data(certificate) if certificate else {},
    }
    delivery = webhook.deliveries.create(
        event=event, certificate=certificate, body=json.dumps(body), give_up_at=timezone.now() + PATIENCE
    )
    hurry()
    return delivery


def announce(certificate: Certificate) -> None:
    """Tell of the state that a certificate has just reached."""
    event = Event(f"{'verification_notice' if certificate.is_notice else 'certificate'}.{certificate.state}")
    for webhook in Webhook.objects.filter(is_active=True):
        if event in webhook.events:
            enqueue(webhook, event, certificate)
