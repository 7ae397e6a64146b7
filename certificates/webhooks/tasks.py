from celery import shared_task

from certificates.webhooks.sending import send_owed
from lims.core.owed_work.messages import call_after_commit


@shared_task(name="webhooks.send")
def send() -> None:
    send_owed()


def hurry() -> None:
    call_after_commit(send)
