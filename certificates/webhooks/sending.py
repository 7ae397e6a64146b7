"""Delivering what is owed. However many workers try, one holds a delivery at a time."""

import logging
import time
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.utils import timezone

from certificates.webhooks.models import Delivery
from certificates.webhooks.posting import FAILURES, Answer, post
from certificates.webhooks.signatures import signed_headers
from lims.audit.services import audit
from lims.core.owed_work.retries import FIRST_RETRY, UNEXPECTED, back_off, given_up
from lims.core.text import InputError, Text, tidy

logger = logging.getLogger(__name__)

# The same workers render certificates, so a round ends after this long, and the next one goes on.
ROUND_SECONDS = 10
# Longer than a slow name server and a whole attempt together.
LEASE = timedelta(minutes=5)

_REFUSED = Text("The receiver answered {status}. {detail}", "接收方返回 {status}。{detail}")
_REDIRECTED = Text(
    "The receiver answered {status}, a redirect, which is never followed. Enter its final address.",
    "接收方返回重定向（{status}），系统不会跟随跳转，请填写最终地址。",
)
_SLOW = Text("The receiver did not answer in time.", "接收方未在限定时间内应答。")
_DOWN = Text("The receiver could not be reached: {detail}", "无法连接接收方：{detail}")
_TURNED_OFF = Text("The webhook was turned off.", "该 Webhook 已停用。")


def send_owed() -> None:
    end = time.monotonic() + ROUND_SECONDS
    while time.monotonic() < end and (owed := Delivery.objects.next_owed(1)):
        _attempt(*owed)


def _attempt(pk: int) -> None:
    if not (delivery := Delivery.objects.select_related("webhook").claim(pk, LEASE)):
        return
    if obstacle := _obstacle(delivery):
        _fail(delivery, obstacle, for_good=True)
        return
    try:
        answer = _hand_over(delivery)
    except InputError as refusal:
        _fail(delivery, refusal.text, for_good=True)
    except Exception as error:
        _fail(delivery, _cause(error), rests_until=timezone.now() + FIRST_RETRY)
    else:
        _answered(delivery, answer)


def _obstacle(delivery: Delivery) -> Text | None:
    if stale := given_up(delivery.give_up_at, delivery.last_failure):
        return stale
    return None if delivery.webhook.is_active else _TURNED_OFF


def _hand_over(delivery: Delivery) -> Answer:
    webhook, body = delivery.webhook, delivery.body.encode()
    headers = {"Content-Type": "application/json", "User-Agent": "Meniscus", "Connection": "close"}
    headers |= signed_headers(webhook.secret, delivery.message_id, int(time.time()), body)
    return post(webhook.target(), headers, body)


def _cause(error: Exception) -> Text:
    if not isinstance(error, FAILURES):
        logger.error("A webhook could not be sent.", exc_info=error)
        return UNEXPECTED.format(detail=type(error).__name__)
    # urllib3 wraps the socket's own error, whose words are plainer.
    root = error.__cause__ or error
    if isinstance(root, TimeoutError):
        return _SLOW
    return _DOWN.format(detail=tidy(str(getattr(root, "strerror", None) or root)[:300]))


@transaction.atomic
def _answered(delivery: Delivery, answer: Answer) -> None:
    if answer.is_accepted:
        outcome = {"state": Delivery.State.DELIVERED, "status": answer.status, "failure": {}}
        Delivery.objects.filter(pk=delivery.pk).update(tried_at=timezone.now(), **outcome)
        audit(None, "sent", delivery, status=answer.status)
        return
    wording = _REDIRECTED if 300 <= answer.status < 400 else _REFUSED
    # A receiver that is being written may quote its own settings.
    detail = tidy(answer.text).replace(delivery.webhook.secret, "…")
    _fail(delivery, wording.format(status=answer.status, detail=detail), status=answer.status)


@transaction.atomic
def _fail(
    delivery: Delivery, cause: Text, *, for_good: bool = False, status: int | None = None, **more: Any
) -> None:
    state = Delivery.State.FAILED if for_good else Delivery.State.RETRYING
    wait = back_off(delivery.attempts)
    noted = delivery.note_failure(cause, state, wait, status=status, tried_at=timezone.now(), **more)
    # The receiver's words may differ each time, and can never be taken out of the trail again.
    if noted and (for_good or not delivery.failure or status != delivery.status):
        logger.warning("Webhook delivery %s failed. %s", delivery.pk, status or cause.en)
        audit(None, "failed", delivery, reason="" if status else cause.en, status=status)
