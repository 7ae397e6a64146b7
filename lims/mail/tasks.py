"""The outbox says what is owed. A message only hurries a worker, so it may be lost or repeated."""

from celery import shared_task

from lims.core.owed_work.messages import call_after_commit
from lims.mail.sending import send_owed


@shared_task(name="mail.send")
def send() -> None:
    send_owed()


def hurry() -> None:
    call_after_commit(send)
