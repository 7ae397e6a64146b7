"""Delivering what is owed. However many workers try, one holds a delivery at a time."""

import logging
import time
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from certificates.webhooks.models import Delivery
from certificates.webhooks.posting import FAILURES, Answer, post
from certificates.webhooks.signatures import signed_headers
from lims.audit.services import audit
from lims.core.owed_work.messages import FIRST_RETRY, UNEXPECTED, back_off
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
_STALE = Text("It waited too long, and was given up. {cause}", "等待过久，已放弃发送。{cause}")


def send_owed() -> None:
    end = time.monotonic() + ROUND_SECONDS
    while time.monotonic() < end and (delivery := Delivery.objects.owed().order_by("due_at", "pk").first()):
        _attempt(delivery.pk)


def _attempt(pk: int) -> None:
    claim = {"state": Delivery.State.WAITING, "due_at": timezone.now() + LEASE, "attempts": F("attempts") + 1}
    if not Delivery.objects.owed().filter(pk=pk).update(**claim):
        return
    delivery = Delivery.objects.select_related("webhook").get(pk=pk)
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
    if delivery.give_up_at <= timezone.now():
        last = Text(delivery.failure.get("message", ""), delivery.failure.get("message_zh", ""))
        return _STALE.format(cause=last)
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
    now, failure = timezone.now(), Text(cause.en.strip(), cause.zh.strip()).as_json("message")
    state = Delivery.State.FAILED if for_good else Delivery.State.RETRYING
    # A later attempt has a higher count, and its outcome stands.
    this_attempt = Delivery.objects.filter(
        pk=delivery.pk, attempts=delivery.attempts, state=Delivery.State.WAITING
    )
    due_at = now + back_off(delivery.attempts)
    changed = this_attempt.update(
        state=state, status=status, failure=failure, tried_at=now, due_at=due_at, **more
    )
    # The receiver's words may differ each time, and can never be taken out of the trail again.
    if changed and (for_good or not delivery.failure or status != delivery.status):
        logger.warning("Webhook delivery %s failed. %s", delivery.pk, status or cause.en)
        audit(None, "failed", delivery, reason="" if status else cause.en, status=status)
